"""A sound as a few slowly changing sinusoids, each played by an oscillator (chapter 5.2)."""

from dataclasses import dataclass

import numpy as np

from rastolab import spectra
from rastolab.stretch.overlap import Progress, assemble, blocks
from rastolab.stretch.plan import Plan
from rastolab.stretch.vocoder import OVERLAP, transform

FLOOR = 1e-4  # of a frame's strongest peak
GLIDE = 0.04  # the share by which a track's frequency may change in one hop, on top of one bin


@dataclass(frozen=True)
class Tracks:
    """The strongest peaks of each frame, strongest first, linked through time.

    Attributes
    ----------
    hz : (frames, peaks) frequencies
    amplitudes : (channels, frames, peaks) complex amplitudes; 0 where a frame has fewer peaks
    parents : (frames, peaks) the peak of the frame before that each one continues, or −1 if it starts a track
    """

    hz: np.ndarray
    amplitudes: np.ndarray
    parents: np.ndarray


def find_tracks(y: np.ndarray, sr: float, plan: Plan, count: int, progress: Progress) -> Tracks:
    """Pick `count` peaks from each frame of the plan, and link them."""
    window = spectra.hann(OVERLAP * plan.hop)
    shape = len(plan.read), min(count, len(window) // 2 - 1)
    bins, amplitudes = np.empty(shape, np.float32), np.empty((len(y), *shape), np.complex64)
    parents = np.full(shape, -1, np.int16)
    for block in blocks(shape[0], progress, size=32):
        bins[block], amplitudes[:, block] = _peaks(transform(y, plan.read[block], window), shape[1])
        both = slice(max(block.start - 1, 0), block.stop)
        parents[both][1:] = link(np.where(amplitudes[:, both].any(axis=0), bins[both], np.nan))
    return Tracks(bins * np.float32(sr / len(window)), amplitudes, parents)


def link(bins: np.ndarray) -> np.ndarray:
    """Join peaks of neighbouring frames, (frames, peaks), that are each other's nearest and are close enough."""
    apart = np.nan_to_num(np.abs(bins[1:, :, None] - bins[:-1, None, :]), nan=np.inf, copy=False)
    parents, children = apart.argmin(axis=2), apart.argmin(axis=1)
    mutual = np.take_along_axis(children, parents, axis=1) == np.arange(bins.shape[1])
    return np.where(mutual & (apart.min(axis=2) < 1 + GLIDE * bins[1:]), parents, -1)


def _peaks(spectrum: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    size = np.sqrt(np.sum(np.abs(spectrum) ** 2, axis=0))
    inner = size[:, 1:-1]
    is_peak = (inner > size[:, :-2]) & (inner >= size[:, 2:]) & (inner > FLOOR * size.max(axis=1, keepdims=True))
    tops = np.argsort(np.where(is_peak, -inner, 0), axis=1)[:, :count]
    real = np.take_along_axis(is_peak, tops, axis=1)
    below, at, above = (np.take_along_axis(size, tops + step, axis=1) for step in range(3))
    offset = real * (2 * (above - below) / (below + 2 * at + above + 1e-20))  # exact for a Hann window
    # Undo the window's gain at that offset, and move the phase from the frame's start to its centre.
    gain = real * (-1) ** (tops + 1) * (1 - offset**2) / np.sinc(offset) * 2 / (size.shape[1] - 1)
    return tops + 1 + offset, np.take_along_axis(spectrum, tops[None] + 1, axis=2) * gain


def oscillate(start: np.ndarray, end: np.ndarray, speeds: np.ndarray, hop: int) -> np.ndarray:
    """One hop of oscillators, (channels, hop), whose complex amplitudes and speeds change in straight lines.

    `start` and `end` are (channels, oscillators). `speeds` is (2, oscillators), in radians per sample.
    """
    n = np.arange(hop, dtype=np.float32)
    phases = speeds.T.astype(np.float32) @ np.array([n - n * n / (2 * hop), n * n / (2 * hop)])
    ends = np.vstack([start, end])
    waves = np.ascontiguousarray(ends.real) @ np.cos(phases) - np.ascontiguousarray(ends.imag) @ np.sin(phases)
    return waves[: len(start)] * (1 - n / hop) + waves[len(start) :] * (n / hop)


def play(y: np.ndarray, sr: float, plan: Plan, tracks: Tracks, progress: Progress) -> np.ndarray:
    """Run one oscillator along each track. A track fades in over the hop before it, and out over the one after."""
    hop = plan.hop
    sounding = tracks.amplitudes[:, 0].copy()  # with the phases that the oscillators have reached

    def hop_up_to(frame: int) -> np.ndarray:
        was, now = (2 * np.pi / sr * tracks.hz[each].astype(float) for each in (max(frame - 1, 0), frame))
        parents, measured = tracks.parents[frame], tracks.amplitudes[:, frame]
        linked, dying = parents >= 0, np.abs(sounding).sum(axis=0) > 0
        dying[parents[linked]] = False
        speeds = np.array([np.where(linked, was[parents], now), now])
        advance = np.exp(1j * hop * speeds.mean(axis=0)).astype(np.complex64)
        start = sounding[:, parents] * linked
        # A track keeps its own phase, and takes only its levels in the channels from the new peak.
        own_phase = np.exp(1j * np.angle(np.sum(start * measured.conj(), axis=0)))
        end = measured * np.where(linked, own_phase, advance.conj())
        alive = end.any(axis=0)
        wave = oscillate(
            np.hstack([start[:, alive], sounding[:, dying]]),
            np.hstack([end[:, alive], 0 * sounding[:, dying]]),
            np.hstack([speeds[:, alive], [was[dying], was[dying]]]),
            hop,
        )
        sounding[:] = end * advance
        return wave

    def pieces(block: slice) -> np.ndarray:
        frames = np.zeros((len(y), block.stop - block.start, 2 * hop), np.float32)
        for index, frame in enumerate(range(block.start, block.stop)):
            if frame:
                frames[:, index, :hop] = hop_up_to(frame)
        return frames

    return assemble(y, plan, pieces, progress)
