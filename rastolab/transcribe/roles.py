"""Which segments are ornaments? Unlike the paper, we ask about their neighbours as well as their length (chapter 5.6).

The notes inside a quick roll are often shorter than 70 ms, and a cut in a live room often seems longer.
"""

from rastolab.transcribe.rules import Rules
from rastolab.transcribe.segments import Segment

SLOW_CUT = 1.4  # before a struck note, a cut may last this many times the usual limit
WIDEST_SHAKE = 4.5  # semitones


def by_shape(held: list[Segment], n: int, rules: Rules) -> str:
    """A brief segment is a cut if it falls to the next, and a strike if it is a dip between two equal notes."""
    segment = held[n]
    if segment.seconds >= rules.longest_ornament or n + 1 == len(held):
        return "note"
    if _falls(segment, held[n + 1], rules):
        return "cut"
    before, after = held[n - 1], held[n + 1]
    dips = n > 0 and _falls(before, segment, rules) and segment.leads_to(after) and _level(before, after, rules)
    return "strike" if dips and after.seconds >= rules.passing else "note"


def find_slow_cuts(parts: list[Segment], rules: Rules) -> None:
    """A shortish note that falls to a note which is then struck is the cut of a roll."""
    for n, part in enumerate(parts):
        fits = _roles(parts, n - 1, 4) == "note note note strike" and _falls(part, parts[n + 1], rules)
        if fits and part.seconds < SLOW_CUT * rules.longest_ornament:
            part.role = "cut"


def find_shakes(parts: list[Segment], rules: Rules) -> None:
    """A very brief note, a cut and the same note again make a shake, unless they lie inside a roll or a crann."""
    for n, part in enumerate(parts):
        if _roles(parts, n, 3) != "note cut note" or part.seconds >= rules.passing:
            continue
        upper, principal = parts[n + 1 : n + 3]
        continues = _roles(parts, n - 2, 2) in ("note cut", "note strike") and _level(parts[n - 2], part, rules)
        inside = continues or _roles(parts, n + 3, 1) == "strike"
        if _level(part, principal, rules) and upper.midi - principal.midi < WIDEST_SHAKE and not inside:
            part.role = upper.role = "grace"
            if _roles(parts, n - 1, 1) == "cut":
                parts[n - 1].role = "grace"


def _roles(parts: list[Segment], first: int, count: int) -> str:
    return " ".join(part.role for part in parts[first : first + count]) if first >= 0 else ""


def _falls(segment: Segment, after: Segment, rules: Rules) -> bool:
    return segment.leads_to(after) and segment.midi - after.midi > rules.same_pitch


def _level(one: Segment, other: Segment, rules: Rules) -> bool:
    return abs(one.midi - other.midi) < rules.same_pitch
