import pickle

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator as SciPys

from supercube import RegularGridInterpolator

AXES = {
    "even": lambda n: np.linspace(-3, 7, n),
    "falling": lambda n: np.linspace(0.9, 0.1, n),
    "uneven": lambda n: np.geomspace(1, 50, n),
    "nearly even": lambda n: np.round(np.arange(n) / 3, 3),
    "far": lambda n: 1.7e9 + np.arange(n) * 0.1,
}


def points_around(rng, axes, margin):
    low, high = np.array([[own.min(), own.max()] for own in axes]).T
    return rng.uniform(low - margin * (high - low), high + margin * (high - low), (400, len(axes)))


@pytest.mark.parametrize("kind", AXES)
@pytest.mark.parametrize("shape", [(9,), (5, 8), (4, 7, 5), (3, 4, 5, 6)])
@pytest.mark.parametrize("method", ["linear", "nearest"])
@pytest.mark.parametrize("fill_value", [np.nan, -7, None])
def test_it_answers_as_scipy_does(rng, kind, shape, method, fill_value):
    axes, values = [AXES[kind](n) for n in shape], rng.normal(size=shape)
    halfway = np.stack([(own[:2] + own[1:3]) / 2 for own in axes], axis=-1)
    just_outside = [np.nextafter(own.max(), np.inf) for own in axes]
    barely = [own[0] - 5e-4 * (own[1] - own[0]) for own in axes]
    points = np.vstack([points_around(rng, axes, 0.05), halfway, just_outside, barely])
    arguments = (axes, values, method, False, fill_value)
    ours, theirs = RegularGridInterpolator(*arguments), SciPys(*arguments)
    for asked in (points, points_around(rng, axes, 0), halfway, halfway[0], halfway[0].tolist()):
        np.testing.assert_allclose(ours(asked), theirs(asked), rtol=0, atol=3e-6, strict=True)
    np.testing.assert_allclose(ours.values, theirs.values, rtol=1e-7)
    assert all(map(np.array_equal, ours.grid, theirs.grid))


@pytest.mark.parametrize("max_error", [None, "1%"])
def test_the_bounds_have_no_slack(max_error):
    axes = ([0, 1.0], [0.1, 0.2, 0.3])
    interpolate = RegularGridInterpolator(axes, np.eye(2, 3), max_error=max_error)
    assert interpolate([1, 0.3]) == pytest.approx([0], abs=0.01)
    for point in ([1, np.nextafter(0.3, 1)], [0, np.nan], np.array([[1, 0.3]], np.float32)):
        with pytest.raises(ValueError, match="out of bounds in dimension 1"):
            interpolate(point)
    many = np.full((100_000, 2), 0.2)
    many[-1, 0] = -1e-300
    with pytest.raises(ValueError, match="out of bounds in dimension 0"):
        interpolate(many)


def test_a_tuple_has_an_array_for_each_axis(rng):
    axes, values = (np.arange(4), np.arange(5)), rng.normal(size=(4, 5, 2, 3)) * (1 + 2j)
    for own in (values, values[..., 0, 0].real, values[..., :1, 0].real):
        ours, theirs = RegularGridInterpolator(axes, own), SciPys(axes, own)
        for xi in ((1.5, 2), ([[0.5], [1]], [1, 2, 3.5]), [1, 2, 2, 3], np.empty((0, 2))):
            for _ in range(2):
                np.testing.assert_allclose(ours(xi), theirs(xi), atol=1e-6, strict=True)


@pytest.mark.parametrize("kind", ["even", "falling", "uneven"])
@pytest.mark.parametrize("ndim", [1, 2, 3, 4])
@pytest.mark.parametrize("fill_value", [None, np.nan])
def test_cubic_is_exact_for_parabolas_along_every_axis(rng, kind, ndim, fill_value):
    axes = [AXES[kind](7 - axis) for axis in range(ndim)]
    scale = np.abs(axes[0]).max()
    along = np.meshgrid(*axes, indexing="ij", sparse=True)
    values = sum((n + 1) * (own / scale) ** 2 for n, own in enumerate(along))
    interpolate = RegularGridInterpolator(axes, values, "cubic", False, fill_value)
    points, factors = points_around(rng, axes, 0), np.arange(1, ndim + 1)
    assert interpolate(points) == pytest.approx((points / scale) ** 2 @ factors, abs=2e-5)
    beyond = points.copy()
    beyond[:, 0] = axes[0][0] - 0.3 * (axes[0][1] - axes[0][0])
    expected = (beyond / scale) ** 2 @ factors if fill_value is None else fill_value
    np.testing.assert_allclose(interpolate(beyond), expected, rtol=0, atol=2e-5)
    for axis, nu in enumerate(np.eye(ndim, dtype=int)):
        slopes = 2 * factors[axis] * points[:, axis] / scale
        assert interpolate(points, nu=nu) * scale == pytest.approx(slopes, abs=1e-3)


@pytest.mark.parametrize("prefer", ["size", "speed", "smallest"])
def test_a_bound_holds_and_saves_memory(waves, rng, prefer):
    axes, values = (np.linspace(90, -90, 181), np.linspace(0, 359, 360)), waves(181, 360)
    interpolate = RegularGridInterpolator(axes, values, max_error=0.1, prefer=prefer)
    points = points_around(rng, axes, 0)
    assert np.abs(interpolate(points) - SciPys(axes, values)(points)).max() <= 0.1
    assert interpolate.field.nbytes < values.nbytes / 6
    assert np.array_equal(pickle.loads(pickle.dumps(interpolate))(points), interpolate(points))


@pytest.mark.parametrize("prefer", ["size", "speed", "smallest"])
def test_without_a_bound_each_sample_is_its_f32(rng, prefer):
    values = rng.normal(size=(20, 30)) * 10.0 ** rng.integers(-20, 20, (20, 30))
    values[3, 4] = np.nan
    interpolate = RegularGridInterpolator([np.arange(20), np.arange(30)], values, prefer=prefer)
    np.testing.assert_array_equal(interpolate.values, values.astype(np.float32))
    at_samples = interpolate(tuple(np.indices(values.shape)))
    np.testing.assert_array_equal(at_samples, values.astype(np.float32))
