"""Threads, forks, signals, and the command."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import supercube
from supercube import _native


@pytest.mark.parametrize("prefer", ["size", "smallest"])
def test_threads_share_a_field_and_no_result_depends_on_them(waves, rng, prefer):
    array, points = waves(80, 90, 100), rng.uniform(0, 79, (8, 40_000, 3))
    supercube.set_threads(1)
    field = supercube.build(array, prefer=prefer)
    expected = field(points, "cubic")
    supercube.set_threads(3)
    assert supercube.build(array, prefer=prefer).tobytes() == field.tobytes()
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(lambda own: field(own, "cubic"), points)), expected)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_works(waves, rng):
    array, points = waves(60, 60, 60), rng.uniform(0, 59, (100_000, 3))
    field = supercube.build(array)
    expected = field(points)

    def child():
        assert np.array_equal(supercube.build(array)(points), expected)
        assert np.array_equal(field(points), expected)

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(100)
    assert process.exitcode == 0


def long_calls(rng):
    """Each takes far longer than one wait of the thread that called it."""
    array = rng.normal(size=(150, 150, 150)).astype(np.float32)
    field = supercube.build(array[:70], "5%", prefer="smallest")
    points = rng.uniform(0, 69, (3_000_000, 3))
    return [
        lambda progress: supercube.build(array, psnr=50, progress=progress),
        lambda progress: supercube.build(array, size="1MB", prefer="smallest", progress=progress),
        lambda progress: field(points, "cubic", progress=progress),
    ]


@pytest.fixture
def heeding_ctrl_c():
    """A shell starts its background jobs with SIGINT ignored, and their children inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_stops_a_long_call_that_has_released_the_gil(rng, capfd):
    for call in long_calls(rng):
        stages, has_begun = [], threading.Event()

        def progress(stage, done, total, stages=stages, has_begun=has_begun):
            stages.append(done / total)
            has_begun.set()

        def interrupt(has_begun=has_begun):
            has_begun.wait()
            os.kill(os.getpid(), signal.SIGINT)

        thread = threading.Thread(target=interrupt, daemon=True)
        thread.start()
        with pytest.raises(KeyboardInterrupt):
            call(progress)
        thread.join()
        assert len(stages) <= 3
        # No thread works on.
        before = time.process_time()
        time.sleep(0.2)
        assert time.process_time() - before < 0.1
    assert capfd.readouterr().err == ""


def test_progress_ends_at_the_whole_and_may_raise(waves, capsys):
    stages = []
    field = supercube.build(waves(50, 50), progress=lambda *stage: stages.append(stage))
    assert stages[-1][1] == stages[-1][2] > 0
    field.decode(progress=True)
    assert "decoding" in (bar := capsys.readouterr().err) and bar.endswith("100%\n")
    with pytest.raises(ZeroDivisionError):
        field([[1, 2]], progress=lambda *_: 1 / 0)


def test_a_panic_becomes_an_ordinary_exception():
    # The package never passes so few coordinates.
    with pytest.raises(RuntimeError, match="a fault in supercube"):
        _native.Octree([4, 4], "interpolating", "radial").set([1], 0)


def test_numpy_is_all_that_it_imports():
    code = "import sys; from supercube import *; build([1, 2])([0.5]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in modules and not {"scipy", "xarray", "dask", "pandas"} & set(modules)


def test_the_command_has_its_exit_statuses(command):
    assert command("--version").split() == ["supercube", supercube.__version__]
    for words, status in [(["info", "absent.scube"], 1), (["--no-such-flag"], 2)]:
        done = subprocess.run(["supercube", *words], capture_output=True, text=True)
        assert done.returncode == status and "Traceback" not in done.stderr and done.stderr


@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_ends_the_command():
    supercube.build([1, 2]).save("f.scube")
    os.mkfifo("points")
    with subprocess.Popen(["supercube", "eval", "f.scube", "points"]) as process:
        # Opening a pipe waits until the command has opened it too.
        with open("points", "w"):
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == -signal.SIGINT
