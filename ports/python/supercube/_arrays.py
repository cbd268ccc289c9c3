"""What users pass, as the native module takes it."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


def is_instance(value: object, module: str, *classes: str) -> bool:
    """As `isinstance`, for the classes of a package that may not be installed."""
    package = sys.modules.get(module)
    return any(isinstance(value, getattr(package, name, ())) for name in classes)


def check_real(dtype: np.dtype[Any], what: str) -> None:
    if dtype.kind == "c":
        raise TypeError(f"the {what} are complex; take their real part or their magnitude")
    if dtype.kind not in "biuf":
        raise TypeError(f"the {what} must be real numbers, and these are of the type {dtype}")


def as_numbers(samples: Any, earlier: float = 0.0) -> _native.Numbers:
    """Lends an array's memory if it is contiguous, and else a copy's.

    `earlier` is the error that the samples already have.
    """
    array = np.asanyarray(samples)
    check_real(array.dtype, "samples")
    is_masked = is_instance(array, "numpy.ma", "MaskedArray") and np.ma.is_masked(array)
    # Only the `long double` of x86 is known to the native module.
    is_foreign = array.itemsize > 8 and (array.itemsize, np.finfo(array.dtype).nmant) != (16, 63)
    if is_foreign or (is_masked and array.dtype.kind != "f"):
        wide = np.ma.filled(array.astype(np.float64), np.nan)
        largest = float(np.nanmax(np.abs(wide), initial=0))
        earlier += largest / 2**53 if is_foreign or largest >= 2**53 else 0
        array = wide
    elif is_masked:
        array = np.ma.filled(array, np.nan)
    array = np.ascontiguousarray(array)
    return _native.Numbers(array.reshape(-1).view(np.uint8), array.dtype.str, earlier)


def as_points(points: Any, ndim: int) -> NDArray[np.floating[Any]]:
    """A contiguous array of floats whose last axis has a point's coordinates."""
    array = np.asanyarray(points)
    check_real(array.dtype, "points")
    if is_instance(array, "numpy.ma", "MaskedArray"):
        array = np.ma.filled(array.astype(np.float64), np.nan)
    if ndim == 1 and (array.ndim == 0 or (array.ndim == 1 and array.size != 1)):
        array = array[..., np.newaxis]
    if array.shape[-1:] != (ndim,):
        raise ValueError(
            f"points must have the shape (..., {ndim}), and these have {array.shape}; "
            "numpy.stack(coordinates, axis=-1) joins one array for each axis"
        )
    dtype = np.float32 if array.dtype == np.float32 else np.float64
    return np.require(np.asarray(array), dtype, ["C", "A"])
