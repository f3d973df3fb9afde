"""Curves as straight lines between knots: the heart of both line-segment envelopes and wavetable interpolation."""

import numpy as np
from scipy import linalg


def choose_knots(curves: np.ndarray, fixed: np.ndarray, count: int) -> np.ndarray:
    """Return up to `count` columns of `curves`, (rows, columns), starting from the sorted columns `fixed`.

    The segment with the most squared error is split at its worst column, over and over. Splitting all segments
    in each round and ranking the splits afterwards gives the same knots in a few dozen rounds.
    """
    columns = np.arange(curves.shape[1])
    rank = np.zeros(len(columns))
    rank[fixed] = np.inf
    knots, bar = fixed, 0.0
    while count > len(fixed):
        errors = np.sum((curves - join(curves[:, knots], knots)) ** 2, axis=0)[:-1]
        starts, lengths = knots[:-1], np.diff(knots)
        is_worst = errors == np.repeat(np.maximum.reduceat(errors, starts), lengths)
        worst = np.minimum.reduceat(np.where(is_worst, columns[:-1], len(columns)), starts)
        # A split cannot come before the ones that made its segment.
        gains = np.minimum(np.add.reduceat(errors, starts), np.minimum(rank[starts], rank[knots[1:]]) * (1 - 1e-9))
        worthwhile = gains > bar
        if not worthwhile.any():
            break
        rank[worst[worthwhile]] = gains[worthwhile]
        knots = np.flatnonzero(rank)
        if len(knots) > count:
            best = np.argpartition(rank[knots], -count)
            bar = rank[knots[best[-count]]]
            rank[knots[best[:-count]]] = 0
            knots = np.flatnonzero(rank)
    return knots


def fit_heights(curves: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Return the heights at the knots, (rows, knots), whose lines have the least squared error."""
    after = _shares(knots)
    before = 1 - after

    def to_knots(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Sum `left` over the segment that starts at each knot, and `right` over the one that ends there."""
        sums = np.zeros((*left.shape[:-1], len(knots)))
        sums[..., :-1] += np.add.reduceat(left, knots[:-1], axis=-1)
        sums[..., 1:] += np.add.reduceat(right, knots[:-1], axis=-1)
        return sums

    # A height affects only its two segments, so the normal equations have three diagonals.
    bands = [to_knots(np.zeros_like(after), before * after), to_knots(before**2, after**2)]
    return linalg.solveh_banded(bands, to_knots(curves * before, curves * after).T).T


def join(heights: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Draw straight lines through `heights`, (rows, knots), from column 0 to the last knot."""
    columns = np.arange(knots[-1] + 1)
    return np.array([np.interp(columns, knots, row) for row in heights])


def _shares(knots: np.ndarray) -> np.ndarray:
    """How far each column is along its segment, from 0 to 1."""
    lengths = np.diff(knots)
    return np.append((np.arange(knots[-1]) - np.repeat(knots[:-1], lengths)) / np.repeat(lengths, lengths), 1)
