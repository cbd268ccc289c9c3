"""Where a field's bytes are: in memory, or in a packed file that is read as queries need it."""

import io
import os
import threading
import weakref
from collections.abc import Iterator
from typing import Any

from . import _native

# A shorter file at a path is read at once, so that it need not stay there.
_LEAST_LEFT_ON_DISK = 16 << 20
# A pickle of a longer file at a path has the path, and not the bytes.
_MOST_PICKLED = 256 << 20
_PIECE = 16 << 20


class _Reader:
    """Reads an open file for any number of threads."""

    def __init__(self, file: Any, is_own: bool) -> None:
        self._file, self._lock = file, threading.Lock()
        # Processes that were forked share a file's position, which `pread` does not use.
        self._has_pread = is_own and hasattr(os, "pread")
        if is_own:
            weakref.finalize(self, file.close)

    def __call__(self, start: int, count: int) -> bytes:
        parts = []
        while count > 0 and start < 1 << 62 and (part := self._some(start, count)):
            parts.append(part)
            start, count = start + len(part), count - len(part)
        return b"".join(parts)

    def _some(self, start: int, count: int) -> bytes:
        if self._has_pread:
            return os.pread(self._file.fileno(), min(count, 1 << 30), start)
        with self._lock:
            self._file.seek(start)
            return _checked(self._file.read(count))

    def rest(self) -> bytes:
        with self._lock:
            self._file.seek(0)
            return _checked(self._file.read())


def _checked(data: object) -> bytes:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"the file gave {type(data).__name__}, not bytes; open it with mode 'rb'")
    return bytes(data)


class Storage:
    """An open file. `start` has all its bytes, or else the head of one that stays where it is."""

    def __init__(self, start: bytes, reader: _Reader | None = None, path: str = "") -> None:
        self.start, self.reader, self.path = start, reader, path
        self.file = _native.File(start, reader)

    @classmethod
    def open(cls, source: Any) -> "Storage":
        if isinstance(source, bytes | bytearray | memoryview):
            return cls(bytes(source))
        if isinstance(source, str | os.PathLike) and not hasattr(source, "fs"):
            return cls._at(os.path.abspath(os.fsdecode(source)))
        if isinstance(source, io.TextIOBase):
            raise TypeError("the file is open as text; open it with mode 'rb'")
        if hasattr(source, "read"):
            return cls._of_file(source, is_own=False)
        if hasattr(source, "fs") and hasattr(source, "path"):
            # What `fsspec.open` gives is not open yet.
            return cls._of_file(source.fs.open(source.path, "rb"), is_own=False)
        raise TypeError(f"cannot open {type(source).__name__}; give a path, bytes or a file object")

    @classmethod
    def _at(cls, path: str) -> "Storage":
        file = open(path, "rb", buffering=0)
        try:
            storage = cls._of_file(file, is_own=True)
        except BaseException as error:
            file.close()
            if type(error) is ValueError:
                raise ValueError(f"{path}: {error}") from None
            raise
        if storage.reader is None:
            file.close()
        storage.path = path
        return storage

    @classmethod
    def _of_file(cls, file: Any, is_own: bool) -> "Storage":
        if not hasattr(file, "seek") or not getattr(file, "seekable", lambda: True)():
            return cls(_checked(file.read()))
        reader = _Reader(file, is_own)
        head = _native.File.head(reader)
        if head is None or (is_own and os.fstat(file.fileno()).st_size < _LEAST_LEFT_ON_DISK):
            return cls(reader.rest())
        return cls(head, reader)

    def pieces(self) -> Iterator[bytes]:
        """The bytes of the whole file."""
        if self.reader is None:
            yield self.start
            return
        for start in range(0, self.file.nbytes, _PIECE):
            count = min(_PIECE, self.file.nbytes - start)
            piece = self.reader(start, count)
            if len(piece) < count or not piece.startswith(self.start[start : start + count]):
                raise ValueError("the file has changed since it was opened; open it again")
            yield piece

    def whole(self) -> _native.File:
        """The file with all its bytes in memory."""
        return self.file if self.reader is None else _native.File(b"".join(self.pieces()), None)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.reader is not None and self.path and self.file.nbytes > _MOST_PICKLED:
            return _reopen, (self.path, self.start)
        return Storage, (b"".join(self.pieces()), None, self.path)


def _reopen(path: str, head: bytes) -> Storage:
    storage = Storage.open(path)
    if not storage.start.startswith(head):
        raise ValueError(f"{path} has changed since its field was pickled")
    return storage
