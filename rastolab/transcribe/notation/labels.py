"""Events as labels to lay over the recording in an audio editor (chapter 5.6)."""

from collections.abc import Iterable

from rastolab import checks, pitch
from rastolab.transcribe.events import Event
from rastolab.transcribe.notation.key import tuning_of
from rastolab.transcribe.notation.played import LATEST, Played, checked, midi


def to_audacity(events: Iterable[Event], *, offset: float = 0.0) -> str:
    """Return a label track for Audacity's File > Import > Labels: start, end and label, between tabs.

    `offset` is added to every time: give the second at which a passage starts in its recording (chapter 5.6).
    """
    return "".join(f"{start:.6f}\t{end:.6f}\t{label}\n" for start, end, _, label in _rows(events, offset))


def to_sonic_visualiser(events: Iterable[Event], *, offset: float = 0.0) -> str:
    """Return CSV for Sonic Visualiser's File > Import Annotation Layer: start, end, pitch in Hz and label.

    `offset` is added to every time, as in `to_audacity` (chapter 5.6).
    """
    return "".join(f"{start:.6f},{end:.6f},{hz:.2f},{label}\n" for start, end, hz, label in _rows(events, offset))


def _rows(events: Iterable[Event], offset: float) -> list[tuple[float, float, float, str]]:
    """Labels are made only of note names, roles and ornaments, so none needs quoting or can pass for a formula."""
    found, offset = checked(events), checks.number("offset", offset, 0, LATEST)
    notes = [Played(event.start, event.end, midi(event.hz)) for event in found if event.role == "note"]
    in_tune = 2 ** (-tuning_of(notes) / 1200) if notes else 1.0
    return [(event.start + offset, event.end + offset, event.hz, _label(event, in_tune)) for event in found]


def _label(event: Event, in_tune: float) -> str:
    role = "" if event.role == "note" else f" {event.role}"
    ornament = "" if event.ornament in (None, "cut", "strike") else f" ({event.ornament})"
    return pitch.hz_to_note(event.hz * in_tune) + role + ornament
