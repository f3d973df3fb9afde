"""The 24 major and minor triads (chapter 5.7)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rastolab import checks
from rastolab.checks import InputError
from rastolab.pitch import NOTE_NAMES

NO_CHORD = "N"
THIRDS = {"maj": 4, "min": 3}  # semitones above the root; the fifth is always 7
TRIADS = tuple(f"{root}:{quality}" for quality in THIRDS for root in NOTE_NAMES)
MEMBERS = np.array([[root, root + third, root + 7] for third in THIRDS.values() for root in range(12)]) % 12


@dataclass(frozen=True)
class Span:
    """A chord, such as "A:min" or "N", and the seconds between which it lasts."""

    start: float
    end: float
    chord: str


def spoken(chord: str) -> str:
    """Return "A minor" for "A:min", and "no chord" for "N" (chapter 5.7)."""
    checks.one_of("The chord", chord, (*TRIADS, NO_CHORD))
    return "no chord" if chord == NO_CHORD else chord.replace(":", " ") + "or"


def agreement(found: Sequence[Span], true: Sequence[Span]) -> float:
    """Return the share of the time of the `true` spans for which `found` names the same chord (chapter 5.7)."""
    seconds = sum(span.end - span.start for span in true)
    if seconds <= 0:
        raise InputError("The true chords last no time, so there is nothing to agree with.")
    pairs = ((one, other) for one in found for other in true if one.chord == other.chord)
    return sum(max(0, min(one.end, other.end) - max(one.start, other.start)) for one, other in pairs) / seconds
