"""against_mesh_readers.py SUPERCUBE: our files as trimesh, VTK and Shapely read them."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely
import trimesh
import vtk
from vtk.util.numpy_support import vtk_to_numpy

command = Path(sys.argv[1]).resolve()
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
READERS = {"ply": vtk.vtkPLYReader, "stl": vtk.vtkSTLReader, "obj": vtk.vtkOBJReader}


def run(arguments):
    return subprocess.run(
        [command, *arguments.split()], cwd=folder, check=True, stdout=subprocess.PIPE
    ).stdout


def build(samples, flags):
    np.save(folder / "in.npy", samples.astype("f4"))
    run(f"build in.npy -o f.scube {flags}")


def read(reader, name):
    reader.SetFileName(str(folder / name))
    reader.Update()
    return reader.GetOutput()


def solid(flags, name):
    """A mesh whose vertices are joined by position alone, which must leave it closed."""
    report = json.loads(run(f"surface f.scube {flags} -o {name} --json"))
    mesh = trimesh.load_mesh(folder / name)
    mesh.merge_vertices(merge_norm=True, merge_tex=True)
    assert mesh.is_watertight and mesh.is_winding_consistent, (flags, name)
    assert (len(mesh.vertices), len(mesh.faces)) == (report["vertices"], report["triangles"])
    assert mesh.unique_faces().all() and np.isfinite(mesh.vertices).all()
    assert np.isclose(mesh.volume, sum(each["volume"] for each in report["surfaces"]), rtol=1e-4)
    return mesh


z, y, x = np.mgrid[:50, :61, :70]
ball = np.sqrt((x - 33.2) ** 2 + (y - 30) ** 2 + (z - 24.6) ** 2)

for spacing in ("1,2,0.5", "-1,2,0.5"):
    build(ball, f"--max-error 0.03 --spacing {spacing} --origin 10,20,30")
    for extension in ("ply", "stl", "obj", "glb"):
        mesh = solid("--iso 20 --inside below", f"ball.{extension}")
        assert np.isclose(mesh.volume, 4 / 3 * np.pi * 20**3, rtol=0.01)
        centre = [10 + 33.2 * float(spacing.split(",")[0]), 80, 42.3]
        assert np.allclose(mesh.center_mass, centre, atol=0.05)
        if extension in READERS:
            data = read(READERS[extension](), f"ball.{extension}")
            assert data.GetNumberOfPolys() == len(mesh.faces)
        if extension in ("ply", "obj"):
            outward = vtk_to_numpy(data.GetPoints().GetData()) - centre
            assert ((outward * vtk_to_numpy(data.GetPointData().GetNormals())).sum(1) > 0).all()
        solid("--iso 10,28 --inside below --close", f"two.{extension}")
    assert read(vtk.vtkGLTFReader(), "two.glb").GetNumberOfCells() > 0

    run("decode f.scube -o cells.vtu")
    cells = read(vtk.vtkXMLUnstructuredGridReader(), "cells.vtu")
    sizes = vtk.vtkCellSizeFilter()
    sizes.SetInputData(cells)
    sizes.Update()
    volumes = vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume"))
    levels = vtk_to_numpy(cells.GetCellData().GetArray("level")).astype(int)
    assert np.isclose(volumes.sum(), 69 * 60 * 49) and levels.max() > levels.min()
    assert (volumes > 0).all() and (volumes < 8.0**levels + 1e-6).all()
    points = vtk_to_numpy(cells.GetPoints().GetData())
    distances = np.linalg.norm((points - centre) / [1, 2, 0.5], axis=1)
    assert np.abs(vtk_to_numpy(cells.GetPointData().GetArray("value")) - distances).max() < 0.031

    run("isolines f.scube --iso 20 --slice z=24.6 -o ring.geojson")
    (ring,) = shapely.from_geojson((folder / "ring.geojson").read_text()).geoms
    assert ring.is_ring and np.allclose(np.array(ring.coords)[:, 2], 42.3)
    assert np.isclose(shapely.Polygon(ring).area, 2 * np.pi * 20**2, rtol=0.01)

# A map's coordinates, where `f32` has steps of half a cell.
build(ball, "--max-error 0.03 --origin 500000,5000000,0")
for extension in ("ply", "obj", "glb"):
    run(f"surface f.scube --iso 20 -o far.{extension}")
    vertices = trimesh.load_mesh(folder / f"far.{extension}").vertices
    radii = np.linalg.norm(vertices - [500033.2, 5000030, 24.6], axis=1)
    assert np.abs(radii - 20).max() < 0.05

build(np.random.default_rng(1).integers(-1, 2, (12, 20, 19)), "--max-error 0")
for extension in ("ply", "stl", "obj", "glb"):
    for inside in ("above", "below"):
        assert solid(f"--iso 0 --inside {inside} --close", f"ties.{extension}").volume > 0

build(ball[20], "--max-error 0.05")
run("decode f.scube -o cells.vtu")
cells = read(vtk.vtkXMLUnstructuredGridReader(), "cells.vtu")
assert cells.GetCellType(0) == vtk.VTK_QUAD and cells.GetBounds() == (0, 69, 0, 60, 0, 0)
print("trimesh, VTK and Shapely read every mesh, cell and line as it was meant")
