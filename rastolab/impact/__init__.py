"""Part 4: the sounds of struck objects, after Cavaco and Lewicki."""

from rastolab.impact.bases import Bases, ConvergenceWarning, independent, principal
from rastolab.impact.frames import distances, peak_bins, spectrogram
from rastolab.impact.hits import align, onsets, split
from rastolab.impact.model import Model, fit
from rastolab.impact.modes import Modes, fit_modes
from rastolab.impact.phase import to_sound

__all__ = [
    "Bases",
    "ConvergenceWarning",
    "Model",
    "Modes",
    "align",
    "distances",
    "fit",
    "fit_modes",
    "independent",
    "onsets",
    "peak_bins",
    "principal",
    "spectrogram",
    "split",
    "to_sound",
]
