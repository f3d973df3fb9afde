"""Multi-pitch estimation using comb filters (MPECF): cancel the notes of a chord one by one (chapter 5.7).

The paper gives the cascade. The filter's equation, the weights and the rule for stopping are ours.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from rastolab import checks, pitch
from rastolab.pitch import midi_to_hz
from rastolab.transcribe.chords.peaks import HZ, Peaks, peaks_of
from rastolab.transcribe.chords.triads import MEMBERS, NO_CHORD, TRIADS

COMB_MIDI = np.arange(39.5, 96, 0.1)  # the bank: a comb every 10 cents, from the guitar's low E to the whistle's top B
COMB_HZ = midi_to_hz(COMB_MIDI)
WIDTH = 5.0  # Hz from the middle of a notch to where half the power passes
TREBLE = 1 / (1 + (HZ / 1000) ** 2)  # high partials of a string are out of tune, and would miss their notches
HIGHER_IS_BETTER = 0.3  # an exponent of f0
OWN_SHARE = 0.15  # of what a comb removes, this much should be at its own fundamental
MOST_NOTES, MOST_COMBS = 4, 6
FAINTEST = 0.015  # a comb that removes a smaller share of the sound has found no note
TUNE_FROM, TUNE_WEIGHT = 500.0, 0.3  # a note above so many Hz is more likely the tune's than the chord's


@dataclass(frozen=True, eq=False)
class Step:
    """One comb of the cascade.

    Attributes
    ----------
    hz : the comb's pitch
    note : the name of that pitch, such as "A2", allowing for the instrument's tuning
    share : of the whole sound's peaks, how much this comb removed
    before, after : arrays, the spectrum's peaks at the frequencies `HZ`
    merits : array, how well each comb of `COMB_HZ` did. This one did best.
    """

    hz: float
    note: str
    share: float
    before: np.ndarray = field(repr=False)
    after: np.ndarray = field(repr=False)
    merits: np.ndarray = field(repr=False)


def comb_response(hz: ArrayLike, f0: float, width: float = WIDTH) -> np.ndarray:
    """Return the complex gain at `hz` of a comb with a notch at each multiple of `f0`, and 1 midway (chapter 5.7)."""
    return _response(hz, checks.number("f0", f0, 20, 20_000), checks.number("width", width, 0.5, 1e6))


def _response(hz: ArrayLike, f0: ArrayLike, width: float) -> np.ndarray:
    delay = np.exp(-2j * np.pi * np.divide(hz, f0))  # by one period, whole number of samples or not
    feedback = np.exp(-2 * np.pi * np.divide(width, f0))
    return (1 - delay) / (1 - feedback * delay) * (1 + feedback) / 2


def comb_filter(y: ArrayLike, *, sr: int, f0: float, width: float = WIDTH) -> np.ndarray:
    """Return `y`, shape (n,), without the note `f0` Hz and its harmonics (chapter 5.7).

    `width` is how many Hz each notch reaches on either side. A huge one gives the plain comb, which
    subtracts the sound of one period ago.
    """
    samples = checks.signal(y, sr=sr, allow_silence=True)
    f0, width = checks.number("f0", f0, 20, sr / 2), checks.number("width", width, 0.5, 1e6)
    size = fft.next_fast_len(len(samples) + round(sr * (1 / width + 1 / f0)), real=True)  # room for it to ring out
    spectrum = fft.rfft(samples, size) * comb_response(fft.rfftfreq(size, 1 / sr), f0, width)
    return fft.irfft(spectrum, size)[: len(samples)].astype(samples.dtype)


def cancel_notes(y: ArrayLike, *, sr: int, width: float = WIDTH, weighted: bool = True) -> tuple[Step, ...]:
    """Find up to four notes that sound together, by cancelling them one by one (chapter 5.7).

    A note that is doubled in another octave, or out of tune with itself, may take more than one step.

    Parameters
    ----------
    y : array, shape (n,)
    width : of the notches, in Hz either side
    weighted : False takes whichever comb leaves least, even if it lies below every note that was played
    """
    return tuple(cascade(peaks_of(y, sr), checks.number("width", width, 0.5, 1e6), weighted))


def cascade(peaks: Peaks, width: float = WIDTH, weighted: bool = True) -> Iterator[Step]:
    """Try every comb, keep the best, and send its output round to the bank again."""
    gains, left, names = _bank(width), (peaks.height * TREBLE).astype(np.float32), set[str]()
    whole = left.sum()
    for _ in range(MOST_COMBS):
        removed = left.sum() - gains @ left
        merits = removed * _weights(left, removed) if weighted else removed
        best = merits.argmax()
        note = pitch.hz_to_note(COMB_HZ[best] * 2 ** (-peaks.tuning / 12))
        names.add(note[:-1])  # without its octave
        if len(names) > MOST_NOTES or removed[best] <= FAINTEST * whole:
            return
        yield Step(float(COMB_HZ[best]), note, float(removed[best] / whole), left, left * gains[best], merits / whole)
        left = left * gains[best]


def triad_among(steps: Sequence[Step]) -> str:
    """Return the triad whose three notes are all among `steps`, such as "A:min", or "N" (chapter 5.7)."""
    scores = triad_scores(steps)
    return TRIADS[scores.argmax()] if scores.any() else NO_CHORD


def triad_scores(steps: Sequence[Step]) -> np.ndarray:
    """For each triad, how much of the sound its notes removed; or 0 unless all three were found."""
    shares = np.zeros(12)
    for step in steps:
        shares[pitch.NOTE_NAMES.index(step.note[:-1])] += step.share * (TUNE_WEIGHT if step.hz > TUNE_FROM else 1)
    return shares[MEMBERS].sum(axis=1) * shares[MEMBERS].all(axis=1)


def _weights(left: np.ndarray, removed: np.ndarray) -> np.ndarray:
    """A comb an octave below a note removes it just as well. So favour high combs, and those with a fundamental."""
    own = _fundamentals() @ left / np.maximum(OWN_SHARE * removed, 1e-9)
    return (COMB_HZ / COMB_HZ[0]) ** HIGHER_IS_BETTER * np.minimum(0.3 + own, 1)


@lru_cache(maxsize=3)
def _bank(width: float) -> np.ndarray:
    """Power gains, (combs, frequencies). A product with a spectrum runs every filter at once."""
    return np.square(np.abs(_response(HZ.astype(np.float32), COMB_HZ[:, None].astype(np.float32), width)))


@lru_cache(maxsize=1)
def _fundamentals() -> np.ndarray:
    return (np.abs(HZ - COMB_HZ[:, None]) < np.maximum(4, 0.012 * COMB_HZ[:, None])).astype(np.float32)
