"""Find the pulse under swung, drifting playing, and each note's place on it (chapter 5.6).

Many readings of the rhythm are followed at once, one for each place in the bar and each amount of swing. Each
reading keeps its own idea of the time and the tempo (a Kalman filter), and pays for notes that come early or
late and for unusual rhythms. The cheapest reading wins.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from rastolab import checks
from rastolab.transcribe.events import Event
from rastolab.transcribe.notation.metre import QUAVER, SEMIQUAVER, TRIPLET, Metre, named
from rastolab.transcribe.notation.played import Played, gather

SLOWEST, FASTEST = 20, 400  # beats a minute
USUAL_QUAVER, LONGEST_QUAVER, SHORTEST_QUAVER = 0.2, 0.6, 0.09  # seconds

# Times from here on are in quavers.
SWINGS = np.array([0.0, 0.1, 0.2, 0.32])  # how late the second quaver of a beat comes
JITTER = 0.1  # of one note about the pulse
SLIP, DRIFT = 0.05, 0.008  # of the pulse and of its period, in one quaver
RUBATO = 0.05  # long notes are held freely, by this share of their length
TOO_BRIEF = 0.36  # a note that is over sooner than this is written as a grace note
SEMIQUAVER_COST, TRIPLET_COST = 3.0, 3.0  # in natural logarithms of odds
HURRIED_ROLL_COST = 2.0  # for a roll in less than two quavers
HELD_COST = 7.0  # the most that holding one note can cost
REACH = np.arange(-9, 10)  # ticks tried around the likeliest one


class Trust(NamedTuple):
    """How firmly the starting tempo is believed."""

    doubt: float  # of the period
    periods: tuple[float, float]  # how far it may stray
    habit: float  # the weight of usual rhythms, which would otherwise pull the tempo their way


GUESSED, GIVEN = Trust(0.12, (0.75, 1.5), 1.0), Trust(0.12, (0.84, 1.2), 1.0)
OVERRULED = Trust(0.05, (0.84, 1.2), 0.5)  # at a tempo far from our guess, the rhythms will be unusual


@dataclass(frozen=True, eq=False)
class Pulse:
    """The grid under a performance.

    Attributes
    ----------
    tempo : float
        Beats a minute. A beat is a crotchet, or a dotted crotchet in 6/8, 9/8 and 12/8.
    swing : float
        The length of a beat's first quaver over that of its second: 1 is even, and 2 a heavy hornpipe.
    quavers : array
        The second at which each quaver fell, from the first note's to the end of the last.
    positions : array, shape (notes,)
        Each note's place, in quavers from the bar line at or before the first. A roll is one note. Notes that
        share a place were too quick to write one by one.
    """

    tempo: float
    swing: float
    quavers: np.ndarray
    positions: np.ndarray


def estimate_pulse(events: Iterable[Event], *, metre: str = "4/4", tempo: float | None = None) -> Pulse:
    """Return the pulse of a melody (chapter 5.6).

    Parameters
    ----------
    events : from `transcribe.notes`
    metre : one of `METRES`
    tempo : roughly how many beats a minute. By default the commonest note is a quaver, or if slow perhaps a crotchet.
    """
    return pulse_of(gather(events), named(metre), tempo)


def pulse_of(notes: Sequence[Played], metre: Metre, tempo: float | None) -> Pulse:
    starts = np.array([note.start for note in notes])
    quaver, trust = _commonest_quaver(starts, metre.beat), GUESSED
    if tempo is None:
        trials = [quaver, quaver / 2] if quaver > 1.3 * USUAL_QUAVER else [quaver]  # it may be a crotchet
    else:
        trials = [60 / checks.number("The tempo", tempo, SLOWEST, FASTEST) / metre.beat]
        trust = GIVEN if 0.75 < trials[0] / quaver < 1.33 else OVERRULED
    leaders = [0]
    for index, start in enumerate(starts):
        if start - starts[leaders[-1]] >= TOO_BRIEF * trials[-1]:
            leaders.append(index)
    times, signs = starts[leaders], tuple(notes[index].sign for index in leaders)

    readings = []
    for quaver in trials:
        cost, ticks = _cheapest_reading(tuple((times - times[0]) / quaver), signs, metre, trust)
        # Costs are per guessed quaver: bring them to seconds, so that two guesses can be compared.
        cost += (len(times) - 1) * np.log(quaver) + 3 * np.log2(quaver / USUAL_QUAVER) ** 2
        readings.append((cost, quaver, ticks))
    _, quaver, ticks = min(readings)
    places = np.array(ticks) / QUAVER

    if len(times) > 1:
        quaver = _typical_quaver(times, places, metre.quavers)
    end = places[-1] + max(1.0, (notes[-1].end - times[-1]) / quaver)
    grid = np.arange(np.floor(places[0]), np.ceil(end) + 1)
    known = np.concatenate([[places[0] - 1], places, [places[-1] + len(grid)]])
    seconds = np.concatenate([[times[0] - quaver], times, [times[-1] + len(grid) * quaver]])
    positions = np.repeat(places, np.diff([*leaders, len(notes)]))
    return Pulse(60 / quaver / metre.beat, _swing(times, places, metre), np.interp(grid, known, seconds), positions)


def _commonest_quaver(starts: np.ndarray, beat: int) -> float:
    """The commonest mean length of a beat's worth of notes in a row, in which swing cancels."""
    span = min(beat, len(starts) - 1)
    lengths = (starts[span:] - starts[: len(starts) - span]) / max(span, 1)
    octaves = np.log2(lengths[lengths > 0])
    if not len(octaves):
        return USUAL_QUAVER
    trials = np.quantile(octaves, np.linspace(0, 1, 101))
    support = np.exp(-0.5 * ((trials[:, None] - octaves) / 0.1) ** 2).sum(axis=1)
    # Beats that hold a long note can outnumber those of plain quavers, so take the shortest common length.
    common = trials[np.argmax(support >= 0.6 * support.max())]
    quaver = 2 ** np.median(octaves[np.abs(octaves - common - 0.05) < 0.2])
    while quaver > LONGEST_QUAVER:
        quaver /= 2
    while quaver < SHORTEST_QUAVER:
        quaver *= 2
    return float(quaver)


