"""Building fields."""

import operator
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._arrays import as_numbers, check_real, is_instance
from ._axes import OnGrid
from ._field import Field
from ._read import Samples
from ._source import Channel, Options
from ._storage import Storage
from ._work import Progress, showing

Amount: TypeAlias = float | str
Prefer: TypeAlias = Literal["size", "speed", "smallest"]
Wrap: TypeAlias = bool | int | str | Iterable[int | str] | Iterable[bool] | None


def build(
    array: Any,
    max_error: Amount | Mapping[str, Amount] | None = None,
    *,
    size: int | str | None = None,
    psnr: float | None = None,
    keep: int | str | None = None,
    prefer: Prefer | None = None,
    wrap: Wrap = None,
    cache: int | str | None = None,
    progress: Progress = None,
) -> Field:
    """Compresses samples into a field. NaN and masked samples are missing.

    Args:
        array: One to four axes of real numbers: a NumPy or Dask array, xarray's `DataArray` or
            `Dataset`, what `read` gives, or a dictionary that has an array for each channel.
        max_error: The largest error anywhere, as a number or as a share of the range such as "1%".
            A dictionary gives each channel its own. It is "0.5%" unless another goal is given.
        size: In place of `max_error`, finds the smallest error whose file fits this many bytes,
            such as 64000 or "64KB".
        psnr: In place of `max_error`, finds the smallest file that reaches this peak
            signal-to-noise ratio, in dB.
        keep: In place of `max_error`, keeps this many of the largest wavelets. "1%" keeps one for
            each 100 samples.
        prefer: The layout: "size" by default, "speed" for the quickest queries, or "smallest".
            A Dask array always gets "smallest".
        wrap: The axes that are periodic, by number or by name, or `True` for all.
        cache: With "smallest", the most bytes that a reader may need for one block.
        progress: `True` shows a bar. A function is called with the name of the current stage, the
            work that is done and the work in all.
    """
    goals = {"max_error": max_error, "size": size, "psnr": psnr, "keep": keep}
    given = [name for name, goal in goals.items() if goal is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} exclude each other; keep one")
    grid, channels = _source(array)
    options = Options(layout(prefer, channels), _periodic(wrap, grid))
    options.psnr = None if psnr is None else float(psnr)
    options.size, options.keep, options.cache = _text(size), _text(keep), _text(cache)
    if keep is not None and (prefer is not None or any(options.wrap)):
        raise ValueError("keep goes with neither prefer nor wrap; build to a max_error instead")
    if cache is not None and options.prefer != "smallest":
        raise ValueError('cache is for prefer="smallest"; the other layouts are read with no cache')
    set_bounds(channels, max_error)
    return build_channels(grid, channels, options, progress)


def build_channels(
    grid: _native.Grid, channels: list[Channel], options: Options, progress: Progress
) -> Field:
    with showing(progress) as callback:
        if any(is_dask(channel.samples) for channel in channels):
            from ._dask import build as build_on_workers

            return Field(Storage(build_on_workers(grid, channels, options, callback)))
        described = [
            (own.name, own.unit, own.bound, [as_numbers(f, own.rounding) for f in own.frames(grid)])
            for own in channels
        ]
        return Field(Storage(_native.Job(grid, described, options).build(callback)))


def is_dask(array: object) -> bool:
    return is_instance(array, "dask.array", "Array")


def layout(prefer: str | None, channels: list[Channel]) -> str:
    if prefer not in (None, "size", "speed", "smallest"):
        raise ValueError(f"prefer is {prefer!r}; use size, speed or smallest")
    return prefer or ("smallest" if any(is_dask(own.samples) for own in channels) else "size")


def set_bounds(channels: list[Channel], max_error: Amount | Mapping[str, Amount] | None) -> None:
    names = [channel.name for channel in channels]
    bounds = max_error if isinstance(max_error, Mapping) else dict.fromkeys(names, max_error)
    if set(bounds) != set(names):
        raise ValueError(f"max_error has bounds for {list(bounds)}, but the channels are {names}")
    for channel in channels:
        channel.bound = _text(bounds[channel.name])


def _text(amount: Amount | None) -> str | None:
    return amount if amount is None or isinstance(amount, str) else repr(float(amount))


def _source(array: Any) -> tuple[_native.Grid, list[Channel]]:
    grid = None
    if isinstance(array, Samples):
        grid, channels = array._grid, array._as_channels()
    elif is_instance(array, "xarray", "DataArray", "Dataset"):
        from ._xarray import source_of

        grid, channels = source_of(array)
    elif isinstance(array, Mapping):
        channels = [Channel(_as_array(own), str(name)) for name, own in array.items()]
    elif isinstance(array, str | bytes) or hasattr(array, "__fspath__"):
        raise TypeError("build takes samples, not a path; try build(supercube.read(path))")
    else:
        channels = [Channel(_as_array(array))]
    if not channels:
        raise ValueError("there is no channel to build")
    shape = channels[0].samples.shape if grid is None else tuple(grid.shape)
    for channel in channels:
        check_real(channel.samples.dtype, "samples")
        if np.isnan(channel.samples.shape).any():
            raise ValueError("the Dask array's shape is not known; call its compute_chunk_sizes()")
        if channel.samples.shape != shape:
            raise ValueError(f"{channel.name!r} has the shape {channel.samples.shape}, not {shape}")
    return grid or _native.Grid([(size, None, ("", "", "", "")) for size in shape]), channels


def _as_array(array: Any) -> Any:
    if isinstance(array, Field) and len(array.channels) > 1:
        raise ValueError("the field has several channels; give a dictionary of them")
    if is_dask(array):
        return array
    # NumPy would drop the masks of the arrays in a list.
    if isinstance(array, list | tuple) and any(np.ma.isMaskedArray(own) for own in array):
        return np.ma.stack(array)
    return np.asanyarray(array)


def _periodic(wrap: Wrap, grid: _native.Grid) -> list[bool]:
    axes = OnGrid()
    axes._grid = grid
    if wrap is None or isinstance(wrap, bool | np.bool_):
        return [bool(wrap)] * (axes.ndim - grid.has_frames)
    chosen: list[Any] = list(wrap) if np.iterable(wrap) and not isinstance(wrap, str) else [wrap]
    if chosen and all(isinstance(own, bool | np.bool_) for own in chosen):
        if len(chosen) != axes.ndim:
            raise ValueError(f"wrap has {len(chosen)} flags for {axes.ndim} axes")
        chosen = [axis for axis, own in enumerate(chosen) if own]
    periodic = [False] * axes.ndim
    for axis in chosen:
        if axis not in (axes.dims if isinstance(axis, str) else range(-axes.ndim, axes.ndim)):
            raise ValueError(f"wrap names {axis!r}, but the axes are {axes.dims}")
        periodic[axes.dims.index(axis) if isinstance(axis, str) else operator.index(axis)] = True
    if grid.has_frames and periodic[0]:
        raise ValueError(f"the axis {axes.dims[0]!r} holds the frames, which cannot be periodic")
    return periodic
