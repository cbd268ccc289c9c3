"""Sets bytes against PSNR, for `supercube build --psnr` and for zfp, SZ3 and SPERR.

python benches/psnr.py target/release/supercube FOLDER FIELD.npy...

It prints a table, and draws FOLDER/bytes-against-psnr.png. It needs numpy, matplotlib and
imagecodecs.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import imagecodecs
import numpy as np
from matplotlib import pyplot

GOALS = [35, 38, 44, 50]
COLOURS = {"Supercube": "#d1495b", "zfp": "#30638e", "SZ3": "#00798c", "SPERR": "#8d8d8d"}

# A file's bytes and its PSNR.
Point = tuple[int, float]
# From samples and a tolerance to a file and what it decodes to.
Codec = Callable[[np.ndarray, float], tuple[bytes, np.ndarray]]


def zfp(samples: np.ndarray, tolerance: float) -> tuple[bytes, np.ndarray]:
    # The package's types know the level only as a number of bits.
    data = bytes(imagecodecs.zfp_encode(samples, tolerance, mode="a"))  # type: ignore[arg-type]
    return data, imagecodecs.zfp_decode(data)


def sz3(samples: np.ndarray, tolerance: float) -> tuple[bytes, np.ndarray]:
    data = bytes(imagecodecs.sz3_encode(samples, mode="abs", abs=tolerance))
    return data, imagecodecs.sz3_decode(data, samples.shape, "f4")


def sperr(samples: np.ndarray, tolerance: float) -> tuple[bytes, np.ndarray]:
    data = bytes(imagecodecs.sperr_encode(samples, tolerance, "pwe"))
    return data, imagecodecs.sperr_decode(data)


def sweep(samples: np.ndarray, codec: Codec) -> list[Point]:
    """Halves the tolerance from below the first goal to above the last."""
    span = float(np.ptp(samples))
    points: list[Point] = []
    tolerance = span * (8 if codec is zfp else 0.4)
    while not points or points[-1][1] < GOALS[-1]:
        data, decoded = codec(samples, tolerance)
        error = np.sqrt(np.mean((decoded - samples) ** 2, dtype="f8"))
        points.append((len(data), 20 * np.log10(span / error)))
        tolerance /= 2
    return points


def ours(command: str, field: Path) -> list[Point]:
    with tempfile.TemporaryDirectory() as folder:
        build = [command, "build", str(field), "-o", f"{folder}/f.scube", "--json", "--psnr"]
        reports = [json.loads(subprocess.check_output([*build, str(goal)])) for goal in GOALS]
    return [(report["bytes"], report["psnr"]) for report in reports]


def cells(method: str, points: list[Point]) -> list[str]:
    """The kilobytes at each goal. A peer's lie between two of its files, by their logarithms."""
    sizes, psnrs = zip(*points, strict=True)
    between = np.exp(np.interp(GOALS, psnrs, np.log(sizes), left=np.nan))
    at_goals = sizes if method == "Supercube" else between
    return ["" if np.isnan(size) else f"{size / 1e3:,.1f}" for size in at_goals]


def main(command: str, folder: str, *fields: str) -> None:
    figure, (plots,) = pyplot.subplots(
        1, len(fields), figsize=(2.6 * len(fields) + 1, 3.4), squeeze=False, layout="constrained"
    )
    print("| field | method | " + " | ".join(f"{goal} dB" for goal in GOALS) + " |")
    print("|---|---|" + "--:|" * len(GOALS))
    for field, axes in zip(map(Path, fields), plots, strict=True):
        samples = np.ascontiguousarray(np.load(field), "<f4")
        peers = {"zfp": zfp, "SZ3": sz3, "SPERR": sperr}
        curves = {name: sweep(samples, codec) for name, codec in peers.items()}
        for method, points in {"Supercube": ours(command, field), **curves}.items():
            print(f"| {field.stem} | {method} | {' | '.join(cells(method, points))} |")
            sizes, psnrs = zip(*points, strict=True)
            axes.plot(np.divide(sizes, 1e3), psnrs, ".-", color=COLOURS[method], label=method)
        axes.set(xscale="log", xlabel="KB", ylim=(GOALS[0] - 2, GOALS[-1] + 2))
        axes.set_title(field.stem, parse_math=False)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.grid(alpha=0.25, which="both")
    plots[0].set_ylabel("PSNR, dB")
    handles, labels = plots[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    figure.savefig(Path(folder, "bytes-against-psnr.png"), dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
