"""Spectra and levels that several parts share."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from rastolab.checks import InputError

__all__ = ["decibels", "snr"]

FLOOR_DB = -140.0


def magnitudes(y: np.ndarray, *, n_fft: int, frames: int) -> np.ndarray:
    """Hann-windowed spectra at `frames` evenly spaced times, as (bins, frames). A full-scale sine gives 1."""
    window = np.hanning(n_fft + 1)[:-1].astype(np.float32)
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
