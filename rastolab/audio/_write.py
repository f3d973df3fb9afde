"""Write sound, never clipping it."""

import io
import wave

import numpy as np
from numpy.typing import ArrayLike

from rastolab import checks
from rastolab.checks import InputError


def wav_bytes(y: ArrayLike, *, sr: int) -> bytes:
    """Return `y`, `(n,)` or `(channels, n)` within ±1, as the bytes of a 16-bit WAV file."""
    samples = np.atleast_2d(_unclipped(y, sr))
    steps = np.rint(samples * 32768)
    np.minimum(steps, 32767, out=steps)  # +1 itself lies one step above the highest 16-bit value
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as file:
        file.setnchannels(len(samples))
        file.setsampwidth(2)
        file.setframerate(int(sr))
        file.writeframes(steps.T.astype(np.int16).tobytes())
    return buffer.getvalue()


def _unclipped(y: ArrayLike, sr: int) -> np.ndarray:
    samples = checks.signal(y, sr=sr, channels="any", allow_silence=True)
    peak = max(samples.max(), -samples.min())
    if peak > 1:
        raise InputError(
            f"The sound peaks at {peak:.7g}, so it would clip beyond ±1: pass y / np.abs(y).max() instead."
        )
    return samples
