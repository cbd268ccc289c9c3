"""Times the installed Python package beside SciPy and interpn, on one thread.

    python benches/python.py bonsai.npy

All take turns at the same million random points, and each gets its least CPU time. Each peer has
its points and samples in the type and the order that suit it best. The exit status tells whether
all targets are met.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import interpn
import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import map_coordinates

import supercube

POINTS = 1_000_000
ROUNDS = 7
CALLS = 20_000
IMPORT = """
import time, numpy
started = time.perf_counter()
from supercube import *
print(time.perf_counter() - started)
"""


def least_times(calls: dict[str, Callable[[], Any]]) -> dict[str, float]:
    times = dict.fromkeys(calls, np.inf)
    for _ in range(ROUNDS):
        for name, call in calls.items():
            started = time.process_time()
            call()
            times[name] = min(times[name], time.process_time() - started)
    return times


def one_by_one(call: Callable[[Any], Any], points: list[Any]) -> None:
    for point in points:
        call(point)


def main(path: str) -> bool:
    array = np.load(path).astype(np.float32)
    axes = [np.arange(size, dtype=float) for size in array.shape]
    points = np.random.default_rng(0).uniform(0, np.subtract(array.shape, 1), (POINTS, array.ndim))
    columns = np.ascontiguousarray(points.T)
    speed, size = supercube.build(array, "1%", prefer="speed"), supercube.build(array, "1%")
    ours = supercube.RegularGridInterpolator(axes, array, max_error="1%", prefer="speed")
    supercube.set_threads(1)

    calls: dict[str, Callable[[], Any]] = {
        "field, speed": partial(speed, points),
        "interpolator, speed": partial(ours, points),
        "field, size": partial(size, points),
        "SciPy's interpolator": partial(RegularGridInterpolator(axes, array), points),
        "map_coordinates": partial(map_coordinates, array, columns, order=1),
    }
    for dtype in ("float32", "float64"):
        given = (
            list(columns.astype(dtype)),
            [own.astype(dtype) for own in axes],
            array.astype(dtype),
        )
        calls[f"interpn, {dtype}"] = partial(
            interpn.interpn, *given, grid_kind="regular", max_threads=1
        )
    expected = calls["map_coordinates"]()
    for name, call in calls.items():
        assert np.abs(call() - expected).max() <= 0.0101 * np.ptp(array), name
    times = least_times(calls)
    for name, seconds in times.items():
        print(f"{name:34} {seconds / POINTS * 1e9:7.1f} ns a point")

    askers: dict[str, Callable[[Any], Any]] = {"speed": speed, "size": size, "interpolator": ours}
    forms = {"list": points[:CALLS].tolist(), "array": list(points[:CALLS])}
    singles = least_times(
        {
            f"{name}, one {form}": partial(one_by_one, ask, own)
            for name, ask in askers.items()
            for form, own in forms.items()
        }
    )
    for name, seconds in singles.items():
        print(f"{name:34} {seconds / CALLS * 1e6:7.2f} µs a call")
    imports = [
        float(subprocess.check_output([sys.executable, "-c", IMPORT])) for _ in range(ROUNDS)
    ]

    scipy, quickest = times["SciPy's interpolator"], min(list(times.values())[-2:])
    floors = [
        ("field over SciPy's interpolator", scipy / times["field, speed"], 10),
        ("interpolator over SciPy's", scipy / times["interpolator, speed"], 10),
        ("field over interpn", quickest / times["field, speed"], 2),
        ("interpolator over interpn", quickest / times["interpolator, speed"], 2),
        ("size over map_coordinates", times["map_coordinates"] / times["field, size"], 1),
        ("the array's bytes over size's", array.nbytes / size.nbytes, 20),
    ]
    ceilings = [
        ("µs for one point, at worst", max(singles.values()) / CALLS * 1e6, 2),
        ("ms to import all of the package", min(imports) * 1e3, 50),
    ]
    rows = [(name, own, f"at least {goal}", own >= goal) for name, own, goal in floors]
    rows += [(name, own, f"under {goal}", own < goal) for name, own, goal in ceilings]
    print()
    for name, own, goal, is_met in rows:
        print(f"{name:34} {own:7.2f} {goal:12} {'met' if is_met else 'MISSED'}")
    return all(is_met for *_, is_met in rows)


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1]) else 1)
