"""Stretch a steady note by repeating or discarding pieces of one length, as in the paper's Figure 1."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rastolab import checks
from rastolab.stretch import overlap
from rastolab.stretch.pipeline import Trace, checked
from rastolab.stretch.plan import make_plan

FADE = 0.0005  # seconds


def whole_pieces(written: np.ndarray, due: np.ndarray, piece: float) -> np.ndarray:
    """Where to read so as to stay near `due`, while only ever jumping by whole pieces."""
    pieces_ahead = np.round((due - written) / piece)
    return written + np.round(pieces_ahead * piece).astype(int)


def splice(y: ArrayLike, *, sr: int, rate: float, piece: float) -> Trace:
    """Play `y` at `rate` by repeating or discarding `piece` seconds whenever that brings it nearer to time.

    The joins are seamless only if `piece` is a whole number of periods (chapter 5.1).
    """
    samples, length = checked(y, sr, rate, allow_empty=False)
    piece = checks.number("piece", piece, 0.0001, 0.5) * sr
    plan = make_plan(samples.shape[-1], length, hop=max(2, round(FADE * sr)), reach=0)
    plan = replace(plan, read=whole_pieces(plan.written, plan.due, piece))
    total = overlap.cross_fade(np.atleast_2d(samples), plan, None)
    return Trace(overlap.trimmed(total, plan, length, like=samples), plan)
