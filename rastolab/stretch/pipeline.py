"""Change a sound's speed, its pitch, or both (chapters 5.1 and 5.2)."""

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import ArrayLike

from rastolab import checks
from rastolab.checks import InputError
from rastolab.stretch import overlap
from rastolab.stretch.methods import RECIPES, SEARCH, Job
from rastolab.stretch.overlap import Progress
from rastolab.stretch.plan import Plan
from rastolab.stretch.sinusoids import Tracks

METHODS = tuple(RECIPES)
SLOWEST, FASTEST = 0.25, 4.0
TOLERANCE = 0.27  # radians per hop, for frames that overlap by three quarters
N_TRACKS = 80
TOO_SHORT = 0.025  # seconds: a briefer sound has one level, rather than a level at each moment


@dataclass(frozen=True)
class Trace:
    """A stretched sound, and how it was made.

    Attributes
    ----------
    y : the samples, with time last
    plan : where each frame was read and written
    tracks : the sinusoidal model's tracks, a row for each frame of the plan; None for other methods
    """

    y: np.ndarray
    plan: Plan
    tracks: Tracks | None = None


def time_stretch(
    y: ArrayLike, *, sr: int, rate: float, method: str = "adaptive", progress: Progress = None
) -> np.ndarray:
    """Change the speed of a sound and keep its pitch, level and stereo picture.

    Parameters
    ----------
    y : array, shape (n,) or (channels, n)
    sr : int
        Sample rate in Hz.
    rate : float
        From 0.25 to 4. Above 1 is faster, and 1 returns a copy.
    method : str
        "adaptive" suits any material. The others are there to learn from: "ola" and "wsola" (chapter 5.1),
        "sinusoidal", "vocoder", "locked" and "hybrid" (chapter 5.2). "ola" does not line its frames up, so
        it moves each partial by up to 43 Hz.
    progress : callable, optional
        Called with (done, total) as the work goes on.

    Returns
    -------
    array, shape (round(n / rate),) or (channels, round(n / rate))

    Examples
    --------
    >>> time_stretch(np.sin(np.arange(44100) / 16), sr=44100, rate=0.5).shape
    (88200,)
    """
    return pitch_shift(y, sr=sr, semitones=0, rate=rate, method=method, progress=progress)


def pitch_shift(
    y: ArrayLike,
    *,
    sr: int,
    semitones: float,
    rate: float = 1.0,
    method: str = "adaptive",
    progress: Progress = None,
) -> np.ndarray:
    """Transpose a sound by up to 24 `semitones` either way, and play it at `rate` (chapter 5.2).

    Resampling changes pitch and speed together, and a stretch puts the speed right. Resonances move with the
    pitch, so a voice changes its character. The other parameters and the result are as for `time_stretch`.
    """
    samples, length = checked(y, sr, rate)
    ratio = 2 ** (checks.number("semitones", semitones, -24, 24) / 12)
    checks.one_of("method", method, METHODS)
    result = samples
    # Whichever step shortens the sound goes first, which saves memory.
    if ratio > 1:
        result = _resampled(result, ratio, max(1, round(samples.shape[-1] / ratio)))
    wanted = max(1, round(length * min(ratio, 1)))
    if length and wanted != result.shape[-1]:
        result = _stretch(result, sr / max(ratio, 1), wanted, method, progress=progress).y
    if ratio < 1:
        result = _resampled(result, ratio, length)
    if progress:
        progress(100, 100)
    return result[..., :length].copy() if result is samples else result[..., :length]


def change_speed(y: ArrayLike, *, sr: int, rate: float) -> np.ndarray:
    """Play a sound at `rate` as a tape would, so that its pitch moves too (chapter 5.1)."""
    samples, length = checked(y, sr, rate)
    return samples.copy() if rate == 1 else _resampled(samples, float(rate), length)


def trace(
    y: ArrayLike,
    *,
    sr: int,
    rate: float,
    method: str = "adaptive",
    frame: float | None = None,
    search: float = SEARCH,
    protect: bool = True,
    tolerance: float = TOLERANCE,
    n_tracks: int = N_TRACKS,
    progress: Progress = None,
) -> Trace:
    """`time_stretch` with its settings open and its workings kept. It runs the method even at rate 1.

    Parameters
    ----------
    frame : float, optional
        Seconds, from 0.004 to 0.4. Each method has its own usual length.
    search : float
        Seconds either way, up to 0.05, within which "wsola", "hybrid" and "adaptive" look for a match.
    protect : bool
        Whether "wsola" and "adaptive" pass attacks through unstretched.
    tolerance : float
        Radians per hop, up to π, that "hybrid" may spend on returning to the input's phases.
    n_tracks : int
        The most sinusoids that "sinusoidal" plays at once, up to 400.
    """
    samples, length = checked(y, sr, rate, allow_empty=False)
    return _stretch(
        samples,
        sr,
        length,
        checks.one_of("method", method, METHODS),
        frame=None if frame is None else checks.number("frame", frame, 0.004, 0.4),
        search=checks.number("search", search, 0.0001, 0.05),
        protect=bool(protect),
        tolerance=checks.number("tolerance", tolerance, 0, np.pi),
        n_tracks=checks.whole_number("n_tracks", n_tracks, 1, 400),
        progress=progress,
    )


def checked(y: ArrayLike, sr: int, rate: float, *, allow_empty: bool = True) -> tuple[np.ndarray, int]:
    """The samples, and their length once stretched."""
    samples = checks.signal(y, sr=sr, channels="any", allow_silence=True)
    length = round(samples.shape[-1] / checks.number("rate", rate, SLOWEST, FASTEST))
    if not (length or allow_empty):
        raise InputError(f"The sound has only {samples.shape[-1]} samples, so at rate {rate:g} none would be left.")
    return samples, length


def _stretch(
    samples: np.ndarray,
    sr: float,
    length: int,
    method: str,
    *,
    frame: float | None = None,
    search: float = SEARCH,
    protect: bool = True,
    tolerance: float = TOLERANCE,
    n_tracks: int = N_TRACKS,
    progress: Progress = None,
) -> Trace:
    recipe, usual_frame = RECIPES[method]
    peak = max(float(samples.max()), -float(samples.min()))
    scale = 1.0 if 1e-3 < peak < 1e3 or peak < 1e-30 else peak  # keeps squares within the range of float32
    y = np.atleast_2d(samples if scale == 1 else samples / scale).astype(np.float32, order="C", copy=False)
    job = Job(y, sr, length, frame or usual_frame, search, protect, tolerance, n_tracks, progress)
    total, plan, tracks = recipe(job)
    overlap.restore_level(total, y, plan, length)
    result = overlap.trimmed(total, plan, length, like=samples)
    if tracks is not None:
        tracks.amplitudes[:] *= scale
    if min(job.n, length) < TOO_SHORT * sr:
        scale *= overlap.overall_gain(result, y)
    result *= scale
    if progress:
        progress(100, 100)
    return Trace(result, plan, tracks)


def _resampled(y: np.ndarray, ratio: float, length: int) -> np.ndarray:
    """`y` played `ratio` times as fast. A channel at a time, to save memory."""
    result = np.zeros((*y.shape[:-1], length), y.dtype)
    for channel, row in zip(np.atleast_2d(y), np.atleast_2d(result), strict=True):
        resampled = soxr.resample(channel, ratio, 1)[:length]
        row[: len(resampled)] = resampled
    return result
