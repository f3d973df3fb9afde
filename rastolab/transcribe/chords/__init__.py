"""Major and minor triads, by comb filters or by chroma (chapter 5.7)."""

from rastolab.transcribe.chords.combs import COMB_HZ, Step, cancel_notes, comb_filter, comb_response, triad_among
from rastolab.transcribe.chords.folding import TEMPLATES, chroma
from rastolab.transcribe.chords.naming import chord, timeline
from rastolab.transcribe.chords.peaks import HZ
from rastolab.transcribe.chords.triads import TRIADS, Span, agreement, spoken

__all__ = [
    "COMB_HZ",
    "HZ",
    "TEMPLATES",
    "TRIADS",
    "Span",
    "Step",
    "agreement",
    "cancel_notes",
    "chord",
    "chroma",
    "comb_filter",
    "comb_response",
    "spoken",
    "timeline",
    "triad_among",
]
