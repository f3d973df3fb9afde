"""Read frames, add them up again, and restore the level: what all the methods share (chapter 5.1)."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rastolab import spectra
from rastolab.stretch.plan import Plan

Progress = Callable[[int, int], object] | None

BLOCK = 64  # frames at a time, so that memory does not grow with the sound
LEVEL_FRAMES = 17  # over which the level is compared
LEAST_GAIN, MOST_GAIN = 0.7, 4.0


def read_frames(y: np.ndarray, centres: np.ndarray, size: int) -> np.ndarray:
    """Copies of `y`, (channels, n), around each centre, as (channels, frames, size).

    Before the start is silence. Beyond the end is a mirror image, as a sudden stop would ring in a vocoder.
    """
    starts, n = centres - size // 2, y.shape[-1]
    if size <= n:
        frames = sliding_window_view(y, size, axis=-1)[:, starts.clip(0, n - size)]
    else:
        frames = np.empty((len(y), len(starts), size), y.dtype)
    over_an_end = np.flatnonzero((starts < 0) | (starts + size > n))
    if len(over_an_end):
        places = starts[over_an_end, None] + np.arange(size)
        frames[:, over_an_end] = y.take(np.minimum(places, 2 * n - 1 - places), axis=1, mode="clip") * (places >= 0)
    return frames


def windowed(y: np.ndarray, centres: np.ndarray, window: np.ndarray) -> np.ndarray:
    """The same frames, times `window`. For long frames, one pass over each is quicker than two over all."""
    size = len(window)
    starts = (centres - size // 2).tolist()
    if min(starts) < 0 or max(starts) + size > y.shape[-1]:
        return read_frames(y, centres, size) * window
    frames = np.empty((len(y), len(starts), size), y.dtype)
    for index, start in enumerate(starts):
        np.multiply(y[:, start : start + size], window, out=frames[:, index])
    return frames


def blocks(count: int, progress: Progress = None, *, size: int = BLOCK) -> Iterator[slice]:
    """Slices that cover `count` frames, reporting each one when it is done."""
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))
        if progress:
            progress(min(start + size, count), count)


def assemble(y: np.ndarray, plan: Plan, pieces: Callable[[slice], np.ndarray], progress: Progress) -> np.ndarray:
    """Overlap and add the windowed frames that `pieces` makes for each block, in order.

    The result starts `lead_in(plan)` samples before the sound does.
    """
    hop = plan.hop
    total = np.zeros((len(y), (len(plan.read) + 4) * hop), np.float32)
    for block in blocks(len(plan.read), progress):
        frames = pieces(block)
        added = spectra.overlap_add(frames, hop)
        start = lead_in(plan) + plan.written[block.start] - frames.shape[-1] // 2
        total[:, start : start + added.shape[-1]] += added
    return total


def lead_in(plan: Plan) -> int:
    return 3 * plan.hop


def trimmed(total: np.ndarray, plan: Plan, length: int, *, like: np.ndarray) -> np.ndarray:
    """The sound without its lead-in and tail, with the dimensions and type of `like`."""
    sound = total[:, lead_in(plan) : lead_in(plan) + length].astype(like.dtype, copy=False)
    return sound if like.ndim == 2 else sound[0]


def cross_fade(y: np.ndarray, plan: Plan, progress: Progress) -> np.ndarray:
    """Overlap-add with nothing done to the frames: each fades in as the one before fades out."""
    window = spectra.hann(2 * plan.hop)
    return assemble(y, plan, lambda block: read_frames(y, plan.read[block], len(window)) * window, progress)


def restore_level(total: np.ndarray, y: np.ndarray, plan: Plan, length: int) -> None:
    """Make up, in place, for what frames lose by partly cancelling. One slow gain serves all channels."""
    hop = plan.hop
    wanted = _energies(y, plan.read, plan, length)
    found = _energies(total, plan.written + lead_in(plan), plan, length)
    floor = 1e-9 * wanted.max() + 1e-30
    gains = np.sqrt((wanted + floor) / (found + floor)).clip(LEAST_GAIN, MOST_GAIN).astype(np.float32)
    rows = total[:, lead_in(plan) + plan.written[0] :].reshape(len(total), -1, hop)
    ramp, steps = np.arange(hop, dtype=np.float32) / hop, np.diff(gains)
    for block in blocks(len(steps), size=8 * BLOCK):
        rows[:, block] *= gains[block, None] + steps[block, None] * ramp


def overall_gain(result: np.ndarray, y: np.ndarray) -> float:
    """The one gain that gives `result` the level of `y`."""
    return float(np.clip(np.sqrt((np.mean(y**2) + 1e-30) / (np.mean(result**2) + 1e-30)), LEAST_GAIN, MOST_GAIN))


def _energies(y: np.ndarray, centres: np.ndarray, plan: Plan, length: int) -> np.ndarray:
    """The smoothed energy of the frames around `centres`, less their parts that fall outside the output."""
    window, energies = spectra.hann(2 * plan.hop), np.empty(len(centres))
    starts = plan.written - plan.hop
    for block in blocks(len(centres), size=4 * BLOCK):
        frames = read_frames(y, centres[block], len(window))
        for edge in np.flatnonzero((starts[block] < 0) | (starts[block] + len(window) > length)):
            places = starts[block][edge] + np.arange(len(window))
            frames[:, edge] *= (places >= 0) & (places < length)
        energies[block] = (np.square(frames, out=frames) @ window).sum(axis=0)
    return np.convolve(energies, np.hanning(LEVEL_FRAMES))[LEVEL_FRAMES // 2 :][: len(centres)]
