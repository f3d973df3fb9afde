"""The power of each harmonic through time, and the thesis's spectral centroid (chapters 3.1, 3.2 and 3.6)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from rastolab import checks, pitch, spectra

PERIODS = 6  # in each window: enough for a Hann window to keep neighbouring harmonics apart
HOP = 0.01  # seconds
HEARD = 1e-4  # of the strongest frame's power


@dataclass(frozen=True, eq=False)
class Harmonics:
    """The harmonics of one note.

    Attributes
    ----------
    f0 : the pitch in Hz
    times : array, shape (frames,), in seconds
    powers : array, shape (frames, K): the squared amplitude of harmonics 1 to K
    """

    f0: float
    times: np.ndarray
    powers: np.ndarray

    @property
    def centroids(self) -> np.ndarray:
        """The centroid of each frame, shape (frames,). It is NaN where the note has faded by 40 dB."""
        total = self.powers.sum(axis=1)
        heard = total > HEARD * total.max()
        return np.where(heard, _centroid(self.powers), np.nan)

    @property
    def centroid(self) -> float:
        """The centroid of the mean spectrum, by eq. 3.16: 0 for a pure tone. Its exponential is a harmonic number."""
        return float(_centroid(self.powers.mean(axis=0)))


def _centroid(powers: np.ndarray) -> np.ndarray:
    """The mean of ln(f_k / f0) = ln k, with each harmonic weighted by its power."""
    k = np.arange(1, powers.shape[-1] + 1)
    return powers @ np.log(k) / np.maximum(powers.sum(axis=-1), 1e-300)


def find_harmonics(y: ArrayLike, *, sr: int, f0: float | None = None, count: int = 10) -> Harmonics:
    """Measure a note's harmonics every 10 ms, each as the power within half of f0 of it (chapter 3.2).

    Parameters
    ----------
    y : array, shape (n,)
    sr : int
        Sample rate in Hz.
    f0 : float, optional
        The pitch in Hz. It is estimated if not given.
    count : int
        How many harmonics; the thesis takes ten. Those above half the sample rate have no power.
    """
    samples = checks.signal(y, sr=sr, min_seconds=0.1)
    count = checks.whole_number("count", count, 1, 200)
    f0 = pitch.estimate(samples, sr=sr) if f0 is None else checks.number("f0", f0, 20, sr / 2)
    size, hop = fft.next_fast_len(round(PERIODS * sr / f0), real=True), round(HOP * sr)
    power = np.abs(spectra.stft(samples, n_fft=size, hop=hop)).astype(float) ** 2
    nearest = np.round(fft.rfftfreq(size, 1 / sr) / f0)
    bands = nearest == np.arange(1, count + 1)[:, None]
    powers = (bands @ power).T * 4 / (size * np.sum(spectra.hann(size) ** 2))  # by Parseval's theorem
    return Harmonics(f0, np.arange(len(powers)) * hop / sr, powers)
