"""From a recording to its onsets, notes, ornaments and chords (chapters 5.5 to 5.8)."""

from rastolab.transcribe.events import Event

__all__ = [
    "Event",
]
