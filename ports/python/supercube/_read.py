"""Reading samples from the formats that the command reads."""

import os
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._axes import OnGrid
from ._source import Channel
from ._work import Progress, showing


class Samples(OnGrid):
    """A file's samples and their place, which `build` takes as they are.

    It also unpacks as `values, coords`.

    Attributes:
        values: The samples as `float32`, with NaN for missing ones, and with a last axis for the
            channels if there are several.
        channels: The name of each channel.
        rounding: The largest error that converting the file's numbers to `float32` made.
    """

    def __init__(
        self, grid: _native.Grid, channels: list[tuple[str, str, float, NDArray[np.float32]]]
    ) -> None:
        self._grid, self._about = grid, [own[:3] for own in channels]
        arrays = [samples.reshape(self.shape) for *_, samples in channels]
        self.values = np.stack(arrays, axis=-1) if len(arrays) > 1 else arrays[0]
        self.channels = tuple(name for name, _, _ in self._about)
        self.rounding = max(rounding for _, _, rounding in self._about)

    @property
    def units(self) -> str:
        """The unit of the values, which is empty unless all channels are known to have the same."""
        units = {unit for _, unit, _ in self._about}
        return units.pop() if len(units) == 1 else ""

    def _as_channels(self) -> list[Channel]:
        values = self.values if len(self._about) > 1 else self.values[..., np.newaxis]
        return [Channel(values[..., number], *own) for number, own in enumerate(self._about)]

    def __iter__(self) -> Iterator[Any]:
        return iter((self.values, self.coords))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __repr__(self) -> str:
        return f"<supercube.Samples shape={self.shape} dims={self.dims} channels={self.channels}>"


def read(
    path: str | os.PathLike[str],
    *,
    array: str | None = None,
    channel: int | None = None,
    channels: str | Sequence[str | int] | None = None,
    frame: int | None = None,
    frames: bool = False,
    nodata: float | None = None,
    shape: Sequence[int] | None = None,
    dtype: DTypeLike | None = None,
    progress: Progress = None,
) -> Samples:
    """Reads a file of any format that the command reads, or a folder of slices or map tiles.

    What is doubtful about the file becomes a warning.

    Args:
        array: The name of the array to read, where the file holds several.
        channel: The one channel to read, counted from 0.
        channels: The names or numbers of several arrays or channels, or "all".
        frame: The one time step to read, counted from 0.
        frames: Whether to read all time steps, as a first axis.
        nodata: A value that marks missing samples, besides NaN and the file's own mark.
        shape: The shape of a raw file, in NumPy's order.
        dtype: NumPy's type of a raw file's samples.
        progress: As in `build`.
    """
    for name, number in [("channel", channel), ("frame", frame)]:
        if number is not None and not (isinstance(number, int | np.integer) and number >= 0):
            raise ValueError(f"{name} is {number!r}; give its number, counted from 0")
    if channels is not None:
        channels = [channels] if isinstance(channels, str) else [str(own) for own in channels]
    if dtype is not None:
        own = np.dtype(dtype)
        dtype = own.name + ("be" if own.str.startswith(">") else "")
    choices = {"array": array, "channel": channel, "channels": channels, "frame": frame}
    others = {"frames": bool(frames), "nodata": nodata, "shape": shape, "dtype": dtype}
    with showing(progress) as callback:
        grid, found, doubts = _native.read(path, {**choices, **others}, callback)
    for doubt in dict.fromkeys(doubts):
        warnings.warn(doubt, stacklevel=2)
    return Samples(grid, found)
