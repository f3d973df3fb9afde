"""Our default: the hybrid, with an allowance that suits each peak, and attacks passed through (chapter 5.2).

A long frame tells close partials apart, but only two hops of it are written, so that quick changes stay sharp.
"""

import numpy as np

from rastolab import spectra
from rastolab.stretch.overlap import Progress, assemble
from rastolab.stretch.plan import Plan, distance_to
from rastolab.stretch.search import PERIODIC
from rastolab.stretch.vocoder import Hills, LockedPhases

STEADY_CENTS = 1.5  # how far a steady partial may be bent on its way back to the input's phase
MOVING_CENTS = 40.0
BLURRED = 0.1  # power two bins either side of a top, against its own. A steady sinusoid stays below 0.05
DISSENT = 0.05  # the share of the spectrum that may disagree with a period
NEW = 2.0  # growth in power from one frame to the next


class Allowances:
    """The radians by which each hill may return towards the input's own phase in one hop."""

    def __init__(self, plan: Plan, matches: np.ndarray, size: int) -> None:
        numbers = np.arange(len(matches))
        self.voiced = matches >= PERIODIC
        self.last_jump = np.maximum.accumulate(np.where(plan.jumps != 0, numbers, 0))
        self.struck = distance_to(plan.read - plan.hop // 2, plan.attacks) < size / 2
        self.one_cent = 2 * np.pi * plan.hop / size * (2 ** (1 / 1200) - 1)  # radians per hop, for each bin up
        self.before = np.zeros(size // 2 + 1, np.float32)

    def __call__(self, hills: Hills, slips: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        height = hills.power.take(hills.tops)
        allowance = np.zeros_like(slips)
        if self.voiced[numbers].any():
            skirts = hills.power.take(hills.tops - 2, mode="clip") + hills.power.take(hills.tops + 2, mode="clip")
            blurred = skirts > BLURRED * height
            # Steady partials that slip belong to another note: this is a chord, whatever the search found.
            amplitude = np.sqrt(height)
            dissent = np.add.reduceat(amplitude * (~blurred & (np.abs(slips) > 1)), hills.first[:-1])
            self.voiced[numbers] &= dissent <= DISSENT * np.add.reduceat(amplitude, hills.first[:-1])
            one_voice = self.voiced[numbers] & self.voiced[self.last_jump[numbers]]
            # A gliding harmonic is blurred, so its slip means little: trust the search instead.
            cents = np.where(blurred, np.float32(MOVING_CENTS), np.float32(STEADY_CENTS)) * one_voice[hills.frames]
            allowance = cents * self.one_cent * hills.bins.astype(np.float32)
        if self.struck[numbers].any():  # what an attack brings has no past to be continuous with
            new = height > NEW * np.append(self.before, hills.power).take(hills.tops)
            allowance[new & self.struck[numbers][hills.frames]] = np.pi
        self.before = hills.power[-1]
        return allowance


def mend(y: np.ndarray, plan: Plan, matches: np.ndarray, size: int, progress: Progress) -> np.ndarray:
    """Turn frames of `size` samples, given how well each one's latest jump matched."""
    lag = plan.hop // 2  # the slip is measured in the middle of the fade into a frame, where it matters most
    heard = slice(size // 2 + lag - plan.hop, size // 2 + lag + plan.hop)
    fade = spectra.hann(2 * plan.hop) / spectra.hann(size)[heard]
    phases, numbers = LockedPhases(y, plan, size, Allowances(plan, matches, size), lag=lag), np.arange(len(matches))
    return assemble(y, plan, lambda block: phases.frames(numbers[block])[..., heard] * fade, progress)
