"""The chroma method: fold the spectrum into one octave, and compare it with each triad (chapter 5.7)."""

import numpy as np
from numpy.typing import ArrayLike

from rastolab.pitch import midi_to_hz
from rastolab.transcribe.chords.peaks import MIDI, Peaks, peaks_of
from rastolab.transcribe.chords.triads import MEMBERS

SEMITONES = np.arange(38, 97)  # MIDI numbers
SEMITONE_HZ = midi_to_hz(SEMITONES)
LOW_HZ = 400.0  # above this lie overtones, and the tune
THIRD_HARMONIC, FIFTH_HARMONIC = 0.25, 0.15  # they fold to a fifth and a major third above their note


def templates(third: float, fifth: float) -> np.ndarray:
    """Each triad's notes, with so much of their `third` and `fifth` harmonics."""
    notes = np.eye(12)[MEMBERS].sum(axis=1)
    heard = notes + third * np.roll(notes, 7, axis=1) + fifth * np.roll(notes, 4, axis=1)
    return heard / np.linalg.norm(heard, axis=1, keepdims=True)


TEMPLATES = templates(THIRD_HARMONIC, FIFTH_HARMONIC)  # (24, 12), in the order of TRIADS


def chroma(y: ArrayLike, *, sr: int) -> np.ndarray:
    """Return how strongly each of C, C#, ... B sounds in `y`: shape (12,), of length 1, or zeros (chapter 5.7).

    `TEMPLATES @ chroma(y, sr=sr)` is then the match, from 0 to 1, of each of `TRIADS`.
    """
    return fold(peaks_of(y, sr))


def fold(peaks: Peaks) -> np.ndarray:
    """Gather the peaks into semitones, even out their levels, and add up the octaves."""
    place = MIDI - peaks.tuning
    nearest = np.rint(place)
    in_tune = peaks.height * (1 - 2 * np.abs(place - nearest))
    semitones = np.bincount(np.maximum(nearest, 0).astype(int), in_tune, 128)[SEMITONES]
    low_counts_most = 1 / (1 + (SEMITONE_HZ / LOW_HZ) ** 2)
    classes = np.bincount(SEMITONES % 12, np.sqrt(semitones) * low_counts_most, 12)
    return classes / max(float(np.linalg.norm(classes)), 1e-9)
