"""Pictures of a tone's partials (Part 2)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from rastolab import spectra
from rastolab.additive import Decomposition, Partials
from rastolab.plot.images import image
from rastolab.plot.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY

__all__ = ["envelopes", "level_map", "resyntheses", "waterfall"]

COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
STACKED = 8  # curves in each column of `resyntheses`, as in the paper's Figure 3
SPECTRUM_PARTIALS = 15  # as in its Figure 4
COLUMN_PIXELS = 210  # about the width of one column


def envelopes(ax: Axes, tone: Partials, *, behind: Partials | None = None, title: str = "") -> None:
    """Draw the amplitudes of the first six partials against time, with those of `behind` in grey."""
    count = len(COLOURS)
    if behind is not None:
        ax.add_collection(_lines(behind.times, behind.amplitudes[:count], colors=GREY, linewidths=2.2, alpha=0.6))
    ax.add_collection(_lines(tone.times, tone.amplitudes[:count], colors=COLOURS, linewidths=1.1))
    top = 1.3 * (behind or tone).amplitudes[:count].max() or 1
    for k, colour in enumerate(COLOURS[: len(tone.amplitudes)]):  # a legend would take longer than all the rest
        ax.text(0.97 - 0.04 * (count - 1 - k), 0.92, str(k + 1), color=colour, weight="bold", transform=ax.transAxes)
    ax.text(0.96 - 0.04 * (count - 1), 0.92, "Partial ", ha="right", transform=ax.transAxes)
    ax.set(xlim=(0, tone.times[-1]), ylim=(0, top), xlabel="Time (s)", ylabel="Amplitude", title=title)


def waterfall(ax: Axes, tone: Partials, *, count: int = 10, title: str = "") -> None:
    """Draw the first `count` envelopes one behind another, all to one scale, as in the paper's Figure 1."""
    heights = 1.9 * tone.amplitudes[:count] / (tone.amplitudes[:count].max() or 1)
    for k, height in enumerate(heights, 1):
        ax.fill_between(tone.times, k, k + height, facecolor="#0072b226", edgecolor=BLUE, linewidth=0.8, zorder=-k)
    ax.set(xlim=(0, tone.times[-1]), ylim=(0.7, count + 1), yticks=range(1, count + 1))
    ax.set(xlabel="Time (s)", ylabel="Partial", title=title)


def level_map(ax: Axes, amplitudes: np.ndarray, *, seconds: float, top: float, title: str = "") -> None:
    """Draw the first 24 rows of `amplitudes`, (partials, frames), over the 50 dB below the amplitude `top`."""
    levels, peak = spectra.decibels(amplitudes[:24]), float(spectra.decibels(top))
    image(ax, levels[::-1], extent=(0, seconds, 0.5, len(levels) + 0.5), limits=(peak - 50, peak))
    ax.set(xlabel="Time (s)", ylabel="Partial", title=title)


def resyntheses(ax: Axes, amplitudes: np.ndarray, found: Decomposition, *, count: int = 4) -> None:
    """Draw the paper's Figure 3 or 4: the original, then a column for each component and the tone rebuilt so far."""
    temporal = found.orientation == "temporal"
    frames = np.linspace(0, amplitudes.shape[1] - 1, STACKED + 2)[1:-1].round().astype(int)

    def stack(values: np.ndarray) -> np.ndarray:
        return values[:STACKED] if temporal else values[:SPECTRUM_PARTIALS, frames].T

    original = stack(amplitudes)
    floors = -1.0 - np.arange(len(original))
    # Faint partials would be flat lines on the scale of the loudest, so each envelope has its own.
    scale = 0.85 / np.maximum(original.max(axis=1, keepdims=True) if temporal else original.max(), 1e-12)

    lines: list[tuple[np.ndarray, str, float]] = []  # one collection draws much faster than many

    def draw(column: int, rows: np.ndarray, colour: str, width: float) -> None:
        rows = rows[:, :: 1 + rows.shape[1] // COLUMN_PIXELS]
        x = column + np.linspace(0, 0.9, rows.shape[1])
        lines.extend((np.column_stack([x, row]), colour, width) for row in rows)

    draw(0, floors[:, None] + scale * original, "black", 1)
    ax.text(0.45, 0.1, "original", ha="center")
    for k in range(1, min(count, len(found.scores)) + 1):
        score, weight = found.scores[k - 1], found.weights[k - 1]
        score, weight = (score, weight[:STACKED]) if temporal else (score[:SPECTRUM_PARTIALS], weight)
        for middle, curve, colour in ((3.2, score, RED), (1.5, weight, GREEN)):
            draw(k, np.full((1, 2), middle), GREY, 0.6)
            draw(k, middle + 0.75 * curve[None] / (np.abs(curve).max() or 1), colour, 1.3)
        draw(k, floors[:, None] + scale * original, "#cccccc", 2)
        draw(k, floors[:, None] + np.minimum(scale * stack(found.rebuild(k)), 1.1), BLUE, 1)
        ax.text(k + 0.45, 4.15, f"PC {k}: {found.explained[k - 1]:.1%}", ha="center")
        ax.text(k + 0.45, 0.1, f"with {k} PC{'s' * (k > 1)}", ha="center")

    paths, colours, widths = zip(*lines, strict=True)
    ax.add_collection(LineCollection(paths, colors=colours, linewidths=widths), autolim=False)

    places = np.arange(1, len(floors) + 1) if temporal else np.round(100 * frames / (amplitudes.shape[1] - 1))
    ax.text(0.9, 3.2, f"scores, over {'time' if temporal else 'partials'}", color=RED, ha="right", va="center")
    ax.text(0.9, 1.5, f"weights, over {'partials' if temporal else 'time'}", color=GREEN, ha="right", va="center")
    ax.set_yticks(floors + 0.3, [f"{place:.0f}" for place in places])
    ax.set(xlim=(-0.05, count + 1), ylim=(floors[-1] - 0.2, 4.6), xticks=[])
    ax.set_xlabel("In each column: time →" if temporal else f"In each column: partials 1 to {original.shape[1]} →")
    ax.set_ylabel("Partial" if temporal else "Moment (% of the note)", y=0.33)


def _lines(x: np.ndarray, rows: np.ndarray, **style: object) -> LineCollection:
    return LineCollection([np.column_stack([x, row]) for row in rows], **style)  # type: ignore[arg-type]
