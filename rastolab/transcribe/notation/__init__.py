"""From transcribed events to sheet music, ABC, MIDI and labels (chapters 5.6 and 5.8)."""

from rastolab.transcribe.notation.abc import to_abc
from rastolab.transcribe.notation.engrave import to_svg
from rastolab.transcribe.notation.key import KEYS, WHISTLES, estimate_key, estimate_tuning
from rastolab.transcribe.notation.labels import to_audacity, to_sonic_visualiser
from rastolab.transcribe.notation.metre import METRES
from rastolab.transcribe.notation.midi import to_midi
from rastolab.transcribe.notation.pulse import Pulse, estimate_pulse
from rastolab.transcribe.notation.score import Note, Score, write

__all__ = [
    "KEYS",
    "METRES",
    "WHISTLES",
    "Note",
    "Pulse",
    "Score",
    "estimate_key",
    "estimate_pulse",
    "estimate_tuning",
    "to_abc",
    "to_audacity",
    "to_midi",
    "to_sonic_visualiser",
    "to_svg",
    "write",
]
