"""Runs both sides of the comparison in turns, and writes a table and two plots. See `compare`."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import imagecodecs
import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

BOUNDS = ["1", "0.1"]
TIMES = ["build", "decode", "random", "coherent", "single random", "single coherent"]
TIMES += ["cursor", "gradient"]
STYLES = {
    "supercube size": ("#d1495b", "o"),
    "supercube speed": ("#edae49", "o"),
    "NanoVDB FpN": ("#00798c", "s"),
    "zfp array": ("#30638e", "^"),
    "dense f32": ("#444444", "D"),
    "SZ3 file": ("#8d8d8d", "x"),
    "SPERR file": ("#8d8d8d", "+"),
}


@dataclass
class Row:
    """One method at one bound. Errors are in percent of the range."""

    method: str
    bound: float
    size: int
    error: float
    psnr: float
    times: dict[str, float] = field(default_factory=dict)


def run(*command: object) -> list[Row]:
    output = subprocess.run([str(part) for part in command], check=True, stdout=subprocess.PIPE)
    rows = []
    for line in output.stdout.decode().splitlines():
        method, bound, size, error, psnr, *times = line.split("\t")
        # The peers have no cursor and no gradient.
        timed = dict(zip(TIMES, map(float, times), strict=False))
        rows.append(Row(method, float(bound), int(size), float(error), float(psnr), timed))
    return rows


def compressors(samples: np.ndarray) -> list[Row]:
    """SZ3 and SPERR, whose files must be decoded whole before any query."""
    codecs: dict[str, tuple[Callable[[float], bytes], Callable[[bytes], np.ndarray]]] = {
        "SZ3 file": (
            lambda bound: bytes(imagecodecs.sz3_encode(samples, mode="abs", abs=bound)),
            lambda data: imagecodecs.sz3_decode(data, samples.shape, "f4"),
        ),
        "SPERR file": (
            lambda bound: bytes(imagecodecs.sperr_encode(samples, bound, "pwe", numthreads=1)),
            lambda data: imagecodecs.sperr_decode(data, numthreads=1),
        ),
    }
    span = float(samples.max()) - float(samples.min())
    rows = []
    for method, (encode, decode) in codecs.items():
        for percent in map(float, BOUNDS):
            started = time.process_time()
            data = encode(span * percent / 100)
            encoded = time.process_time()
            decoded = decode(data)
            times = {"build": encoded - started, "decode": time.process_time() - encoded}
            errors = np.abs(decoded.astype("f8") - samples) / span
            psnr = -10 * np.log10(np.mean(errors**2))
            rows.append(Row(method, percent, len(data), 100 * errors.max(), psnr, times))
    return rows


def measure(volume: Path, ours: Path, peers: Path, rounds: int) -> tuple[int, list[Row]]:
    """The number of samples, and each row with its least times."""
    samples = np.ascontiguousarray(np.load(volume), "<f4")
    best: dict[tuple[str, float], Row] = {}
    with tempfile.TemporaryDirectory() as folder:
        raw, points = Path(folder, "samples"), Path(folder, "points")
        samples.tofile(raw)
        for _ in range(rounds):
            rows = run(ours, volume, points, *BOUNDS)
            rows += run(peers, raw, *reversed(samples.shape), points, *BOUNDS)
            for row in rows + compressors(samples):
                kept = best.setdefault((row.method, row.bound), row)
                kept.times = {job: min(row.times[job], kept.times[job]) for job in row.times}
    return samples.size, sorted(best.values(), key=lambda row: -row.bound)


def table(name: str, samples: int, rows: list[Row]) -> str:
    lines = [
        f"### {name}\n",
        "| bound | method | bytes | bits a sample | max error | PSNR, dB | build, s | decode, s "
        "| batch: random, ns | coherent, ns |",
        "|---|---|" + "--:|" * 8,
    ]
    for row in rows:
        times = row.times
        cells = [f"{row.bound:g}%", row.method, f"{row.size:,}", f"{8 * row.size / samples:.3f}"]
        cells += [f"{row.error:.3g}%", f"{row.psnr:.1f}" if row.error else "exact"]
        cells += [f"{times[job]:.3f}" if times[job] else "" for job in ("build", "decode")]
        cells += [f"{times[job]:.1f}" if job in times else "" for job in ("random", "coherent")]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def single_queries(results: dict[str, tuple[int, list[Row]]]) -> str:
    """One table for all volumes, of the nanoseconds that one query at a time takes."""
    lines = [
        "| field | bound | NanoVDB: random | coherent | speed: `eval` | gradient | `Cursor` "
        "| size: `eval` | gradient | `Cursor` |",
        "|---|---|" + "--:|" * 8,
    ]
    for name, (_, rows) in results.items():
        for bound in map(float, BOUNDS):
            times = {row.method: row.times for row in rows if row.bound == bound}
            cells = [times["NanoVDB FpN"][job] for job in ("random", "coherent")]
            for method in ("supercube speed", "supercube size"):
                cells += [times[method][job] for job in ("single random", "gradient", "cursor")]
            lines.append(f"| {name} | {bound:g}% | {' | '.join(f'{ns:.0f}' for ns in cells)} |")
    return "\n".join(lines)


def draw(axes: Axes, samples: int, rows: list[Row], y: Callable[[Row], float | None]) -> None:
    for method, (colour, marker) in STYLES.items():
        own = [row for row in rows if row.method == method and y(row)]
        if own:
            bits = [8 * row.size / samples for row in own]
            axes.plot(bits, [y(row) or 0 for row in own], marker=marker, color=colour, label=method)
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    bits = [8 * row.size / samples for row in rows]
    if max(bits) < 100 * min(bits):
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.grid(alpha=0.25, which="both")


def plot(
    results: dict[str, tuple[int, list[Row]]], ys: dict[str, Callable[[Row], float | None]]
) -> Figure:
    figure, grid = pyplot.subplots(
        len(ys),
        len(results),
        figsize=(2.5 * len(results) + 1, 2.6 * len(ys) + 0.9),
        sharex="col",
        sharey="row",
        squeeze=False,
        layout="constrained",
    )
    for column, (name, (samples, rows)) in zip(grid.T, results.items(), strict=True):
        for axes, y in zip(column, ys.values(), strict=True):
            draw(axes, samples, rows, y)
        column[0].set_title(name, parse_math=False)
        column[-1].set_xlabel("bits a sample")
    for axes, label in zip(grid[:, 0], ys, strict=True):
        axes.set_ylabel(label)
    handles, labels = grid[0, -1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/compare")
    parser.add_argument("volumes", type=Path, nargs="+", help="3D .npy files")
    parser.add_argument("--ours", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--peers", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, required=True, help="the folder for the results")
    parser.add_argument("--rounds", type=int, default=2, help="turns that each side gets")
    args = parser.parse_args()

    results = {
        path.stem: measure(path, args.ours, args.peers, args.rounds) for path in args.volumes
    }
    by_volume = [table(name, *result) for name, result in results.items()]
    tables = "\n\n".join([single_queries(results), *by_volume])
    print(tables)
    args.out.mkdir(parents=True, exist_ok=True)
    (args.out / "comparison.md").write_text(tables + "\n")
    by_time = plot(
        results,
        {
            "ns a random query": lambda row: row.times.get("random"),
            "ns a coherent query": lambda row: row.times.get("coherent"),
        },
    )
    by_time.savefig(args.out / "bytes-against-time.png", dpi=90)
    # A logarithmic axis has no place for an exact result, so it shows the bound instead.
    by_error = plot(results, {"maximum error, % of the range": lambda row: row.error or row.bound})
    by_error.savefig(args.out / "bytes-against-error.png", dpi=90)


if __name__ == "__main__":
    main()
