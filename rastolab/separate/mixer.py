"""Chapter 5.3: the pan pot, and how to score a separation against the tracks that went into it."""

import numpy as np
from numpy.typing import ArrayLike

from rastolab import checks, spectra
from rastolab.checks import InputError

MOST_SOURCES = 8


def pan_gains(positions: ArrayLike) -> np.ndarray:
    """Return the left and right gains, (2, sources), of positions from −1 (left) to 1 (right). Chapter 5.3."""
    angle = (checked_positions(positions) + 1) * np.pi / 4
    return np.array([np.cos(angle), np.sin(angle)], np.float32)


def pan(sources: ArrayLike, positions: ArrayLike) -> np.ndarray:
    """Mix mono sources, (sources, n), to stereo, (2, n), each at its position from −1 to 1. Chapter 5.3."""
    gains = pan_gains(positions)
    tracks = np.atleast_2d(checks.signal(sources, sr=checks.LOWEST_RATE, channels="any", allow_silence=True))
    if len(tracks) != gains.shape[1]:
        raise InputError(f"There are {len(tracks)} sources and {gains.shape[1]} positions, but each source needs one.")
    return gains @ tracks


def si_sdr(estimate: ArrayLike, reference: ArrayLike) -> float:
    """Return the scale-invariant signal-to-distortion ratio in dB, from −140 to 140. Chapter 5.3.

    The part of `estimate` that is a multiple of `reference` is signal, and all else is distortion. So turning an
    estimate up or down does not change its score. The two must have one shape, (n,) or (channels, n).
    """
    found, true = (
        checks.signal(y, sr=checks.LOWEST_RATE, channels="any", allow_silence=True).astype(float)
        for y in (estimate, reference)
    )
    if found.shape != true.shape:
        raise InputError(f"The shapes are {found.shape} and {true.shape}, but they must be equal.")
    if not true.any():
        raise InputError("The reference is silent, but a separation can only be scored against a sound.")
    target = true * (np.vdot(found, true) / np.vdot(true, true))
    return max(spectra.snr(found, target), spectra.FLOOR_DB) if target.any() else spectra.FLOOR_DB


def checked_positions(positions: ArrayLike) -> np.ndarray:
    """Return one position or several as an array, or say why they cannot be used."""
    listed = np.atleast_1d(np.array(positions, object)).tolist()
    if not 1 <= len(listed) <= MOST_SOURCES:
        raise InputError(f"There are {len(listed)} positions, but this needs from 1 to {MOST_SOURCES}.")
    return np.array([checks.number("A position", each, -1, 1) for each in listed])
