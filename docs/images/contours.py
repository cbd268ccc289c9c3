"""Draws contours.png, after figure 1 of Bertram et al. It needs numpy and matplotlib.

python docs/images/contours.py target/release/supercube
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from PIL import Image

HERE = Path(__file__).resolve().parent
GEOID = HERE.parent.parent / "std-shim" / "samples" / "geoid.nrrd"
SUPERCUBE = Path(sys.argv[1]).resolve()
# The seas of eastern Indonesia.
ROWS, COLUMNS = slice(316, 380), slice(1190, 1254)

# The value, the points, and whether the line is closed.
Line = tuple[float, NDArray[np.float64], bool]


def run(folder: Path, *arguments: object) -> Any:
    """Runs the command, and gives its report if it is JSON."""
    command = [str(SUPERCUBE), *map(str, arguments)]
    output = subprocess.check_output(command, cwd=folder)
    return json.loads(output) if "--json" in arguments else None


def trace(folder: Path, values: list[float], *source: object) -> list[Line]:
    """The contours of a .scube or .scont file."""
    run(folder, "isolines", *source, "--iso", ",".join(map(str, values)), "-o", "a.geojson")
    features = json.loads((folder / "a.geojson").read_text())["features"]
    return [
        (
            feature["properties"]["value"],
            np.array(feature["geometry"]["coordinates"]),
            feature["properties"]["closed"],
        )
        for feature in features
    ]


def draw(axes: Axes, title: str, lines: list[Line]) -> None:
    """One panel, with its count of components."""
    values = sorted({value for value, _, _ in lines})
    for value, points, _ in lines:
        colour = plt.get_cmap("viridis")(0.88 * values.index(value) / (len(values) - 1))
        axes.plot(points[:, 0], points[:, 1], color=colour, linewidth=1, solid_capstyle="round")
    loops = sum(closed for _, _, closed in lines)
    axes.set_title(f"{title}\n{len(lines) - loops} open, {loops} closed", fontsize=11)
    axes.set(xlim=(0, 63), ylim=(0, 63), xticks=[], yticks=[], aspect="equal")


def ring_unmatched(axes: Axes, lines: list[Line], others: list[Line]) -> None:
    """Rings each small loop that has no loop of its value within a cell among the others."""
    for value, points, closed in lines:
        centre = points.mean(axis=0)
        near = (
            np.linalg.norm(other.mean(axis=0) - centre) < 1
            for own, other, _ in others
            if own == value
        )
        if closed and np.ptp(points, axis=0).max() < 3 and not any(near):
            axes.scatter(centre[0], centre[1], s=260, facecolors="none", edgecolors="red")


def main(folder: Path) -> None:
    """Compresses one piece of the geoid in three ways, to about the same bytes."""
    run(folder, "build", GEOID, "--max-error", 0, "-o", "geoid.scube")
    run(folder, "decode", "geoid.scube", "-o", "geoid.npy")
    np.save(folder / "piece.npy", np.load(folder / "geoid.npy")[ROWS, COLUMNS])

    figure, panels = plt.subplots(2, 3, figsize=(12, 9.3), layout="constrained")
    sizes = []
    for row, (wavelet, step) in enumerate([("bilinear", 4), ("bicubic", 8)]):
        flags = ["--base", 9, "--wavelet", wavelet, "--quantize", step]
        report = run(folder, "contours", "piece.npy", *flags, "-o", "a.scont", "--json")
        values = [contour["value"] for contour in report["base"]]
        sizes.append(report["bytes"])
        for column, level in [(1, 3), (2, 0)]:
            title = f".scont, {wavelet}, {report['bytes']} bytes, level {level}"
            draw(panels[row, column], title, trace(folder, values, "a.scont", "--level", level))

    run(folder, "build", "piece.npy", "--max-error", 0, "-o", "source.scube")
    report = run(folder, "build", "piece.npy", "--size", max(sizes), "-o", "a.scube", "--json")
    source, field = trace(folder, values, "source.scube"), trace(folder, values, "a.scube")
    draw(panels[0, 0], "the source", source)
    draw(panels[1, 0], f".scube, {report['bytes']} bytes", field)
    ring_unmatched(panels[1, 0], field, source)
    figure.savefig(folder / "figure.png", dpi=90)
    Image.open(folder / "figure.png").convert("RGB").quantize().save(HERE / "contours.png")


with tempfile.TemporaryDirectory() as scratch:
    main(Path(scratch))
