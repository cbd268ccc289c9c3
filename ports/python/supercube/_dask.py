"""A packed build on the workers of whichever Dask scheduler is active.

1. Workers summarize each chunk, which gives the range and the rounding of each field.
2. This process drafts each field from a few of its samples, which it fetches until it lacks none.
3. Workers encode ranges of blocks by that draft, each from the samples of its own blocks.
4. This process joins the pieces.

Every task depends on nothing but its arguments, so the scheduler can repeat one that was lost.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import dask
import dask.array as da
import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import as_numbers
from ._source import Channel, Options
from ._work import Callback

# A task encodes at most so many samples, unless one block has more.
_MOST_A_TASK = 1 << 24
# A build has at least so many tasks, if it has the blocks.
_FEWEST_TASKS = 16
# Small fields are drafted together, up to so many samples and a quarter of all.
_MOST_DRAFTED = 1 << 25

T = TypeVar("T")


@dataclass
class _Field:
    """One channel of one frame."""

    channel: int
    frame: int
    array: Any
    gathered: _native.Gathered
    retries: int = 0
    packed: bytes | None = None


def build(
    grid: _native.Grid, channels: list[Channel], options: Options, progress: Callback | None
) -> bytes:
    others = (options.size, options.psnr, options.keep)
    if options.prefer != "smallest" or options.is_exact or others != (None, None, None):
        raise ValueError(
            'a Dask array builds to a max_error with prefer="smallest"; '
            "for anything else, compute() it first"
        )
    tell = progress or (lambda stage, done, total: None)
    tell("surveying", 0, 1)
    fields = _surveyed(grid, channels)
    described = [
        (own.name, own.unit, own.bound, [field.gathered for field in fields[at :: len(channels)]])
        for at, own in enumerate(channels)
    ]
    job = _native.Job(grid, described, options)

    at_once = max(1, min(_MOST_DRAFTED // fields[0].array.size, len(fields) // 4))
    while waiting := [field for field in fields if field.packed is None]:
        tell("packing", len(fields) - len(waiting), len(fields))
        _pack(job, waiting[:at_once], fields, max(1, _FEWEST_TASKS // len(fields)))
    file = _settled(lambda: job.assemble([field.packed or b"" for field in fields]), fields)
    tell("packing", len(fields), len(fields))
    return file


def _chunks(array: Any) -> Any:
    return array.to_delayed(optimize_graph=False)


def _summary(chunk: Any, earlier: float) -> tuple[Any, ...]:
    return as_numbers(chunk, earlier).summary()


def _surveyed(grid: _native.Grid, channels: list[Channel]) -> list[_Field]:
    """The fields in the file's order, which is frame by frame."""
    arrays = {}
    for at, channel in enumerate(channels):
        whole = da.asanyarray(channel.samples)
        for frame, array in enumerate(whole if grid.has_frames else [whole]):
            arrays[frame, at] = array
    places = sorted(arrays)
    tasks = [
        [dask.delayed(_summary)(own, channels[at].rounding) for own in _chunks(arrays[f, at]).flat]
        for f, at in places
    ]
    return [
        _Field(at, frame, arrays[frame, at], _native.Gathered(parts))
        for (frame, at), parts in zip(places, dask.compute(*tasks), strict=True)
    ]


def _settled(attempt: Callable[[], T], fields: Sequence[_Field]) -> T:
    """Makes an attempt again and again, each time with the samples that the last one lacked."""
    while True:
        try:
            result = attempt()
        except ValueError:
            if not _supply(fields):
                raise
        else:
            if not _supply(fields):
                return result


def _supply(fields: Sequence[_Field]) -> bool:
    """Fetches the samples that are wanted, and tells whether any were."""
    wanted = [(field, field.gathered.wanted()) for field in fields]
    fetches = [(field, *_fetch(field.array, np.array(runs))) for field, runs in wanted if runs]
    results = dask.compute(*(tasks for _, _, tasks in fetches))
    for (field, order, _), parts in zip(fetches, results, strict=True):
        samples = np.empty(len(order), np.float32)
        samples[order] = np.concatenate(parts)
        field.gathered.supply(samples)
    return bool(fetches)


