"""Note names, cents, and the pitch of a sound."""

import re

import numpy as np
from numpy.typing import ArrayLike

from rastolab import checks
from rastolab.checks import InputError

__all__ = ["cents", "hz_to_note", "note_to_hz"]

NOTE_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")


def note_to_hz(note: str) -> float:
    """Return the frequency in Hz of a note such as "A4" (440 Hz), "D#4" or "Eb4", in equal temperament."""
    parts = re.fullmatch(r"([A-Ga-g])([#♯b♭]?)(-1|[0-9]|10)", note.strip()) if isinstance(note, str) else None
    if parts is None:
        raise InputError(f"The note is {note!r}, but this needs a name such as 'A4', 'D#4' or 'Eb4'.")
    letter, accidental, octave = parts.groups()
    step = NOTE_NAMES.index(letter.upper()) + {"#": 1, "♯": 1, "b": -1, "♭": -1, "": 0}[accidental]
    return 440 * 2 ** (int(octave) - 4 + (step - 9) / 12)


def hz_to_note(hz: float) -> str:
    """Return the name of the note nearest to `hz`, spelled with sharps: 311 gives "D#4"."""
    octave, step = divmod(round(12 * np.log2(checks.number("hz", hz, 8, 100_000) / 440)) + 57, 12)
    return f"{NOTE_NAMES[step]}{octave}"


def cents(hz: ArrayLike, reference: ArrayLike) -> np.ndarray:
    """Return how far `hz` lies above `reference`, in hundredths of a semitone. NaN stays NaN."""
    if np.any(np.less_equal(hz, 0)) or np.any(np.less_equal(reference, 0)):
        raise InputError("A frequency is zero or negative, but cents compare frequencies above 0 Hz.")
    return 1200 * np.log2(np.divide(hz, reference))
