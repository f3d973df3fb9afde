import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rastolab import InputError, spectra


def test_the_stft_is_librosas():
    import librosa

    y = np.random.default_rng(0).standard_normal((2, 5000)).astype(np.float32)
    ours = spectra.stft(y, n_fft=512, hop=100)
    assert ours.dtype == np.complex64
    np.testing.assert_allclose(ours, librosa.stft(y, n_fft=512, hop_length=100), atol=1e-4)


@given(length=st.integers(1, 3000), hop=st.sampled_from([16, 50, 64, 100]))
def test_the_inverse_returns_the_sound(length, hop):
    y = np.random.default_rng(length).standard_normal(length)
    back = spectra.istft(spectra.stft(y, n_fft=256, hop=hop), hop=hop, length=length)
    np.testing.assert_allclose(back, y, atol=1e-4)


def test_pieces_add_where_they_overlap():
    assert spectra.overlap_add(np.array([[1, 2, 3], [10, 20, 30]]), 2).tolist() == [1, 2, 13, 20, 30]


def test_a_parabolas_top_is_found_exactly_and_a_flat_one_stays_put():
    values = 5 - (np.array([-1, 0, 1]) - 0.3) ** 2
    assert spectra.parabola_peak(*values) == pytest.approx((0.3, 5))
    assert spectra.parabola_peak(2.0, 2.0, 2.0) == (0, 2)


def test_levels():
    assert spectra.decibels([1, -0.1, 0]).tolist() == pytest.approx([0, -20, -140])
    assert spectra.snr([1.01, 1.01], [1, 1]) == pytest.approx(40)
    with pytest.raises(InputError, match="silent"):
        spectra.snr([1], [0])


def test_a_full_scale_sine_has_magnitude_one():
    y = np.sin(2 * np.pi * 32 * np.arange(8192) / 512)
    assert spectra.magnitudes(y, n_fft=512, frames=4)[32] == pytest.approx(1, abs=1e-3)
