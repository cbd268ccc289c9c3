"""A second reader of tables, written from docs/format.md. It must give the golden answers."""

import struct
from itertools import product
from pathlib import Path

import numpy as np
from packed.read_blocks import Packed
from reader import Field, checked

CHANNELS, COORDINATES, DIRECTORY = 7, 8, 9


class Table:
    def __init__(self, data):
        self.axes, _, self.flags, hierarchy, count = struct.unpack_from("<BBBBH", data, 10)
        assert hierarchy == 3
        sizes, steps = struct.unpack_from("<3I", data, 16), np.frombuffer(data, "<f8", 12, 76)
        self.nodes = {
            axis: steps[axis] + steps[3 + 4 * axis] * np.arange(sizes[axis])
            for axis in range(self.axes)
        }
        for entry in range(176, 176 + 24 * count, 24):
            kind, axis, start, size = struct.unpack_from("<BB6xQI", data, entry)
            body, end = checked(data[start : start + size])[:-12], start + size
            if kind == CHANNELS:
                [self.channels] = struct.unpack_from("<I", body)
                places = (
                    struct.unpack_from("<2I", body, 16 + 24 * c) for c in range(self.channels)
                )
                self.names = [body[first:last].decode() for first, last in places]
            elif kind == COORDINATES:
                self.nodes[axis] = np.frombuffer(body, "<f8")
            elif kind == DIRECTORY:
                reader = {0: Field, 2: Packed}[body[0]]
                ends = [0] + [own for own, *_ in struct.iter_unpack("<Q2f3HI", body[4:])]
        parts = (data[end + a : end + b] for a, b in zip(ends, ends[1:], strict=False))
        self.fields = [reader(part) if part else None for part in parts]

    def weights(self, axis, x, is_cubic):
        """The weight of each sample along an axis that the value depends on."""
        nodes, is_periodic = self.nodes[axis], axis < 3 and self.flags >> axis & 1
        last, period = len(nodes) - 1, nodes[-1] - nodes[0]
        if is_periodic:
            x = nodes[0] + (x - nodes[0]) % period
        x = np.clip(x, min(nodes), max(nodes))
        cell = int(np.sum((x - nodes[1:-1]) * period >= 0))
        width = nodes[cell + 1] - nodes[cell]
        t = (x - nodes[cell]) / width
        if not is_cubic:
            return [(at, share) for at, share in ((cell, 1 - t), (cell + 1, t)) if share]
        weights = [(cell, (1 + 2 * t) * (1 - t) ** 2), (cell + 1, t * t * (3 - 2 * t))]
        for end, basis in ((cell, t * (1 - t) ** 2), (cell + 1, t * t * (t - 1))):
            three = np.arange(3) + (end - 1 if is_periodic else np.clip(end - 1, 0, last - 2))
            turns, three = np.divmod(three, last) if is_periodic else (0, three)
            places = nodes[three] + turns * period - nodes[end]
            slopes = np.linalg.inv(np.vander(places))[1]
            weights += zip(three, basis * width * slopes, strict=True)
        return weights

    def in_field(self, field, point, is_cubic):
        value = 0.0 if field else np.nan
        along = (self.weights(axis, point[axis], is_cubic) for axis in range(self.axes))
        for taps in product(*along) if field else ():
            node, weights = zip(*taps, strict=True)
            value += np.prod(weights) * field.eval(np.array(node, "f4"))
        return self.in_field(field, point, False) if is_cubic and np.isnan(value) else value

    def eval(self, channel, point, is_cubic):
        frames = self.weights(3, point[-1], False) if 3 in self.nodes else [(0, 1)]
        return sum(
            share * self.in_field(self.fields[frame * self.channels + channel], point, is_cubic)
            for frame, share in frames
        )


files = sorted(Path(__file__).parent.glob("table/*.scube"))
assert files
for path in files:
    table = Table(path.read_bytes())
    assert all(name.isalpha() for name in table.names)
    width = len(table.nodes)
    for row in np.loadtxt(path.with_suffix(".csv"), delimiter=","):
        kinds = product((False, True), range(table.channels))
        values = [table.eval(channel, row[:width], is_cubic) for is_cubic, channel in kinds]
        np.testing.assert_allclose(values, row[width :: 1 + width], atol=1e-5, err_msg=path.name)
print(f"a reader written from the specification agrees on {len(files)} golden tables")
