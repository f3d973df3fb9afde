"""Part 1's figures for each recorded instrument, and its tuned settings checked with one instrument left out.

python benchmarks/straightening.py     (after `rastolab fetch tones`)
"""

from collections.abc import Sequence
from typing import Any
from unittest.mock import patch

import numpy as np

from rastolab import pca, raster, sounds
from rastolab.raster import edges, warp

SR = 44_100


def summed_error(vectors: Sequence[np.ndarray]) -> float:
    data = np.array([x.ravel()[: min(each.size for each in vectors)] for x in vectors])
    data /= data.std(axis=1, keepdims=True)
    return float(pca.fit(data).errors(data)[:, 1:].sum())


def figures(tones: Sequence[np.ndarray], **options: Any) -> tuple[float, float]:
    """The mean straightness of five tones, and the share of their PCA error that alignment removes."""
    aligned = [raster.align(y, sr=SR, width=256, rows=300, **options) for y in tones]
    cut = 1 - summed_error([each.image for each in aligned]) / summed_error(tones)
    return float(np.mean([raster.straightness(each.straightened) for each in aligned])), cut


def left_out(name: str, scores: dict[float, list[float]], shipped: float) -> None:
    """Choose the setting on all instruments but one, and score it on that one."""
    table = np.array(list(scores.values()))
    chosen = (table.sum(axis=1, keepdims=True) - table).argmax(axis=0)
    honest = table[chosen, np.arange(table.shape[1])].mean()
    tried = ", ".join(f"{value:g}: {np.mean(row):.3f}" for value, row in scores.items())
    print(f"{name} ({tried}): shipped {np.mean(scores[shipped]):.3f}, with each left out {honest:.3f}")


def main() -> None:
    names = sorted({entry.instrument for entry in sounds.catalogue("tones") if entry.kind == "recorded"})
    sets = [[tone.y[raster.trim(tone.y, sr=SR)] for tone in sounds.tones(name, 5, kind="recorded")] for name in names]
    by_sigma = {
        sigma: [figures(tones, method="edges", sigma=sigma) for tones in sets]
        for sigma in (edges.SIGMA / 2, edges.SIGMA, 2 * edges.SIGMA)
    }
    by_blur = {}
    for blur in (0, warp.COLUMN_BLUR / 2, warp.COLUMN_BLUR, 2 * warp.COLUMN_BLUR):
        with patch.object(warp, "COLUMN_BLUR", blur):
            by_blur[blur] = [figures(tones) for tones in sets]

    print("| five notes of | straightness, edges | phase | error cut, edges | phase |\n" + "| --- " * 5 + "|")
    for name, by_edges, by_phase in zip(names, by_sigma[edges.SIGMA], by_blur[warp.COLUMN_BLUR], strict=True):
        print(f"| {name} | {by_edges[0]:.2f} | {by_phase[0]:.2f} | {by_edges[1]:.0%} | {by_phase[1]:.0%} |")
    left_out("Canny's blur, straightness", {key: [x for x, _ in rows] for key, rows in by_sigma.items()}, edges.SIGMA)
    left_out("Centring blur, error cut", {key: [x for _, x in rows] for key, rows in by_blur.items()}, warp.COLUMN_BLUR)


if __name__ == "__main__":
    main()
