"""Windows, and Brown's constant-Q transform (chapter 3.2)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rastolab import checks, spectra

WINDOWS = ("rectangular", "Hann", "Hamming", "Kaiser")
KAISER_BETA = 9.0
BINS_PER_OCTAVE = 24
Q = 34  # periods in each window: 1 / (2 ** (1 / 24) - 1), rounded
FRAMES_AT_ONCE = 128


def window(shape: str, size: int) -> np.ndarray:
    """Return `size` samples of a periodic window, one of `timbre.WINDOWS` (chapter 3.2).

    Examples
    --------
    >>> window("Hann", 4).round(2).tolist()
    [0.0, 0.5, 1.0, 0.5]
    """
    checks.one_of("The window", shape, WINDOWS)
    size = checks.whole_number("size", size, 2, 2**20)
    if shape == "Kaiser":
        return np.kaiser(size + 1, KAISER_BETA)[:-1]
    alpha = {"rectangular": 1.0, "Hann": 0.5, "Hamming": 0.54}[shape]
    return alpha - (1 - alpha) * np.cos(2 * np.pi * np.arange(size) / size)


def cqt(
    y: ArrayLike, *, sr: int, fmin: float = 55.0, n_bins: int = 168, hop: int = 300, longest: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Measure a sound at every quarter tone, each with a window of Q = 34 of its own periods (chapter 3.2).

    Parameters
    ----------
    y : array, shape (n,)
    sr : int
        Sample rate in Hz.
    fmin : float
        The frequency of bin 0, in Hz. Bin k lies at fmin * 2 ** (k / 24).
    n_bins : int
        Bins that would reach past half the sample rate hold zeros.
    hop : int
        Samples between frames. Frame m is centred on sample m * hop.
    longest : int, optional
        A limit on the window, in samples. The low bins that it shortens are sharper in time and wider in pitch.

    Returns
    -------
    hz : array, shape (n_bins,)
    magnitudes : float32 array, shape (n_bins, 1 + n // hop)
        A full-scale sine gives 1 in its own bin.
    """
    samples = checks.signal(y, sr=sr, allow_silence=True).astype(np.float32, copy=False)
    fmin = checks.number("fmin", fmin, 20, sr / 2)
    n_bins = checks.whole_number("n_bins", n_bins, 1, 480)
    hop = checks.whole_number("hop", hop, 1, 2**20)
    longest = 2**20 if longest is None else checks.whole_number("longest", longest, 16, 2**20)

    hz = fmin * 2 ** (np.arange(n_bins) / BINS_PER_OCTAVE)
    magnitudes = np.zeros((n_bins, 1 + len(samples) // hop), np.float32)
    usable = np.count_nonzero(hz * (1 + 2 / Q) < sr / 2)
    for first in range(0, usable, BINS_PER_OCTAVE):  # by octaves, so that short windows are not padded to long ones
        octave = slice(first, min(first + BINS_PER_OCTAVE, usable))
        kernels = _kernels(tuple(hz[octave]), int(sr), longest).view(np.float32)  # real and imaginary columns
        frames = spectra.frames(samples, len(kernels), hop)
        for start in range(0, len(frames), FRAMES_AT_ONCE):
            block = slice(start, start + FRAMES_AT_ONCE)
            sums = np.ascontiguousarray(frames[block]) @ kernels
            magnitudes[octave, block] = np.abs(sums.view(np.complex64)).T
    return hz, magnitudes


@lru_cache(maxsize=24)
def _kernels(frequencies: tuple[float, ...], sr: int, longest: int) -> np.ndarray:
    """One column for each bin: Q turns of a complex sinusoid under a Hann window. A frame times this is the CQT."""
    lengths = [min(round(Q * sr / hz), longest) for hz in frequencies]
    kernels = np.zeros((max(lengths), len(frequencies)), np.complex64)
    for k, (hz, length) in enumerate(zip(frequencies, lengths, strict=True)):
        taper = spectra.hann(length)
        turns = np.exp(-2j * np.pi * hz * np.arange(length) / sr)
        start = len(kernels) // 2 - length // 2  # all the windows share one centre
        kernels[start : start + length, k] = taper * turns * 2 / taper.sum()
    return kernels
