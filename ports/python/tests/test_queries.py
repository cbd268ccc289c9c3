import numpy as np
import pytest
from scipy.ndimage import map_coordinates

import supercube

SHAPES = [(300,), (40, 70), (12, 30, 21), (4, 6, 9, 11)]
LAYOUTS = ["size", "speed", "smallest"]


@pytest.mark.parametrize("prefer", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("max_error", ["1%", "0.001%"])
def test_values_are_those_of_map_coordinates(waves, rng, shape, prefer, max_error):
    array = waves(*shape)
    field = supercube.build(array, max_error, prefer=prefer)
    points = rng.uniform(-1, shape, (200, 200, len(shape)))
    values = field(points)
    assert (values.shape, values.dtype) == ((200, 200), np.float32)
    along = np.moveaxis(points, -1, 0)
    for samples, slack in [(np.asarray(field, float), 0), (array, field.max_error)]:
        expected = map_coordinates(samples, along, order=1, mode="nearest")
        assert np.abs(values - expected).max() <= slack + 1e-4
    assert np.array_equal(field(points[0, :9]), values[0, :9])
    assert field(points[0, 0].tolist()) == field(points[0, 0]) == values[0, 0]


def test_points_may_come_in_any_form(waves):
    field = supercube.build(waves(12, 30, 21))
    points = np.array([[1, 2, 3], [11, 29, 20], [0, 5, 7]])
    expected = np.asarray(field)[tuple(points.T)]
    forms = [points.astype(dtype) for dtype in ("u1", "f2", "f4", ">f4", ">f8")]
    for form in [*forms, points.tolist(), np.asfortranarray(points, float)]:
        for _ in range(2):
            assert np.array_equal(field(form), expected)
    assert type(field((1, 2, 3))) is np.float32
    assert field(np.empty((0, 3))).shape == (0,)
    assert np.isnan(field([np.nan, 2, 3]))
    assert np.isnan(field(np.ma.masked_equal(points * 1.0, 29))).tolist() == [False, True, False]
    for wrong in ([1, 2], np.ones((3, 5)), 1.0):
        with pytest.raises(ValueError, match=r"shape \(\.\.\., 3\)"):
            field(wrong)
    with pytest.raises(ValueError, match="use linear, cubic or nearest"):
        field(points, "quintic")


def test_a_long_axis_keeps_its_fractions():
    field = supercube.build(np.arange(4_000_001) % 2, 0)
    assert field([3_999_998.1]) == pytest.approx(0.1, abs=1e-6)
    assert field(np.array([0.25, 3_999_999.3])) == pytest.approx([0.25, 0.7], abs=1e-6)


@pytest.mark.parametrize("prefer", LAYOUTS)
def test_cubic_is_exact_for_a_parabola(rng, prefer):
    i, j = np.ogrid[:20, :30]
    field = supercube.build(i * i - 3 * i * j + 2 * j * j, 0, prefer=prefer)
    points = rng.uniform(0, [19, 29], (500, 2))
    i, j = points.T
    assert field(points, "cubic") == pytest.approx(i * i - 3 * i * j + 2 * j * j, abs=1e-3)
    slopes = np.stack([2 * i - 3 * j, 4 * j - 3 * i], axis=-1)
    assert field.gradient(points, "cubic") == pytest.approx(slopes, abs=1e-3)


@pytest.mark.parametrize("prefer", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_the_gradient_is_in_the_order_of_the_axes(rng, shape, prefer, dtype):
    slopes = np.array([2, -3, 5, 7][: len(shape)])
    field = supercube.build(np.moveaxis(np.indices(shape), 0, -1) @ slopes, 0, prefer=prefer)
    points = rng.uniform(0, np.subtract(shape, 1), (3000, len(shape))).astype(dtype)
    assert field.gradient(points) == pytest.approx(np.broadcast_to(slopes, points.shape), abs=1e-3)
    assert field.gradient(points[0].tolist()) == pytest.approx(slopes, abs=1e-3)


def test_outside_and_around():
    field = supercube.build([0, 10, 30], 0)
    assert field([-1.0, 3.0]).tolist() == [0, 30]
    assert field([-1.0, 3.0], outside="extrapolate").tolist() == [-10, 50]
    assert np.isnan(field([-1e-6, 2 + 1e-6], outside="nan")).all()
    assert field([0.4, 1.6], "nearest").tolist() == [0, 30]
    assert supercube.build([0, 10, 30], 0, wrap=0)([2.5, 4]).tolist() == [15, 10]
    assert supercube.build([0, 10.1, 30], 1, wrap=0)([3e8 + 1]) == pytest.approx(10.1, abs=1)


KEYS = [
    np.s_[...],
    np.s_[10:20, :, 5],
    np.s_[3],
    np.s_[-1, -2, -3],
    np.s_[::-1, 60:3:-7, 1::2],
    np.s_[::20, ::30, ::9],
    np.s_[None, 4, ..., None],
    np.s_[..., np.int8(2)],
    np.s_[5:5],
    np.s_[90:200, 1],
    np.s_[[1, 5, 1], [2, 3, -4], [0, 0, 9]],
    np.s_[[3, 1], :, [[2], [4]]],
    np.s_[np.arange(100) % 3 == 0, 2],
    np.s_[True, 1],
    np.s_[[]],
    (),
]


@pytest.mark.parametrize("prefer", LAYOUTS)
@pytest.mark.parametrize("frames", [(), (2,)])
def test_indexing_is_numpys(waves, prefer, frames):
    array = waves(*frames, 100, 70, 33)
    array[..., 40:60, 20:, :8] = np.nan
    field = supercube.build(array, "1%", prefer=prefer)
    whole = np.asarray(field)
    np.testing.assert_allclose(whole, array, atol=field.max_error, rtol=0)
    for key in KEYS:
        key = key if isinstance(key, tuple) else (key,)
        for before in [(1,), (slice(None, None, -1),)] if frames else [()]:
            np.testing.assert_array_equal(field[before + key], whole[before + key], strict=True)
    for key in (100, (0,) * 5, 1.5, [0, 200]):
        with pytest.raises(IndexError):
            field[key]


@pytest.mark.parametrize("prefer", LAYOUTS)
def test_a_frame_may_have_no_sample(waves, prefer):
    array = waves(3, 5, 6, 7)
    array[0] = np.nan
    field = supercube.build(array, prefer=prefer)
    assert np.array_equal(np.isnan(field), np.isnan(array))
    assert np.isnan(field([[0.5, 1, 1, 1], [1, 1, 1, 1]])).tolist() == [True, False]
