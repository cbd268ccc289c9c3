"""What a build is of."""

from dataclasses import dataclass
from typing import Any

from . import _native


@dataclass
class Channel:
    """One quantity. Its samples are a NumPy array or a Dask array."""

    samples: Any
    name: str = ""
    unit: str = ""
    # The error that the samples already have.
    rounding: float = 0.0
    bound: str | None = None

    def frames(self, grid: _native.Grid) -> list[Any]:
        return list(self.samples) if grid.has_frames else [self.samples]


@dataclass
class Options:
    """The keywords of a build, with amounts as the command's flags take them."""

    prefer: str
    wrap: list[bool]
    size: str | None = None
    psnr: float | None = None
    keep: str | None = None
    cache: str | None = None
    # Whether each sample is stored as the `float32` that it is.
    is_exact: bool = False
