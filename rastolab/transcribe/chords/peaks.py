"""What both chord finders look at: the peaks of a long-windowed spectrum, with the noise between them gone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from rastolab import audio, checks, spectra
from rastolab.pitch import hz_to_midi

RATE, FRAME, HOP = 8000, 4096, 1024  # half a second a frame, to tell E2 from F2, which are 5 Hz apart
BAND = 44  # bins over which the noise floor is taken as level
HZ = np.arange(25 * BAND) * RATE / FRAME  # up to 2150 Hz
MIDI = hz_to_midi(np.maximum(HZ, 1))
LOWEST_HZ = 70.0
CLEAR = 2.5  # how many times the floor a peak must be
SHORTEST_SECONDS = 0.1
BLOCK = 256  # frames analysed at once


class Peaks(NamedTuple):
    """A stretch of sound, summed up."""

    height: np.ndarray  # at each of HZ
    clarity: float  # the share of the power that lies in peaks: 0 for noise
    tuning: float  # semitones above concert pitch


def peaks_of(y: ArrayLike, sr: int) -> Peaks:
    """Check a mono sound, and average its peaks over time."""
    height, clear, whole = np.zeros(len(HZ)), 0.0, 0.0
    for block in magnitudes(y, sr):
        found = above_floor(block)
        height, clear, whole = height + found.sum(axis=0), clear + power(found).sum(), whole + power(block).sum()
    return Peaks(height, float(clear / max(whole, 1e-9)), tuning_of(height))


def magnitudes(y: ArrayLike, sr: int) -> Iterator[np.ndarray]:
    """Blocks of frames, each (frames, len(HZ)). The sound's level does not matter."""
    samples = checks.signal(y, sr=sr, min_seconds=SHORTEST_SECONDS, allow_silence=True)
    slow = audio.resample(samples - samples.mean(), sr=sr, to=RATE) * (np.ptp(samples) >= checks.SILENCE)
    framed = spectra.frames((slow / max(np.abs(slow).max(), 1e-12)).astype(np.float32), FRAME, HOP)
    for first in range(0, len(framed), BLOCK):
        yield np.abs(fft.rfft(framed[first : first + BLOCK] * spectra.hann(FRAME))[:, : len(HZ)])


def above_floor(magnitude: np.ndarray) -> np.ndarray:
    """What stands clear of the running median, shape (..., len(HZ))."""
    medians = np.median(magnitude.reshape(*magnitude.shape[:-1], -1, BAND), axis=-1)
    place = np.clip((np.arange(len(HZ)) + 0.5) / BAND - 0.5, 0, medians.shape[-1] - 1.001)
    below, share = place.astype(int), (place % 1).astype(np.float32)
    floor = medians[..., below] * (1 - share) + medians[..., below + 1] * share
    return np.maximum(magnitude - CLEAR * floor, 0) * (HZ >= LOWEST_HZ)


def power(magnitude: np.ndarray) -> np.ndarray:
    return np.square(magnitude[..., HZ >= LOWEST_HZ]).sum(axis=-1)


def tuning_of(height: np.ndarray) -> float:
    """The mean distance of the peaks from the nearest semitone. Low peaks are too broad to say."""
    return float(np.angle((height * (HZ > 150)) @ np.exp(2j * np.pi * MIDI)) / (2 * np.pi))
