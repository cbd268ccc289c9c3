import base64
import io
import pickle
import re
from html.parser import HTMLParser
from pathlib import Path

import fsspec
import nibabel
import numpy as np
import pytest

import supercube
from supercube import _native, _storage


class Counting(io.BytesIO):
    """It gives few bytes at a time, as a socket does, and can be made to fail."""

    count, failure = 0, None

    def read(self, size=-1):
        if self.failure:
            raise self.failure
        data = super().read(min(size, 1000))
        self.count += len(data)
        return data


@pytest.fixture
def packed(rng):
    return supercube.build(rng.normal(size=(700, 900)), "1%", prefer="smallest", cache="20KB")


@pytest.mark.parametrize("prefer", ["size", "speed", "smallest"])
@pytest.mark.parametrize("shape", [(20, 30), (2, 5, 6, 7)])
def test_a_file_opens_from_anywhere_and_pickles(waves, prefer, shape):
    field = supercube.build(waves(*shape), prefer=prefer)
    field.save("f.scube")
    data = Path("f.scube").read_bytes()
    assert len(data) == field.nbytes
    with fsspec.open("memory://f.scube", "wb") as file:
        field.save(file)
    with open("f.scube", "rb") as plain, fsspec.open("memory://f.scube") as remote:
        sources = ["f.scube", Path("f.scube"), data, bytearray(data), plain, remote]
        opened = [supercube.open(own) for own in [*sources, fsspec.open("f.scube")]]
        pickles = [pickle.dumps(own) for own in opened]
        for own in opened:
            assert np.array_equal(own, field) and own.max_error == field.max_error
    Path("f.scube").unlink()
    assert all(pickle.loads(own).tobytes() == data for own in pickles)


def test_a_packed_file_is_read_only_where_it_is_asked(packed):
    file = Counting(packed.tobytes())
    field = supercube.open(file)
    assert np.array_equal(field[300:320, 400:430], packed[300:320, 400:430])
    assert field([650.5, 20.25]) == packed([650.5, 20.25])
    assert file.count < packed.nbytes / 20


def test_a_file_objects_exception_comes_through(packed, rng):
    file = Counting(packed.tobytes())
    field, points = supercube.open(file), rng.uniform(0, 699, (5000, 2))
    file.failure = ConnectionError("the line is down")
    for ask in (lambda: field(points), lambda: field([1, 2]), field.decode, field.tobytes):
        with pytest.raises(ConnectionError, match="the line is down"):
            ask()
    file.failure = None
    assert np.array_equal(field(points), packed(points))


def test_a_large_file_stays_on_disk(packed, monkeypatch):
    monkeypatch.setattr(_storage, "_LEAST_LEFT_ON_DISK", 0)
    monkeypatch.setattr(_storage, "_MOST_PICKLED", 0)
    packed.save("f.scube")
    field = supercube.open("f.scube")
    pickled = pickle.dumps(field)
    assert len(pickled) < packed.nbytes / 20
    assert np.array_equal(pickle.loads(pickled), packed)

    other = supercube.build(-packed[:], "1%", prefer="smallest", cache="20KB")
    Path("f.scube").write_bytes(other.tobytes())
    for ask in (field.decode, field.tobytes, lambda: field([5, 5]), lambda: pickle.loads(pickled)):
        with pytest.raises(ValueError, match="changed|damaged|invalid"):
            ask()


@pytest.mark.parametrize("prefer", ["size", "speed", "smallest"])
@pytest.mark.parametrize("shape", [(20, 30), (2, 4, 5, 6)])
def test_damage_gives_an_error_or_the_same_answers(waves, rng, prefer, shape):
    field = supercube.build(waves(*shape), prefer=prefer)
    data, refused = field.tobytes(), 0
    for at in rng.integers(len(data), size=100):
        with pytest.raises(ValueError):
            supercube.open(io.BytesIO(data[:at]))
        try:
            other = supercube.open(data[:at] + bytes([data[at] ^ 16]) + data[at + 1 :])
            assert np.array_equal(other.decode(), field)
        except ValueError:
            refused += 1
    assert refused > 80


def test_what_cannot_be_opened_or_saved(waves):
    Path("text").write_text("This is no field, and is long enough to have been one.")
    with pytest.raises(ValueError, match="text: .*scube"):
        supercube.open("text")
    with pytest.raises(FileNotFoundError):
        supercube.open("absent.scube")
    with open("text") as text, pytest.raises(TypeError, match="'rb'"):
        supercube.open(text)
    with pytest.raises(FileNotFoundError, match="absent/f.scube"):
        supercube.build(waves(9)).save("absent/f.scube")


