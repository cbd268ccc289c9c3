"""A second reader, written from docs/format.md. It must give the golden answers, bit for bit."""

import math
import struct
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import xxhash

f32 = np.float32
BASE, OFFSETS, MISSING = 1, 2, 3


def number(data, at, size):
    return int.from_bytes(data[at : at + size], "little")


def bits(data, start, bit, width):
    return number(data, start + bit // 8, 8) >> bit % 8 & (1 << width) - 1


def as_float(code):
    return np.uint32(code).view(f32)


def linear(position, sizes):
    return sum(at * math.prod(sizes[:axis]) for axis, at in enumerate(position))


def checked(data):
    assert not data or xxhash.xxh32_intdigest(data[:-4]) == number(data, len(data) - 4, 4)
    return data


def lerp(a, b, t):
    return b if t >= 1 else a if t == 0 else a + t * (b - a)


class Field:
    def __init__(self, data):
        magic, version, self.axes, channels, flags, layout, count = struct.unpack_from(
            "<8sHBBBBH", data
        )
        assert (magic, version, channels, layout) == (b"\x89SCUBE\r\n", 1, 1, 0)
        checked(data[: 180 + 24 * count])
        self.last = [number(data, 16 + 4 * axis, 4) - 1 for axis in range(self.axes)]
        self.zero, self.scale = np.frombuffer(data, "<f4", 2, 28)
        self.periodic, self.radial, self.snapped = flags & 7, flags & 64, flags & 128
        self.offsets, self.mask = {}, None
        for entry in range(176, 176 + 24 * count, 24):
            kind, level, shift, step, start, size = struct.unpack_from("<BBBxfQI", data, entry)
            section = (checked(data[start : start + size]), level, shift, f32(step))
            if kind == BASE:
                self.base = section
            elif kind == OFFSETS:
                self.offsets[level] = section
            elif kind == MISSING:
                self.mask = section
        self.quanta = cache(self.quanta)

    def cells(self, level):
        return [-(-last // 2**level) for last in self.last]

    def in_bricks(self, section, node):
        data, level, shift, step = section
        cells, edge = self.cells(level), 2**shift
        counts = [max(1, -(-along // edge)) for along in cells]
        brick = [min(at // edge, count - 1) for at, count in zip(node, counts, strict=True)]
        start, packed = struct.unpack_from("<Ii", data, 8 * linear(brick, counts))
        sizes = [min(edge, along - at * edge) + 1 for along, at in zip(cells, brick, strict=True)]
        index = linear([at - first * edge for at, first in zip(node, brick, strict=True)], sizes)
        code = bits(data, start, index * (packed & 63), packed & 63)
        return f32((packed >> 6) + code) * step if step else as_float(code)

    def stored_offset(self, level, node):
        data, _, _, step = self.offsets[level]
        edge, places = 2 ** (6 // self.axes), 64 >> self.axes
        groups = [along // edge**2 + 1 for along in self.cells(level)]
        kind = linear([at % 2 for at in node], [2] * self.axes)
        if (
            not data
            or not kind
            or any(at > m for at, m in zip(node, self.cells(level), strict=True))
        ):
            return f32(0)
        word, bit = divmod(linear([at // edge**2 for at in node], groups), 32)
        present, before = struct.unpack_from("<II", data, 8 * word)
        if not present >> bit & 1:
            return f32(0)
        rank = before + (present % 2**bit).bit_count()
        tiles, start = struct.unpack_from("<QI", data, 8 * -(-math.prod(groups) // 32) + 12 * rank)
        tile = linear([at // edge % edge for at in node], [edge] * self.axes)
        if not tiles >> tile & 1:
            return f32(0)
        record, codes = struct.unpack_from("<QH", data, start + 10 * (tiles % 2**tile).bit_count())
        narrow, extra = record & 15, record >> 4 & 15 if step else 32
        index = (kind - 1) * places + linear(
            [at % edge // 2 for at in node], [edge // 2] * self.axes
        )
        wide, wide_before = (
            record >> places + index & 1,
            ((record >> places) % 2**index).bit_count(),
        )
        code = bits(
            data, start + codes, index * narrow + wide_before * extra, narrow + wide * extra
        )
        code += wide << narrow
        return f32(-(code + 1) // 2 if code % 2 else code // 2) * step if step else as_float(code)

    def between(self, level, node, axis, value):
        """Subdivides along one axis, given the values at the even nodes on either side."""
        a, b = (value((*node[:axis], node[axis] + side, *node[axis + 1 :])) for side in (-1, 1))
        h = 2**level
        span = min(2 * h, max(h, self.last[axis] - (node[axis] - 1) * h))
        return a * f32(0.5) + b * f32(0.5) if span == 2 * h else lerp(a, b, f32(h) / f32(span))

    def prediction(self, level, node, axes):
        if axes == 0:
            return self.quanta(level + 1, tuple(at // 2 for at in node))
        if node[axes - 1] % 2 == 0:
            return self.prediction(level, node, axes - 1)
        return self.between(level, node, axes - 1, lambda at: self.prediction(level, at, axes - 1))

    def offset(self, level, node, axes):
        if axes == 0 or not self.radial:
            return self.stored_offset(level, node)
        own = self.offset(level, node, axes - 1)
        if node[axes - 1] % 2 == 0:
            return own
        return own + self.between(
            level, node, axes - 1, lambda at: self.offset(level, at, axes - 1)
        )

    def quanta(self, level, node):
        if level == self.base[1]:
            return self.in_bricks(self.base, node)
        predicted = self.prediction(level, node, self.axes)
        return (np.rint(predicted) if self.snapped else predicted) + self.offset(
            level, node, self.axes
        )

    def eval(self, point):
        cell, within = [], []
        for axis, (x, last) in enumerate(zip(point, map(f32, self.last), strict=True)):
            if self.periodic >> axis & 1:
                x = np.fmod(x, last) + (last if np.fmod(x, last) < 0 else 0)
            x = min(max(x, f32(0)), last)
            cell.append(min(int(x), max(int(last) - 1, 0)))
            within.append(x - f32(cell[-1]))
        corners = np.empty((2,) * self.axes, f32)
        for corner in product((0, 1), repeat=self.axes):
            node = tuple(np.minimum(np.add(cell, corner), self.last).tolist())
            is_missing = self.mask and self.in_bricks(self.mask, node)
            corners[corner] = np.nan if is_missing else self.quanta(0, node)
        for t in reversed(within):
            corners = lerp(corners[..., 0], corners[..., 1], t)
        return self.zero + self.scale * corners


if __name__ == "__main__":
    files = sorted(Path(__file__).parent.glob("v1-*.scube"))
    assert files
    for path in files:
        field = Field(path.read_bytes())
        for row in np.loadtxt(path.with_suffix(".csv"), "f4", delimiter=","):
            value, expected = field.eval(row[: field.axes]), row[field.axes]
            assert np.array_equal(value, expected, equal_nan=True), (path.name, row, value)
    print(f"a reader written from the specification agrees on {len(files)} golden files")
