"""Attack, spectral envelope, flux and phase: build a tone from them, measure them, or take one away (chapter 3.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from rastolab import checks, pitch
from rastolab.timbre.harmonics import find_harmonics

__all__ = ["CUES", "Cues", "measure", "remove", "tone"]

CUES = ("attack", "spectral envelope", "flux", "phase")
HARMONICS = 24
RMS = 0.1
CUT, FADE_IN = 0.2, 0.06  # seconds
MOST_BOOST = 30.0  # 30 dB: more would only raise the noise where a harmonic is missing


@dataclass(frozen=True)
class Cues:
    """Three numbers that describe a note.

    Attributes
    ----------
    attack : seconds in which the amplitude rises from 10% to 70% of its peak
    centroid : by eq. 3.16, over 24 harmonics
    flux : how far the spectrum's shape strays from its mean, from 0 (never) towards 1
    """

    attack: float
    centroid: float
    flux: float


def tone(
    *,
    f0: float = 220.0,
    attack: float = 0.05,
    slope: float = -6.0,
    flux: float = 0.0,
    scatter: float = 0.0,
    seconds: float = 1.2,
    sr: int = 22_050,
) -> np.ndarray:
    """Add up harmonics, with one setting for each dimension of timbre. Every tone has the same RMS level.

    Parameters
    ----------
    f0 : the pitch in Hz
    attack : seconds of rise
    slope : of the spectral envelope, in dB per octave
    flux : dB by which each harmonic swings either way, at a slow rate of its own
    scatter : of the phases, from 0 (all harmonics start together, as in a sawtooth) to 1 (at random)

    Returns
    -------
    array, shape (round(seconds * sr),)
    """
    sr, seconds = checks.sample_rate(sr), checks.number("seconds", seconds, 0.2, 10)
    f0, attack = checks.number("f0", f0, 20, sr / 4), checks.number("attack", attack, 0.001, seconds)
    slope, flux = checks.number("slope", slope, -40, 12), checks.number("flux", flux, 0, 40)
    phases, rates, starts = np.random.default_rng(3).uniform([0, 0.7, 0], [1, 3, 1], (HARMONICS, 3)).T
    phases *= checks.number("scatter", scatter, 0, 1)

    t = np.arange(round(seconds * sr), dtype=np.float32) / sr
    y = np.zeros_like(t)
    for k in range(1, min(HARMONICS, int(0.45 * sr / f0)) + 1):
        db = slope * float(np.log2(k)) + flux * _sine(rates[k - 1], starts[k - 1], t)
        y += np.exp(db * float(np.log(10) / 20)) * _sine(k * f0, phases[k - 1], t)
    return y * (RMS / y.std()) * np.minimum(t / attack, 1) * np.minimum(t[::-1] / 0.1, 1)


def _sine(hz: float, turns: float, t: np.ndarray) -> np.ndarray:
    return np.sin(float(2 * np.pi * hz) * t + float(2 * np.pi * turns))


def measure(y: ArrayLike, *, sr: int, f0: float | None = None) -> Cues:
    """Measure the attack, centroid and flux of one note, `y` of shape (n,). `f0` is estimated if not given."""
    samples = checks.signal(y, sr=sr, min_seconds=0.1)
    found = find_harmonics(samples, sr=sr, f0=f0, count=HARMONICS)
    level = _envelope(samples, sr, found.f0, periods=1)
    rise = np.argmax(level >= 0.7 * level.max()) - np.argmax(level >= 0.1 * level.max())

    power = found.powers.sum(axis=1)
    shapes = np.sqrt(found.powers / np.maximum(power, 1e-300)[:, None])  # each frame's spectrum, of length 1
    weights = np.sqrt(power) + 1e-300
    strays = np.linalg.norm(shapes - np.average(shapes, axis=0, weights=weights), axis=1)
    return Cues(max(int(rise), 1) / sr, found.centroid, float(np.average(strays, weights=weights)))


def remove(y: ArrayLike, cue: str, *, sr: int, f0: float | None = None) -> np.ndarray:
    """Return a note without one of its cues, at the same RMS level and length.

    Parameters
    ----------
    y : array, shape (n,)
        One note that starts at once, as from `timbre.prepare`, of at least 0.5 s.
    cue : one of `CUES`
        "attack" silences the first 0.2 s and fades in. "spectral envelope" gives harmonic k the mean amplitude 1 / k.
        "flux" holds the pitch and the spectrum's shape still, and so drops the noise too. "phase" turns each
        harmonic by a random angle.
    sr : int
        Sample rate in Hz.
    f0 : float, optional
        The pitch in Hz. It is estimated if not given.
    """
    samples = checks.signal(y, sr=sr, min_seconds=0.5)
    checks.one_of("cue", cue, CUES)
    f0 = pitch.estimate(samples, sr=sr) if f0 is None else checks.number("f0", f0, 20, sr / 4)
    t = np.arange(len(samples)) / sr
    k = np.arange(1, min(200, int(0.45 * sr / f0)) + 1)
    amplitudes = np.sqrt(find_harmonics(samples, sr=sr, f0=f0, count=len(k)).powers.mean(axis=0)) + 1e-30

    if cue == "attack":
        changed = samples * np.sin(np.pi / 2 * np.clip((t - CUT) / FADE_IN, 0, 1)) ** 2
    elif cue == "spectral envelope":
        wanted = np.linalg.norm(amplitudes) / np.linalg.norm(1 / k) / k
        changed = _filter_harmonics(samples, sr, f0, np.log(np.minimum(wanted / amplitudes, MOST_BOOST)))
    elif cue == "phase":
        changed = _filter_harmonics(samples, sr, f0, 1j * np.random.default_rng(0).uniform(-np.pi, np.pi, len(k)))
    else:
        period = fft.irfft(np.append(0, amplitudes * _phases(samples, sr, f0, k)), 8192)
        steady = np.interp(f0 * t % 1, np.arange(8193) / 8192, np.append(period, period[0]))
        changed = steady * _envelope(samples, sr, f0, periods=4)
    return (changed * (samples.std() / max(changed.std(), 1e-30))).astype(np.float32)


def _envelope(y: np.ndarray, sr: int, f0: float, *, periods: int) -> np.ndarray:
    return np.sqrt(np.maximum(ndimage.uniform_filter1d(y.astype(float) ** 2, round(periods * sr / f0)), 0))


def _phases(y: np.ndarray, sr: int, f0: float, k: np.ndarray) -> np.ndarray:
    """Each harmonic's phase where the note is loudest, as a complex number of size 1."""
    size = min(round(4 * sr / f0), len(y))
    start = int(np.clip(_envelope(y, sr, f0, periods=8).argmax() - size // 2, 0, len(y) - size))
    turns = np.exp(-2j * np.pi * f0 / sr * np.outer(k, np.arange(size)))
    return np.exp(1j * np.angle(turns @ (y[start : start + size] * np.hanning(size))))


def _filter_harmonics(y: np.ndarray, sr: int, f0: float, log_gains: np.ndarray) -> np.ndarray:
    """Give each harmonic a gain of its own: flat near the harmonic, and gliding to the next in between."""
    size = fft.next_fast_len(len(y) + sr // 10, real=True)
    edges = (np.arange(1, len(log_gains) + 1)[:, None] + [-0.25, 0.25]).ravel() * f0
    curve = np.interp(fft.rfftfreq(size, 1 / sr), edges, np.repeat(log_gains, 2))
    return fft.irfft(fft.rfft(y, size) * np.exp(curve), size)[: len(y)]
