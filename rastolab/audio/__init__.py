"""Open, convert and save recordings. Samples are float32 with time last: `(n,)` or `(channels, n)`."""

from rastolab.audio._convert import resample, to_mono
from rastolab.audio._read import AudioError, load
from rastolab.audio._write import wav_bytes

__all__ = ["AudioError", "load", "resample", "to_mono", "wav_bytes"]
