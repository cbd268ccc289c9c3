"""Compressed fields with a guaranteed error that answer point queries in place.

Axes are in NumPy's order: `field([i, j, k])` is `array[i, j, k]`.
"""

import importlib
from typing import TYPE_CHECKING

from ._native import __version__

if TYPE_CHECKING:
    from ._build import build
    from ._field import Field, open
    from ._interpolator import RegularGridInterpolator
    from ._octree import Octree
    from ._read import Samples, read
    from ._work import set_threads
else:
    _HOMES = {
        "Field": "_field",
        "Octree": "_octree",
        "RegularGridInterpolator": "_interpolator",
        "Samples": "_read",
        "build": "_build",
        "open": "_field",
        "read": "_read",
        "set_threads": "_work",
    }

    # The command starts by importing this package, and must not wait for NumPy.
    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'supercube' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Field",
    "Octree",
    "RegularGridInterpolator",
    "Samples",
    "__version__",
    "build",
    "open",
    "read",
    "set_threads",
]
