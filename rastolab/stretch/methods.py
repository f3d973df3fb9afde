"""The six methods and our default, each as a plan of where to read and a way of joining the frames."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from rastolab.stretch import adaptive, overlap, sinusoids, vocoder
from rastolab.stretch.attacks import strongest_attacks
from rastolab.stretch.overlap import Progress
from rastolab.stretch.plan import NO_ATTACKS, Plan, make_plan
from rastolab.stretch.search import Rules, follow
from rastolab.stretch.sinusoids import Tracks

SEARCH = 0.0125  # seconds either way, which spans the period of a bass guitar's lowest note
ATTACK_GAP = 0.06  # seconds, in the input and in the output. Of two closer attacks only the stronger is kept
ADAPTIVE_OVERLAP = 6  # hops in a frame


@dataclass(frozen=True)
class Job:
    """One stretch: float32 samples, (channels, n), and settings that have been checked."""

    y: np.ndarray
    sr: float
    length: int
    frame: float
    search: float
    protect: bool
    tolerance: float
    n_tracks: int
    progress: Progress

    @property
    def n(self) -> int:
        return self.y.shape[-1]

    def hop(self, overlapping: int) -> int:
        """A short sound gets short frames, so that there is room to move them."""
        return fft.next_fast_len(max(2, round(min(self.frame * self.sr, self.n / 2) / overlapping)), real=True)

    def search_samples(self) -> int:
        return max(1, round(min(self.search * self.sr, self.n / 4)))

    def plan(self, hop: int, reach: int, *, with_attacks: bool = False, can_mend: bool = True) -> Plan:
        gap = max(ATTACK_GAP * self.sr, 2 * hop) * max(1, self.n / self.length)
        attacks = strongest_attacks(self.y, self.sr, gap=gap) if with_attacks and self.protect else NO_ATTACKS
        return make_plan(self.n, self.length, hop=hop, reach=reach, attacks=attacks, can_mend=can_mend)

    def stage(self, start: int, end: int) -> Progress:
        """Report a stage's progress as the part from `start` to `end` per cent of the whole."""
        report = self.progress
        return None if report is None else lambda done, total: report(start + (end - start) * done // total, 100)


Result = tuple[np.ndarray, Plan, Tracks | None]  # the samples still have their lead-in


def _ola(job: Job) -> Result:
    plan = job.plan(job.hop(2), job.hop(2))
    return overlap.cross_fade(job.y, plan, job.stage(0, 95)), plan, None


def _wsola(job: Job) -> Result:
    hop, search = job.hop(2), job.search_samples()
    # An attack may land up to `search` from its place, and no fade that could touch it may jump.
    rules = Rules(slack=search, search=search, compared=2 * hop, guard=search + 3 * hop // 4)
    plan = job.plan(hop, search + 5 * hop // 4, with_attacks=True, can_mend=False)
    plan, _ = follow(job.y, job.sr, plan, job.length, rules, job.stage(20, 70))
    return overlap.cross_fade(job.y, plan, job.stage(70, 95)), plan, None


def _sinusoidal(job: Job) -> Result:
    plan = _vocoder_plan(job)
    tracks = sinusoids.find_tracks(job.y, job.sr, plan, job.n_tracks, job.stage(0, 30))
    return sinusoids.play(job.y, job.sr, plan, tracks, job.stage(30, 95)), plan, tracks


def _vocoder(job: Job) -> Result:
    plan = _vocoder_plan(job)
    return vocoder.plain(job.y, plan, job.stage(0, 95)), plan, None


def _locked(job: Job) -> Result:
    plan = _vocoder_plan(job)
    return vocoder.locked(job.y, plan, job.stage(0, 95)), plan, None


def _hybrid(job: Job) -> Result:
    plan, search = _vocoder_plan(job), job.search_samples()
    rules = Rules(slack=search, search=search, compared=2 * plan.hop)
    plan, _ = follow(job.y, job.sr, plan, job.length, rules, job.stage(0, 15))
    return vocoder.locked(job.y, plan, job.stage(15, 95), tolerance=job.tolerance), plan, None


def _adaptive(job: Job) -> Result:
    hop, search = job.hop(ADAPTIVE_OVERLAP), job.search_samples()
    size, reach = ADAPTIVE_OVERLAP * hop, 3 * hop // 2  # a frame further than this from an attack never plays it
    rules = Rules(slack=search // 2, search=search, compared=max(2, 3 * hop // 4), guard=reach, can_mend=True)
    plan = job.plan(hop, reach, with_attacks=True)
    plan, matches = follow(job.y, job.sr, plan, job.length, rules, job.stage(10, 30))
    return adaptive.mend(job.y, job.sr, plan, matches, size, job.stage(30, 95)), plan, None


def _vocoder_plan(job: Job) -> Plan:
    hop = job.hop(vocoder.OVERLAP)
    return job.plan(hop, 2 * hop)


RECIPES: dict[str, tuple[Callable[[Job], Result], float]] = {  # with the usual frame, in seconds
    "ola": (_ola, 0.0232),
    "wsola": (_wsola, 0.0232),
    "sinusoidal": (_sinusoidal, 0.0696),
    "vocoder": (_vocoder, 0.0464),
    "locked": (_locked, 0.0464),
    "hybrid": (_hybrid, 0.0464),
    "adaptive": (_adaptive, 0.1393),  # long enough to part the notes of a low chord
}
