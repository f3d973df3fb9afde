"""Basis functions, source signals and spectrograms of hits (Part 4)."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from rastolab import spectra
from rastolab.plot.images import image
from rastolab.plot.style import BLUE, GREY, RED

__all__ = ["over_frequency", "over_time", "reach", "spectrogram"]

RANGE_DB = 70
TIME_STEPS, KHZ_STEPS = (0.1, 0.2, 0.4, 0.6, 1.0, 1.5, 2.0, 3.0), (3, 6, 10, 15, 20)


def reach(spectrograms: np.ndarray, *, sr: int) -> tuple[float, float]:
    """Return how many seconds and kHz of these magnitudes, (K, F, T), hold what is worth drawing."""
    mean = spectrograms.mean(axis=0)
    times, khz = _times(mean.shape[1], len(mean), sr), np.linspace(0, sr / 2000, len(mean))

    def end(places: np.ndarray, levels: np.ndarray, steps: Sequence[float]) -> float:
        last = places[np.flatnonzero(levels >= 0.02 * levels.max())[-1]]
        return float(min(places[-1], next((step for step in steps if step >= last), steps[-1])))

    return end(times, np.linalg.norm(mean, axis=0), TIME_STEPS), end(khz, np.linalg.norm(mean, axis=1), KHZ_STEPS)


def spectrogram(ax: Axes, magnitudes: np.ndarray, *, sr: int, top: float, title: str = "") -> None:
    """Draw magnitudes, (F, T), over the 70 dB below the magnitude `top`. Negative ones are drawn as silence."""
    times, level = _times(magnitudes.shape[1], len(magnitudes), sr), float(spectra.decibels(top))
    levels = spectra.decibels(np.maximum(magnitudes[::-1], 0))
    image(ax, levels, extent=(times[0], times[-1], 0, sr / 2000), limits=(level - RANGE_DB, level))
    ax.set(title=title, xlabel="Time (s)", ylabel="Frequency (kHz)")


def over_time(
    ax: Axes,
    times: np.ndarray,
    rows: ArrayLike,
    labels: Sequence[str],
    *,
    until: float,
    title: str = "",
    chosen: int | None = None,
    behind: ArrayLike | None = None,
    height: float | None = None,
) -> None:
    """Draw each row against `times` in a lane of its own, first at the top, up to `until` seconds.

    Parameters
    ----------
    chosen
        The row to draw in red.
    behind
        As many rows again, to draw in grey for comparison.
    height
        The value that fills a lane. Without it, each row is scaled to fill its own.
    """
    _lanes(ax, times, rows, labels, chosen, behind, height)
    ax.set(xlim=(-0.02 * until, until), xlabel="Time (s)", title=title)


def over_frequency(
    ax: Axes,
    hz: np.ndarray,
    rows: ArrayLike,
    labels: Sequence[str],
    *,
    until: float,
    title: str = "",
    chosen: int | None = None,
    behind: ArrayLike | None = None,
    height: float | None = None,
) -> None:
    """Draw spectra as `over_time` draws envelopes, up to `until` kHz."""
    _lanes(ax, hz / 1000, rows, labels, chosen, behind, height)
    ax.set(xlim=(0, until), xlabel="Frequency (kHz)", title=title)


def _lanes(
    ax: Axes,
    x: np.ndarray,
    rows: ArrayLike,
    labels: Sequence[str],
    chosen: int | None,
    behind: ArrayLike | None,
    height: float | None,
) -> None:
    layers = np.array([rows] if behind is None else [behind, rows], float)
    count = layers.shape[1]
    layers /= height or np.maximum(np.abs(layers).max(axis=(0, 2))[:, None], 1e-30)
    below = np.maximum(0, -layers.min(axis=(0, 2)))
    shrink = 0.88 / (1 + (below.max() if height else below))  # leaves room for what dips below zero
    zeros = -np.arange(count) + shrink * below
    curves = layers * np.reshape(shrink, (-1, 1)) + zeros[:, None]
    ax.hlines(zeros, x[0], x[-1], color="#dddddd", linewidth=0.8)
    colours = [RED if index == chosen else BLUE for index in range(count)]
    for layer, colour, width in zip(curves[::-1], (colours, [GREY]), (1.2, 3.0), strict=False):
        lines = [np.column_stack([x, curve]) for curve in layer]
        ax.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=5 - width), autolim=False)
    ax.set_yticks(0.35 - np.arange(count), labels[:count])
    ax.set_ylim(0.92 - count, 1)


def _times(frames: int, bins: int, sr: int) -> np.ndarray:
    return (np.arange(frames) - 2) * (bins - 1) / sr  # an aligned hit's onset is in frame 2
