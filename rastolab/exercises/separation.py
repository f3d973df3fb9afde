"""Exercises of chapters 5.3 and 5.4."""

import numpy as np

from rastolab.exercises.marking import Exercise

_random = np.random.default_rng(5)


def _gains(p: float) -> tuple[float, float]:
    return np.cos((p + 1) * np.pi / 4), np.sin((p + 1) * np.pi / 4)


def _rises(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return 20 * np.log10(after / before)


EXERCISES = {
    "null position": Exercise(
        [(1.0,), (0.0,), (0.42,)],
        lambda g: 4 / np.pi * np.arctan(g) - 1,
        {
            "That is the angle θ. Now undo θ = (p + 1)π/4.": np.arctan,
            "That source is on the right. Here g is right over left, so a small g lies far to the left.": (
                lambda g: 1 - 4 / np.pi * np.arctan(g)
            ),
            "The ends are right, but g is tan θ, so the position is not a straight line in g.": lambda g: g - 1,
        },
        "The null of the paper's Figure 5 lies about half way to the left speaker.",
    ),
    "cancel source": Exercise(
        [(np.array([1.0, 2.0]), np.array([1.0, 0.0]), 0.0), (*_random.standard_normal((2, 6)), -0.6)],
        lambda left, right, p: _gains(p)[1] * left - _gains(p)[0] * right,
        {
            "The gains must cross over: the left channel is multiplied by the right gain, sin θ.": (
                lambda left, right, p: _gains(p)[0] * left - _gains(p)[1] * right
            ),
            "That cancels it, but upside down. Subtract the right channel from the left.": (
                lambda left, right, p: _gains(p)[0] * right - _gains(p)[1] * left
            ),
            "That cancels only a source in the centre. Scale each channel first.": lambda left, right, p: left - right,
        },
        "One subtraction removes one source exactly, but leaves a mono mix with the others out of balance.",
    ),
    "count rising bins": Exercise(
        [
            (np.array([1.0, 1.0, 4.0, 0.1, 8.0]), np.array([1.5, 4.0, 1.0, 0.3, 8.5]), 3.0),
            (*_random.uniform(0.1, 9, (2, 200)), 6.0),
        ],
        lambda before, after, threshold: np.sum(_rises(before, after) > threshold),
        {
            "These are magnitudes, not powers, so a ratio is 20 log10 of it in dB.": (
                lambda before, after, threshold: np.sum(_rises(before, after) / 2 > threshold)
            ),
            "Bins that fall do not count: only those that rise.": (
                lambda before, after, threshold: np.sum(np.abs(_rises(before, after)) > threshold)
            ),
            "The threshold is in dB. Take logarithms before you subtract.": (
                lambda before, after, threshold: np.sum(after - before > threshold)
            ),
            "That is the share. This asks for the number of bins.": (
                lambda before, after, threshold: np.mean(_rises(before, after) > threshold)
            ),
        },
        "Multiply both frames by 1000 and the count stays the same: it does not care how loud a hit is.",
    ),
    "soft mask": Exercise(
        [(np.array([1.0, 3.0, 0.0]), np.array([1.0, 1.0, 2.0])), tuple(_random.uniform(0.1, 2, (2, 3, 4)))],
        lambda drums, rest: drums**2 / (drums**2 + rest**2),
        {
            "Share out the power: square both magnitudes first.": lambda drums, rest: drums / (drums + rest),
            "That is the mask for the rest.": lambda drums, rest: rest**2 / (drums**2 + rest**2),
            "That gives each bin whole to one side. A soft mask shares it.": lambda drums, rest: 1.0 * (drums > rest),
        },
        "The mask for the rest is 1 minus this one, so the two parts always add up to the mix.",
    ),
}
