"""Pictures for Part 3: waterfalls, tables of distances, timbre maps and accuracies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from rastolab.checks import InputError
from rastolab.plot.images import image
from rastolab.plot.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY

__all__ = ["accuracy", "bars", "colour", "matrix", "named_points", "waterfall"]

COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
DEPTH = 60.0  # dB
LONGEST_NAME = 14


def colour(index: int) -> str:
    """The colour of instrument number `index`, the same in every picture."""
    return COLOURS[index % len(COLOURS)]


def _short(name: str, letters: int = LONGEST_NAME) -> str:
    return name if len(name) <= letters else f"{name[: letters - 1]}…"


def waterfall(ax: Axes, levels: ArrayLike, *, hz: ArrayLike, times: ArrayLike, title: str = "") -> None:
    """Draw spectra in dB, (frames, bins), one behind another, with the earliest at the back."""
    db, khz, seconds = np.asarray(levels, float), np.asarray(hz) / 1000, np.asarray(times, float)
    if db.shape != (len(seconds), len(khz)) or len(seconds) < 2:
        raise InputError(f"The levels have shape {db.shape}, but this needs a row for each of two or more times.")
    span = seconds[-1] - seconds[0]
    heights = np.maximum(db - db.max() + DEPTH, 0) / DEPTH * 0.4 * span
    leans = 0.12 * khz[-1] * (seconds[-1] - seconds) / span
    outline = np.concatenate([khz[:1], khz, khz[-1:]])
    slices = [
        np.column_stack([outline + lean, time - np.pad(height, 1)])
        for time, lean, height in zip(seconds, leans, heights, strict=True)
    ]
    edges = colormaps["viridis"](np.linspace(0, 0.7, len(slices)))
    ax.add_collection(PolyCollection(slices, facecolors="white", edgecolors=edges, linewidths=0.8), autolim=False)
    ax.set(xlim=(0, 1.12 * khz[-1]), ylim=(seconds[-1], seconds[0] - 0.42 * span), title=title)
    ax.set(xlabel="Frequency of the front slice (kHz)", ylabel="Time (s)")
    ax.set_yticks(np.round(np.linspace(seconds[0], seconds[-1], 3), 2))


def matrix(ax: Axes, values: ArrayLike, *, names: Sequence[str], counts: bool = False, title: str = "") -> None:
    """Draw a square table of distances, starring each row's smallest; or a confusion matrix, if `counts`."""
    table, size = np.asarray(values), len(names)
    if table.shape != (size, size):
        raise InputError(f"The table has shape {table.shape}, but it needs a row and a column for each name.")
    top = float(table.max()) or 1.0
    darkness = table / top if counts else 1 - table / top
    image(ax, darkness, extent=(-0.5, size - 0.5, size - 0.5, -0.5), limits=(0, 1.15), cmap="Blues")
    for (row, column), value in np.ndenumerate(table):
        words = f"{value}" if counts else f"{value:.2f}" + "*" * int(column == table[row].argmin())
        ax.text(column, row, words, ha="center", va="center", color="white" if darkness[row, column] > 0.6 else "black")
    ax.set_xticks(range(size), [_short(name, 40 // size) for name in names])
    ax.set_yticks(range(size), [_short(name, 32 // size) for name in names], rotation=90, va="center")
    across, down = ("Taken for", "Played on") if counts else ("Reference", "Test")
    ax.set(title=title, xlabel=across, ylabel=down)


def named_points(ax: Axes, points: ArrayLike, *, names: Sequence[str], title: str = "") -> None:
    """Draw a map, (M, 2), with one scale on both axes and a name beside each point."""
    places = np.asarray(points, float)
    if places.shape != (len(names), 2):
        raise InputError(f"The points have shape {places.shape}, but this needs two coordinates for each name.")
    shape = ax.bbox.width / ax.bbox.height
    reach = 1.3 * float(np.abs(places / (shape, 1)).max()) or 1.0
    ax.scatter(places[:, 0], places[:, 1], s=70, c=[colour(index) for index in range(len(places))])
    for index, ((x, y), name) in enumerate(zip(places, names, strict=True)):
        near = np.abs(places - (x, y)) < (0.6 * reach, 0.25 * reach)
        below = any(near.all(axis=1) & ((places[:, 1] > y) | ((places[:, 1] == y) & (np.arange(len(places)) < index))))
        ax.text(x, y + (-0.13 if below else 0.12) * reach, _short(name), ha="center", va="center")
    ax.set(xlim=(-reach * shape, reach * shape), ylim=(-reach, reach), xticks=[], yticks=[], title=title)
    ax.set(xlabel="Dimension 1", ylabel="Dimension 2")


def accuracy(
    ax: Axes,
    x: ArrayLike,
    curves: Mapping[str, Sequence[Any]],
    *,
    thesis: tuple[ArrayLike, ArrayLike] | None = None,
    **settings: Any,
) -> None:
    """Draw named lists of `timbre.Score` against `x`, with the level of chance and the thesis's (x, percent)."""
    for (label, scores), marker in zip(curves.items(), "os^v" * len(curves), strict=False):
        ax.plot(x, [100 * score.accuracy for score in scores], marker=marker, markersize=4, label=label)
    if thesis is not None:
        ax.plot(*thesis, "kD", markersize=5, fillstyle="none", label="thesis")
    ax.axhline(100 / len(next(iter(curves.values()))[0].confusion), color=GREY, linestyle=":", label="chance")
    ax.set(ylim=(0, 104), ylabel="Right (%)", **settings)
    ax.legend(loc="lower left", ncols=3, columnspacing=1, handlelength=1.5, framealpha=0.6)


def bars(ax: Axes, results: Mapping[str, tuple[Any, float | None]], *, title: str = "", legend: bool = True) -> None:
    """Draw a bar with its confidence limits for each named pair: a `timbre.Score`, and the thesis's percent or None."""
    scores, published = zip(*results.values(), strict=True)
    places = np.arange(len(scores))
    ax.bar(places, [100 * score.accuracy for score in scores], 0.6, color=SKY)
    ax.vlines(places, *(100 * np.array([score.limits() for score in scores]).T), color=BLUE, label="95% limits")
    if any(published):
        ax.plot(places + 0.15, np.array(published, float), "kD", markersize=5, fillstyle="none", label="thesis")
    ax.axhline(100 / len(scores[0].confusion), color="#555555", linestyle=":", label="chance")
    ax.set_xticks(places, list(results))
    ax.set(xlim=(-0.6, len(scores) - 0.4), ylim=(0, 122), yticks=range(0, 101, 25), ylabel="Right (%)", title=title)
    if legend:
        ax.legend(ncols=3, columnspacing=1, handlelength=1.5)
