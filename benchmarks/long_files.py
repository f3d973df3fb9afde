"""Time and memory for opening 3 and 30 minutes of stereo, beside librosa: python benchmarks/long_files.py"""

import subprocess
import sys
import tempfile
from pathlib import Path

import av
import numpy as np

SR = 44_100
CODECS = {"wav": "pcm_s16le", "flac": "flac", "mp3": "libmp3lame", "m4a": "aac"}
CALLS = {
    "audio.load": "from rastolab.audio import load",
    "a 4 s excerpt": "from rastolab import audio; load = lambda path: audio.load(path, offset=170, duration=4)",
    "librosa.load": "import librosa; load = lambda path: librosa.load(path, sr=None)",
}
# Each call has a process of its own, warmed up on the short file. The memory is that whole process's peak.
MEASURE = """
import resource, sys, time
{setup}
load(sys.argv[2])
start = time.process_time()
load(sys.argv[1])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(f"{{time.process_time() - start:.2f}} s, {{peak:.0f}} MB")
"""


def write(path: Path, minutes: int) -> None:
    y = (0.3 * np.sin(2 * np.pi * np.outer(np.arange(10 * SR) / SR, [220, 330]))).astype(np.float32)
    with av.open(str(path), "w") as file:
        stream = file.add_stream(CODECS[path.suffix[1:]], rate=SR, layout="stereo")
        assert isinstance(stream, av.AudioStream)
        frame = av.AudioFrame.from_ndarray(y.reshape(1, -1), format="flt", layout="stereo")
        frame.sample_rate = SR
        for repeat in range(6 * minutes):
            frame.pts = repeat * len(y)
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))


def main() -> None:
    print("| format | call | 3 minutes | 30 minutes |\n| --- | --- | --- | --- |")
    for suffix in CODECS:
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{minutes}.{suffix}") for minutes in (3, 30)]
            for file in files:
                write(file, int(file.stem))
            for name, setup in CALLS.items():
                if (name, suffix) != ("librosa.load", "m4a"):  # which it cannot open without a system ffmpeg
                    commands = ([sys.executable, "-c", MEASURE.format(setup=setup), file, files[0]] for file in files)
                    results = (subprocess.check_output(command, text=True).strip() for command in commands)
                    print(f"| {suffix} | {name} | {' | '.join(results)} |", flush=True)


if __name__ == "__main__":
    main()
