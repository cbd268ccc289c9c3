import copy

import numpy as np
import pytest
import trimesh
import xarray as xr

import supercube

CENTRE = np.array([12.0, 15.0, 20.0])
AXES = {
    "none": {},
    "mirrored": {"z": 5 - 2.0 * np.arange(25), "x": 3.0 * np.arange(41)},
    "uneven": {"z": np.arange(25) ** 1.2, "y": -np.arange(31.0)},
}


def in_world(field, indices):
    along = zip(indices.T, field.coords[-indices.shape[1] :], strict=True)
    return np.stack([np.interp(at, np.arange(len(own)), own) for at, own in along], axis=-1)


def distances():
    return np.linalg.norm(np.moveaxis(np.indices((25, 31, 41)), 0, -1) - CENTRE, axis=-1)


@pytest.mark.parametrize("prefer", ["size", "smallest"])
@pytest.mark.parametrize("axes", AXES)
def test_an_isosurface_is_a_ball_that_faces_out(prefer, axes):
    array = xr.DataArray(distances(), AXES[axes], ["z", "y", "x"])
    field = supercube.build(array, 0.01, prefer=prefer)
    vertices, faces = field.isosurface(9.1, inside="below")
    assert np.linalg.norm(vertices - CENTRE, axis=1) == pytest.approx(9.1, abs=0.1)
    mesh = trimesh.Trimesh(vertices, faces, process=False)
    assert mesh.is_watertight and mesh.volume == pytest.approx(4 / 3 * np.pi * 9.1**3, rel=0.02)

    placed = trimesh.Trimesh(*field.isosurface(9.1, inside="below", world=True), process=False)
    moved = trimesh.Trimesh(in_world(field, vertices), faces, process=False)
    assert placed.volume == pytest.approx(abs(moved.volume), rel=0.01)
    assert placed.bounds == pytest.approx(moved.bounds)
    assert trimesh.Trimesh(*field.isosurface(9.1), process=False).volume < 0
    assert [own.shape for own in field.isosurface(1000)] == [(0, 3), (0, 3)]


@pytest.mark.parametrize("axes", AXES)
def test_an_isoline_is_a_closed_circle(axes):
    field = supercube.build(xr.DataArray(distances(), AXES[axes], ["z", "y", "x"])[:, 15], 0.01)
    (line,) = field.isolines(9.1)
    assert np.linalg.norm(line - CENTRE[::2], axis=1) == pytest.approx(9.1, abs=0.05)
    assert np.array_equal(line[0], line[-1])
    assert field.isolines(9.1, world=True)[0] == pytest.approx(in_world(field, line))


def test_nothing_is_chosen_in_silence():
    frames = supercube.build(np.stack([distances(), distances() + 4]), 0.01)
    vertices, _ = frames.isosurface(9, frame=1)
    assert np.linalg.norm(vertices - CENTRE, axis=1) == pytest.approx(5, abs=0.1)
    with pytest.raises(ValueError, match="frame=0 to 1"):
        frames.isosurface(9)
    with pytest.raises(ValueError, match="2 axes"):
        frames.isolines(9, frame=0)
    with pytest.raises(ValueError, match=r"field\['a'\]"):
        supercube.build({"a": distances(), "b": distances()}).isosurface(9)


@pytest.mark.parametrize("shape", [(40,), (17, 30), (6, 9, 12)])
def test_an_octree_follows_an_array_through_edits(rng, shape):
    octree, array = supercube.Octree(shape), np.zeros(shape)
    for sample in map(tuple, rng.integers(0, shape, (60, len(shape)))):
        octree[sample] = array[sample] = rng.normal()
        assert octree[sample] == pytest.approx(array[sample], abs=1e-5)
    field = octree.to_field()
    np.testing.assert_allclose(field, array, atol=1e-5)
    points = rng.uniform(0, np.subtract(shape, 1), (5000, len(shape))).astype(np.float32)
    np.testing.assert_allclose(octree(points), field(points), atol=1e-5)
    np.testing.assert_allclose(octree.gradient(points), field.gradient(points), atol=1e-4)

    before = copy.copy(octree)
    change = octree.prune(0.5)
    assert 0 < np.abs(octree.to_field() - array).max() <= change + 1e-5 <= 0.50001
    assert octree.wavelets < before.wavelets
    np.testing.assert_allclose(supercube.Octree.from_field(field).to_field(), array, atol=1e-5)


def test_wavelets_come_and_go():
    octree = supercube.Octree((17, 33))
    octree.add((6, 10), 2)
    assert (octree([6, 11]), octree.coefficient((6, 10)), octree.wavelets) == (1, 2, 1)
    assert (octree.remove((6, 10)), octree.remove((6, 10)), octree([6, 11])) == (2, None, 0)
    with pytest.raises(IndexError):
        octree[20, 10] = 1
    with pytest.raises(ValueError, match="not finite"):
        octree[1, 1] = np.nan
    with pytest.raises(ValueError, match="missing samples"):
        supercube.Octree.from_field(supercube.build([1, np.nan, 2]))
