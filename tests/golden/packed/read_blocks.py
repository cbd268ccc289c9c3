"""A second reader, written from docs/packed-format.md. It must give the golden answers exactly.

With a file and a .npy of its decoded samples as arguments, it checks some blocks of that file too.
"""

import math
import struct
import sys
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import xxhash

f32 = np.float32
SCHEME, OVERVIEW = 5, 6


def signed(number):
    return (number + 2**31) % 2**32 - 2**31


def checked(data, seed=0):
    assert xxhash.xxh32_intdigest(data[:-4], seed % 2**32) == int.from_bytes(data[-4:], "little")
    return data[:-4]


def x_fastest(ranges):
    return (at[::-1] for at in product(*ranges[::-1]))


class Bits:
    def __init__(self, data):
        self.backwards, self.forwards = iter(data[::-1]), int.from_bytes(data, "little")
        self.offset, self.range = (
            sum(next(self.backwards, 0) << at for at in (24, 16, 8, 0)),
            2**32 - 1,
        )

    def symbol(self, *bounds):
        edges = [0, *((self.range >> 15) * bound for bound in bounds), self.range]
        symbol = sum(edge <= self.offset for edge in edges[1:-1])
        self.offset, self.range = self.offset - edges[symbol], edges[symbol + 1] - edges[symbol]
        while self.range < 2**24:
            self.offset, self.range = self.offset << 8 | next(self.backwards, 0), self.range << 8
        return symbol

    def plain(self, count):
        self.forwards, bits = divmod(self.forwards, 2**count)
        return bits

    def gamma(self):
        width = 0
        while width < 31 and self.plain(1):
            width += 1
        return 2**width + self.plain(width)


