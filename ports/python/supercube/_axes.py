"""What a field and a file's samples both tell of their grid."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

_DTYPES = {"f32": np.float32, "i64": np.int64}


class OnGrid:
    """Something with axes, which are in NumPy's order. If there are frames, they come first."""

    _grid: _native.Grid

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The number of samples along each axis."""
        return tuple(self._grid.shape)

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @cached_property
    def dims(self) -> tuple[str, ...]:
        """The axes' names. Where the source has none, they are t, z, y and x."""
        frames = int(self._grid.has_frames)
        usual = "t" * frames + "zyx"[3 + frames - self.ndim :]
        names = [label[0] for label in self._grid.labels]
        for axis, name in enumerate(names):
            if not name or name in names[:axis]:
                names[axis] = usual[axis] if usual[axis] not in names else f"dim_{axis}"
        return tuple(names)

    @property
    def coords(self) -> tuple[NDArray[Any] | None, ...]:
        """The world coordinates of the samples along each axis.

        An axis that does not run along one of the world's, as in a tilted scan, has `None`. Times
        are numbers, in the unit that `coord_units` tells.
        """
        return tuple(self._coordinates(axis) for axis in range(self.ndim))

    def _coordinates(self, axis: int) -> NDArray[Any] | None:
        points, kind = self._grid.coordinates(axis), self._grid.labels[axis][3]
        if points is None:
            return None
        if kind == "i64":
            points = np.rint(points)
        return points.astype(_DTYPES.get(kind, np.float64), copy=False)

    @property
    def coord_units(self) -> tuple[str, ...]:
        """The unit of each axis's coordinates, which is empty if it is not known."""
        return tuple(label[1] for label in self._grid.labels)

    @property
    def affine(self) -> NDArray[np.float64]:
        """The matrix that takes `[i, j, k, 1]` to the world's `[z, y, x, 1]`.

        It leaves the frames out, and has the mean step of an uneven axis.
        """
        rows = self._grid.affine
        return np.array([*rows, [0.0] * len(rows) + [1.0]])
