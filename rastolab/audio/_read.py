"""Read a recording."""

import io
from typing import Any

import numpy as np
import soundfile

from rastolab.audio._convert import resample, to_mono
from rastolab.checks import InputError


class AudioError(InputError):
    """A file that cannot be opened as sound."""


def load(
    source: Any,
    *,
    sr: int | None = None,
    mono: bool = True,
    offset: float = 0.0,
    duration: float | None = None,
) -> tuple[np.ndarray, int]:
    """Return the samples of a recording and their rate."""
    try:
        with soundfile.SoundFile(io.BytesIO(source) if isinstance(source, bytes) else source) as file:
            rate = file.samplerate
            file.seek(round(offset * rate))
            y = file.read(-1 if duration is None else round(duration * rate), dtype="float32").T
    except soundfile.SoundFileError as error:
        raise AudioError(f"The file cannot be read as sound: {error}") from None
    y = to_mono(y) if mono else np.ascontiguousarray(y)
    return (y, rate) if sr is None else (resample(y, sr=rate, to=sr), sr)
