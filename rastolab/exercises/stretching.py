"""Exercises of chapters 5.1 and 5.2."""

import numpy as np

from rastolab.exercises.marking import Exercise

_random = np.random.default_rng(5)


def _matches(wanted: np.ndarray, region: np.ndarray, power: float) -> np.ndarray:
    energies = np.convolve(region**2, np.ones(len(wanted)), "valid")
    return np.correlate(region, wanted) / energies**power


def _wrap(angle: np.ndarray) -> np.ndarray:
    return (angle + np.pi) % (2 * np.pi) - np.pi


EXERCISES = {
    "pieces to repeat": Exercise(
        [(1.0, 0.8, 0.01), (2.0, 0.5, 0.004), (3.0, 1.5, 0.008)],
        lambda seconds, rate, piece: (seconds / rate - seconds) / piece,
        {
            "A rate below 1 makes the sound longer: the new length is seconds / rate.": (
                lambda seconds, rate, piece: (seconds * rate - seconds) / piece
            ),
            "The time to be added is seconds / rate - seconds, which is not seconds * (1 - rate).": (
                lambda seconds, rate, piece: seconds * (1 - rate) / piece
            ),
            "That is the number of pieces in the whole result. Count only the added ones.": (
                lambda seconds, rate, piece: seconds / rate / piece
            ),
        },
        "Pieces twice as long need half as many joins, and the sum comes out the same.",
    ),
    "best landing": Exercise(
        [
            (np.array([1.0, 2.0]), np.array([9.0, 8.0, -1.0, -2.0, 0.4, 1.0, -3.0])),
            (_random.standard_normal(6), _random.standard_normal(40) * np.linspace(0.1, 3, 40)),
            (_random.standard_normal(5), _random.standard_normal(50) * np.linspace(3, 0.1, 50)),
        ],
        lambda wanted, region: np.argmax(_matches(wanted, region, 0.5)),
        {
            "A loud stretch wins even if its shape is wrong. Divide each product by that stretch's norm.": (
                lambda wanted, region: np.argmax(_matches(wanted, region, 0))
            ),
            "An upside-down match would cancel in the fade. Look for the largest value, not the largest size.": (
                lambda wanted, region: np.argmax(np.abs(_matches(wanted, region, 0.5)))
            ),
            "That is how good the best match is. Return where it starts.": (
                lambda wanted, region: np.max(_matches(wanted, region, 0.5)) / np.linalg.norm(wanted)
            ),
        },
        "That is the whole of WSOLA's search, and it never needed to know the pitch.",
    ),
    "slip of a jump": Exercise(
        [(100.0, -0.0025), (440.0, -0.005), (311.0, 0.0105)],
        lambda hz, jump: _wrap(-2 * np.pi * hz * jump),
        {
            "Whole cycles make no difference: bring the angle into the range from -π to π.": (
                lambda hz, jump: -2 * np.pi * hz * jump
            ),
            "The sign is reversed. A jump back loses phase, so the slip that makes it up is positive.": (
                lambda hz, jump: _wrap(2 * np.pi * hz * jump)
            ),
            "That runs from 0 to 2π. Add π before taking the remainder, and subtract it afterwards.": (
                lambda hz, jump: (-2 * np.pi * hz * jump) % (2 * np.pi)
            ),
        },
        "A jump of whole periods has no slip, which is why WSOLA needs no turns for one voice.",
    ),
    "spend the tolerance": Exercise(
        [(np.array([1.0, -1.0, 0.1]), 0.25), (_random.uniform(-3, 3, 9), 1.2)],
        lambda turns, tolerance: np.sign(turns) * np.maximum(np.abs(turns) - tolerance, 0),
        {
            "A turn smaller than the tolerance overshoots. It should stop at 0.": (
                lambda turns, tolerance: turns - np.sign(turns) * tolerance
            ),
            "That is the step. Subtract it from the turns.": (
                lambda turns, tolerance: np.clip(turns, -tolerance, tolerance)
            ),
            "A negative turn must grow to get nearer to 0.": lambda turns, tolerance: turns - tolerance,
        },
        "No turn exceeds π, so π / tolerance hops bring them all home.",
    ),
}
