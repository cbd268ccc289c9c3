"""Fields from xarray's objects, and queries that give such objects."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from . import _native
from ._field import Field, Method, Outside
from ._source import Channel


def source_of(source: xr.DataArray | xr.Dataset) -> tuple[_native.Grid, list[Channel]]:
    arrays = [source] if isinstance(source, xr.DataArray) else list(source.data_vars.values())
    if not arrays:
        raise ValueError("the dataset has no variable to build")
    first = max(arrays, key=lambda array: array.ndim)
    if others := [array.name for array in arrays if set(array.dims) != set(first.dims)]:
        alike = [array.name for array in arrays if array.name not in others]
        raise ValueError(
            f"the variables {others} do not have the dimensions {first.dims}; "
            f"choose those of one grid, as in dataset[{alike}]"
        )
    grid = _native.Grid([_axis_of(first, dim) for dim in first.dims])
    return grid, [_channel_of(array.transpose(*first.dims)) for array in arrays]


def _channel_of(array: xr.DataArray) -> Channel:
    name, attrs = "" if array.name is None else str(array.name), array.attrs
    is_scaled = (attrs.get("scale_factor", 1), attrs.get("add_offset", 0)) != (1, 0)
    # NetCDF 3 has only signed integers, so there a byte's -1 may stand for 255.
    other_kind = {"true": "i", "false": "u"}.get(str(attrs.get("_Unsigned")).lower())
    if is_scaled or array.dtype.kind == other_kind:
        state = "scaled" if is_scaled else "stored with another sign"
        raise ValueError(f"{name or 'the array'} is still {state}; use xarray.decode_cf on it")
    marks = [m for key in ("_FillValue", "missing_value") for m in np.ravel(attrs.get(key, []))]
    if marks := [mark for mark in marks if mark == mark]:
        # A float's mark is meant as its nearest one. A cast to integers would turn -9999 into a
        # byte's 241, and so hide samples that are there.
        kind = array.dtype if array.dtype.kind == "f" else None
        array = array.where(~array.isin(np.asarray(marks, kind)))
    samples = array.data if array.chunks is not None else array.to_numpy()
    return Channel(samples, name, str(attrs.get("units", "")))


def _axis_of(array: xr.DataArray, dim: Hashable) -> tuple[int, Any, tuple[str, str, str, str]]:
    if dim not in array.coords:
        return array.sizes[dim], None, (str(dim), "", "", "")
    variable = xr.Variable([dim], array[dim].to_numpy(), array[dim].attrs)
    if variable.dtype.kind in "MOm":
        variable.attrs = {}
        variable = _encoded(variable)
    points = variable.to_numpy()
    if points.dtype.kind not in "iuf":
        raise TypeError(
            f"the coordinates of {dim!r} are neither numbers nor times; "
            f"leave them out with drop_vars({dim!r}), or make channels with to_dataset({dim!r})"
        )
    kind = "f32" if points.dtype == np.float32 else "f64" if points.dtype.kind == "f" else "i64"
    if kind == "i64" and np.abs(points.astype(np.float64)).max(initial=0) >= 2**53:
        raise ValueError(f"float64 cannot hold the coordinates of {dim!r}; round or shift them")
    unit, calendar = (str(variable.attrs.get(key, "")) for key in ("units", "calendar"))
    return points.size, points.astype(np.float64), (str(dim), unit, calendar, kind)


def _encoded(times: xr.Variable) -> xr.Variable:
    coders = xr.coders
    return (
        coders.CFTimedeltaCoder if times.dtype.kind == "m" else coders.CFDatetimeCoder
    )().encode(times)


def _is_time(unit: str) -> bool:
    return " since " in unit


def raw_coords(field: Field) -> dict[Hashable, xr.Variable]:
    """The coordinates as a NetCDF file has them. An axis that only counts its samples has none."""
    coords: dict[Hashable, xr.Variable] = {}
    for dim, points, label in zip(field.dims, field.coords, field._grid.labels, strict=True):
        _, unit, calendar, kind = label
        if points is not None and (kind or unit or (points != np.arange(len(points))).any()):
            attrs = {key: text for key, text in [("units", unit), ("calendar", calendar)] if text}
            coords[dim] = xr.Variable([dim], points, attrs)
    return coords


def attrs_of(field: Field) -> dict[str, Any]:
    return {"units": field.units} if field.units else {}


def interp(
    field: Field, asked: Mapping[str, Any], method: Method, outside: Outside
) -> xr.DataArray | xr.Dataset:
    if unknown := [name for name in asked if name not in field.dims]:
        raise ValueError(f"the field has no axis {unknown[0]!r}; its axes are {field.dims}")
    raw = raw_coords(field)
    decoded = xr.decode_cf(xr.Dataset(coords=raw), decode_timedelta=False)
    along, coords = [], {}
    for axis, dim in enumerate(field.dims):
        if dim in asked:
            given = _as_variable(dim, asked[dim])
            coords[dim], numbers = _in_numbers(given, field._grid.labels[axis], decoded.get(dim))
            along.append(numbers)
            if isinstance(asked[dim], xr.DataArray):
                others = asked[dim].coords.variables
                coords.update({key: own for key, own in others.items() if key not in field.dims})
        elif (points := field._grid.coordinates(axis)) is not None:
            along.append(xr.Variable([dim], points))
            coords.update({dim: decoded[dim].variable} if dim in raw else {})
        else:
            raise ValueError(f"the grid is tilted in the world, so {dim!r} must be given too")

    spread = xr.broadcast(*(xr.DataArray(variable) for variable in along))
    points = np.stack([own.to_numpy() for own in spread], axis=-1, dtype=np.float64)
    values = np.asarray(field(points, method, outside=outside, world=True))
    dims, names = spread[0].dims, field.channels
    if len(names) == 1:
        return xr.DataArray(values, coords, dims, names[0] or None, attrs_of(field))
    arrays = {name: (dims, values[..., at], attrs_of(field[name])) for at, name in enumerate(names)}
    return xr.Dataset(arrays, coords)


def _as_variable(dim: str, given: Any) -> xr.Variable:
    if isinstance(given, xr.DataArray | xr.Variable):
        return xr.Variable(given.dims, given.to_numpy())
    if np.ndim(given) > 1:
        raise ValueError(f"{dim} has {np.ndim(given)} dimensions; give it as a DataArray")
    return xr.Variable([dim] * np.ndim(given), given)


def _in_numbers(
    given: xr.Variable, label: tuple[str, str, str, str], own: xr.DataArray | None
) -> tuple[xr.Variable, xr.Variable]:
    """Coordinates as a result shows them, and as numbers in the axis's unit."""
    if given.dtype.kind in "biuf":
        return given, given
    _, unit, calendar, _ = label
    encoding = {"units": unit, "dtype": np.dtype(np.float64)}
    if given.dtype.kind != "m":
        if own is None or not _is_time(unit):
            raise TypeError(f"the axis {label[0]!r} does not count time; give numbers")
        encoding["calendar"] = calendar or "standard"
        given = given.copy(data=_as_dates(given.to_numpy(), own))
    elif _is_time(unit) or not unit:
        raise TypeError(f"the axis {label[0]!r} does not hold durations; give dates or numbers")
    flat = xr.Variable(["point"], given.to_numpy().reshape(-1), encoding=encoding)
    return given, xr.Variable(given.dims, _encoded(flat).to_numpy().reshape(given.shape))


def _as_dates(given: Any, own: xr.DataArray) -> Any:
    """Texts and dates as the kind of date that an axis has."""
    if own.dtype.kind == "M":
        return given if given.dtype.kind == "M" else given.astype("datetime64[ns]")
    calendar = own.to_index().calendar

    def convert(date: Any) -> Any:
        if getattr(date, "calendar", calendar) != calendar:
            raise ValueError(f"the date {date!r} is not of the axis's calendar, {calendar}")
        return xr.date_range(str(date), periods=1, calendar=calendar, use_cftime=True)[0]

    texts = given.astype("datetime64[us]").astype(str) if given.dtype.kind == "M" else given
    return np.array([convert(date) for date in texts.flat], object).reshape(given.shape)
