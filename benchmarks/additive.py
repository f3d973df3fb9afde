"""Time Part 2's methods beside a peer, and measure them on the recorded notes: python benchmarks/additive.py"""

from functools import partial

import librosa
import numpy as np
from measuring import report

from rastolab import additive, raster, sounds
from rastolab.additive.reduction import METHODS

SR = 44_100
PAPER_INSTRUMENTS = ("cello", "trombone", "clarinet")


def plain_oscillators(tone: additive.Partials) -> np.ndarray:
    """The textbook loop: one np.cos for each partial."""
    samples, frames = np.arange(tone.length), np.arange(len(tone.pitch)) * tone.hop
    y = np.zeros(tone.length)
    for amplitude, hz in zip(tone.amplitudes, tone.frequencies, strict=True):
        y += np.interp(samples, frames, amplitude) * np.cos(2 * np.pi / SR * np.cumsum(np.interp(samples, frames, hz)))
    return y


def speed() -> None:
    for note in ("C2", "A5", "D4"):
        y = sounds.generate("cello", note, seconds=3).y
        tone = additive.analyze(y, sr=SR)
        name = f"3 s cello {note}, {len(tone.amplitudes)} partials"
        report(f"analyze, {name}", partial(additive.analyze, y, sr=SR), 300)
        report(f"synthesize, {name}", tone.synthesize, 50)
    report("peer: librosa.reassigned_spectrogram, same hop", partial(reassigned, y, tone.hop))
    report("peer: a plain NumPy oscillator bank", partial(plain_oscillators, tone))
    report("reduce(5)", partial(tone.reduce, 5))
    for method in METHODS:
        report(f"compress by 70%, {method}", partial(additive.compress, tone, reduction=0.7, method=method))
    report("stretch to twice the length", partial(additive.stretch, tone, rate=0.5))
    trio = [additive.analyze(sounds.generate(name, seconds=3).y, sr=SR) for name in PAPER_INSTRUMENTS]
    report("timbre_space of three", partial(additive.timbre_space, trio))
    report("the tone at a point", partial(additive.timbre_space(trio).tone, (0, 0)))


def reassigned(y: np.ndarray, hop: int) -> object:
    return librosa.reassigned_spectrogram(y, sr=SR, n_fft=1024, hop_length=hop, reassign_times=False)


def quality() -> None:
    """Every recorded single note, by instrument."""
    figures: dict[str, list[list[float]]] = {}
    for entry in (*sounds.catalogue("tones"), *sounds.catalogue("guitars")):
        if entry.kind == "recorded":
            y = sounds.get(entry.name).y
            y = y[raster.trim(y, sr=SR)]
            tone = additive.analyze(y, sr=SR)
            row = [additive.spectral_error(each.synthesize(), y) for each in (tone, tone.reduce(5), tone.harmonic())]
            row.append(100 * additive.decompose(tone.amplitudes).explained[:3].sum())
            if entry.instrument in PAPER_INSTRUMENTS:
                row += [additive.compress(tone, reduction=r, method=m).error for r in (0.4, 0.7, 0.9) for m in METHODS]
            figures.setdefault(entry.instrument, []).append(row)
    if not figures:
        print("\nNo recordings are here: run `rastolab fetch` to measure quality.")
        return
    print("\nMedian (worst) spectral error in dB: all components, five, one pitch track; variance in three (%)")
    every = [row[:4] for rows in figures.values() for row in rows]
    for instrument, rows in (*figures.items(), ("all", every)):
        middle, worst = np.median(rows, axis=0), np.max(rows, axis=0)
        errors = "".join(f"{middle[column]:8.1f} ({worst[column]:5.1f})" for column in range(3))
        print(f"{instrument:16}{len(rows):4} notes{errors}{middle[3]:8.1f}")
    coded = [row[4:] for rows in figures.values() for row in rows if row[4:]]
    if coded:
        print(f"\nMedian error of the amplitudes in dB, {len(coded)} notes of the paper's instruments:", *METHODS)
        for percent, medians in zip((40, 70, 90), np.median(coded, axis=0).reshape(3, -1), strict=True):
            print(f"reduced by {percent}%", *(f"{error:7.1f}" for error in medians))


if __name__ == "__main__":
    speed()
    quality()
