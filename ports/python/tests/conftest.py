"""The tests run on the installed package, with its `supercube` command on the PATH."""

import subprocess

import numpy as np
import pytest

import supercube


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    supercube.set_threads(None)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def waves():
    """Makes samples of any shape that are smooth, and unlike along each axis."""

    def make(*shape):
        axes = np.meshgrid(*map(np.arange, shape), indexing="ij", sparse=True)
        return sum((n + 1) * np.sin(own / (5 + 2 * n) + n) for n, own in enumerate(axes)) * 10

    return make


@pytest.fixture
def command():
    def run(*words):
        done = subprocess.run(["supercube", *map(str, words)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
