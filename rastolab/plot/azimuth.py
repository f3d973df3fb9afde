"""Pictures whose horizontal axis is the stereo field."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rastolab import spectra
from rastolab.plot.images import image

__all__ = ["field_axis", "frequency_azimuth", "name_positions", "time_azimuth"]

RANGE_DB = 35


def field_axis(ax: Axes, **settings: Any) -> None:
    """Label the horizontal axis as the stereo field. Further keywords go to `ax.set`."""
    ax.set(xlim=(-1, 1), xticks=[-1, -0.5, 0, 0.5, 1], xlabel="Position (−1 left, 1 right)", **settings)


def time_azimuth(ax: Axes, energy: np.ndarray, *, seconds: float, title: str = "") -> None:
    """Draw `separate.time_azimuth`, with time running down."""
    image(ax, spectra.decibels(np.sqrt(energy)), extent=(-1, 1, seconds, 0), limits=(-RANGE_DB - 5, -5))
    field_axis(ax, ylabel="Time (s)", title=title)


def frequency_azimuth(
    ax: Axes, positions: np.ndarray, plane: np.ndarray, *, fmax: float, columns: int = 101, title: str = ""
) -> None:
    """Draw rows of `separate.azimuth_plane` that run from 0 to `fmax` Hz, in up to 101 columns."""
    # Equal steps of gain are unequal steps of position, so each column takes the most of the steps near it.
    starts = np.searchsorted(positions, (np.arange(columns) - 0.5) * 2 / (columns - 1) - 1)
    even = np.maximum.reduceat(plane, starts, axis=1)
    image(ax, np.sqrt(even[::-1] / (even.max() or 1)), extent=(-1, 1, 0, fmax / 1000), limits=(0, 1))
    field_axis(ax, ylabel="Frequency (kHz)", title=title)


def name_positions(ax: Axes, positions: Iterable[float], names: Iterable[str]) -> None:
    """Write each source's name up the picture beside its position. Sources in one place share a label."""
    labels: dict[float, list[str]] = {}
    for position, name in zip(positions, names, strict=True):
        labels.setdefault(round(float(position), 2), []).append(name[:16])
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
    for position, sharing in labels.items():
        x, side = (position + 0.04, "left") if position < 0.85 else (position - 0.04, "right")
        style: dict[str, Any] = {"rotation": 90, "ha": side, "va": "top", "fontsize": 8.5, "bbox": backing}
        ax.text(x, 0.98, " + ".join(sharing), transform=ax.get_xaxis_transform(), **style)
