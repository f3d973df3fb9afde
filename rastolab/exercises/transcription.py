"""Exercises of chapters 5.5 and 5.6."""

import numpy as np

from rastolab.exercises.marking import Exercise

_random = np.random.default_rng(5)


def _comb_share(x: np.ndarray, delay: int, sign: int = 1) -> float:
    now, before = x[delay:], x[:-delay]
    return np.sum((now + sign * before) ** 2) / (2 * np.sum(now**2 + before**2))


def _peaks(strength: np.ndarray, threshold: float) -> np.ndarray:
    middle = strength[1:-1]
    return 1 + np.flatnonzero((middle > threshold) & (middle > strength[:-2]) & (middle > strength[2:]))


def _offset(before: float, at: float, after: float) -> float:
    return (after - before) / (2 * (2 * at - before - after))


def _name(seconds: float, before: int, own: int, after: int, *, limit: float = 0.07, equal: bool = True) -> str:
    if seconds >= limit:
        return "note"
    if own > after:
        return "cut"
    return "strike" if own < after and (before == after or not equal) else "grace"


EXERCISES = {
    "comb share": Exercise(
        [(np.array([1.0, -1.0, 1.0, -1.0, 1.0]), 2), (np.array([1.0, 0.0, 2.0, 1.0]), 1), (_random.normal(size=40), 7)],
        _comb_share,
        {
            "That comb subtracts the delayed copy, so it cancels its own pitch. This one adds it.": (
                lambda x, delay: _comb_share(x, delay, -1)
            ),
            "A perfect match gives 2 with yours. Two equal samples add up to four times the energy of one.": (
                lambda x, delay: 2 * _comb_share(x, delay)
            ),
            "That is the output's energy, which grows with the level. Divide by the most that it could be.": (
                lambda x, delay: np.sum((x[delay:] + x[:-delay]) ** 2)
            ),
        },
        "Scale x by any number and the share stays the same, which is why tremolo does not move it.",
    ),
    "onset peaks": Exercise(
        [(np.array([0, 2, 3, 1, 0.2, 0.5, 0, 4, 0]), 1), (_random.random(30), 0.6)],
        _peaks,
        {
            "One wide peak gives several onsets that way. Keep only frames that are higher than both neighbours.": (
                lambda strength, threshold: np.flatnonzero(strength > threshold)
            ),
            "Those are all the peaks, however small. Apply the threshold too.": (
                lambda strength, threshold: _peaks(strength, -np.inf)
            ),
            "Each is one frame early: strength[1:-1] starts at frame 1.": (
                lambda strength, threshold: _peaks(strength, threshold) - 1
            ),
        },
        "The library does the same, but compares each frame with all those within the gap.",
    ),
    "onset f-measure": Exercise(
        [(6, 8, 12), (10, 40, 10), (3, 3, 3)],
        lambda hits, found, true: 2 * hits / (found + true),
        {
            "That is the ordinary mean, which a detector that fires all the time can push to a half.": (
                lambda hits, found, true: (hits / found + hits / true) / 2
            ),
            "That is the precision alone. It says nothing of the onsets that were missed.": (
                lambda hits, found, true: hits / found
            ),
            "That is the recall alone. It says nothing of the false onsets.": lambda hits, found, true: hits / true,
        },
        "It simplifies to twice the hits over the sum of the two counts.",
    ),
    "pitch between bins": Exercise(
        [(10, -6.0, 0.0, -2.0, 40.0), (23, -11.0, -9.5, -20.0, 15.625)],
        lambda k, before, at, after, bin_hz: (k + _offset(before, at, after)) * bin_hz,
        {
            "The peak moved the wrong way: it lies towards the higher neighbour.": (
                lambda k, before, at, after, bin_hz: (k - _offset(before, at, after)) * bin_hz
            ),
            "That is in bins. Multiply by the width of a bin to get Hz.": (
                lambda k, before, at, after, bin_hz: k + _offset(before, at, after)
            ),
            "The offset is in bins, so add it to k before you multiply.": (
                lambda k, before, at, after, bin_hz: k * bin_hz + _offset(before, at, after)
            ),
        },
        "Three numbers place a peak to a small part of a bin.",
    ),
    "cut or strike": Exercise(
        [
            (0.047, 83, 85, 83),
            (0.047, 83, 81, 83),
            (0.139, 85, 83, 81),
            (0.04, 78, 79, 81),
            (0.05, 86, 83, 81),
            (0.2, 83, 81, 83),
        ],
        _name,
        {
            "A strike separates two notes of the same pitch. A brief step on the way up is only a grace.": (
                lambda seconds, before, own, after: _name(seconds, before, own, after, equal=False)
            ),
            "Long segments came out as ornaments. Check the length first: it is in seconds, so the limit is 0.07.": (
                lambda seconds, before, own, after: _name(seconds, before, own, after, limit=70)
            ),
        },
        "Only differences of pitch appear in the rule, so it serves a whistle in any key.",
    ),
}
