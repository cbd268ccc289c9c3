"""Runs packed files beside SZ3, SPERR, LERC, om-files, NanoVDB and zfp. See `compare`."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import imagecodecs
import numpy as np
import omfiles
from compare import BOUNDS, run

REPEATS = 3
# The programs take turns, so that a slow spell of the machine does not fall on one of them alone.
ROUNDS = 3


def least_seconds(job: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        started = time.process_time()
        job()
        times.append(time.process_time() - started)
    return min(times)


def lerc_len(samples: np.ndarray, bound: float) -> int:
    """With or without Zstandard after it, whichever is smaller."""
    files = (
        imagecodecs.lerc_encode(samples, bound, planar=samples.ndim == 3, compression=after)
        for after in (None, "zstd")
    )
    return min(map(len, files))


def om_len(samples: np.ndarray, bound: float, path: Path) -> int:
    """In the best of some sizes of chunk. Its values are rounded to a step of twice the bound."""
    sizes = []
    for edge in (16, 32, 64, 256) if samples.ndim == 2 else (8, 16, 32, 64):
        path.unlink(missing_ok=True)
        writer = omfiles.OmFileWriter(str(path))
        chunks = [min(edge, size) for size in samples.shape]
        writer.close(writer.write_array(samples, chunks, scale_factor=0.5 / bound))
        sizes.append(path.stat().st_size)
    return min(sizes)


def measure(
    args: argparse.Namespace, path: Path, amount: str, folder: Path
) -> tuple[float, str, str]:
    """Our bytes over SZ3's, and a row for each of the two tables."""
    samples = np.ascontiguousarray(np.load(path), "<f4")
    span = float(samples.max()) - float(samples.min())
    bound = span * float(amount[:-1]) / 100 if amount.endswith("%") else float(amount)
    command = [args.ours, path, repr(bound), folder / "points"]

    def encode() -> bytes:
        return bytes(imagecodecs.sz3_encode(samples, mode="abs", abs=bound))

    def decode() -> object:
        return imagecodecs.sz3_decode(sz3, samples.shape, "f4")

    def one_round() -> list[float]:
        figures = [least_seconds(encode), least_seconds(decode)]
        figures += map(float, subprocess.check_output(command).split())
        if samples.ndim == 3:
            arguments = [folder / "samples", *reversed(samples.shape), folder / "points"]
            rows = {
                row.method: row.times for row in run(args.peers, *arguments, 100 * bound / span)
            }
            nano = rows["NanoVDB FpN"]
            figures += [nano["random"], nano["coherent"], rows["zfp array"]["random"]]
        return figures

    sz3 = encode()
    samples.tofile(folder / "samples")
    least = np.min([one_round() for _ in range(ROUNDS)], axis=0)
    their_build, their_decode, size, error, our_build, our_decode, *queries = least
    assert error <= bound * (1 + 1e-7)
    sperr = imagecodecs.sperr_encode(samples, bound, "pwe", numthreads=1)
    others = [len(sperr), lerc_len(samples, bound), om_len(samples, bound, folder / "a.om")]
    cells = [path.stem, amount, f"{size:,.0f}", f"{len(sz3):,}", f"{size / len(sz3):.2f}"]
    cells += [f"{other:,}" for other in others]
    cells += [f"{our_build / their_build:.2f}", f"{our_decode / their_decode:.2f}"]
    if samples.ndim < 3:
        return size / len(sz3), " | ".join(cells), ""

    one_block, random, coherent, batch, nano_random, nano_coherent, zfp = queries
    both = [one_block, random, nano_random, coherent, nano_coherent, batch, zfp]
    row = [path.stem, amount, *(f"{time:,.0f}" for time in both)]
    return size / len(sz3), " | ".join(cells), " | ".join(row)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/compare --packed")
    parser.add_argument("fields", nargs="+", help="2D or 3D .npy files, each maybe with :BOUND")
    parser.add_argument("--ours", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--peers", type=Path, required=True, help=argparse.SUPPRESS)
    args = parser.parse_args()
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for field in args.fields:
            path, *amounts = field.split(":")
            for amount in amounts or [f"{percent}%" for percent in BOUNDS]:
                results.append(measure(args, Path(path), amount, Path(folder)))
    ratios, files, queries = zip(*results, strict=True)
    print("| field | bound | packed | SZ3 | ratio | SPERR | LERC | om-files | build | decode |")
    print("|---|---|" + "--:|" * 8, *(f"| {row} |" for row in files), sep="\n")
    print(f"\nThe geometric mean of the ratios is {np.exp(np.log(ratios).mean()):.3f}.\n")
    print("| field | bound | one block | anywhere | NanoVDB | coherent | NanoVDB | batch | zfp |")
    print("|---|---|" + "--:|" * 7, *(f"| {row} |" for row in queries if row), sep="\n")


if __name__ == "__main__":
    main()
