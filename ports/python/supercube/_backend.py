"""The engine "supercube" of `xarray.open_dataset`."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from ._field import Field, open
from ._xarray import attrs_of, raw_coords


class _Lazy(BackendArray):
    """One channel, which is decoded where it is indexed."""

    def __init__(self, field: Field) -> None:
        self.field, self.shape, self.dtype = field, field.shape, field.dtype

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._outer)

    def _outer(self, key: tuple[Any, ...]) -> Any:
        if not any(isinstance(part, np.ndarray) for part in key):
            return np.asarray(self.field[key])
        along = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        samples = self.field[np.ix_(*map(np.atleast_1d, along))]
        return samples.reshape([len(own) for own in along if own.ndim])


class Backend(BackendEntrypoint):
    """Opens a `.scube` file lazily. A channel with no name becomes the variable "field"."""

    description = "Opens Supercube's compressed fields (.scube)"

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        if isinstance(filename_or_obj, str | os.PathLike):
            return os.fsdecode(filename_or_obj).lower().endswith(".scube")
        return False

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        mask_and_scale: bool = True,
        decode_times: Any = True,
        decode_timedelta: Any = None,
        use_cftime: bool | None = None,
        concat_characters: bool = True,
        decode_coords: Any = True,
    ) -> xr.Dataset:
        field = open(filename_or_obj)
        variables = {}
        for name in field.channels:
            own = field[name]
            data = indexing.LazilyIndexedArray(_Lazy(own))
            attrs = {**attrs_of(own), "max_error": own.max_error}
            variables[name or "field"] = xr.Variable(field.dims, data, attrs)
        coords = xr.decode_cf(
            xr.Dataset(coords=raw_coords(field)),
            decode_times=decode_times,
            decode_timedelta=decode_timedelta or False,
            use_cftime=use_cftime,
        ).coords
        attrs = {}
        if any(points is None for points in field.coords):
            attrs["affine"] = field.affine.reshape(-1)
        dataset = xr.Dataset(variables, coords, attrs)
        return dataset.drop_vars(drop_variables or [], errors="ignore")
