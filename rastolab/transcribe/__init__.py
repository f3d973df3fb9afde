"""From a recording to its onsets, notes, ornaments and chords (chapters 5.5 to 5.8)."""

from rastolab.transcribe import chords, notation
from rastolab.transcribe.chords import chord
from rastolab.transcribe.events import Event, without_ornaments
from rastolab.transcribe.melody import notes
from rastolab.transcribe.onset import band_strengths, onset_strength, onsets
from rastolab.transcribe.ornaments import name_ornaments, segment_table
from rastolab.transcribe.peaks import Match, match, pick_peaks

__all__ = [
    "Event",
    "Match",
    "band_strengths",
    "chord",
    "chords",
    "match",
    "name_ornaments",
    "notation",
    "notes",
    "onset_strength",
    "onsets",
    "pick_peaks",
    "segment_table",
    "without_ornaments",
]
