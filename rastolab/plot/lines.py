"""Sounds as lines. Further keywords (`color`, `label` and so on) go to matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rastolab import checks, spectra

MOST_POINTS = 600  # about one per pixel; more would be slow and look the same


def waveform(ax: Axes, y: ArrayLike, *, sr: int, start: float = 0.0, **style: Any) -> None:
    """Draw samples against time, from `start` seconds. A long sound is drawn as its outline."""
    y = checks.signal(y, sr=sr, allow_silence=True)
    if len(y) <= 8 * MOST_POINTS:
        ax.plot(start + np.arange(len(y)) / sr, y, **style)
    else:
        edges = np.linspace(0, len(y), MOST_POINTS, endpoint=False).astype(int)
        low, high = np.minimum.reduceat(y, edges), np.maximum.reduceat(y, edges)
        ax.fill_between(start + edges / sr, low, high, **{"linewidth": 0.5, "edgecolor": "face", **style})
    ax.set(xlim=(start, start + len(y) / sr), xlabel="Time (s)", ylabel="Amplitude")


def spectrum(ax: Axes, y: ArrayLike, *, sr: int, fmax: float = 6000.0, n_fft: int = 2048, **style: Any) -> None:
    """Draw the level of each frequency up to `fmax`, averaged over the sound. 0 dB is a full-scale sine."""
    y = checks.signal(y, sr=sr, allow_silence=True)
    magnitude = spectra.magnitudes(y, n_fft=n_fft, frames=64)
    hz = np.fft.rfftfreq(n_fft, 1 / sr)
    level = spectra.decibels(np.sqrt(np.mean(magnitude**2, axis=1)))
    ax.plot(hz[hz <= fmax] / 1000, level[hz <= fmax], **{"linewidth": 1.1, **style})
    ax.set(xlim=(0, fmax / 1000), ylim=(-90, 0), xlabel="Frequency (kHz)", ylabel="Level (dB)")
