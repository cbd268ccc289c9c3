"""NumPy's indexing, of samples that must first be decoded."""

import math
import operator
from typing import TYPE_CHECKING, Any

import numpy as np

from ._work import Callback

if TYPE_CHECKING:
    from ._field import Field

# A query at one sample takes about as long as decoding so many.
_SAMPLES_A_QUERY = 32
# So few samples are asked one by one, from the blocks that a packed file has cached.
_FEW = 16
# The points of so many samples are in memory at a time.
_POINTS_AT_ONCE = 1 << 20


def take(field: "Field", key: Any, progress: Callback | None = None) -> Any:
    """`array[key]`, with a last axis for the channels if there are several."""
    key = key if isinstance(key, tuple) else (key,)
    # An array of one value that repeats checks the key and tells the result's shape, in no memory.
    shape = np.shape(np.broadcast_to(False, field.shape)[key])
    count, ranges = math.prod(shape), _ranges(key, field.shape)
    channels = (len(field.channels),) if len(field.channels) > 1 else ()
    if count == 0:
        return np.empty(shape + channels, np.float32)
    if ranges is not None and (count > _FEW or progress):
        frames = ranges.pop(0) if field._grid.has_frames else range(1)
        spans = [(min(own[0], own[-1]), abs(own[-1] - own[0]) + 1) for own in ranges]
        box = (len(frames), *(size for _, size in spans))
        if math.prod(box) <= _SAMPLES_A_QUERY * count:
            steps = (slice(None), *(slice(None, None, own.step) for own in ranges))
            parts = [
                field._file.decode(channel, frames, spans, progress).reshape(box)[steps]
                for channel in field._numbers
            ]
            samples = np.stack(parts, axis=-1) if channels else np.ascontiguousarray(parts[0])
            return samples.reshape(shape + channels)
    return _one_by_one(field, key, count, progress).reshape(shape + channels)[()]


def _ranges(key: tuple[Any, ...], shape: tuple[int, ...]) -> list[range] | None:
    """The samples that a key takes along each axis, unless it holds an array."""
    parts = [part for part in key if part is not None]
    if not all(
        part is ... or (isinstance(part, int | np.integer | slice) and not isinstance(part, bool))
        for part in parts
    ):
        return None
    at = parts.index(...) if ... in parts else len(parts)
    parts[at : at + 1] = [slice(None)] * (len(shape) - len(parts) + (at < len(parts)))
    ranges = []
    for part, size in zip(parts, shape, strict=True):
        first = 0 if isinstance(part, slice) else operator.index(part) % size
        ranges.append(range(size)[part] if isinstance(part, slice) else range(first, first + 1))
    return ranges


def _one_by_one(field: "Field", key: Any, count: int, progress: Callback | None) -> Any:
    along = np.meshgrid(*map(np.arange, field.shape), indexing="ij", sparse=True, copy=False)
    indices = [np.asarray(np.broadcast_to(own, field.shape)[key]) for own in along]
    samples = np.empty((count, len(field.channels)), np.float32)
    for start in range(0, count, _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        points = np.stack([own.flat[part] for own in indices], axis=-1).astype(np.float32)
        samples[part] = field(points, progress=progress).reshape(len(points), -1)
    return samples
