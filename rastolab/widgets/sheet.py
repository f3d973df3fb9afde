"""Sheet music in an explorer: the controls that correct it, the page, and the buttons that save it."""

import re
from collections.abc import Sequence

import traitlets

from rastolab.transcribe import Event, notation
from rastolab.transcribe.notation.pulse import FASTEST, SLOWEST
from rastolab.widgets.controls import Choice, Control, choice
from rastolab.widgets.explorer import Panel
from rastolab.widgets.frontend import script

__all__ = ["file_name", "score_controls", "show_score", "without_file_type"]

LONGEST_NAME = 40  # letters


class Guess(Control):
    """A whole number that is estimated, and so None, until the reader types one."""

    _esm = script("guess")
    low = traitlets.Int().tag(sync=True)
    high = traitlets.Int().tag(sync=True)

    def states(self) -> list[int | None]:
        return [self.low, self.high, None]


class LongMenu(Choice):
    """Tests and benchmarks visit a sample of it; the library's own tests try every option."""

    def states(self) -> list[str]:
        return [*self.options[1 :: len(self.options) // 3], self.options[0]]


def score_controls(*, metre: str = "4/4") -> dict[str, Control]:
    """Controls named after the options of `notation.write`: metre, tempo, pickup, key and whistle."""
    whistles: dict[str, str | None] = {"concert pitch, or a whistle in D": "D", "the whistle that fits": None}
    whistles |= {f"a whistle or flute in {name}": name for name in notation.WHISTLES[1:]}
    return {
        "metre": choice("Metre", {f"{name} ({dance})": name for name, dance in notation.METRES.items()}, metre),
        "tempo": Guess(label="Beats a minute", low=SLOWEST, high=FASTEST),
        "pickup": Guess(label="Quavers before bar 1", low=0, high=11),
        "key": _long_menu("Key", {"estimate": None} | {name: name for name in notation.KEYS}),
        "whistle": _long_menu("Write for", whistles),
    }


def _long_menu(label: str, meanings: dict[str, str | None]) -> Control:
    return LongMenu(label=label, options=list(meanings), meanings=meanings, state=next(iter(meanings)))


def show_score(panel: Panel, score: notation.Score, events: Sequence[Event], *, offset: float = 0.0) -> None:
    """Engrave a score, say what was estimated, and offer every export. `offset` moves the labels, in seconds."""
    page, name = notation.to_svg(score), file_name(score.title)
    panel.svg(page, alt=f"Sheet music of {score.title}: {len(score.notes)} notes in {score.written_key}")
    panel.say(score.summary)
    panel.offer(f"{name}.svg", page)
    panel.offer(f"{name}.abc", notation.to_abc(score))
    panel.offer(f"{name}.mid", notation.to_midi(score))
    panel.offer("Audacity labels.txt", notation.to_audacity(events, offset=offset))
    panel.offer("Sonic Visualiser labels.csv", notation.to_sonic_visualiser(events, offset=offset))


def without_file_type(title: str) -> str:
    return re.sub(r"\.(wav|flac|aiff?|mp[34]|m4a|aac|ogg|opus|webm|mov)$", "", title, flags=re.IGNORECASE)


def file_name(title: str) -> str:
    """A title without its file type, and without the signs that some system forbids in a name."""
    allowed = re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", without_file_type(title))
    return " ".join(allowed.split())[:LONGEST_NAME].strip(". ") or "Untitled"
