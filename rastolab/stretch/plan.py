"""Where each frame is read from (chapter 5.1).

Every method writes its frames one hop apart. The plan says where in the input each of them comes from.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

HELD_WHEN_SLOWER, HELD_WHEN_FASTER = 0.35, 0.48  # of the gap to the next attack: something must be left to stretch
CATCH_UP = 3  # a held attack is paid for within this many times its own reach
NO_ATTACKS = np.zeros(0, int)


@dataclass(frozen=True)
class Plan:
    """The frames of a stretch. Places are in samples, at the centre of a frame.

    Attributes
    ----------
    hop : samples between frames in the output
    written : (frames,) where each frame goes in the output
    due : (frames,) where the rate says that it should come from
    read : (frames,) where it does come from
    attacks : (attacks,) the places in the input that pass through unstretched
    landings : (attacks,) where those are due in the output
    """

    hop: int
    written: np.ndarray
    due: np.ndarray
    read: np.ndarray
    attacks: np.ndarray
    landings: np.ndarray

    @property
    def natural(self) -> np.ndarray:
        """(frames,) where each frame would be read if the one before simply played on."""
        return np.append(self.read[0], self.read[:-1] + self.hop)

    @property
    def jumps(self) -> np.ndarray:
        """(frames,) samples discarded (above 0) or repeated (below 0) on the way to each frame."""
        return self.read - self.natural


def make_plan(
    n: int, length: int, *, hop: int, reach: int, attacks: np.ndarray = NO_ATTACKS, can_mend: bool = True
) -> Plan:
    """Spread `n` samples over `length`, but keep their own speed within `reach` of an attack or an end.

    Unless the method `can_mend` a jump near an attack, room is left to jump before each one.
    """
    rate = n / length
    landings = _landings(attacks, length, rate, reach)
    needs_room = not can_mend and rate > 1 and len(attacks) > 0
    if needs_room:
        landings = _with_room(landings, np.rint(attacks / rate).astype(int), length, reach)
    share = HELD_WHEN_SLOWER if rate < 1 else HELD_WHEN_FASTER
    anchors = [(0, 0), *zip(landings.tolist(), attacks.tolist(), strict=True), (length, n)]
    beyond = 4 * hop
    knots: list[tuple[float, float]] = [(-beyond, -beyond)]  # (output, input)
    for (start_out, start), (end_out, end) in pairwise(anchors):
        held = min(reach, share * min(end - start, end_out - start_out))
        back_on_time = CATCH_UP * held * max(1, rate)
        after = before = held
        if needs_room and start == 0 and held < reach:  # an early attack needs its reach more than the start does
            before = min(reach, end_out - 1)
            after = min(held, (end_out - before) / 2)
        knots.append((start_out + after, start + after))
        if 2 * back_on_time < end - start:
            knots += [(place / rate, place) for place in (start + back_on_time, end - back_on_time)]
        knots.append((end_out - before, end - before))
    knots.append((length + beyond, n + beyond))
    written = np.arange(-1, length // hop + 3) * hop
    due = np.rint(np.interp(written, *np.transpose(knots))).astype(int)
    return Plan(hop, written, due, due, attacks, landings)


def _landings(attacks: np.ndarray, length: int, rate: float, reach: int) -> np.ndarray:
    """Attacks land on time, except a very early one: before it there is no room to jump."""
    landings = np.rint(attacks / rate).astype(int)
    if len(attacks) and rate > 1:
        landings[0] = max(landings[0], min(attacks[0], 2 * reach, np.append(landings, length)[1] // 2))
    elif len(attacks) and attacks[0] < 2 * reach:
        landings[0] = attacks[0]
    return landings


def _with_room(landings: np.ndarray, on_time: np.ndarray, length: int, reach: int) -> np.ndarray:
    """A late first attack must not crowd the second: bring it forward, and if that is not enough, delay the next."""
    room, landings = int(reach / HELD_WHEN_FASTER) + 1, landings.copy()
    second = np.append(on_time, length)[1]
    landings[0] = max(on_time[0], min(landings[0], max(second - room, reach + 1)))
    for index in range(1, len(landings)):
        earliest = landings[index - 1] + min(room, on_time[index] - on_time[index - 1])
        landings[index] = np.clip(earliest, on_time[index], (on_time[index] + length) // 2)
    return landings


def distance_to(places: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """How far each place lies from the nearest of the sorted `marks`: infinity if there is none."""
    fenced = np.concatenate([[-np.inf], marks, [np.inf]])
    after = np.searchsorted(fenced, places)
    return np.minimum(fenced[after] - places, places - fenced[after - 1])
