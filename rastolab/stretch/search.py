"""Jump only to where the waveform looks the same: the search of WSOLA and the hybrids (chapter 5.1)."""

from dataclasses import dataclass, replace

import numpy as np

from rastolab import audio
from rastolab.stretch.overlap import Progress, blocks
from rastolab.stretch.plan import Plan, distance_to

ROUGH_RATE = 8000  # Hz, about: the first search needs no more
ON_TIME = 0.05  # the similarity that we give up to land on time, rather than at the edge of the search
PERIODIC = 0.7  # a jump that matches this well has found a period


@dataclass(frozen=True)
class Rules:
    """When to jump, and where to look. Distances are in samples."""

    slack: int  # how early or late a frame may run before it must jump
    search: int  # how far from its due place it may land
    compared: int  # how much of the waveform is compared
    guard: int = 0  # no search this near an attack
    can_mend: bool = False  # a vocoder follows, so at an attack, or for want of a period, just be on time


def correlate(wanted: np.ndarray, region: np.ndarray) -> np.ndarray:
    """How like `wanted` each stretch of `region` is: 1 for the same shape, −1 for its opposite."""
    products = np.correlate(region, wanted)
    running = np.zeros(len(region) + 1)
    np.add.accumulate(region * region, dtype=float, out=running[1:])
    energies = running[len(wanted) :] - running[: len(products)]
    return products / np.sqrt(energies * float(wanted @ wanted) + 1e-24)


class Matcher:
    """Finds the best jump in two passes: roughly at a low sample rate, then to a fraction of a sample."""

    def __init__(self, y: np.ndarray, sr: float, *, hop: int, search: int, size: int, hopeless: float) -> None:
        self.step = step = max(1, min(round(sr / ROUGH_RATE), search // 16))
        self.size, self.hopeless = size, hopeless
        margin = 2 * size + 4 * (hop + search + step)
        self.fine = np.pad(audio.to_mono(y), margin)
        self.rough = self.fine[: len(self.fine) // step * step].reshape(-1, step) @ np.ones(step, np.float32)
        self.shift = margin - (hop + size) // 2  # compare around the middle of the fade into a frame
        self.lateness = ON_TIME * (np.arange(-2 * search, 2 * search + 1) / search) ** 2

    def best(self, natural: int, aim: int, low: int, high: int) -> tuple[float, float]:
        """The place from `low` to `high` that is most like `natural`, and how alike they are."""
        step, start = self.step, natural + self.shift
        first, last = -((natural - low) // step), (high - natural) // step
        if last < first:
            return aim, 0.0
        scores = _scores(self.rough, start // step, first - 1, last + 1, self.size // step)
        # Only a peak counts. Any very short jump matches well, but a run of them would shift the pitch.
        peaks = scores[1:-1] >= np.maximum(scores[:-2], scores[2:])
        lateness = self.lateness[len(self.lateness) // 2 + natural + first * step - aim :: step][: len(peaks)]
        top = int((scores[1:-1] - lateness + 2 * peaks).argmax())
        jump = step * (first + top)
        if scores[top + 1] < self.hopeless:
            return natural + jump, float(scores[top + 1])
        scores = _scores(self.fine, start, jump - step - 1, jump + step + 1, self.size)
        top = int(scores[1:-1].argmax())
        before, at, after = scores[top : top + 3].tolist()
        fraction = (after - before) / (2 * (2 * at - before - after)) if before < at > after else 0.0
        return natural + jump - step + top + fraction, at


def _scores(y: np.ndarray, start: int, first: int, last: int, size: int) -> np.ndarray:
    return correlate(y[start : start + size], y[start + first : start + last + size])


def follow(
    y: np.ndarray, sr: float, plan: Plan, length: int, rules: Rules, progress: Progress = None
) -> tuple[Plan, np.ndarray]:
    """Play on until too early or too late, then jump to the best match.

    Returns the plan with its new places to read, and for each frame how well its latest jump matched.
    """
    hopeless = PERIODIC - 0.05 if rules.can_mend else -1  # a rough match below this is not worth refining
    matcher = Matcher(y, sr, hop=plan.hop, search=rules.search, size=rules.compared, hopeless=hopeless)
    lows, highs = search_limits(plan, y.shape[-1], length, rules.search)
    # A vocoder needs the frames near an attack in place. Without one, it is the fades that must not jump.
    guarded = distance_to(plan.written - (0 if rules.can_mend else plan.hop // 2), plan.landings) <= rules.guard
    limits = np.transpose([plan.due, plan.due.clip(lows, highs), lows, highs, guarded])
    read, matches = [], []
    place, match, owed = int(plan.due[0]) - plan.hop, 0.0, 0.0
    for block in blocks(len(limits), progress, size=1024):
        for due, aim, low, high, near_attack in limits[block].tolist():
            place += plan.hop
            behind, ahead = place < max(low, aim - rules.slack), place > min(high, aim + rules.slack)
            if near_attack:
                if rules.can_mend and place != due:
                    place, match = due, 0.0
            elif behind or ahead:
                span = (max(low, place + 1), high) if behind else (low, min(high, place - 1))
                exact, match = matcher.best(place, aim, *span)
                # Rounding every jump the same way would shift the pitch, so carry the fraction to the next.
                place = round(exact + owed)
                owed += exact - place
                if rules.can_mend and match < PERIODIC:
                    place = due
            read.append(place)
            matches.append(match)
    return replace(plan, read=np.array(read)), np.array(matches)


def search_limits(plan: Plan, n: int, length: int, search: int) -> tuple[np.ndarray, np.ndarray]:
    """The first and last place from which each frame may be read. What is heard must lie inside the input."""
    earliest, latest = np.minimum(plan.written, plan.hop), n - np.minimum(length - plan.written, plan.hop)
    lows = np.maximum(np.minimum(plan.due - search, latest - 2 * search), earliest)
    return lows, np.maximum(np.minimum(lows + 2 * search, latest), lows)
