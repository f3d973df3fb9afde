"""Exercises of Part 4."""

import numpy as np

from rastolab.exercises.marking import Exercise

_random = np.random.default_rng(4)


def _gaver(t: np.ndarray, hz: np.ndarray, amplitudes: np.ndarray, decays: np.ndarray) -> np.ndarray:
    return amplitudes @ (np.exp(-np.outer(decays, t)) * np.sin(2 * np.pi * np.outer(hz, t)))


def _first_share(rows: np.ndarray, *, power: int = 2) -> float:
    strengths = np.linalg.svd(rows, compute_uv=False) ** power
    return float(strengths[0] / strengths.sum())


EXERCISES = {
    "decaying sines": Exercise(
        [
            (np.array([0.0, 0.25, 0.75]), np.array([1.0]), np.array([2.0]), np.array([1.0])),
            (np.arange(40) / 1000, np.array([110.0, 303.0, 47.0]), np.array([1.0, 0.5, 0.2]), np.array([3.0, 40, 9])),
        ],
        _gaver,
        {
            "The frequencies are in Hz, and sin wants radians: multiply by 2π.": (
                lambda t, hz, amplitudes, decays: _gaver(t, hz / (2 * np.pi), amplitudes, decays)
            ),
            "Your modes grow. The exponent needs a minus sign.": (
                lambda t, hz, amplitudes, decays: _gaver(t, hz, amplitudes, -decays)
            ),
            "A decay here is a rate, per second, so multiply the time by it and do not divide.": (
                lambda t, hz, amplitudes, decays: _gaver(t, hz, amplitudes, 1 / decays)
            ),
        },
        "Three numbers for each mode are the whole of Gaver's model.",
    ),
    "ring time": Exercise(
        [(1.0,), (6.9,), (120.0,)],
        lambda decay: np.log(1000) / decay,
        {
            "60 dB is a factor of 1000 in amplitude. A million is the factor in power.": (
                lambda decay: np.log(1e6) / decay
            ),
            "To undo exp, take the natural logarithm, np.log.": lambda decay: 3 / decay,
            "A faster decay must give a shorter time.": lambda decay: np.log(1000) * decay,
            "Check the sign: the amplitude falls to 1/1000, at a time after zero.": lambda decay: -np.log(1000) / decay,
        },
        "So a mode with a decay rate of about 7 per second rings for a second.",
    ),
    "first temporal share": Exercise(
        [(np.array([[3.0, 0.0], [0.0, 1.0]]),), (_random.random((9, 5)),)],
        _first_share,
        {
            "Do not subtract the mean: the extended matrix (−S, S) has none, so variance is measured about zero.": (
                lambda rows: _first_share(rows - rows.mean(axis=0))
            ),
            "Variance goes with the square of a singular value.": lambda rows: _first_share(rows, power=1),
            "Give a share from 0 to 1, not a percentage.": lambda rows: 100 * _first_share(rows),
        },
        "Adding −S changes no direction and no share. It only stops PCA from removing the mean.",
    ),
    "source kurtosis": Exercise(
        [(np.array([0.0, 0.0, 0.0, 2.0]),), (np.array([1.0, -1.0, 1.0]),), (_random.random(20) ** 4,)],
        lambda c: np.mean(c**4) / np.mean(c**2) ** 2,
        {
            "Square the mean square below the line, or the answer would depend on the level.": (
                lambda c: np.mean(c**4) / np.mean(c**2)
            ),
            "Some books subtract 3, to give a Gaussian zero. Leave it in here.": (
                lambda c: np.mean(c**4) / np.mean(c**2) ** 2 - 3
            ),
            "Use means, not sums.": lambda c: np.sum(c**4) / np.sum(c**2) ** 2,
        },
        "One peak among F bins scores F, and a flat spectrum scores 1.",
    ),
    "bin model": Exercise(
        [
            (np.array([[1.0, 0.5]]), np.array([[[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]]), np.array([[2.0, 4.0]])),
            (_random.random((3, 7)), _random.random((3, 4, 5)), _random.random((3, 4))),
        ],
        lambda phi, psi, v: np.einsum("it,ijf,ij->ft", phi, psi, v),
        {
            "That has a row for each frame. Transpose it, to give a row for each bin.": (
                lambda phi, psi, v: np.einsum("it,ijf,ij->tf", phi, psi, v)
            ),
            "Those are the source signals. Now give each its temporal function, and add them up.": (
                lambda phi, psi, v: np.einsum("ijf,ij->if", psi, v)
            ),
            "Each spectral function must be scaled by its coefficient in v.": (
                lambda phi, psi, v: np.einsum("it,ijf->ft", phi, psi)
            ),
        },
        "Only v changes from hit to hit. The rest belongs to the object.",
    ),
    "draw coefficients": Exercise(
        [
            (np.array([[1.0, 10.0], [2.0, 20.0], [6.0, 30.0]]), np.array([1.0, 0.0, -2.0])),
            (_random.random((6, 4)), _random.standard_normal(6)),
        ],
        lambda v, z: v.mean(axis=0) + z @ (v - v.mean(axis=0)) / np.sqrt(len(v) - 1),
        {
            "That is the new hit's difference from the mean. Add the mean back.": (
                lambda v, z: z @ (v - v.mean(axis=0)) / np.sqrt(len(v) - 1)
            ),
            "Variances add, so divide by the square root of K − 1.": (
                lambda v, z: v.mean(axis=0) + z @ (v - v.mean(axis=0)) / (len(v) - 1)
            ),
            "Nearly: the mean came from the same K hits, so divide by the root of K − 1, not of K.": (
                lambda v, z: v.mean(axis=0) + z @ (v - v.mean(axis=0)) / np.sqrt(len(v))
            ),
            "Mix the hits' differences from the mean, not the hits themselves.": (
                lambda v, z: v.mean(axis=0) + z @ v / np.sqrt(len(v) - 1)
            ),
        },
        "This draws from the hits' own covariance without ever building it.",
    ),
}
