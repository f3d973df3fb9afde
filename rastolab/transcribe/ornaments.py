"""The grammar of Irish ornaments: from a row of pitches to cuts, strikes, rolls, cranns and shakes (chapter 5.6)."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from rastolab import checks, pitch
from rastolab.transcribe.events import Event, checked

SAME_PITCH = 0.6  # semitones
SLURRED = 0.012  # the longest silence, in seconds, inside an ornament

# Each note is spelled by what leads into it: Plain, Cut, Struck or sHaken.
LETTERS = {"cut": "C", "strike": "S", "grace": "H"}
FIGURES = {
    "PCS": "roll",
    "CS": "short roll",
    "PCC": "crann",
    "CC": "short crann",
    "C": "cut",
    "S": "strike",
    "H": "shake",
}
FIGURE = re.compile("P?CS|P?CC(?!S)|.")
TABLE_HEADER = ("n", "Start (s)", "End (s)", "Segment", "Pitch", "Single-note", "Multi-note")


def name_ornaments(segments: Iterable[Event], *, longest_ornament: float = 0.07) -> list[Event]:
    """Give segments their roles and ornaments by the paper's rules (chapter 5.6).

    Parameters
    ----------
    segments
        Only their times and pitches are read.
    longest_ornament : float
        The paper's Te, in seconds: a shorter segment is an ornament, and a longer one a note.
    """
    longest = checks.number("longest_ornament", longest_ornament, 0, 1)
    events = checked(segments)
    return with_figures([replace(event, role=paper_role(events, n, longest)) for n, event in enumerate(events)])


def paper_role(events: list[Event], n: int, longest: float) -> str:
    """What segment n is, from its length and the pitches on each side."""
    if events[n].seconds >= longest:
        return "note"
    if n + 1 == len(events) or events[n + 1].seconds < longest or not slurred(*events[n : n + 2]):
        return "grace"
    if _ends_shake(events, n + 1, [event.seconds < longest for event in events[max(n - 2, 0) : n + 1]]):
        return "grace"
    if semitones(events[n], events[n + 1]) > SAME_PITCH:
        return "cut"
    between_equals = n > 0 and abs(semitones(events[n - 1], events[n + 1])) < SAME_PITCH
    return "strike" if between_equals and events[n].hz < events[n + 1].hz else "grace"


def with_figures(events: list[Event]) -> list[Event]:
    """Spell each run of slurred notes on one pitch, and look the spelling up in FIGURES."""
    named = [replace(event, ornament=None) for event in events]
    for run in _runs(events):
        for figure in FIGURE.finditer("".join(letter for letter, _, _ in run)):
            first, last = run[figure.start()][1], run[figure.end() - 1][2]
            for n in range(first, last + 1):
                named[n] = replace(events[n], ornament=FIGURES.get(figure[0]))
    return named


def segment_table(events: Iterable[Event]) -> list[tuple[str, ...]]:
    """Return the header and rows of the paper's Table 3 for any events (chapter 5.6)."""
    rows: list[tuple[str, ...]] = [TABLE_HEADER]
    before = "note"
    for n, event in enumerate(checked(events), 1):
        single = before if event.role == "note" else event.role
        rows.append(
            (
                str(n),
                f"{event.start:.3f}",
                f"{event.end:.3f}",
                "note" if event.role == "note" else "ornament",
                pitch.hz_to_note(event.hz),
                single if single in ("cut", "strike") else "",
                "" if event.ornament in (None, "cut", "strike") else str(event.ornament),
            )
        )
        before = event.role
    return rows


def semitones(event: Event, other: Event) -> float:
    """How far one event lies above another."""
    return 12 * math.log2(event.hz / other.hz)


def slurred(event: Event, following: Event) -> bool:
    return following.start - event.end < SLURRED


def _runs(events: list[Event]) -> list[list[tuple[str, int, int]]]:
    """For each note: its letter, the index of its first grace (or its own), and its own index."""
    runs: list[list[tuple[str, int, int]]] = []
    for n, event in enumerate(events):
        if event.role != "note":
            continue
        letter = LETTERS.get(events[n - 1].role, "P") if n and slurred(events[n - 1], event) else "P"
        first = n - (letter != "P")
        if letter == "H":
            graces = [each.role == "grace" for each in events[max(n - 3, 0) : n]]
            if _ends_shake(events, n, graces):
                first = n - 3
            elif _ends_shake(events, n, graces, parts=2):  # many players start on the note itself
                first = n - 2
            else:
                letter, first = "P", n
        follows = runs and runs[-1][-1][2] == first - 1 and slurred(events[first - 1], events[first])
        if not (follows and abs(semitones(event, events[first - 1])) < SAME_PITCH):
            runs.append([])
        runs[-1].append((letter, first, n))
    return runs


def _ends_shake(events: list[Event], n: int, brief: list[bool], parts: int = 3) -> bool:
    """Whether the brief segments before note n lie above it, on it and above it again."""
    if len(brief) < parts or not all(brief[-parts:]):
        return False
    heights = [semitones(events[n - back], events[n]) for back in range(1, parts + 1)]
    return abs(heights[1]) < SAME_PITCH and all(SAME_PITCH < height < 4.5 for height in heights[::2])
