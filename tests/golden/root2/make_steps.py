"""make_steps.py SUPERCUBE: writes the root-of-two files that are not there yet, and their answers.

A file that a release wrote must open for ever, so none is ever made again.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent

for shape in [(150,), (11, 20), (6, 9, 12)]:
    golden = HERE / f"v1-{len(shape)}d.scube"
    if golden.exists():
        continue
    random = np.random.default_rng(len(shape))
    with tempfile.TemporaryDirectory() as folder:
        np.save(source := Path(folder, "in.npy"), random.random(shape, "f4"))
        build = [sys.argv[1], "build", source, "-o", golden, "--hierarchy", "root2", "--json"]
        steps = json.loads(subprocess.check_output(build))["steps"]
    lines = []
    for step in range(len(steps)):
        points = (random.random((6, len(shape))) ** 0.7 * shape[::-1] - 0.3).round(2)
        rows = [",".join(f"{part:g}" for part in point) for point in points]
        evaluate = [sys.argv[1], "eval", golden, "-", "--step", str(step)]
        values = subprocess.check_output(evaluate, input="\n".join(rows), text=True).split()
        lines += [f"{step},{row},{value}\n" for row, value in zip(rows, values, strict=True)]
    golden.with_suffix(".csv").write_text("".join(lines))
