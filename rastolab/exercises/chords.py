"""Exercises of chapter 5.7."""

import numpy as np

from rastolab.exercises.marking import Exercise

_random = np.random.default_rng(7)


def _delayed(x: np.ndarray, period: int) -> np.ndarray:
    return np.concatenate([np.zeros(period), x[:-period]])


def _fold(levels: np.ndarray, lowest: int) -> np.ndarray:
    return np.bincount((lowest + np.arange(len(levels))) % 12, levels, 12)


def _last_octave(levels: np.ndarray, lowest: int) -> np.ndarray:
    classes = np.zeros(12)
    classes[(lowest + np.arange(len(levels))) % 12] = levels
    return classes


EXERCISES = {
    "plain comb": Exercise(
        [(np.array([1.0, 2.0, 3.0, 1.0, 2.0, 3.0, 1.0]), 3), (_random.standard_normal(40), 7)],
        lambda x, period: x - _delayed(x, period),
        {
            "Adding the delayed copy doubles the note. To cancel it, subtract.": (
                lambda x, period: x + _delayed(x, period)
            ),
            "np.roll brings the end of the sound round to the start. Before the start there is silence.": (
                lambda x, period: x - np.roll(x, period)
            ),
            "That is right from sample `period` on. Keep the first period too, where nothing is subtracted.": (
                lambda x, period: x[period:] - x[:-period]
            ),
            "Subtract the delayed copy from the sound, not the sound from the copy.": (
                lambda x, period: _delayed(x, period) - x
            ),
        },
        "The first period gets through, as the comb has nothing yet to compare it with.",
    ),
    "fold to chroma": Exercise(
        [(np.array([1.0, 0.0, 0.0, 2.0]), 57), (_random.random(40), 40)],
        _fold,
        {
            "The first level belongs to the note `lowest`, which need not be a C.": (
                lambda levels, lowest: _fold(levels, 0)
            ),
            "Each octave has replaced the one below. Add them up; np.bincount or np.add.at will.": _last_octave,
        },
        "Twelve numbers, whichever string or octave each note was played on.",
    ),
}
