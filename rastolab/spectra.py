"""Spectra and levels that several parts share.

The transforms follow librosa's conventions. They are here because librosa's first call takes seconds, which
would hold up every chapter's first picture.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from rastolab import checks
from rastolab.checks import InputError

__all__ = ["decibels", "istft", "snr", "stft"]

FLOOR_DB = -140.0


def hann(size: int) -> np.ndarray:
    """The periodic Hann window, whose copies add up to a constant when they overlap by half or more."""
    return np.hanning(size + 1)[:-1].astype(np.float32)


def frame_length(seconds: float, sr: int) -> int:
    """The power of two that lasts most nearly this long."""
    return 2 ** round(np.log2(seconds * sr))


def frames(y: np.ndarray, size: int, hop: int) -> np.ndarray:
    """A view of `y`, (..., n), as (..., 1 + n // hop, size). Frame m is centred on sample m * hop."""
    padded = np.pad(y, [(0, 0)] * (y.ndim - 1) + [(size // 2, size - size // 2)])
    return sliding_window_view(padded, size, axis=-1)[..., ::hop, :]


def overlap_add(pieces: np.ndarray, hop: int) -> np.ndarray:
    """Add up pieces, (..., count, size), each starting `hop` samples after the one before."""
    *channels, count, size = pieces.shape
    strides = -(-size // hop)
    total = np.zeros((*channels, count + strides - 1, hop), pieces.dtype)
    for stride in range(strides):  # a few large additions, in place of one for each piece
        part = pieces[..., stride * hop : (stride + 1) * hop]
        total[..., stride : stride + count, : part.shape[-1]] += part
    return total.reshape(*channels, -1)[..., : (count - 1) * hop + size]


def stft(y: ArrayLike, *, n_fft: int, hop: int) -> np.ndarray:
    """Return the Hann-windowed spectra of `y`, (..., n), as (..., n_fft // 2 + 1, 1 + n // hop).

    Frame m is centred on sample m * hop. float32 samples give complex64.
    """
    samples = checks.signal(y, sr=checks.LOWEST_RATE, channels="any", allow_silence=True)
    n_fft = checks.whole_number("n_fft", n_fft, 2, 2**20)
    hop = checks.whole_number("hop", hop, 1, 2**20)
    return fft.rfft(frames(samples, n_fft, hop) * hann(n_fft), overwrite_x=True).swapaxes(-1, -2)


def istft(spectrum: np.ndarray, *, hop: int, length: int) -> np.ndarray:
    """Return the `length` samples whose `stft` is nearest to `spectrum`, for an even n_fft and hop <= n_fft / 2."""
    n_fft = 2 * (spectrum.shape[-2] - 1)
    hop = checks.whole_number("hop", hop, 1, n_fft // 2)
    window = hann(n_fft)
    pieces = fft.irfft(spectrum.swapaxes(-1, -2), n_fft)
    pieces *= window
    weight = overlap_add(np.broadcast_to(window**2, pieces.shape[-2:]), hop)
    kept = slice(n_fft // 2, n_fft // 2 + length)
    y = overlap_add(pieces, hop)[..., kept] / np.maximum(weight[kept], 1e-12)
    return np.pad(y, [(0, 0)] * (y.ndim - 1) + [(0, length - y.shape[-1])])


def parabola_peak(before: ArrayLike, at: ArrayLike, after: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The top of the parabola through three neighbouring values: its offset from the middle one, and its height."""
    left, middle, right = np.asarray(before), np.asarray(at), np.asarray(after)
    slope, bend = (right - left) / 2, 2 * middle - left - right
    offset = np.clip(slope / np.where(bend > 0, bend, np.inf), -1, 1)
    return offset, middle + slope * offset / 2


def magnitudes(y: np.ndarray, *, n_fft: int, frames: int) -> np.ndarray:
    """Hann-windowed spectra at `frames` evenly spaced times, as (bins, frames). A full-scale sine gives 1."""
    window = hann(n_fft)
    centres = ((np.arange(frames) + 0.5) * len(y) / frames).astype(int)
    pieces = sliding_window_view(np.pad(y, n_fft // 2), n_fft)[centres]
    return np.abs(np.fft.rfft(pieces * window)).T * (2 / window.sum())


def decibels(amplitude: ArrayLike) -> np.ndarray:
    """20 log10 of an amplitude, stopping at −140 dB so that zero has a finite level."""
    return 20 * np.log10(np.maximum(np.abs(amplitude), 10 ** (FLOOR_DB / 20)))


def snr(estimate: ArrayLike, reference: ArrayLike) -> float:
    """How many dB the error of `estimate` lies below `reference`: 0 is no better than silence, 140 is exact."""
    estimate, reference = np.asarray(estimate, float), np.asarray(reference, float)
    if estimate.shape != reference.shape:
        raise InputError(f"The shapes are {estimate.shape} and {reference.shape}, but they must be equal.")
    if not reference.any():
        raise InputError("The reference is silent, but an error can only be measured against a sound.")
    return float(-decibels(np.linalg.norm(estimate - reference) / np.linalg.norm(reference)))
