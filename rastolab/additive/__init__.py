"""Part 2: tones as partials, after Sandell and Martens's principal-component-based synthesis.

A tone is a sum of sine waves whose amplitudes and frequencies change slowly. The amplitudes rise and fall
together, so PCA can store them in few numbers, and can lay out several instruments on one map.
"""

from rastolab.additive.analysis import analyze, spectral_error
from rastolab.additive.components import Decomposition, decompose
from rastolab.additive.partials import Partials
from rastolab.additive.partitions import partition, stretch, stretch_map
from rastolab.additive.reduction import Reduction, compress
from rastolab.additive.space import TimbreSpace, on_common_clock, timbre_space

__all__ = [
    "Decomposition",
    "Partials",
    "Reduction",
    "TimbreSpace",
    "analyze",
    "compress",
    "decompose",
    "on_common_clock",
    "partition",
    "spectral_error",
    "stretch",
    "stretch_map",
    "timbre_space",
]
