"""Measure both chord methods beside templates on librosa's chroma: python benchmarks/chords.py"""

import csv
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import librosa
import numpy as np
import soxr
from scipy import signal

from rastolab import audio, pitch, sounds
from rastolab.sounds import strums
from rastolab.transcribe import chords
from rastolab.transcribe.chords.triads import MEMBERS

SR = 22_050
SEED = 11
SCALES = {"maj": (0, 2, 4, 5, 7, 9, 11), "min": (0, 2, 3, 5, 7, 8, 10)}
Clip = tuple[str, str, np.ndarray]  # its group, its chord and its samples


def by_librosa(y: np.ndarray) -> str:
    return chords.TRIADS[librosa.feature.chroma_stft(y=y, sr=SR, n_fft=8192).mean(axis=1)[MEMBERS].sum(axis=1).argmax()]


METHODS: dict[str, Callable[[np.ndarray], str]] = {
    "comb": partial(chords.chord, sr=SR, method="comb"),
    "chroma": partial(chords.chord, sr=SR),
    "librosa": by_librosa,
}


def samples(sound: sounds.Sound) -> np.ndarray:
    return audio.resample(sound.y, sr=sound.sr, to=SR)


def strummed(random: np.random.Generator) -> Iterator[Clip]:
    for guitar in strums.guitars():
        for index, name in enumerate(chords.TRIADS):
            sound = strums.strum(name, guitar=guitar, seed=SEED)
            yield "generated" if guitar == "generated" else "mixed from recorded notes", name, samples(sound)
            midi = 74 + (index + random.choice(SCALES[name[-3:]]) - 74) % 12 + 12 * (random.random() < 0.3)
            note = pitch.hz_to_note(440 * 2 ** ((midi - 69) / 12))
            yield "both, under a whistle note", name, samples(strums.under_whistle(sound, note))


def real(folder: Path, random: np.random.Generator) -> Iterator[Clip]:
    with open(folder / "manifest.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["seconds"]]
    for row in rows:
        if row["path"].startswith(("tones/", "guitars/", "impacts/")):
            group = "N: single hits" if row["path"].startswith("impacts/") else "N: single notes"
            yield group, "N", audio.load(folder / row["path"], sr=SR, duration=2)[0]
        if row["path"].startswith("chords/"):
            y, name = audio.load(folder / row["path"], sr=SR)[0], row["note"]
            yield f"real, {row['source_id']}", name, y
            steps, index = int(random.integers(-2, 5)), chords.TRIADS.index(name)
            moved = soxr.resample(y, SR * 2 ** ((steps + random.uniform(-0.3, 0.3)) / 12), SR)
            yield "real, transposed and mistuned", chords.TRIADS[(index + steps) % 12 + index // 12 * 12], moved
            yield "real, in noise as loud", name, y + y.std() * random.standard_normal(len(y))
            yield (
                "real, bass cut at 350 Hz",
                name,
                signal.sosfilt(signal.butter(2, 350, "high", fs=SR, output="sos"), y),
            )


def main() -> None:
    random, folder = np.random.default_rng(SEED), Path(os.environ.get("RASTOLAB_DATA", ""))
    clips = [*strummed(random), *(real(folder, random) if (folder / "manifest.csv").exists() else ())]
    marks: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for method, call in METHODS.items():
        chosen = [clip for clip in clips if clip[1] != "N" or method != "librosa"]  # which always names a triad
        call(clips[0][2])
        start = time.process_time()
        for group, name, y in chosen:
            marks[group][method].append(call(y) == name)
        print(f"{method}: {1000 * (time.process_time() - start) / len(chosen):.1f} ms a clip")
    for group, found in marks.items():
        print(f"{group:32}", *(f"{method} {sum(hits)}/{len(hits)}" for method, hits in found.items()), sep="  ")

    print("Share of the time for which the timeline is right, by comb and by chroma")
    for instrument in ("whistle", "flute"):
        duet = strums.duet(instrument, seed=SEED)
        for db in (0, 10, 20):
            spans = (chords.timeline(samples(duet.mix(db)), sr=SR, method=method) for method in ("comb", "chroma"))
            print(
                f"  {instrument} {db} dB above the guitar:", *(f"{chords.agreement(s, duet.chords):.0%}" for s in spans)
            )
    y, start = np.tile(samples(duet.mix()), 14), time.process_time()
    chords.timeline(y, sr=SR)
    print(f"The timeline runs at {len(y) / SR / (time.process_time() - start):.0f} times real time")


if __name__ == "__main__":
    main()
