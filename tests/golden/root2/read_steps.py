"""A second reader, written from docs/root-of-two-format.md. It must give the golden answers."""

import math
import struct
from itertools import product
from pathlib import Path

import numpy as np
import xxhash

f32 = np.float32


def checked(data):
    assert xxhash.xxh32_intdigest(data[:-4]) == int.from_bytes(data[-4:], "little")
    return data[:-4]


def mixed(values, places):
    """Interpolates an array indexed [x, y, z] at a (node, t) on each axis: along z, y, then x."""
    for node, t in reversed(places):
        a, b = values[..., node], values[..., min(node + 1, values.shape[-1] - 1)]
        values = b if t >= 1 else a + f32(t) * (b - a)
    return values


def shares(is_odd, corner, cells):
    """The slots that update a corner along one axis, each with its share."""
    if 2 * corner > cells:
        return [(corner - 1, 1)] if is_odd else []
    if not is_odd:
        return [(corner, 1)]
    share = 0.5 if 2 * corner in (0, cells) else 0.25
    return [(slot, share) for slot in (corner - 1, corner) if 0 < 2 * slot + 1 < cells]


class Hierarchy:
    def __init__(self, data):
        assert data[:10] == b"\x89SCUBE\r\n\x01\x00" and data[13] == 1
        table = checked(data[: 180 + 24 * int.from_bytes(data[14:16], "little")])[176:]
        self.last = [size - 1 for size in struct.unpack_from("<3I", data, 16)]
        self.steps = []
        for kind, level, order, start, size in struct.iter_unpack("<BBB5xQI4x", table):
            assert kind == 4
            floats = np.frombuffer(checked(data[start : start + size])[4:-8], "<f4")
            self.steps.append((level, self.classes(level, order, floats)))

    def cells(self, level):
        return [-(-last // 2**level) for last in self.last]

    def classes(self, level, order, floats):
        found = {}
        for odd in (bits[::-1] for bits in product((0, 1), repeat=3) if sum(bits) == order):
            along = zip(odd, self.cells(level), strict=True)
            sizes = [m + 1 if order == 0 else (m + 1) // 2 if o else m // 2 + 1 for o, m in along]
            found[odd] = floats[: math.prod(sizes)].reshape(sizes, order="F")
            floats = floats[math.prod(sizes) :]
        assert len(floats) == 0
        return found

    def update(self, corners, level, classes):
        for corner in np.ndindex(corners.shape):
            gain = f32(0)
            for odd, slots in classes.items():
                xs, ys, zs = map(shares, odd, corner, self.cells(level))
                rows = [(y, z, f32(a * b)) for z, a in zs for y, b in ys]
                gain += sum(f32(w) * sum(v * slots[x, y, z] for y, z, v in rows) for x, w in xs)
            corners[corner] -= gain

    def place(self, level, axis, node):
        h, span = 2**level, self.last[axis] - (node - 1) * 2**level
        return node // 2, f32(h) / f32(np.clip(span, h, 2 * h)) if node % 2 else 0

    def nodes(self, last_step):
        """The values at the nodes of a step's level."""
        values = self.steps[0][1][0, 0, 0].copy()
        for level in range(self.steps[0][0] - 1, self.steps[last_step][0] - 1, -1):
            cells = self.cells(level)
            finer = np.zeros([m + 1 for m in cells], f32)
            for step, (own, classes) in enumerate(self.steps):
                if own == level and step <= last_step:
                    self.update(values, level, classes)
                for odd, slots in classes.items() if own == level else ():
                    for slot in np.ndindex(slots.shape):
                        node = tuple(2 * np.array(slot) + odd)
                        places = [self.place(level, axis, at) for axis, at in enumerate(node)]
                        finer[node] = mixed(values, places) + slots[slot] * (step <= last_step)
            finer[np.ix_(*([*range(0, m, 2), m] for m in cells))] = values
            values = finer
        return values

    def eval(self, step, values, point):
        h, places = 2 ** self.steps[step][0], []
        for at, last in zip([*point, 0, 0], self.last, strict=False):
            at = f32(np.clip(at, 0, last))
            cell = min(int(at), max(last - 1, 0)) // h
            places.append((cell, (at - f32(cell * h)) / f32(np.clip(last - cell * h, 1, h))))
        return mixed(values, places)


paths = sorted(Path(__file__).parent.glob("*.scube"))
assert len(paths) >= 3
for path in paths:
    hierarchy = Hierarchy(path.read_bytes())
    nodes = [hierarchy.nodes(step) for step in range(len(hierarchy.steps))]
    for step, *point, answer in np.loadtxt(path.with_suffix(".csv"), f32, delimiter=","):
        assert hierarchy.eval(int(step), nodes[int(step)], point) == answer, (path, step, point)
print(f"{len(paths)} root-of-two files give their answers")