def _expand(runs: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each sample of some runs (start, step, length): its flat index, and its run's number."""
    numbers = np.repeat(np.arange(len(runs)), runs[:, 2])
    within = np.arange(len(numbers)) - (np.cumsum(runs[:, 2]) - runs[:, 2])[numbers]
    return runs[numbers, 0] + within * runs[numbers, 1], numbers


def _fetch(array: Any, runs: NDArray[Any]) -> tuple[NDArray[Any], list[Any]]:
    """A task for each chunk that runs pass through, and where the tasks' samples belong."""
    indices, numbers = _expand(runs)
    starts = [np.cumsum((0, *sizes[:-1])) for sizes in array.chunks]
    owners = np.zeros(len(indices), np.int64)
    for axis, own in enumerate(starts):
        along = indices // math.prod(array.shape[axis + 1 :]) % array.shape[axis]
        owners = owners * len(own) + np.searchsorted(own, along, "right") - 1
    order = np.argsort(owners, kind="stable")
    chunks, tasks = _chunks(array), []
    for group in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1):
        place = np.unravel_index(owners[group[0]], chunks.shape)
        first = [int(own[at]) for own, at in zip(starts, place, strict=True)]
        own_runs = runs[np.unique(numbers[group])]
        tasks.append(dask.delayed(_take)(chunks[place], first, array.shape, own_runs))
    return order, tasks


def _take(chunk: Any, first: list[int], shape: tuple[int, ...], runs: NDArray[Any]) -> Any:
    local = np.stack(np.unravel_index(_expand(runs)[0], shape), axis=-1) - first
    local = local[((local >= 0) & (local < chunk.shape)).all(axis=-1)]
    return as_numbers(np.asanyarray(chunk)[tuple(local.T)]).samples()


def _pack(job: _native.Job, group: list[_Field], fields: list[_Field], fewest: int) -> None:
    """Packs some fields. One whose blocks do not fit the reader's cache is left to be retried."""
    named = [(field.channel, field.frame, field.retries) for field in group]
    drafts = _settled(lambda: job.drafts(named), fields)
    tasks = [
        list(_encodings(field, draft, fewest)) if draft else []
        for field, draft in zip(group, drafts, strict=True)
    ]
    for field, draft, pieces in zip(group, drafts, dask.compute(*tasks), strict=True):
        if None in pieces:
            field.retries += 1
        else:
            field.packed = _native.join(draft, pieces) if draft else b""
            field.gathered.forget()


def _encodings(field: _Field, draft: bytes, fewest: int) -> Iterator[Any]:
    """A task for each range of blocks, in order. Each range is a box."""
    edges, cells = zip(*_native.blocks_of(draft), strict=True)
    counts = [max(1, -(-own // edge)) for edge, own in zip(edges, cells, strict=True)]
    most = max(1, min(_MOST_A_TASK // math.prod(edges), math.prod(counts) // fewest))
    # A box is whole along the last axes, several blocks long along one, and one along the others.
    steps = [
        min(count, max(1, most // math.prod(counts[axis + 1 :])))
        for axis, count in enumerate(counts)
    ]
    shared, number = dask.delayed(draft, traverse=False), 0
    for place in itertools.product(*map(range, [0] * len(counts), counts, steps)):
        window, axes, blocks = field.array, [], 1
        for axis, (at, size) in enumerate(zip(place, field.array.shape, strict=True)):
            first, last = at * edges[axis], min(cells[axis], (at + steps[axis]) * edges[axis])
            before = (slice(None),) * axis
            part = window[(*before, slice(first, last + 1))]
            # A periodic axis may end with its first samples again.
            if last == size and first > 0:
                part = da.concatenate([part, window[(*before, slice(1))]], axis)
            window, blocks = part, blocks * min(steps[axis], counts[axis] - at)
            axes.append((size, first, window.shape[axis]))
        samples = _chunks(window.rechunk(-1)).item()
        span = (number, number + blocks)
        yield dask.delayed(_encode)(shared, span, samples, axes, field.gathered.rounding)
        number += blocks


def _encode(
    draft: bytes, blocks: tuple[int, int], samples: Any, axes: list[Any], rounding: float
) -> bytes | None:
    return _native.encode(draft, blocks, as_numbers(samples), axes, rounding)
