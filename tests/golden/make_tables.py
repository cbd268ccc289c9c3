"""make_tables.py SUPERCUBE: writes the golden tables that are not there yet, and their answers.

A row of answers has a world point, and then what `eval --gradient` gives there: first with linear
interpolation, and then with cubic. None is ever made again.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent / "table"
CRANK = {"x": [0, 10, 30, 70, 120, 180, 250, 300, 330, 360], "y": np.arange(23) * -0.5}
TIMES = {"t": [0, 6, 12, 36]}
# Each table's coordinates, channels and flags.
TABLES = {
    "wind": (
        {"x": np.arange(12) * 2.5, "y": 40 + np.arange(9) * 1.5, "z": [1000, 925, 850, 700, 500]},
        "U,V",
        "--max-error U=0.05,V=0.1",
    ),
    "curve": ({"x": [800, 1000, 1500, 2500, 4000, 6500]}, "torque", "--prefer speed"),
    "frames": (CRANK | TIMES, "p,q", "--frames all --wrap x --max-error 0.3%"),
    "packed": (CRANK | TIMES, "p,q", "--frames all --wrap x --prefer smallest --cache 2KB"),
}


def samples(axes, channel):
    grid = np.meshgrid(*reversed(axes.values()), indexing="ij")
    shares = [(along - along.min()) / np.ptp(along) for along in reversed(grid)]
    values = 10 + 4 * np.sin(sum((2 + channel) * share for share in shares))
    if "t" in axes:
        values += np.cos(2 * np.pi * shares[0])
        values[..., -1] = values[..., 0]
        values[1, 7, 4] = np.nan
        values[2] = np.nan if channel else values[2]
    return values.astype("f4")


command = sys.argv[1]
for name, (axes, channels, flags) in TABLES.items():
    golden = HERE / f"{name}.scube"
    if golden.exists():
        continue
    build = ["-o", golden, "--channels", channels, *flags.split()]
    build += [f"--axis={axis}={','.join(map(str, along))}" for axis, along in axes.items()]
    with tempfile.TemporaryDirectory() as folder:
        arrays = {own: samples(axes, at) for at, own in enumerate(channels.split(","))}
        np.savez(Path(folder, "in.npz"), **arrays)
        subprocess.check_call([command, "build", Path(folder, "in.npz"), *build])
    random = np.random.default_rng(len(name))
    columns = [
        np.where(
            random.random(64) < 0.2,
            random.choice(along, 64),
            np.min(along) + np.ptp(along) * random.uniform(-0.04, 1.04, 64),
        ).round(2)
        for along in axes.values()
    ]
    rows = [",".join(f"{part:g}" for part in point) for point in zip(*columns, strict=True)]
    evaluate = [command, "eval", golden, "-", "--world", "--gradient", "--interpolation"]
    answers = [
        subprocess.check_output([*evaluate, kind], input="\n".join(rows), text=True).splitlines()
        for kind in ("linear", "cubic")
    ]
    lines = (",".join(parts) + "\n" for parts in zip(rows, *answers, strict=True))
    golden.with_suffix(".csv").write_text("".join(lines))
