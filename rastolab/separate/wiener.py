"""Chapter 5.3: share each bin among sources at known positions, with a two-channel Wiener filter.

Spectra are (2, frames, bins), gains (2, sources) and shares (sources, frames, bins).
"""

import numpy as np

ROUNDS = 4
AT_ONCE = 16  # frames: few enough to stay in the processor's cache, which doubles the speed
DIFFUSE = 1e-3  # the share of each bin's power allowed to come from no position; it keeps the inverse stable
TINY = 1e-20


def separate_spectra(mix: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Estimate each source's spectra. Each bin is judged alone, then by what the other bins say of the sources."""
    size = np.hypot(np.abs(mix[0]), np.abs(mix[1])) + TINY
    unit = mix * (1 / size)
    shares = np.full((gains.shape[1], *size.shape), 1 / gains.shape[1], np.float32)
    slices = [np.s_[:, first : first + AT_ONCE] for first in range(0, len(size), AT_ONCE)]
    for number in range(ROUNDS):
        if number:
            shares = spectrum_times_loudness(shares * size)
        for part in slices:
            shares[part] = refit(refit(shares[part], unit[part], gains), unit[part], gains)
    return np.hstack([shares[part] * evidence(shares[part], mix[part], gains) for part in slices])


def evidence(shares: np.ndarray, mix: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """aᵀ C⁻¹ x for each source's gains a. Times that source's share, it is the Wiener estimate."""
    (left, right), (cos, sin) = mix, gains
    # C, the 2 × 2 covariance of left and right that these shares predict, is inverted by hand in every bin.
    ll, lr, rr = np.tensordot([cos * cos + DIFFUSE, cos * sin, sin * sin + DIFFUSE], shares, 1)
    scale = 1 / (ll * rr - lr * lr)
    ll, lr, rr = ll * scale, lr * scale, rr * scale
    solved = np.array([rr * left - lr * right, ll * right - lr * left])
    return np.tensordot(gains.T, solved.view(np.float32), 1).view(np.complex64)


def refit(shares: np.ndarray, mix: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Raise the share of each source for which there is more evidence than the shares predict."""
    found = np.abs(evidence(shares, mix, gains))
    apart = 1 - (gains.T @ gains) ** 2  # sin² of the angle between each two sources
    predicted = np.tensordot(apart + DIFFUSE, shares, 1)  # aᵀ C⁻¹ a, up to a factor that all sources share
    found *= found
    found *= shares
    found /= predicted
    return _as_shares(found)


def spectrum_times_loudness(levels: np.ndarray) -> np.ndarray:
    """The shares if each source were one fixed spectrum, turned up and down as time passes."""
    spectrum, loudness = levels.sum(axis=1, keepdims=True), levels.sum(axis=2, keepdims=True)
    return _as_shares(spectrum * (loudness / (loudness.sum(axis=1, keepdims=True) + TINY)))


def _as_shares(powers: np.ndarray) -> np.ndarray:
    """Scale to a sum of 1 in each bin, in place."""
    powers += TINY
    powers *= 1 / powers.sum(axis=0)
    return powers
