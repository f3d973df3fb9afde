"""One kept matplotlib figure that redraws quickly.

Most of matplotlib's time goes into building axes and lettering their ticks. So the axes are built once, at
fixed places, and each one's ticks and labels are kept as pixels until they change.
"""

import io
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from rastolab.checks import InputError
from rastolab.plot.style import STYLE

WIDTH, DPI = 9.0, 120  # inches, and pixels per inch
LEFT, BOTTOM, RIGHT, TOP = 0.68, 0.5, 0.17, 0.32  # inches around each axes, for its ticks, labels and title

# JupyterLab can answer a control on one thread while a cell runs on another, and matplotlib's style is global.
_ONE_AT_A_TIME = threading.RLock()


def cells(layout: str) -> list[Bbox]:
    """Each letter's share of the figure, in alphabetical order: "AAB" is a wide and a narrow axes."""
    rows = layout.split(";")
    if not rows[0] or len(set(map(len, rows))) > 1:
        raise InputError(f'The layout {layout!r} needs rows of equal length, such as "AB;CC".')
    grid = np.array([list(row) for row in reversed(rows)])
    boxes = []
    for letter in np.unique(grid):
        up, across = np.nonzero(grid == letter)
        corners = np.array([[across.min(), up.min()], [across.max() + 1, up.max() + 1]])
        boxes.append(Bbox(corners / grid.shape[::-1]))
    return boxes


class Canvas:
    """Draw on the axes inside `with canvas.drawing() as axes`, then take `canvas.render()`."""

    def __init__(self, layout: str, height: float) -> None:
        self._cells = cells(layout)
        self.height = height
        self.axes: list[Axes] = []

    @contextmanager
    def drawing(self) -> Iterator[list[Axes]]:
        with _ONE_AT_A_TIME, matplotlib.rc_context(STYLE):
            if self.axes and self._is_plain():
                for ax in self.axes:
                    _wipe(ax)
            else:
                self._build()
            yield self.axes

    def render(self) -> bytes:
        """The picture as a JPEG, which encodes ten times faster than a PNG of a noisy image."""
        if self._is_plain():
            self._paint()
        else:
            self._agg.draw()
        file = io.BytesIO()
        pixels = Image.frombuffer("RGBX", self._agg.get_width_height(), self._agg.buffer_rgba(), "raw", "RGBX", 0, 1)  # type: ignore[arg-type]
        pixels.save(file, "jpeg", quality=92, subsampling=0)
        return file.getvalue()

    def _build(self) -> None:
        self.figure = Figure(figsize=(WIDTH, self.height), dpi=DPI)
        self._agg = FigureCanvasAgg(self.figure)
        margins = np.array([[LEFT, BOTTOM], [-RIGHT, -TOP]]) / (WIDTH, self.height)
        self.axes = [self.figure.add_axes(Bbox(cell.get_points() + margins).bounds) for cell in self._cells]
        self._backdrops: dict[Axes, tuple[Hashable, Any]] = {}

    def _is_plain(self) -> bool:
        """False once a view adds what `_wipe` cannot undo (a colour bar, twin axes, named categories)."""
        figure = self.figure
        extras = len(figure.axes) != len(self.axes) or figure.texts or figure.legends
        return not extras and not any(
            ax.child_axes or ax.xaxis.have_units() or ax.yaxis.have_units() for ax in self.axes
        )

    def _paint(self) -> None:
        renderer = self._agg.get_renderer()
        self.figure.patch.draw(renderer)
        for ax, cell in zip(self.axes, self._cells, strict=True):
            ax.apply_aspect()
            look = (ax.axison, ax.bbox.bounds, ax.get_facecolor(), _lettering(ax.xaxis), _lettering(ax.yaxis))
            kept_look, pixels = self._backdrops.get(ax, (None, None))
            if look == kept_look:
                self._agg.restore_region(pixels)
                continue
            for part in (ax.patch, ax.xaxis, ax.yaxis) if ax.axison else ():
                part.draw(renderer)
            self._backdrops[ax] = look, self._agg.copy_from_bbox(cell.transformed(self.figure.transFigure))
        for ax in self.axes:
            drawn = [ax.patch, ax.xaxis, ax.yaxis, *(() if ax.axison else ax.spines.values())]
            for artist in sorted(ax.get_children(), key=lambda artist: artist.get_zorder()):
                if artist not in drawn:
                    artist.draw(renderer)


def _lettering(axis: Axis) -> Hashable:
    """What decides how an axis looks."""
    ticks = axis.get_majorticklocs()
    words = tuple(axis.get_major_formatter().format_ticks(list(ticks)))
    limits = tuple(axis.get_view_interval())
    return limits, axis.get_scale(), tuple(ticks), words, axis.get_label_text(), str(axis.get_tick_params())


def _wipe(ax: Axes) -> None:
    """Empty the axes, but keep its tick objects, which `ax.clear()` would build again."""
    for artist in (*ax.lines, *ax.images, *ax.collections, *ax.patches, *ax.texts, *ax.artists, *ax.tables):
        artist.remove()
    if legend := ax.get_legend():
        legend.remove()
    ax.containers.clear()
    ax.set_prop_cycle(None)
    ax.set_axis_on()
    ax.set_aspect("auto")
    ax.set_title("")
    ax.set_xlabel("")
    ax.set_ylabel("")
    ax.relim()
    ax.set_xscale("linear")  # also brings back the automatic ticks
    ax.set_yscale("linear")
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)
