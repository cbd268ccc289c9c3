"""A compressed stand-in for SciPy's `RegularGridInterpolator`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_points, check_real
from ._build import Amount, Prefer, build_channels, is_dask, layout, set_bounds
from ._field import Field, Outside
from ._source import Channel, Options
from ._work import Progress

# Each of SciPy's methods that we have, with our name for it and the samples that an axis needs.
_METHODS = {
    "linear": ("linear", 1),
    "nearest": ("nearest", 1),
    "slinear": ("linear", 2),
    "cubic": ("cubic", 4),
}
_SPLINES = ("slinear", "cubic")


class RegularGridInterpolator:
    """Interpolates on a grid of one to four axes, as `scipy.interpolate`'s class of this name does.

    It keeps a compressed field, and not the values. The manual lists the differences from SciPy.

    Args:
        points: The coordinates along each axis, which only rise or only fall.
        values: The samples, real or complex, with any further axes after the grid's.
        method: "linear", "nearest", "slinear" or "cubic".
        bounds_error: Whether a point outside the grid raises `ValueError`.
        fill_value: What such a point gets otherwise. `None` extrapolates.
        max_error: The largest error at any sample, as a number or as a share such as "1%". Without
            one, each sample is the nearest `float32`.
        prefer: As in `build`.
        progress: As in `build`.
        solver: It and `solver_args` have no effect, since our cubic solves no system.

    Attributes:
        grid: The coordinates along each axis, rising.
        field: The compressed samples, with a channel for each further value of a sample.
    """

    def __init__(
        self,
        points: Sequence[ArrayLike],
        values: Any,
        method: str = "linear",
        bounds_error: bool = True,
        fill_value: Any = np.nan,
        *,
        solver: object = None,
        solver_args: dict[str, Any] | None = None,
        max_error: Amount | None = None,
        prefer: Prefer | None = None,
        progress: Progress = None,
    ) -> None:
        self.method, self.bounds_error, self.fill_value = method, bounds_error, fill_value
        values = _as_values(values)
        self.grid, values = _rising([np.array(own, dtype=float) for own in points], values)
        self._check_method(method)
        if method not in _SPLINES and (solver is not None or solver_args):
            raise ValueError(f"the method {method!r} takes no solver")
        self._dtype = values.dtype if values.dtype.kind in "fc" else np.dtype(float)
        if fill_value is not None and not np.can_cast(
            np.asarray(fill_value).dtype, self._dtype, "same_kind"
        ):
            raise ValueError(f"fill_value must be None or fit values of the type {self._dtype}")
        self._trailing = values.shape[len(self.grid) :]
        self._is_plain = not self._trailing and self._dtype.kind != "c"

        channels = _channels(values, self._trailing)
        set_bounds(channels, max_error)
        options = Options(layout(prefer, channels), [], is_exact=max_error is None)
        self.field = build_channels(_grid_of(self.grid), channels, options, progress)
        self._queries: dict[str, _native.Query] = {}

    @property
    def values(self) -> NDArray[Any]:
        """The samples, decoded anew each time. Changing them changes no answer."""
        rows = self.field.decode().reshape(self.field.size, -1)
        values = self._joined(rows).astype(self._dtype).reshape(self.field.shape + self._trailing)
        values.flags.writeable = False
        return values

    def __call__(
        self, xi: Any, method: str | None = None, *, nu: Sequence[int] | None = None
    ) -> NDArray[Any]:
        """The values at points of the shape `(..., ndim)`, or at a tuple of one array an axis.

        With "slinear" or "cubic", `nu` may ask for the first derivative along one axis.
        """
        method = self.method if method is None else method
        query = self._queries.get(method) if nu is None and type(xi) is not tuple else None
        if query is not None and (answer := query(xi)) is not None:
            return np.array([answer]) if type(answer) is float else answer.astype(np.float64)

        self._check_method(method)
        points = self._as_points(xi)
        shape, points = points.shape[:-1] + self._trailing, points.reshape(-1, len(self.grid))
        name, axis = _METHODS[method][0], self._axis_of(nu, method)
        if self._is_plain and axis is None and name != "nearest" and not self._bends_frames(name):
            # This query answers only if all points are inside, which spares the passes below.
            limits = [(own[0], own[-1]) for own in self.grid]
            query = _native.Query(self.field._file, None, name, "clamp", True, False, limits)
            self._queries[method] = query
            if (answer := query(points)) is not None:
                return np.reshape(answer.astype(np.float64), shape)

        outside = self._outside(points)
        result = self._joined(self._rows(points, name, axis))
        if name == "nearest":
            result = result.astype(self._dtype)
        result = result.reshape(len(points), *self._trailing)
        if self.fill_value is not None and outside.any():
            result[outside] = self.fill_value
        result[np.isnan(points).any(axis=-1)] = np.nan
        return result.reshape(shape)

    def _check_method(self, method: str) -> None:
        if method not in _METHODS:
            raise ValueError(f"Method {method!r} is not defined here; use {', '.join(_METHODS)}")
        least = _METHODS[method][1]
        for axis, own in enumerate(self.grid):
            if len(own) < least:
                raise ValueError(
                    f"There are {len(own)} points in dimension {axis}, and {method} takes {least}"
                )

    def _as_points(self, xi: Any) -> NDArray[np.floating[Any]]:
        ndim = len(self.grid)
        if isinstance(xi, tuple) and len(xi) == 1:
            xi = xi[0]
        if isinstance(xi, tuple):
            return as_points(np.stack(np.broadcast_arrays(*xi), axis=-1), ndim)
        points = np.asanyarray(xi)
        if points.ndim == 1 and points.size % ndim == 0:
            points = points.reshape(-1, ndim)
        return as_points(points, ndim)

    def _axis_of(self, nu: Sequence[int] | None, method: str) -> int | None:
        """The axis along which a derivative is wanted."""
        if nu is None:
            return None
        if method not in _SPLINES:
            raise ValueError(f"only the methods {_SPLINES} have derivatives, and not {method!r}")
        orders = np.asarray(nu)
        if orders.shape != (len(self.grid),) or not np.isin(orders, (0, 1)).all() or sum(nu) > 1:
            raise ValueError(f"nu is {nu}; it must have a 0 for each axis, of which one may be a 1")
        return int(orders.argmax()) if orders.any() else None

    def _outside(self, points: NDArray[Any]) -> NDArray[np.bool_]:
        outside = np.zeros(len(points), dtype=bool)
        for axis, own in enumerate(self.grid):
            along = points[:, axis].astype(np.float64)
            outside |= ~((own[0] <= along) & (along <= own[-1]))
            if self.bounds_error and outside.any():
                raise ValueError(f"One of the requested xi is out of bounds in dimension {axis}")
        return outside

    def _rows(self, points: NDArray[Any], method: Any, axis: int | None) -> Any:
        """For each point, the answers of all channels."""
        if method == "nearest":
            # Halfway between two samples, the last bit of a float64 decides, as it does in SciPy.
            places = map(_place, self.grid, points.T)
            indices = np.stack([cell + (within > 0.5) for cell, within in places], axis=-1)
            rows = self.field(indices, "nearest")
            return np.reshape(rows, (len(points), len(self.field.channels)))
        rows = self._ask(self.field, points, method, axis)
        if not self._bends_frames(method):
            return rows
        bent = self._across_frames(points, axis)
        return np.where(np.isnan(bent), rows, bent)

    def _ask(self, field: Field, points: NDArray[Any], method: Any, axis: int | None) -> Any:
        ask = field if axis is None else field.gradient
        outside: Outside = "extrapolate" if self.fill_value is None else "clamp"
        rows = ask(points, method, world=True, outside=outside)
        return (rows if axis is None else rows[..., axis]).reshape(len(points), len(field.channels))

    def _bends_frames(self, method: str) -> bool:
        return method == "cubic" and len(self.grid) == 4

    def _across_frames(self, points: NDArray[Any], axis: int | None) -> NDArray[Any]:
        """The cubic along the first of four axes, where a field itself is only linear.

        Four frames in a row count, and their numbers leave different remainders by 4. So the weight
        of each is the cubic through samples that are 1 at its remainder, and 0 elsewhere.
        """
        times, remainders = self.grid[0], np.arange(len(self.grid[0])) % 4
        ones = [Channel(remainders == own, str(own), bound="0") for own in range(4)]
        field = build_channels(_grid_of([times]), ones, Options("speed", []), None)
        weights = self._ask(field, points[:, :1], "cubic", 0 if axis == 0 else None)
        first = np.clip(np.searchsorted(times, points[:, 0], "right") - 2, 0, len(times) - 4)
        total = np.zeros((len(points), len(self.field.channels)))
        for frames in (first + step for step in range(4)):
            moved = np.column_stack([times[frames], points[:, 1:]])
            weight = np.take_along_axis(weights, frames[:, np.newaxis] % 4, axis=1)
            total += weight * self._ask(self.field, moved, "cubic", axis or None).astype(float)
        return total

    def _joined(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Rows of channels as rows of values, of which a complex one takes two channels."""
        wide = np.ascontiguousarray(rows, np.float64)
        return wide.view(np.complex128) if self._dtype.kind == "c" else wide

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_queries": {}}

    def __repr__(self) -> str:
        return f"<supercube.RegularGridInterpolator of {self.field!r}>"


