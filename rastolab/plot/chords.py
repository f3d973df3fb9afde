"""Chords as spectra, as chroma and along a line of time (chapter 5.7)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rastolab.pitch import NOTE_NAMES, hz_to_midi
from rastolab.plot.style import ORANGE, SKY
from rastolab.transcribe.chords import Span

__all__ = ["over_notes", "pitch_classes", "timelines"]

SHADES = {"maj": ORANGE, "min": SKY, "": "#e8e8e8"}
FLAT_NAMES = {"C#": "D♭", "D#": "E♭", "G#": "A♭", "A#": "B♭", "D#m": "E♭m", "A#m": "B♭m"}
NARROWEST_LABEL = 0.028  # of the axes' width


def over_notes(ax: Axes, hz: np.ndarray, values: np.ndarray, **style: Any) -> None:
    """Draw `values` on an axis of semitones that runs from the guitar's lowest string to the whistle's top note."""
    audible = hz > 70
    ax.plot(hz_to_midi(hz[audible]), values[audible], **{"linewidth": 1.2, **style})
    ticks = [midi for midi in range(40, 96) if midi % 12 in (0, 4, 9)]
    ax.set_xticks(ticks, [f"{NOTE_NAMES[midi % 12]}{midi // 12 - 1}" for midi in ticks])
    ax.set(xlim=(39, 96), xlabel="Pitch")


def pitch_classes(ax: Axes, values: np.ndarray, **style: Any) -> None:
    """Draw twelve values, from C to B, as bars."""
    ax.vlines(range(12), 0, values, **{"linewidth": 13, **style})
    ax.set_xticks(range(12), NOTE_NAMES)
    ax.set(xlim=(-0.6, 11.6), ylim=(0, 1), xlabel="Note, in any octave")


def timelines(ax: Axes, rows: Mapping[str, Sequence[Span]], *, seconds: float, flats: bool = False) -> None:
    """Draw a named row of boxes for each timeline: major chords orange, minor ones blue and marked "m".

    `flats` spells the chords as a chord chart usually does: B♭, and not A#.
    """
    for row, spans in enumerate(rows.values()):
        shades = [SHADES[span.chord.partition(":")[2]] for span in spans]
        boxes = [(span.start, span.end - span.start) for span in spans]
        ax.broken_barh(boxes, (row - 0.4, 0.8), facecolors=shades, edgecolors="white", linewidth=1.5)
        for span in spans:
            if span.end - span.start > NARROWEST_LABEL * seconds:
                name = span.chord.replace(":maj", "").replace(":min", "m")
                name = FLAT_NAMES.get(name, name) if flats else name
                ax.text((span.start + span.end) / 2, row, name, ha="center", va="center", size=8.5)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set(xlim=(0, seconds), ylim=(len(rows) - 0.5, -0.5), xlabel="Time (s)")
