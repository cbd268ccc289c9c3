"""A compressed field."""

import builtins
import math
import operator
import os
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _indexing, _native
from ._arrays import as_points
from ._axes import OnGrid
from ._page import Page
from ._storage import Storage
from ._work import Progress, showing

if TYPE_CHECKING:
    import xarray

Method: TypeAlias = Literal["linear", "cubic", "nearest"]
Outside: TypeAlias = Literal["clamp", "nan", "extrapolate"]
Path: TypeAlias = str | os.PathLike[str]


def open(source: Path | bytes | bytearray | memoryview | BinaryIO) -> "Field":
    """Opens a `.scube` file from its path, its bytes, or a file object such as fsspec's.

    A file that was built with `prefer="smallest"` is read block by block as queries need it, so a
    file object must stay open. Any other is read at once.
    """
    return Field(Storage.open(source))


class Field(OnGrid):
    """A continuous function on a grid, which `build` and `open` give.

    Calling it interpolates, and indexing it decodes samples. It never changes, so threads may share
    it. Where it has several channels, each answer has a last axis for them, and `field["name"]` is
    the field of one.
    """

    dtype = np.dtype(np.float32)

    def __init__(self, storage: Storage, channel: int | None = None) -> None:
        self._storage, self._channel = storage, channel
        self._file = storage.file
        self._grid = self._file.grid
        channels = self._file.channels
        self._numbers = range(len(channels)) if channel is None else range(channel, channel + 1)
        self._about = [channels[number] for number in self._numbers]
        self._queries: dict[tuple[str, str, bool, bool], _native.Query] = {}

    @property
    def size(self) -> int:
        """The number of samples in one channel."""
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The bytes of the whole file."""
        return self._file.nbytes

    @property
    def max_error(self) -> float:
        """The largest difference from the source at any sample, in any channel, as measured."""
        return max(error for _, _, error, _ in self._about)

    @property
    def range(self) -> tuple[float, float]:
        """The smallest and the largest of the source's samples."""
        ends = np.array([ends for *_, ends in self._about])
        return float(np.fmin.reduce(ends[:, 0])), float(np.fmax.reduce(ends[:, 1]))

    @property
    def channels(self) -> tuple[str, ...]:
        """The name of each channel. A single one's may be empty."""
        return tuple(name for name, *_ in self._about)

    @property
    def units(self) -> str:
        """The unit of the values, which is empty unless all channels are known to have the same."""
        units = {unit for _, unit, *_ in self._about}
        return units.pop() if len(units) == 1 else ""

    def __call__(
        self,
        points: ArrayLike,
        method: Method = "linear",
        *,
        outside: Outside = "clamp",
        world: bool = False,
        progress: Progress = None,
    ) -> Any:
        """The values at points of the shape `(..., ndim)`, as `float32` of the shape `(...)`.

        Points are fractional indices. With `world` they are in the units of `coords` instead.
        `outside` says what a point outside the grid gets: "clamp" gives the value at the nearest
        point inside, "nan" gives NaN, and "extrapolate" continues the nearest cell's function.
        """
        query = self._queries.get((method, outside, world, False))
        answer = None if query is None or progress else query(points)
        if answer is None:
            answer = self._ask(points, (method, outside, world, False), progress)
        return np.float32(answer) if type(answer) is float else answer

    def gradient(
        self,
        points: ArrayLike,
        method: Method = "linear",
        *,
        outside: Outside = "clamp",
        world: bool = False,
        progress: Progress = None,
    ) -> NDArray[np.float32]:
        """The gradients at points, with a last axis for the derivative along each of the field's.

        They are per grid step, or with `world` per unit of `coords`. The arguments are those of
        calling the field.
        """
        query = self._queries.get((method, outside, world, True))
        answer = None if query is None or progress else query(points)
        if answer is None:
            answer = self._ask(points, (method, outside, world, True), progress)
        return np.asarray(answer)

    def _ask(self, points: ArrayLike, how: tuple[str, str, bool, bool], progress: Progress) -> Any:
        if how not in self._queries:
            self._queries[how] = _native.Query(self._file, self._channel, *how)
        with showing(progress) as callback:
            return self._queries[how](as_points(points, self.ndim), callback)

    def __getitem__(self, key: Any) -> Any:
        """Decodes the samples that NumPy would take from an array, or takes a channel by name."""
        if not isinstance(key, str):
            return _indexing.take(self, key)
        if key not in self.channels:
            raise KeyError(f"there is no channel {key!r}; the field has {self.channels}")
        return Field(self._storage, self._numbers[self.channels.index(key)])

    def __len__(self) -> int:
        return self.shape[0]

    def decode(self, *, progress: Progress = None) -> NDArray[np.float32]:
        """All samples, as `numpy.asarray(field)` gives them. Missing ones are NaN."""
        with showing(progress) as callback:
            return np.asarray(_indexing.take(self, ..., callback))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a field's samples must be decoded, which makes a copy")
        return np.asarray(self.decode(), dtype)

    def interp(
        self,
        coords: dict[str, Any] | None = None,
        method: Method = "linear",
        *,
        outside: Outside = "nan",
        **named: Any,
    ) -> "xarray.DataArray | xarray.Dataset":
        """Asks by the axes' names in world coordinates, as xarray's `interp` does. It needs xarray.

        Plain lists span a grid, and `DataArray`s that share a dimension are points. An axis that
        is not named keeps its samples.
        """
        from ._xarray import interp

        return interp(self, {**(coords or {}), **named}, method, outside)

    def isosurface(
        self,
        value: float,
        *,
        inside: Literal["above", "below"] = "above",
        close: bool = False,
        world: bool = False,
        frame: int | None = None,
        no_limit: bool = False,
        progress: Progress = None,
    ) -> tuple[NDArray[np.float64], NDArray[np.uint32]]:
        """The vertices and the triangles of the surface at a value, each of the shape `(n, 3)`.

        Vertices are fractional indices in the order of the axes, or world coordinates if `world` is
        set. `inside` says whether the solid lies above or below the value, and triangles run
        anticlockwise as seen from outside it. `close` caps the solid at the grid's faces.
        `no_limit` lifts the limit that keeps a small file from expanding into a huge mesh.
        """
        if inside not in ("above", "below"):
            raise ValueError(f"inside is {inside!r}; use above or below")
        chosen = self._choose(frame, "an isosurface", 3)
        flags = (inside == "below", bool(close), bool(world), bool(no_limit))
        with showing(progress) as callback:
            vertices, faces = self._storage.whole().isosurface(
                chosen, _finite(value), flags, callback
            )
        # Reversing the axes mirrors the mesh, which turns it inside out.
        vertices, is_mirrored, affine = vertices[:, ::-1], True, self.affine
        if not world and not self._file.is_uneven and not np.array_equal(affine, np.eye(4)):
            vertices = (vertices - affine[:3, 3]) @ np.linalg.inv(affine[:3, :3]).T
            is_mirrored = np.linalg.det(affine) > 0
        faces = faces[:, ::-1] if is_mirrored else faces
        return np.ascontiguousarray(vertices), np.ascontiguousarray(faces)

    def isolines(
        self, value: float, *, world: bool = False, frame: int | None = None, no_limit: bool = False
    ) -> list[NDArray[np.float64]]:
        """The lines of a 2D field at a value, each of the shape `(n, 2)`.

        Points are as the vertices of `isosurface`. A closed line ends with its first point.
        """
        chosen, file = self._choose(frame, "an isoline", 2), self._storage.whole()
        lines = file.isolines(chosen, _finite(value), bool(no_limit))
        if world:
            lines = [file.to_world(line.tolist()) for line in lines]
        return [np.ascontiguousarray(line[:, 1::-1]) for line in lines]

    def _choose(self, frame: int | None, what: str, axes: int | None = None) -> tuple[int, int]:
        """The one channel and frame that something is made of."""
        frames = self.shape[0] if self._grid.has_frames else 1
        own = self.ndim - self._grid.has_frames
        if axes not in (None, own):
            raise ValueError(f"{what} takes a field of {axes} axes, and this one has {own}")
        if len(self._numbers) > 1:
            raise ValueError(f"{what} takes one channel; choose it as field[{self.channels[0]!r}]")
        if frame is None and frames > 1:
            raise ValueError(f"{what} takes one frame; choose with frame=0 to {frames - 1}")
        if not -frames <= (frame or 0) < frames:
            raise IndexError(f"there is no frame {frame} among {frames}")
        return self._numbers[0], (frame or 0) % frames

    def tobytes(self) -> bytes:
        """The bytes of the whole file, with all its channels."""
        return b"".join(self._storage.pieces())

    def save(self, target: Path | BinaryIO) -> None:
        """Writes the whole file. At a path, a failure leaves an existing file as it was."""
        if not isinstance(target, str | os.PathLike):
            for piece in self._storage.pieces():
                rest = memoryview(piece)
                # A file with no buffer may take only a part, and some tell no count.
                while rest and (count := target.write(rest)) is not None:
                    rest = rest[count:]
            return
        path = os.path.realpath(target)
        if os.path.exists(target) and not os.path.isfile(target):
            with builtins.open(target, "wb") as device:
                return self.save(device)
        unfinished = os.path.join(os.path.dirname(path), f".{os.urandom(8).hex()}.scube")
        try:
            with builtins.open(unfinished, "xb") as file:
                self.save(file)
            if os.path.exists(path):
                os.chmod(unfinished, os.stat(path).st_mode)
            os.replace(unfinished, path)
        except OSError as error:
            if error.filename == unfinished:
                error.filename = os.fspath(target)
            raise
        finally:
            if os.path.exists(unfinished):
                os.remove(unfinished)

    def report(self) -> str:
        """What `supercube info` tells of the file. Unlike all else here, its axes are x first."""
        return self._storage.whole().report(self._name)

    def show(self, height: int = 640) -> Page:
        """The page of `supercube view`, `height` pixels high, for a notebook to display.

        The page has the whole file inside, and starts at this field's first channel.
        """
        if operator.index(height) <= 0:
            raise ValueError(f"the height is {height}; give a number of pixels above 0")
        html = _native.page(self._name, (self._numbers[0], 0), self.nbytes, self.tobytes)
        return Page(html, height)

    @property
    def _name(self) -> str:
        return os.path.basename(self._storage.path) or "field"

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (self._storage, self._channel)

    def __repr__(self) -> str:
        channels = f" channels={self.channels}" if any(self.channels) else ""
        return (
            f"<supercube.Field shape={self.shape}{channels} "
            f"nbytes={self.nbytes} max_error={self.max_error:.3g}>"
        )

    def _repr_html_(self) -> str:
        from ._notebook import html_of

        return html_of(self)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(f"the value is {value}; give a finite one")
    return value
