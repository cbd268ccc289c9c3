"""Asks the command what it reads, and compares that with another program's reading."""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def noise(rng, shape, dtype):
    """Samples over much of a type's range."""
    if np.dtype(dtype).kind == "f":
        return rng.normal(100, 50, shape).astype(dtype)
    limits = np.iinfo(dtype)
    return rng.integers(max(limits.min, -30000), min(limits.max, 60000), shape).astype(dtype)


def rotation(rng):
    """A matrix of directions, which may be mirrored."""
    return np.linalg.qr(rng.normal(size=(3, 3)))[0] * rng.choice([-1, 1], 3)


def positions(affine, shape):
    """The world position of each sample of an array in NumPy's order, under a 4 × 4 matrix."""
    indices = np.indices(shape).reshape(len(shape), -1)[::-1]
    return (affine[:3, : len(shape)] @ indices).T + affine[:3, 3]


class Command:
    def __init__(self, path):
        self.path = path

    def run(self, arguments, text=""):
        line = [self.path, *arguments.split()]
        done = subprocess.run(line, input=text, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def build(self, source):
        """Builds a.scube, with next to no error."""
        return json.loads(self.run(f"build {source} -o a.scube --max-error 0.001% --json"))

    def agrees(self, source, values, affine=None, world=None, within=0.0):
        """Checks each value, NaN too, at the sample that lies at its place in the world."""
        report = self.build(source)
        self.run("decode a.scube -o a.npy")
        ours, values = np.load("a.npy"), np.asarray(values, float)
        assert ours.size == values.size, f"the shape is {ours.shape}, not {values.shape}"
        if affine is not None:
            world = positions(affine, values.shape)
        if world is not None:
            axes, offsets = np.array(report["axes"]), world - report["origin"]
            indices = np.rint(offsets @ np.linalg.pinv(axes)).astype(int)
            off = np.abs(indices @ axes - offsets).max() / min(report["spacing"])
            assert off < 0.002, f"a sample is {off} steps from its place"
            assert (indices >= 0).all() and (indices < report["shape"]).all(), "the grid is shifted"
            ours = ours[tuple(indices.T[::-1])]
        ours, values = ours.ravel(), values.ravel()
        assert (np.isnan(ours) == np.isnan(values)).all(), "other samples are missing"
        error = np.nanmax(np.abs(ours - values))
        allowed = within + report["max_error"] + 1e-6 * np.nanmax(np.abs(values))
        assert error <= allowed, f"a value is off by {error}"
        return report


def run_checks(shares, once):
    """Runs each check its share of times a round, for the arguments COMMAND [SEED [ROUNDS]]."""
    warnings.simplefilter("ignore")
    command = Command(Path(sys.argv[1]).resolve())
    seed, rounds = [*map(int, sys.argv[2:]), *(1, 8)[len(sys.argv) - 2 :]]
    runs = [(check, number) for check, share in shares for number in range(share * rounds)]
    runs += [(check, 0) for check in once]
    started, failures = time.monotonic(), 0
    for check, number in runs:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                check(command, np.random.default_rng([seed, number]))
            except AssertionError as fault:
                failures += 1
                print(f"{check.__name__}, seed {seed}, number {number}: {fault}")
            os.chdir("/")
    print(f"{len(runs) - failures} of {len(runs)} agree, in {time.monotonic() - started:.0f} s")
    sys.exit(failures > 0)