def _typical_quaver(times: np.ndarray, places: np.ndarray, bar: int) -> float:
    """The median over bar-long stretches, which a held first note or a pause does not move."""
    later = np.minimum(np.searchsorted(places, places[:-1] + bar), len(places) - 1)
    return float(np.median((times[later] - times[:-1]) / (places[later] - places[:-1])))


def _swing(times: np.ndarray, places: np.ndarray, metre: Metre) -> float:
    lengths, plain = np.diff(times), np.diff(places) == 1
    pairs = np.flatnonzero(plain[:-1] & plain[1:] & (places[:-2] % metre.beat == 0))
    return float(np.median(lengths[pairs] / lengths[pairs + 1])) if len(pairs) >= 3 else 1.0


@cache
def _lateness(metre: Metre) -> np.ndarray:
    """How late each tick of the bar is played, for a swing of 1. Triplets are played evenly."""
    ticks = np.arange(metre.ticks)
    shape = [0, 1, 0] if metre.beat == 2 else [0, 1, 0.3, 0]
    return np.interp(ticks / QUAVER % metre.beat, range(len(shape)), shape) * (ticks % SEMIQUAVER == 0)


@cache
def _rhythm_costs(metre: Metre) -> np.ndarray:
    """How unusual a note is, by its first tick in the bar and its length in ticks, up to three bars."""
    start, length = np.ogrid[: metre.ticks, : 3 * metre.ticks]
    end, struck = start + length, np.tile(metre.struck, 5)
    passed = np.concatenate([[0], np.cumsum(-np.log(1 - struck))])
    held = np.minimum(passed[(end - 1) // QUAVER + 1] - passed[start // QUAVER + 1], HELD_COST)
    costs = held + np.where(end % QUAVER, SEMIQUAVER_COST, -np.log(struck[end // QUAVER]))
    costs += SEMIQUAVER_COST * ((start % QUAVER == SEMIQUAVER) & (length > SEMIQUAVER))  # a syncopation
    costs = np.where((start % SEMIQUAVER == 0) & (end % SEMIQUAVER == 0) & (length > 0), costs, np.inf)

    first = (start % QUAVER == 0) & (length == TRIPLET) & (start + 3 * TRIPLET <= metre.ticks)
    second = (start % QUAVER == TRIPLET) & (length == TRIPLET)
    third = (start % QUAVER == 2 * TRIPLET - QUAVER) & (end % QUAVER == 0)
    costs = np.where(first, TRIPLET_COST + 1.0 * (start % (metre.beat * QUAVER) > 0), costs)
    return np.where(second, 0, np.where(third, held + 2.0 * (length > TRIPLET), costs))


@lru_cache(maxsize=8)
def _cheapest_reading(
    times: tuple[float, ...], signs: tuple[str | None, ...], metre: Metre, trust: Trust
) -> tuple[float, tuple[int, ...]]:
    """The cost, and the tick of each note, given the notes' times in guessed quavers and their roll signs."""
    bar, late, rhythm = metre.ticks, _lateness(metre), trust.habit * _rhythm_costs(metre)
    style, tick = (each.ravel() for each in np.meshgrid(range(len(SWINGS)), range(0, bar, SEMIQUAVER)))
    pickup = -tick % bar / QUAVER
    cost = np.where(pickup == 0, 0, np.where(pickup <= metre.beat, 1.0, 2.5)) + SEMIQUAVER_COST * (pickup % 1 > 0)
    # Each reading's time and period, with the variance of the time, their covariance and that of the period.
    belief = np.tile([[0.0], [1.0], [JITTER**2], [0.0], [trust.doubt**2]], len(tick))
    history = [(tick, tick)]
    for time, sign in zip(times[1:], signs, strict=False):
        now, period, var_now, shared, var_period = belief[:, :, None]
        length = np.maximum(np.rint((time - now) / period * QUAVER).astype(int), 1 - REACH[0]) + REACH
        here = tick[:, None] % bar
        there = (here + length) % bar
        step = length / QUAVER + SWINGS[style, None] * (late[there] - late[here])
        var_now = var_now + 2 * step * shared + step**2 * (var_period + RUBATO**2) + step * SLIP**2
        shared, var_period = shared + step * var_period, var_period + step * DRIFT**2
        error, spread = time - now - step * period, var_now + JITTER**2
        folded = np.where(length < 3 * bar, length, length % bar + 2 * bar)
        # Student's t rather than a Gaussian, so that one stumble does not overturn a good reading.
        total = cost[:, None] + rhythm[here, folded] + 3 * np.log1p(error**2 / (5 * spread)) + np.log(spread) / 2
        if sign:
            total += HURRIED_ROLL_COST * (length < 2 * QUAVER)

        kept = _best_of_each(total, style[:, None] * bar + there)
        source = kept // len(REACH)
        var_now, shared, var_period, error, spread, length, cost = (
            each.ravel()[kept] for each in (var_now, shared, var_period, error, spread, length, total)
        )
        believed = np.clip(error, -2 * np.sqrt(spread), 2 * np.sqrt(spread))
        belief = np.array(
            [
                time - error * JITTER**2 / spread,
                np.clip(period[source, 0] + believed * shared / spread, *trust.periods),
                var_now * JITTER**2 / spread,
                shared * JITTER**2 / spread,
                var_period - shared**2 / spread,
            ]
        )
        tick, style = tick[source] + length, style[source]
        history.append((tick, source))

    best = int(np.argmin(np.where(tick % QUAVER == TRIPLET, np.inf, cost)))  # a triplet cannot stop at two notes
    lowest, ticks = float(cost[best]), []
    for tick, source in reversed(history):
        ticks.append(int(tick[best]))
        best = source[best]
    return lowest, tuple(reversed(ticks))


def _best_of_each(costs: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The flat index of the cheapest finite entry in each group."""
    possible = np.flatnonzero(np.isfinite(costs))
    order = possible[np.argsort(costs.ravel()[possible], kind="stable")]
    return order[np.unique(groups.ravel()[order], return_index=True)[1]]
