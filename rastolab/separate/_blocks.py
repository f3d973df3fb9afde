"""Work through a long recording a few seconds at a time, so that memory does not grow with its length."""

from collections.abc import Callable, Iterator

import numpy as np

Progress = Callable[[int, int], object] | None

BLOCK = 2**18  # samples, about 6 s: a whole number of every hop


def frame_length(seconds: float, sr: int) -> int:
    """The power of two that lasts most nearly this long."""
    return 2 ** round(np.log2(seconds * sr))


def spans(length: int, block: int, progress: Progress) -> Iterator[tuple[int, int]]:
    """The start and end of each block, reporting progress after each."""
    count = max(1, round(length / block))  # the last block takes the remainder, so none is tiny
    for index in range(count):
        yield index * block, (index + 1) * block if index + 1 < count else length
        if progress:
            progress(index + 1, count)


def in_blocks(work: Callable[[np.ndarray], np.ndarray], y: np.ndarray, *, reach: int, progress: Progress) -> np.ndarray:
    """Return `work(y)` in float32, given that no sample affects the result more than `reach` samples away.

    Make `reach` a whole number of hops. Each block then has the frames that the whole would have, and no join shows.
    """
    result = np.empty(0, np.float32)
    for start, end in spans(y.shape[-1], BLOCK * -(-8 * reach // BLOCK), progress):
        lead_in = min(start, reach)
        piece = y[..., start - lead_in : end + reach]
        peak = float(np.abs(piece).max()) or 1.0  # at full scale, powers of powers stay within float32
        part = work((piece / peak).astype(np.float32, copy=False))
        if start == 0:
            result = np.empty((*part.shape[:-1], y.shape[-1]), np.float32)
        result[..., start:end] = peak * part[..., lead_in : lead_in + end - start]
    return result
