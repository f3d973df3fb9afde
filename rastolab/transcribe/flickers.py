"""Find what is too brief or too shallow to turn the pitch path: strikes, faint cuts and the tongue (chapter 5.6)."""

import numpy as np
from scipy import ndimage

from rastolab.transcribe.rules import Rules
from rastolab.transcribe.salience import BIN_HZ, BLOCK, Trace, drift, magnitudes, to_hz
from rastolab.transcribe.segments import Segment

REACH = 11  # frames on each side of a flicker, by which the note must be back
EDGE = 10  # frames at each end of a note, where it is still settling
APART = 18  # frames between two flickers, at least
SPANS = {"strike": (-2, 7), "cut": (-5, 5), "tongue": (0, 0)}  # frames, from the flicker's peak
NOISE_WORTH = 0.03  # semitones for each dB of noise between the harmonics
EXPECTED = 0.6  # after a cut, a strike is likely, and needs only this share of the evidence
UPWARD = 1.2  # a real cut usually turns the path, so a flicker needs more evidence to be one


def split(y: np.ndarray, note: Segment, trace: Trace, rules: Rules, *, after_cut: bool) -> list[Segment]:
    """Return a held note as it is, or in parts if something flickers inside it."""
    if note.last - note.first <= 2 * EDGE + 2:
        return [note]
    bend, noise = _look_closely(y, note)
    size = np.where(bend < 0, prominence(-bend, REACH), prominence(bend, REACH))
    size += np.minimum(NOISE_WORTH * prominence(noise, REACH), 1.5 * size)  # noise alone is no ornament
    size -= 2 * np.median(np.abs(bend))  # so that vibrato is not a row of strikes
    needed = rules.flicker * np.where(bend < 0, EXPECTED if after_cut else 1, UPWARD)
    gap = prominence(-trace.level[note.first : note.last], REACH) / rules.tongue
    evidence = np.maximum(size / needed, gap)
    evidence[:EDGE] = evidence[-EDGE:] = 0
    parts, first = [], note.first
    for peak in np.flatnonzero((evidence >= 1) & (evidence == ndimage.maximum_filter1d(evidence, 2 * APART + 1))):
        nearby = bend[peak - 3 : peak + 4]
        semitones = float(nearby[np.argmax(np.abs(nearby))])
        tongued = gap[peak] >= 1 and semitones > -1.5 * rules.flicker
        role = "tongue" if tongued else "strike" if semitones < 0 else "cut"
        start, end = (note.first + int(peak) + offset for offset in SPANS[role])
        if start > first:
            parts.append(Segment(first, start, note.midi))
            if not tongued:
                parts.append(Segment(start, end, note.midi + semitones, role))
            first = end
    return [*parts, Segment(first, note.last, note.midi)]


def prominence(curve: np.ndarray, reach: int) -> np.ndarray:
    """How far the curve falls on both sides of each point, within `reach` points."""
    before = ndimage.minimum_filter1d(curve, reach, origin=(reach - 1) // 2, mode="nearest")
    after = ndimage.minimum_filter1d(curve, reach, origin=-(reach // 2), mode="nearest")
    return curve - np.maximum(before, after)


def _look_closely(y: np.ndarray, note: Segment) -> tuple[np.ndarray, np.ndarray]:
    """For each frame, the semitones by which it lies above its note, and the dB of what is between the harmonics."""
    hz = to_hz(note.midi)
    harmonic = BIN_HZ / hz
    between = (np.abs(harmonic - np.rint(harmonic)) > 0.3) & (harmonic > 0.5) & (harmonic < 8.5)
    nearest = np.searchsorted(BIN_HZ[:-1], np.rint(harmonic) * hz)  # for each bin, the bin of its harmonic
    bends, noises = [], []
    for first in range(note.first, note.last, BLOCK):
        magnitude = magnitudes(y, first, min(first + BLOCK, note.last))
        power = magnitude**2 + 1e-12
        trust = np.sqrt(magnitude.mean(axis=0)[nearest])  # a harmonic that is not there would add only noise
        bends.append(drift(magnitude * trust, hz))
        noises.append(10 * np.log10(power[:, between].sum(axis=1) / power.sum(axis=1)))
    bend = np.concatenate(bends)
    return bend - np.median(bend), np.concatenate(noises)