def test_a_root_of_two_file_opens(command, waves):
    np.save("a.npy", waves(17, 33))
    command("build", "a.npy", "-o", "a.scube", "--hierarchy", "root2")
    np.testing.assert_allclose(supercube.open("a.scube"), waves(17, 33), atol=1e-3)


def test_read_gives_samples_and_coordinates(command, waves):
    array = waves(5, 6, 7)
    affine = np.diag([2.0, -3, 4, 1])
    affine[:3, 3] = [10, 20, 30]
    nibabel.save(nibabel.Nifti1Image(array.T, affine), "a.nii")
    values, (z, y, x) = samples = supercube.read("a.nii")
    assert np.array_equal(values, array.astype(np.float32))
    assert (z.tolist(), y[-1], x[1]) == ([30, 34, 38, 42, 46], 5, 12)

    field = supercube.build(samples, "1%")
    command("build", "a.nii", "-o", "a.scube", "--max-error", "1%")
    assert field.tobytes() == Path("a.scube").read_bytes()
    assert field([34, 14, 16], world=True) == field[1, 2, 3]


def test_a_tilted_grid_has_an_affine_and_no_coordinates(waves):
    affine = np.array([[0.8, -0.6, 0, 5], [0.6, 0.8, 0, 6], [0, 0, 2, 7], [0, 0, 0, 1]])
    nibabel.save(nibabel.Nifti1Image(waves(5, 6, 7).T, affine), "a.nii")
    field = supercube.build(supercube.read("a.nii"))
    assert [own is None for own in field.coords] == [False, True, True]
    world = (affine @ [3, 2, 1, 1])[2::-1]
    assert field.affine @ [1, 2, 3, 1] == pytest.approx([*world, 1])
    assert field(world, world=True) == pytest.approx(field[1, 2, 3], abs=1e-3)


def test_read_takes_choices(waves):
    array = waves(4, 6).astype(">i2")
    array.tofile("a.raw")
    samples = supercube.read("a.raw", shape=(4, 6), dtype=">i2", nodata=array[0, 0])
    np.testing.assert_array_equal(samples.values, np.where(array == array[0, 0], np.nan, array))
    np.savez("a.npz", u=array, v=-array)
    with pytest.raises(ValueError, match="array="):
        supercube.read("a.npz")
    with pytest.raises(ValueError, match="counted from 0"):
        supercube.read("a.npz", array="u", frame=-1)
    both = supercube.read("a.npz", channels="all")
    assert both.channels == ("u", "v") and np.array_equal(both.values[..., 1], -array)
    assert np.array_equal(supercube.build(both, 0), both.values)
    with pytest.raises(FileNotFoundError, match="absent.npy"):
        supercube.read("absent.npy")
    np.save("a.npy", np.where(waves(50, 50) > 20, -9999, waves(50, 50)))
    with pytest.warns(UserWarning, match="nodata=-9999"):
        supercube.read("a.npy")


@pytest.mark.parametrize("shape", [(50,), (20, 30), (9, 10, 11), (2, 9, 10, 11)])
@pytest.mark.parametrize("prefer", ["size", "smallest"])
def test_a_notebook_shows_the_report_and_a_picture(command, waves, shape, prefer):
    supercube.build({"<b>": waves(*shape), "v": waves(*shape)}, prefer=prefer).save("f.scube")
    field = supercube.open("f.scube")
    assert field.report() + "\n" == command("info", "f.scube")
    html = field._repr_html_()
    assert "&lt;b&gt;" in html and "<b>" not in html
    flags = ["--frame", 0] if len(shape) == 4 else []
    command("render", "f.scube", "-o", "f.png", "--pixels", 480, "--channel", "<b>", *flags)
    assert base64.b64decode(re.search('base64,(.*?)"', html)[1]) == Path("f.png").read_bytes()


def test_show_gives_the_commands_page(command, waves):
    supercube.build({"u": waves(20, 30), "v": waves(20, 30)}).save("<b>&amp;'.scube")
    field = supercube.open("<b>&amp;'.scube")["v"]
    command("view", "<b>&amp;'.scube", "--channel", "v", "-o", "page.html")
    page, tags, parser = field.show(height=300), [], HTMLParser()
    assert page.html == Path("page.html").read_text(encoding="utf-8")

    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page._repr_html_())
    [(tag, attributes)] = tags
    assert (tag, attributes["sandbox"]) == ("iframe", "allow-scripts")
    assert attributes["srcdoc"] == page.html and "height:300px" in attributes["style"]
    with pytest.raises(ValueError, match="above 0"):
        field.show(height=0)
    with pytest.raises(ValueError, match="a page holds up to"):
        _native.page("large", (0, 0), 10**9, lambda: pytest.fail("the file was read"))