class Packed:
    def __init__(self, data):
        self.data = data
        magic, version, self.axes, _, flags, hierarchy, count = struct.unpack_from(
            "<8sHBBBBH", data
        )
        assert (magic, version, hierarchy) == (b"\x89SCUBE\r\n", 1, 2)
        checked(data[: 180 + 24 * count])
        self.last = [size - 1 for size in struct.unpack_from("<3I", data, 16)]
        self.zero, self.scale = np.frombuffer(data, "<f4", 2, 28)
        self.periodic, self.sections = flags & 7, {}
        for entry in range(176, 176 + 24 * count, 24):
            kind, level, step, start, size = struct.unpack_from("<BBxxfQI", data, entry)
            self.sections[kind] = (checked(data[start : start + size]), level, f32(step))
            self.index = start + size
        scheme = self.sections[SCHEME][0]
        *edges, self.seed, longest, _, self.flags = struct.unpack_from("<3HIIQB", scheme)
        self.edges, self.width = [edge or 1 for edge in edges], longest.bit_length()
        self.steps = scheme[23:26]
        self.weights = list(struct.iter_unpack("<4h6H", scheme[26:206]))
        self.shifts = struct.unpack_from("<2H", scheme, 206)
        self.row_flags = struct.unpack_from("<24H", scheme, 210)
        self.tables = list(struct.iter_unpack("<16H", scheme[258:546]))
        self.counts = [
            max(1, -(-last // edge)) for last, edge in zip(self.last, self.edges, strict=True)
        ]
        self.block = cache(self.block)

    def page_len(self, page):
        return 12 + -(-min(64, math.prod(self.counts) - 64 * page) * self.width // 8)

    def block(self, place):
        """The quanta of the block at a place among the blocks, indexed x first."""
        number = place[0] + self.counts[0] * (place[1] + self.counts[1] * place[2])
        last = [min(e, n - b * e) for b, e, n in zip(place, self.edges, self.last, strict=True)]
        at = self.index + sum(map(self.page_len, range(number // 64)))
        page = checked(
            self.data[at : at + self.page_len(number // 64)], ~(self.seed + number // 64)
        )
        packed = int.from_bytes(page[8:], "little")
        *before, size = [
            packed >> self.width * i & 2**self.width - 1 for i in range(number % 64 + 1)
        ]
        if size == 0:
            return np.full(np.add(last, 1), np.nan, f32)
        start = self.index + sum(map(self.page_len, range(-(-math.prod(self.counts) // 64))))
        start += int.from_bytes(page[:8], "little") + sum(before)
        return self.decode(checked(self.data[start : start + size], self.seed + number), last)

    def overview(self):
        data, level, step = self.sections[OVERVIEW]
        quanta = self.decode(data[:-8], [-(-last // 2**level) for last in self.last])
        return self.zero + self.scale * (quanta * step)

    def decode(self, data, last):
        bits, values, codes = Bits(data), {}, {}
        for x, y, z in x_fastest([sorted({0, end}) for end in last]):
            corner = (x > 0) + 2 * (y > 0) + 4 * (z > 0)
            shift = min(self.shifts[corner > 0], 30) + 1
            folded = (bits.gamma() - 1) << shift | bits.plain(shift)
            difference = -(folded + 1) // 2 if folded % 2 else folded // 2
            codes[corner] = (codes[corner & corner - 1] if corner else 0) + difference
            values[x, y, z] = signed(codes[corner] * self.steps[2])
        order = [2, 1, 0] if self.flags & 4 else [0, 1, 2]
        for level, axis in product(range(11, -1, -1), order):
            h, done = 2**level, order[: order.index(axis)]
            along = [[*range(0, last[a], h if a in done else 2 * h), last[a]] for a in range(3)]
            along[axis] = range(h, last[axis], 2 * h)
            if along[axis]:
                self.one_pass(bits, values, along, level, axis, last[axis])
        whole = np.zeros(np.add(last, 1), "i4")
        for at, value in values.items():
            whole[at] = value ^ 2**31 - 1 if self.flags & 2 and value < 0 else value
        quanta = whole.view(f32) if self.flags & 2 else whole.astype(f32)
        if self.flags & 1 and bits.symbol(16384):
            quanta[read_mask(bits, quanta.shape)] = np.nan
        return quanta

    def one_pass(self, bits, values, along, level, axis, last):
        weights, flags, codes = self.weights[3 * min(level, 2) + axis], {}, {}
        for j, k in x_fastest([range(len(along[1])), range(len(along[2]))]):
            context = 6 * min(level, 3) + 2 * flags.get((j - 1, k), 2) + flags.get((j, k - 1), 0)
            flags[j, k] = bits.symbol(self.row_flags[context])
            row = [(x, along[1][j], along[2][k]) for x in along[0]]
            around = [surroundings(values, at, axis, 2**level, last) for at in row]
            earlier = [
                [codes.get((i, j - 1, k), 0), codes.get((i, j, k - 1), 0)] for i in range(len(row))
            ]
            known = [
                spread_of(weights, [0, *e], *a[1:3]) for e, a in zip(earlier, around, strict=True)
            ]
            is_rough, code = sum(known) % 2**32 >= 1024 * len(row), 0
            for i, (b, slope, bend, place) in enumerate(around):
                if flags[j, k]:
                    code = self.code(bits, weights, [code, *earlier[i]], (slope, bend), is_rough)
                prediction = b + (signed(slope * place - bend * weights[0] + 128) >> 8)
                codes[i, j, k], values[row[i]] = (
                    code,
                    signed(prediction + code * self.steps[min(level, 2)]),
                )

    def code(self, bits, weights, near, changes, is_rough):
        mean = signed(sum(m * code for m, code in zip(weights[1:4], near, strict=True)))
        rounded = signed(mean + 32) >> 6
        lean = signed(mean - 64 * rounded)
        rank = (spread_of(weights, near, *changes) | 8).bit_length() - 4
        table, extra = self.tables[min(rank, 8)], max(rank - 8, 0)
        high = bits.symbol(*table[:12])
        size = (11 + bits.gamma() if high == 12 else high) << extra | bits.plain(extra)
        if size == 0:
            return rounded
        bound = table[12 + min(abs(lean) >> 3, 3)]
        is_negative = bits.plain(1) if is_rough else bits.symbol(bound) != (lean < 0)
        return signed(rounded - size if is_negative else rounded + size)

    def eval(self, point):
        cell, within = [0] * 3, []
        for axis, (x, last) in enumerate(zip(point, map(f32, self.last), strict=False)):
            if self.periodic >> axis & 1:
                x = np.fmod(x, last) + (last if np.fmod(x, last) < 0 else 0)
            x = min(max(x, f32(0)), last)
            cell[axis] = min(int(x), max(int(last) - 1, 0))
            within.append(x - f32(cell[axis]))
        place, first = zip(*map(divmod, cell, self.edges), strict=True)
        corners = self.block(place)[tuple(slice(at, at + 2) for at in first)]
        for t in reversed([*within, 0, 0][:3]):
            a, b = corners[..., 0], corners[..., -1]
            corners = b if t >= 1 else a if t == 0 else a + t * (b - a)
        return self.zero + self.scale * corners


def spread_of(weights, near, slope, bend):
    sizes = [1, *(abs(code) % 2**19 for code in near)]
    spread = sum(s * size for s, size in zip(weights[4:8], sizes, strict=True))
    bent, sloped = ((change ^ change >> 31) % 2**15 for change in (bend, slope))
    return (spread + (weights[8] * bent + weights[9] * sloped >> 6)) % 2**32


def surroundings(values, at, axis, h, last):
    """The known sample before a new one, and the slope, the bend and the place there."""
    t = at[axis]
    line = (t - 3 * h, t - h, min(t + h, last), t + 3 * h)
    a, b, c, d = (values.get((*at[:axis], own, *at[axis + 1 :])) for own in line)
    if t + h > last:
        return b, signed(c - b), 0, 256 * h // (last - t + h)
    bends = ([a - 2 * b + c] if a is not None else []) + ([b - 2 * c + d] if d is not None else [])
    return b, signed(c - b), signed(bends[0] + bends[-1]) if bends else 0, 128


def read_mask(bits, shape):
    mask, bounds = np.zeros(shape, bool), [16384] * 17

    def adaptive(context):
        bit = bits.symbol(bounds[context])
        bounds[context] += -(bounds[context] >> 3) if bit else 32768 - bounds[context] >> 3
        return bit

    for y, z in x_fastest([range(shape[1]), range(shape[2])]):
        mask[:, y, z] = mask[:, y - 1, z] if y else mask[:, 0, z - 1] if z else False
        if adaptive(16):
            model, left = [0, *map(int, mask[:, y, z]), 0], 0
            for x in range(shape[0]):
                left = adaptive(8 * left + 4 * model[x] + 2 * model[x + 1] + model[x + 2])
                mask[x, y, z] = left
    return mask


def check_golden():
    files = sorted(Path(__file__).parent.glob("v1-*.scube"))
    assert files
    for path in files:
        field = Packed(path.read_bytes())
        for row in np.loadtxt(path.with_suffix(".csv"), "f4", delimiter=","):
            value, expected = field.eval(row[: field.axes]), row[field.axes]
            assert np.array_equal(value, expected, equal_nan=True), (path.name, row, value)
        # The overview's first node is the first sample.
        errors = [struct.unpack_from("<f", field.data, at)[0] for at in (196, 220)]
        difference = abs(field.overview()[0, 0, 0] - field.eval([f32(0)] * field.axes))
        assert not difference > sum(errors), path.name
    example = Packed(Path(__file__).with_name("example.scube").read_bytes())
    assert example.block((0, 0, 0)).ravel().tolist() == [0, 4, 13, 15, 10]
    print(f"a reader written from the specification agrees on {len(files)} packed files")


def check_blocks(path, decoded):
    field = Packed(Path(path).read_bytes())
    samples = np.load(decoded).T.reshape(np.add(field.last, 1))
    for share in (0, 0.5, 1):
        place = tuple(int(share * (count - 1)) for count in field.counts)
        box = tuple(slice(b * e, b * e + e + 1) for b, e in zip(place, field.edges, strict=True))
        assert np.array_equal(
            field.zero + field.scale * field.block(place), samples[box], equal_nan=True
        )
    print(f"and on blocks of {Path(path).name}")


if __name__ == "__main__":
    check_golden()
    if len(sys.argv) == 3:
        check_blocks(*sys.argv[1:])
