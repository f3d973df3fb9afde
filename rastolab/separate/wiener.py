"""Chapter 5.3: share each bin among sources at known positions, with a two-channel Wiener filter.

Gains are (2, sources) and shares are (sources, frames, bins). The filter is real, so it treats the real and imaginary
parts of a spectrum alike. They are kept apart, as (2 channels, 2 parts, frames, bins), which is much faster.
"""

import numpy as np

ROUNDS = 3
AT_ONCE = 16  # frames: few enough to stay in the processor's cache, which doubles the speed
DIFFUSE = 1e-3  # the share of each bin's power allowed to come from no position; it keeps the inverse stable
TINY = 1e-20
EVERY = slice(None)


def separate_spectra(mix: np.ndarray, gains: np.ndarray, *, wanted: slice = EVERY) -> np.ndarray:
    """From the complex spectra of the mix, (2, frames, bins), estimate those of the wanted sources."""
    parts = np.stack([mix.real, mix.imag], axis=1)
    size = np.sqrt(np.sum(parts**2, axis=(0, 1))) + TINY
    unit = parts / size
    # Neighbouring frames overlap so much that every second one is enough to learn from.
    shares = np.ones((gains.shape[1], *size[::2].shape), np.float32) / gains.shape[1]
    for _ in range(ROUNDS):
        shares = fit_each_bin(shares, unit[:, :, ::2], gains)
        shares = spectrum_times_loudness(shares * size[::2])
    shares = fit_each_bin(shares.repeat(2, axis=1)[:, : len(size)], unit, gains)
    return estimate(shares, parts, gains, wanted)


def estimate(shares: np.ndarray, parts: np.ndarray, gains: np.ndarray, wanted: slice) -> np.ndarray:
    """The Wiener filter itself: v aᵀ C⁻¹ x for each source's share v and gains a."""
    sources = np.empty(shares[wanted].shape, np.complex64)
    for few in _slices(shares):
        evidence, determinant = _evidence(shares[few], parts[few], gains)
        weights = shares[wanted][few] / determinant
        sources[few].real, sources[few].imag = weights * evidence[wanted, 0], weights * evidence[wanted, 1]
    return sources


def fit_each_bin(shares: np.ndarray, parts: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Twice, raise the share of each source for which there is more evidence than the shares predict. In place."""
    apart = 1 - (gains.T @ gains) ** 2 + DIFFUSE  # sin² of the angle between each two sources
    for few in _slices(shares):
        for _ in range(2):
            found = _evidence(shares[few], parts[few], gains)[0] ** 2
            predicted = _weighted_sums(apart, shares[few])  # aᵀ C⁻¹ a, but for a factor that all sources share
            shares[few] = _as_shares(shares[few] * (found[:, 0] + found[:, 1]) / predicted)
    return shares


def spectrum_times_loudness(levels: np.ndarray) -> np.ndarray:
    """The shares if each source were one fixed spectrum, turned up and down as time passes."""
    spectrum, loudness = levels.sum(axis=1, keepdims=True), levels.sum(axis=2, keepdims=True)
    return _as_shares(spectrum * (loudness / (loudness.sum(axis=1, keepdims=True) + TINY)))


def _evidence(shares: np.ndarray, parts: np.ndarray, gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """aᵀ C⁻¹ x as a numerator and a denominator. C is only 2 × 2, so it is inverted by hand."""
    (left, right), (cos, sin) = parts, gains
    ll, lr, rr = _weighted_sums(np.array([cos * cos + DIFFUSE, cos * sin, sin * sin + DIFFUSE]), shares)
    solved = np.array([rr * left - lr * right, ll * right - lr * left])
    return _weighted_sums(gains.T, solved), ll * rr - lr * lr


def _weighted_sums(weights: np.ndarray, layers: np.ndarray) -> np.ndarray:
    return (weights @ layers.reshape(len(layers), -1)).reshape(len(weights), *layers.shape[1:])


def _slices(shares: np.ndarray) -> list[tuple]:
    return [np.s_[..., first : first + AT_ONCE, :] for first in range(0, shares.shape[1], AT_ONCE)]


def _as_shares(powers: np.ndarray) -> np.ndarray:
    """Scale to a sum of 1 in each bin, in place."""
    powers += TINY
    powers *= 1 / powers.sum(axis=0)
    return powers
