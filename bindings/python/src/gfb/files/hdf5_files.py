"""Opens and creates HDF5 files, so that a damaged file or a full disk is an ordinary exception."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from ..errors import CorruptError


def open_hdf5(path: Path) -> Any:
    try:
        file = h5py.File(path, "r")
        len(file.attrs)
    except (OSError, KeyError, RuntimeError) as error:
        if getattr(error, "errno", None):
            raise
        raise CorruptError(f"{'cut short' if 'truncated' in str(error) else 'altered'}: {error}") from error
    return file


class _Forgiving(io.FileIO):
    """Keeps a failure to itself. HDF5 cannot close a file after one, and crashes when it tries."""

    failure: BaseException | None = None

    def write(self, data: Any) -> int:
        rest = view = memoryview(data)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except (OSError, KeyboardInterrupt) as error:
            self.failure = error
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0

    def check(self) -> None:
        if self.failure:
            raise self.failure


@contextmanager
def create_hdf5(path: Path, **options: Any) -> Iterator[tuple[Any, Callable[[], None]]]:
    """Gives the new file, and a call that raises if a write has failed so far."""
    with _Forgiving(path, "w+") as stream:
        try:
            with h5py.File(stream, "w", **options) as file:
                yield file, stream.check
        finally:
            stream.check()
