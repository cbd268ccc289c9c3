"""make.py SUPERCUBE: writes the golden files that are not there yet, and their answers.

A file that a release wrote must open for ever, so none is ever made again.
"""

import math
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import xxhash
from packed.read_blocks import Packed

HERE = Path(__file__).parent
SHAPES = {1: (4500,), 2: (75, 90), 3: (19, 22, 36)}
LAYOUTS = {
    "size": (lambda v: v, ["--max-error", "1%"]),
    "speed": (lambda v: v, ["--max-error", "3%", "--prefer", "speed"]),
    "lossless": (lambda v: np.round(v * 8), ["--max-error", "0"]),
    "missing": (lambda v: np.where(v > 0.9, np.nan, v), ["--max-error", "2%", "--wrap", "x"]),
    "multilinear": (lambda v: v, ["--keep", "12", "--no-normalize"]),
    "radial": (lambda v: v, ["--keep", "12", "--no-normalize", "--stencil", "radial"]),
}
PACKED = {
    "bounded": (lambda v: v, ["--max-error", "0.3%", "--cache", "2600"]),
    "whole": (lambda v: np.round(v * 900), ["--max-error", "2"]),
    "floats": (lambda v: np.where(v > 0.8, v - 0.9, 0), ["--size", "1MB", "--cache", "9KB"]),
    "missing": (LAYOUTS["missing"][0], ["--max-error", "2%", "--wrap", "x", "--cache", "4KB"]),
}
KINDS = [(HERE, layout, change, flags) for layout, (change, flags) in LAYOUTS.items()]
KINDS += [
    (HERE / "packed", layout, change, [*flags, "--prefer", "smallest"])
    for layout, (change, flags) in PACKED.items()
]

command = sys.argv[1]
for axes, shape in SHAPES.items():
    random = np.random.default_rng(axes)
    grid = np.meshgrid(*(np.linspace(0, 1, size) for size in shape), indexing="ij")
    distance = np.sqrt(sum((along - 0.8) ** 2 for along in grid))
    field = np.cos(5 * distance).clip(-0.4) + (random.random(shape) < 0.004) * random.random(shape)
    last = np.array(shape[::-1]) - 1
    points = random.random((48, axes)) ** 0.5 * last * 1.06 - 0.03 * last
    points = np.vstack([points.round(2), points[:14].round(), last, last - 0.5])
    # From 4096 on, the command keeps more of a coordinate than the f32 of other readers.
    points = np.where(points < 4096, points, (points * 4).round() / 4)
    for home, layout, change, flags in KINDS:
        golden = home / f"v1-{axes}d-{layout}.scube"
        if golden.exists():
            continue
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.npy")
            np.save(source, change(field).astype("f4"))
            subprocess.check_call([command, "build", source, "-o", golden, *flags])
        rows = [",".join(f"{part:g}" for part in point) for point in points]
        evaluate = [command, "eval", golden, "-", "--gradient"]
        answers = subprocess.check_output(evaluate, input="\n".join(rows), text=True).splitlines()
        lines = (f"{row},{answer}\n" for row, answer in zip(rows, answers, strict=True))
        golden.with_suffix(".csv").write_text("".join(lines))

# The start of a file whose blocks all lie 5 GiB further on, and then those blocks without the gap.
far = HERE / "packed/far.bin"
if not far.exists():
    data = bytearray((HERE / "packed/v1-2d-bounded.scube").read_bytes())
    field = Packed(bytes(data))

    def move(at: int, start: int, size: int, seed: int) -> None:
        struct.pack_into("<Q", data, at, struct.unpack_from("<Q", data, at)[0] + (5 << 30))
        checksum = xxhash.xxh32_intdigest(data[start : start + size - 4], seed % 2**32)
        struct.pack_into("<I", data, start + size - 4, checksum)

    move(228 + 14, 228, 558, 0)
    for page in range(-(-math.prod(field.counts) // 64)):
        start = field.index + page * field.page_len(0)
        move(start, start, field.page_len(page), ~(field.seed + page))
    far.write_bytes(data)
