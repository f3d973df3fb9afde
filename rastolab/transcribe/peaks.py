"""From a detection function to onsets, and from onsets to a score (chapter 5.5)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from rastolab import checks
from rastolab.checks import InputError
from rastolab.transcribe.salience import STEP


@dataclass(frozen=True)
class Match:
    """Which onsets were found, as times in seconds."""

    hits: np.ndarray
    false: np.ndarray
    missed: np.ndarray

    @property
    def precision(self) -> float:
        """The share of the detections that are right; 0 if there are none."""
        return len(self.hits) / max(len(self.hits) + len(self.false), 1)

    @property
    def recall(self) -> float:
        """The share of the true onsets that were found."""
        return len(self.hits) / max(len(self.hits) + len(self.missed), 1)

    @property
    def f(self) -> float:
        """The harmonic mean of precision and recall."""
        return 2 * len(self.hits) / max(2 * len(self.hits) + len(self.false) + len(self.missed), 1)


def pick_peaks(strength: ArrayLike, *, threshold: float = 1.0, gap: float = 0.024) -> np.ndarray:
    """Return the seconds at which `strength` passes `threshold` and is the highest for `gap` seconds on each side.

    `strength` has shape (frames,), with a frame every 4 ms, as from `onset_strength` (chapter 5.5).
    """
    values = _numbers("strength", strength)
    reach = max(1, round(checks.number("gap", gap, 0, 10) / STEP))
    high_enough = values > checks.number("threshold", threshold, 0, 1e6)
    highest = values == ndimage.maximum_filter1d(values, 2 * reach + 1)
    rising = np.diff(values, prepend=-np.inf) > 0  # a flat top counts once
    return STEP * np.flatnonzero(high_enough & highest & rising)


def match(true: ArrayLike, found: ArrayLike, *, window: float = 0.05) -> Match:
    """Pair as many found times as possible with true ones at most `window` seconds away, each once (chapter 5.5)."""
    true, found = np.sort(_numbers("true", true)), np.sort(_numbers("found", found))
    window = checks.number("window", window, 0, 10)
    is_hit, is_found = np.zeros(len(found), bool), np.zeros(len(true), bool)
    i = j = 0
    while i < len(true) and j < len(found):
        if abs(true[i] - found[j]) <= window:
            is_found[i] = is_hit[j] = True
            i, j = i + 1, j + 1
        elif true[i] < found[j]:
            i += 1
        else:
            j += 1
    return Match(found[is_hit], found[~is_hit], true[~is_found])


def _numbers(name: str, values: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be one row of finite numbers.")
    return array
