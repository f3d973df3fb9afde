"""What lets the practice room's two explorers work on one passage."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rastolab.sounds import Sound
from rastolab.widgets.controls import Control
from rastolab.widgets.picker import pick_sound

__all__ = ["passage_start", "pick_passage", "same_as"]

LONGEST_PASSAGE, FIRST_PASSAGE = 60.0, 12.0  # seconds


class Echo(Control):
    """An unseen control that has the value of another explorer's, and changes when it does."""

    _esm = "export default { render({ el }) { el.style.display = 'none'; } };"

    def __init__(self, control: Control) -> None:
        super().__init__(state=0)
        self._control = control
        control.observe(self._count, control.triggers)

    def _count(self, _change: object) -> None:
        self.state += 1

    @property
    def value(self) -> Any:
        return self._control.value

    def states(self) -> list[Any]:
        return []


def same_as(control: Control) -> Control:
    """Give an explorer the value of a control that another one shows."""
    return Echo(control)


def pick_passage(start: Sound, *, among: Iterable[str], generated: Mapping[str, Callable[[], Sound]]) -> Control:
    """A picker of up to a minute of a recording, with its channels. Listed sounds open on their first seconds."""
    picker = pick_sound(
        start, among=among, generated=generated, label="Recording", mono=False, seconds=LONGEST_PASSAGE, excerpt=True
    )
    picker.spans = {key: [0, FIRST_PASSAGE] for key in picker.states() if not key.startswith("yours/")}
    return picker


def passage_start(picker: Control) -> float:
    """The second of the whole recording at which the passage that was last read from a picker starts."""
    return float(picker.outline.get("start", 0))
