import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import supercube


def by_command(command, array, *flags):
    np.save("a.npy", array)
    command("build", "a.npy", "-o", "a.scube", *flags)
    return Path("a.scube").read_bytes()


DTYPES = "? u1 i1 <u2 >i2 <i4 >u4 <i8 <u8 <f2 <f4 >f4 <f8 >f8 longdouble".split()


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("prefer", ["size", "smallest"])
def test_any_dtype_gives_the_commands_file(command, waves, dtype, prefer):
    array = waves(9, 20, 31) + 61
    array = (array > 60 if dtype == "?" else array).astype(dtype)
    field = supercube.build(array, "1%", prefer=prefer)
    assert field.tobytes() == by_command(command, array, "--max-error", "1%", "--prefer", prefer)
    assert field.shape == array.shape
    assert np.abs(np.asarray(field) - array.astype(float)).max() <= field.max_error


@pytest.mark.parametrize(
    "view",
    [
        np.asfortranarray,
        lambda a: a.transpose(1, 2, 0),
        lambda a: a[::-1, 1::2, ::3],
        lambda a: np.broadcast_to(a[0, 0], (4, 31)),
        lambda a: np.frombuffer(b"x" + a.tobytes(), a.dtype, offset=1).reshape(a.shape),
        lambda a: a[:, :1],
        lambda a: a[:1, :1, :1],
    ],
)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_any_strides_give_the_commands_file(command, waves, view, dtype):
    array = view(waves(9, 20, 31).astype(dtype))
    field = supercube.build(array)
    assert field.shape == array.shape
    assert field.tobytes() == by_command(command, array)


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"max_error": 0.1, "prefer": "speed"}, "--max-error 0.1 --prefer speed"),
        ({"size": "2KB"}, "--size 2KB"),
        ({"size": 2500, "prefer": "smallest"}, "--size 2500 --prefer smallest"),
        ({"psnr": 50}, "--psnr 50"),
        ({"keep": 200}, "--keep 200"),
        ({"keep": "5%"}, "--keep 5%"),
        ({"wrap": -1}, "--wrap x"),
        ({"wrap": "y"}, "--wrap y"),
        ({"wrap": (True, False)}, "--wrap y"),
        ({"wrap": True}, "--wrap x,y"),
        ({"prefer": "smallest", "cache": "8KB"}, "--prefer smallest --cache 8KB"),
    ],
)
def test_each_keyword_is_the_commands_flag(command, waves, keywords, flags):
    array = waves(70, 90)
    assert supercube.build(array, **keywords).tobytes() == by_command(
        command, array, *flags.split()
    )


def test_four_axes_are_frames(command, waves):
    array = waves(3, 6, 7, 8)
    field = supercube.build(array, "1%")
    assert field.shape == array.shape
    assert field.tobytes() == by_command(command, array, "--max-error", "1%", "--frames", "all")


def test_rounding_to_f32_counts_as_error(command):
    array = np.arange(50, dtype=np.int64) * 1001 + 2**55
    field = supercube.build(array, 2.0**33)
    assert field.tobytes() == by_command(command, array, "--max-error", 2**33)
    assert field.max_error >= np.abs(np.asarray(field).astype(np.int64) - array).max() > 0
    with pytest.raises(ValueError, match="the smallest is"):
        supercube.build(array, 100)


@pytest.mark.parametrize("dtype", ["i2", "i8", "f4", "f8"])
def test_masked_samples_are_missing(waves, dtype):
    array = waves(20, 30).astype(dtype)
    masked = np.ma.masked_greater(array, 15)
    masked.data[masked.mask] = 30000 if array.dtype.kind == "i" else np.inf
    field = supercube.build(masked, "1%")
    assert field.tobytes() == supercube.build(np.where(array > 15, np.nan, array), "1%").tobytes()
    assert np.array_equal(np.isnan(field), masked.mask)


def test_a_contiguous_f32_array_is_not_copied(waves):
    array = waves(100, 100, 100).astype(np.float32)
    supercube.build(array[0])
    tracemalloc.start()
    supercube.build(array, "5%")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < array.nbytes / 10


def test_an_array_that_changes_during_the_build_is_refused(waves):
    array, is_done = waves(100, 100, 100).astype(np.float32), threading.Event()

    def scribble():
        while not is_done.wait(0.0005):
            array[0, 0, 0] += 1e-3

    thread = threading.Thread(target=scribble)
    thread.start()
    try:
        with pytest.raises(RuntimeError, match="changed during the build"):
            supercube.build(array, psnr=60)
    finally:
        is_done.set()
        thread.join()


def test_a_dictionary_has_a_bound_for_each_channel(waves):
    arrays = {"u": waves(20, 30), "v=a,b": -3 * waves(20, 30)}
    field = supercube.build(arrays, {"u": 0.01, "v=a,b": "5%"})
    assert field.channels == tuple(arrays)
    assert field["u"].max_error <= 0.01 < field["v=a,b"].max_error == field.max_error
    for number, (name, array) in enumerate(arrays.items()):
        assert np.abs(field[name][:] - array).max() <= field[name].max_error
        assert field([3, 4])[number] == field[name]([3, 4]) == field[3, 4][number]


@pytest.mark.parametrize(
    ("array", "keywords", "error", "cause"),
    [
        (np.ones(4, complex), {}, TypeError, "complex"),
        (np.array(["a"]), {}, TypeError, "real numbers"),
        (np.zeros(4, "M8[s]"), {}, TypeError, "real numbers"),
        ("a.npy", {}, TypeError, "supercube.read"),
        (np.ones(()), {}, ValueError, "one to four axes"),
        (np.ones((2,) * 5), {}, ValueError, "one to four axes"),
        (np.ones((3, 0)), {}, ValueError, "empty"),
        (np.ones((0, 2, 2, 2)), {}, ValueError, "a frame"),
        (np.full(4, np.nan), {}, ValueError, "every sample is missing"),
        (np.array([1, np.inf], "f4"), {}, ValueError, "infinite"),
        (np.array([1, 1e300]), {}, ValueError, "too large for f32"),
        (1 + np.arange(4) * 1e-12, {}, ValueError, "give max_error="),
        (np.ones(4), {"max_error": -1}, ValueError, "negative"),
        (np.ones(4), {"max_error": np.nan}, ValueError, "nan"),
        (np.ones(4), {"max_error": "much"}, ValueError, "much"),
        (np.ones(4), {"max_error": {"u": 1}}, ValueError, "channels are"),
        (np.ones(4), {"max_error": 1, "size": 99}, ValueError, "exclude each other"),
        (np.ones(4), {"size": 3}, ValueError, "the smallest has"),
        (np.ones(4), {"keep": 1.5}, ValueError, "whole number"),
        (np.ones(4), {"keep": 2, "prefer": "speed"}, ValueError, "neither"),
        (np.ones(4), {"prefer": "small"}, ValueError, "smallest"),
        (np.ones(4), {"cache": 9999}, ValueError, "smallest"),
        (np.ones(4), {"wrap": 1}, ValueError, "the axes are"),
        (np.ones((2,) * 4), {"wrap": 0}, ValueError, "frames"),
        ({"u": np.ones(4), "v": np.ones(5)}, {}, ValueError, "has the shape"),
    ],
)
def test_a_refusal_names_its_cause(array, keywords, error, cause):
    with pytest.raises(error, match=cause):
        supercube.build(array, **keywords)
