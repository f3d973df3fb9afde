"""A score as sheet music, engraved by Verovio (chapter 5.6)."""

import html
from functools import lru_cache
from pathlib import Path

from rastolab import checks
from rastolab.checks import InputError
from rastolab.transcribe.notation.abc import music
from rastolab.transcribe.notation.score import Score, checked

SCALE = 42  # per cent of Verovio's own size
TALLEST_PAGE = 60_000  # Verovio's limit
PIXELS_PER_LETTER = 11
TITLE = "TitleGoesHere"


def to_svg(score: Score, *, width: int = 900) -> str:
    """Return the score as one page of SVG, `width` pixels wide and as tall as it needs (chapter 5.6)."""
    score, width = checked(score), checks.whole_number("width", width, 300, 4000)
    room = width // PIXELS_PER_LETTER
    title = score.title if len(score.title) <= room else score.title[: room - 1] + "…"
    # Verovio knows none of ABC's escapes, so the title goes in afterwards.
    return _engraved(f"X:1\nT:{TITLE}\n{music(score)}", width).replace(TITLE, html.escape(title))


@lru_cache(maxsize=4)
def _engraved(abc: str, width: int) -> str:
    import verovio

    toolkit = verovio.toolkit(False)
    # Verovio remembers where its fonts are only on the thread that imported it, and widgets may use another.
    toolkit.setResourcePath(str(Path(verovio.__file__).with_name("data")))
    toolkit.setOptions(
        {
            "inputFrom": "abc",
            "scale": SCALE,
            "pageWidth": width * 100 // SCALE,
            "pageHeight": TALLEST_PAGE,
            "adjustPageHeight": True,
            "pageMarginLeft": 20,
            "pageMarginRight": 20,
            "pageMarginTop": 20,
            "pageMarginBottom": 20,
            "breaks": "auto",
            "footer": "none",
            "spacingSystem": 6,
            "xmlIdSeed": 1,  # the same score gives the same file
        }
    )
    if not toolkit.loadData(abc):
        raise RuntimeError(f"Verovio could not read this ABC:\n{abc}")
    if toolkit.getPageCount() > 1:
        raise InputError("The score is too long for one page: engrave a shorter passage, or save it as ABC.")
    return toolkit.renderToSVG(1)
