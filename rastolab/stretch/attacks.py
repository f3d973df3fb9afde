"""Find the attacks that must be neither repeated nor dropped (chapter 5.1)."""

import numpy as np
from scipy import fft

from rastolab import spectra
from rastolab.stretch.overlap import blocks, read_frames

HOP = 0.0058  # seconds; a frame is two hops
MEMORY = 5  # frames. Longer than the period of a bass note, whose pulses are no attacks
BAND_EDGES = 170 * 2 ** (np.arange(14) / 2)  # Hz, half an octave apart
FLOOR = 1e-6  # power, against the loudest band's: a rise far below the music does not count
ATTACK_DB = 2.5
STEPS = 8  # per hop, when an attack is placed exactly


def rises(y: np.ndarray, sr: float) -> tuple[np.ndarray, np.ndarray]:
    """The centre of each short frame of `y`, (channels, n), and the mean rise of its bands in dB."""
    hop = STEPS * fft.next_fast_len(round(HOP * sr / STEPS), real=True)
    centres = np.arange(0, y.shape[-1], hop)
    power = _band_power(y, centres, 2 * hop, sr)
    level = 10 * np.log10(power + FLOOR * power.max() + 1e-30)
    past = np.pad(level, [(MEMORY + 1, 0), (0, 0)], mode="edge")
    # Frames overlap, so the one just before may already hold the start of the attack: leave it out.
    loudest_lately = np.max([past[back : back + len(level)] for back in range(MEMORY)], axis=0)
    return centres, np.maximum(level - loudest_lately, 0).mean(axis=1)


def strongest_attacks(y: np.ndarray, sr: float, *, gap: float) -> np.ndarray:
    """The samples at which attacks start, at least `gap` samples from each other and from the end."""
    centres, rise = rises(y, sr)
    peaks = 1 + np.flatnonzero((rise[1:-1] > ATTACK_DB) & (rise[1:-1] > rise[:-2]) & (rise[1:-1] >= rise[2:]))
    if not len(peaks):
        return peaks
    hop = int(centres[1])
    free, near = centres <= y.shape[-1] - gap, int(gap // hop)
    kept = []
    for peak in peaks[np.argsort(-rise[peaks], kind="stable")].tolist():
        if free[peak]:
            kept.append(peak)
            free[max(0, peak - near) : peak + near + 1] = False
    starts = np.unique(_exact_starts(y, centres[kept], hop))
    return starts[(starts > hop) & (starts < y.shape[-1] - hop)]


def _band_power(y: np.ndarray, centres: np.ndarray, size: int, sr: float) -> np.ndarray:
    band_of_bin = np.searchsorted(BAND_EDGES, fft.rfftfreq(size, 1 / sr))
    members = (band_of_bin[:, None] == np.unique(band_of_bin)).astype(np.float32)
    window, power = spectra.hann(size), np.empty((len(centres), members.shape[1]), np.float32)
    for block in blocks(len(centres), size=256):
        spectrum = fft.rfft(read_frames(y, centres[block], size) * window)
        power[block] = (np.abs(spectrum) ** 2).sum(axis=0) @ members
    return power


def _exact_starts(y: np.ndarray, centres: np.ndarray, hop: int) -> np.ndarray:
    """Near each centre, the step at which the treble grows most against the hop before it."""
    step, starts = hop // STEPS, centres.copy()
    for block in blocks(len(centres)):
        treble = np.diff(read_frames(y, centres[block] - hop // 2, 5 * hop + 1)) ** 2
        energy = treble.sum(axis=0).reshape(-1, 5 * STEPS, step).sum(axis=-1, dtype=float).cumsum(axis=-1)
        per_hop = energy[:, STEPS:] - energy[:, :-STEPS]
        after = per_hop[:, STEPS:] + np.diff(energy)[:, STEPS : 4 * STEPS]  # its first step counts twice
        growth = after / (per_hop[:, :-STEPS] + 0.01 * per_hop.max(axis=1, keepdims=True) + 1e-30)
        starts[block] += (growth.argmax(axis=1) + 1) * step - 2 * hop
    return starts
