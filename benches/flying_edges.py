"""flying_edges.py BUILD FOLDER: isosurfaces beside VTK's Flying Edges, as a Markdown table.

BUILD is target/release after `cargo build --release --workspace --bins --examples`. FOLDER holds
the fields as NAME.npy. The two take turns on one thread, and the least processor time of each
counts. Flying Edges gets the dense f32 volume in memory and computes no normals.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D, vtkMassProperties

# The field, the bound, what the file prefers, the isovalue and the solid's side.
CASES = [
    ("sdf257", "0.1%", "size", 0.0, "below"),
    ("bonsai", "1%", "size", 50.5, "above"),
    ("bonsai", "1%", "speed", 50.5, "above"),
    ("engine", "1%", "size", 100.5, "above"),
]
REPEATS = 9


def flying_edges(samples: np.ndarray, value: float) -> tuple[float, Any]:
    """The seconds that one thread takes, and the mesh."""
    image = vtkImageData()
    image.SetDimensions(*samples.shape[::-1])
    image.GetPointData().SetScalars(numpy_to_vtk(samples.ravel()))
    edges = vtkFlyingEdges3D()
    edges.SetInputData(image)
    edges.SetValue(0, value)
    edges.ComputeNormalsOff()
    edges.ComputeScalarsOff()
    started = time.process_time()
    edges.Update()
    return time.process_time() - started, edges.GetOutput()


def dense_volume(samples: np.ndarray, value: float, inside: str) -> float:
    """What Flying Edges encloses once a layer of far values has closed its surface."""
    outside = -1e9 if inside == "above" else 1e9
    mass = vtkMassProperties()
    mass.SetInputData(flying_edges(np.pad(samples, 1, constant_values=outside), value)[1])
    mass.Update()
    return float(mass.GetVolume())


def main(build: Path, folder: Path, stored: Path) -> None:
    vtkSMPTools.SetBackend("Sequential")
    print("| field, bound, `--prefer` | isovalue | time | Flying Edges' | triangles", end="")
    print(" | Flying Edges' | volume |\n|---|" + "--:|" * 6)
    for name, bound, prefer, value, inside in CASES:
        source = folder / f"{name}.npy"
        if not source.exists():
            print(f"skipping {name}: there is no {source}", file=sys.stderr)
            continue
        flags = ["--max-error", bound, "--prefer", prefer, "-o", str(stored)]
        subprocess.check_output([build / "supercube", "build", source, *flags])
        samples, times = np.load(source), []
        for _ in range(REPEATS):
            ours = subprocess.check_output([build / "surface", stored, str(value), inside])
            seconds, triangles, volume = map(float, ours.split())
            their_seconds, theirs = flying_edges(samples, value)
            times.append([seconds, their_seconds])
        cells = [f"{name}, {bound}, {prefer}", f"{value:g}"]
        cells += [f"{1e3 * seconds:.0f} ms" for seconds in np.min(times, axis=0)]
        cells += [f"{triangles:,.0f}", f"{theirs.GetNumberOfPolys():,}"]
        cells += [f"{volume / dense_volume(samples, value, inside) - 1:+.2%}"]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch, "f.scube"))
