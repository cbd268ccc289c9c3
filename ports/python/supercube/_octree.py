"""The octree that can be edited."""

import operator
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_points
from ._field import Field
from ._storage import Storage

Stencil: TypeAlias = Literal["radial", "multilinear", "internal", "grid"]
Sample: TypeAlias = int | Sequence[int]


class Octree:
    """A function of one to three axes that can change: a set of wavelets on a sparse mesh.

    A new one is zero everywhere. `octree[i, j] = value` changes one sample and no other, and `add`
    and `remove` change one wavelet. An edit while another thread uses it raises `RuntimeError`.
    """

    def __init__(
        self,
        shape: Sample,
        wavelet: Literal["interpolating", "approximating"] = "interpolating",
        stencil: Stencil = "radial",
    ) -> None:
        self.shape = _whole_numbers(shape)
        if min(self.shape, default=1) < 1:
            raise ValueError(f"the shape {self.shape} is empty; each axis needs a sample")
        self._live = _native.Octree(self.shape, wavelet, stencil)

    @classmethod
    def from_field(
        cls, field: Field, stencil: Stencil = "radial", *, frame: int | None = None
    ) -> "Octree":
        """The function of a field that has no missing samples and no periodic or uneven axis."""
        chosen = field._choose(frame, "an octree")
        if field._file.is_uneven:
            raise ValueError("the field has an uneven axis, which an octree cannot hold")
        octree = cls(field.shape[field._grid.has_frames :])
        octree._live = _native.Octree.from_file(field._storage.whole(), chosen, stencil)
        return octree

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def wavelets(self) -> int:
        """The number of wavelets."""
        return self._live.counts()[0]

    @property
    def vertices(self) -> int:
        """The number of samples at which the mesh keeps a value."""
        return self._live.counts()[1]

    @property
    def nbytes(self) -> int:
        """The bytes that its wavelets and vertices take."""
        return self._live.counts()[2]

    def _sample(self, sample: Sample) -> list[int]:
        indices = _whole_numbers(sample)
        pairs = list(zip(indices, self.shape, strict=False))
        if len(indices) != self.ndim or not all(-size <= at < size for at, size in pairs):
            raise IndexError(f"there is no sample {indices} in the shape {self.shape}")
        return [at % size for at, size in pairs]

    def __getitem__(self, sample: Sample) -> Any:
        return self(self._sample(sample))

    def __setitem__(self, sample: Sample, value: float) -> None:
        self._live.set(self._sample(sample), value)

    def add(self, sample: Sample, coefficient: float) -> None:
        """Adds the wavelet that is centred on a sample, or changes its coefficient."""
        self._live.add(self._sample(sample), coefficient)

    def remove(self, sample: Sample) -> float | None:
        """Removes a wavelet, and gives its coefficient if it was there."""
        return self._live.remove(self._sample(sample))

    def coefficient(self, sample: Sample) -> float | None:
        """The coefficient of a wavelet, if it is there."""
        return self._live.coefficient(self._sample(sample))

    def prune(self, tolerance: float) -> float:
        """Removes the smallest wavelets within a tolerance, and gives the largest change."""
        if not tolerance >= 0:
            raise ValueError(f"the tolerance is {tolerance}; give one of 0 or more")
        return self._live.prune(tolerance)

    def __call__(self, points: ArrayLike) -> Any:
        """The values at fractional indices of the shape `(..., ndim)`, as a field gives them."""
        array = as_points(points, self.ndim).astype(np.float32, copy=False)
        return self._live.answer(array.reshape(-1), False).reshape(array.shape[:-1])[()]

    def gradient(self, points: ArrayLike) -> NDArray[np.float32]:
        """The derivatives along each axis, in a last axis."""
        array = as_points(points, self.ndim).astype(np.float32, copy=False)
        return self._live.answer(array.reshape(-1), True).reshape(array.shape)

    def to_field(self) -> Field:
        """The function as it is now, to save, decode or mesh. No value is rounded to a step."""
        return Field(Storage(self._live.write()))

    def __copy__(self) -> "Octree":
        other = Octree(self.shape)
        other._live = self._live.copy()
        return other

    def __deepcopy__(self, memo: object) -> "Octree":
        return self.__copy__()

    def __repr__(self) -> str:
        return f"<supercube.Octree shape={self.shape} wavelets={self.wavelets}>"


def _whole_numbers(numbers: Any) -> tuple[int, ...]:
    return tuple(map(operator.index, numbers if np.iterable(numbers) else [numbers]))
