"""Threads and progress."""

import operator
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from . import _native

Callback: TypeAlias = Callable[[str, int, int], object]
Progress: TypeAlias = bool | Callback | None


def set_threads(count: int | None) -> None:
    """Sets the threads that each long call of this process uses. No result depends on them.

    `None` is one for each core, or as many as the variable `RAYON_NUM_THREADS` says.
    """
    if count is not None and not 1 <= operator.index(count) < 1 << 16:
        raise ValueError(f"there cannot be {count} threads; give 1 or more, or None for all cores")
    _native.set_threads(count or 0)


@contextmanager
def showing(progress: Progress) -> Iterator[Callback | None]:
    """The function that hears of a call's progress. For `True` it keeps one line up to date."""
    if callable(progress):
        yield progress
    elif not progress:
        yield None
    else:
        try:
            yield _print
        finally:
            print(file=sys.stderr)


def _print(stage: str, done: int, total: int) -> None:
    bar = "#" * (30 * done // total)
    print(f"\r{stage:22} [{bar:30}] {done / total:4.0%}", end="", file=sys.stderr, flush=True)
