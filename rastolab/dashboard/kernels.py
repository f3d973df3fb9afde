"""Keep one unused kernel ready, since starting Python and importing the library is a third of a page's wait."""

import asyncio
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

WARM_UP = ["--IPKernelApp.exec_lines=__import__('rastolab.widgets')"]
PAUSE_SECONDS = 2.0  # before starting the next spare, so that it does not slow the page that took the last


class SpareKernelManager(AsyncMappingKernelManager):
    """Gives each page the spare kernel if there is one. No kernel ever serves two pages."""

    _spare: str | None = None
    _preparing: asyncio.Task[None] | None = None

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        spare, self._spare = self._spare, None
        if self._preparing is None or self._preparing.done():
            self._preparing = asyncio.create_task(self._prepare(options))
        if spare is not None and spare in self:  # it may have been culled
            return spare
        return await super().start_kernel(**options)

    async def _prepare(self, options: dict[str, Any]) -> None:
        await asyncio.sleep(PAUSE_SECONDS)
        # Chapters run from any folder and ignore the request, so one page's options serve for the next.
        self._spare = await super().start_kernel(**options, extra_arguments=WARM_UP)

    async def shutdown_all(self, now: bool = False) -> None:  # type: ignore[override]
        if self._preparing is not None:
            self._preparing.cancel()
        await super().shutdown_all(now)
