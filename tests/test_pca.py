import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rastolab import InputError, pca

shapes = st.tuples(st.integers(2, 9), st.integers(1, 12))


def data_of(shape):
    return np.random.default_rng(shape).standard_normal(shape)


def test_points_on_a_line_have_one_component():
    found = pca.fit([[0, 0], [3, 4], [6, 8]])
    np.testing.assert_allclose(found.vectors, [[0.6, 0.8]])
    np.testing.assert_allclose(found.variances, [25])
    np.testing.assert_allclose(found.weights([6, 8]), [5])


@given(shapes)
def test_both_routes_agree_with_the_svd(shape):
    data = data_of(shape)
    found, count = pca.fit(data), min(shape[0] - 1, shape[1])
    _, values, directions = np.linalg.svd(data - data.mean(axis=0), full_matrices=False)
    np.testing.assert_allclose(found.variances, values[:count] ** 2 / (shape[0] - 1))
    np.testing.assert_allclose(np.abs(found.vectors @ directions[:count].T), np.eye(count), atol=1e-6)
    np.testing.assert_allclose(found.rebuild(data), data, atol=1e-8)


@given(shapes)
def test_the_error_curve_is_that_of_the_rebuilds(shape):
    found, stranger = pca.fit(data_of(shape)), np.arange(shape[1])
    slow = [np.mean((found.rebuild(stranger, k) - stranger) ** 2) for k in range(len(found.vectors) + 1)]
    np.testing.assert_allclose(found.errors(stranger), slow, atol=1e-9)


def test_equal_observations_have_no_components():
    found = pca.fit(np.full((3, 50), 0.1, np.float32))
    assert len(found.vectors) == 0
    np.testing.assert_allclose(found.rebuild(np.zeros(50)), 0.1)


@pytest.mark.parametrize(("data", "words"), [([[1, 2], [3]], "length"), ([1, 2], "each row"), ([[np.nan]], "NaN")])
def test_bad_data_are_refused(data, words):
    with pytest.raises(InputError, match=words):
        pca.fit(data)