def _as_values(values: Any) -> Any:
    if is_dask(values) or np.ma.isMaskedArray(values):
        return values
    # What is only indexed like an array, such as a dataset of HDF5, gives its samples this way.
    is_lazy = hasattr(values, "ndim") and hasattr(values, "__getitem__") and values.ndim > 0
    values = values[(slice(None),) * values.ndim] if is_lazy else values
    return values if np.ma.isMaskedArray(values) else np.asarray(values)


def _rising(axes: list[NDArray[Any]], values: Any) -> tuple[tuple[NDArray[Any], ...], Any]:
    """Checks the axes against the values, and turns both so that all coordinates rise."""
    if not 1 <= len(axes) <= min(4, values.ndim):
        raise ValueError(
            f"There are {len(axes)} point arrays for values of {values.ndim} dimensions; "
            "a grid has one to four axes"
        )
    for axis, own in enumerate(axes):
        if own.shape != (values.shape[axis],):
            raise ValueError(
                f"The points in dimension {axis} have the shape {own.shape}, "
                f"and there are {values.shape[axis]} values"
            )
        if not (own[1:] > own[:-1]).all():
            if not (own[1:] < own[:-1]).all():
                raise ValueError(
                    f"The points in dimension {axis} must be strictly ascending or descending"
                )
            axes[axis] = own[::-1].copy()
            values = values[(slice(None),) * axis + (slice(None, None, -1),)]
        axes[axis].flags.writeable = False
    return tuple(axes), values


def _grid_of(axes: Sequence[NDArray[np.float64]]) -> _native.Grid:
    return _native.Grid([(len(own), own, ("", "", "", "")) for own in axes])


def _channels(values: Any, trailing: tuple[int, ...]) -> list[Channel]:
    parts = [values.real, values.imag] if values.dtype.kind == "c" else [values]
    check_real(parts[0].dtype, "values")
    count = math.prod(trailing) * len(parts)
    if not 1 <= count <= 4096:
        raise ValueError(f"each sample has {count} numbers, and a field holds 1 to 4096")
    arrays = [part[(..., *index)] for index in np.ndindex(*trailing) for part in parts]
    return [Channel(own, str(number) if count > 1 else "") for number, own in enumerate(arrays)]


def _place(axis: NDArray[np.float64], along: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """The nearest cell to each coordinate, and the place in that cell."""
    if len(axis) == 1:
        return np.zeros(len(along), np.intp), np.zeros(len(along))
    cell = np.clip(np.searchsorted(axis, along, "right") - 1, 0, len(axis) - 2)
    return cell, (along - axis[cell]) / (axis[cell + 1] - axis[cell])
