"""The HDF5 layer of a packed file: a text of contents, and records that belong to numbered streams."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ..errors import CorruptError, FileError, VersionError
from .hdf5_files import create_hdf5, open_hdf5

VERSION = 1
VERSION_ATTRIBUTE = "gfb_format"
CHUNK_BYTES = 1 << 18


class Writer:
    """Spools records beside the file, so that its datasets can be made at their final size."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._spool = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115
        self._index: list[tuple[int, int, int]] = []

    @property
    def count(self) -> int:
        return len(self._index)

    def add(self, stream: int, code: int, record: bytes) -> None:
        self._spool.write(record)
        self._index.append((stream, len(record), code))

    def finish(self, contents: str) -> None:
        text, total = np.frombuffer(contents.encode("ascii"), np.uint8), self._spool.tell()
        index = np.array(self._index, "<i8").reshape(-1, 3)
        # The last chunk takes its full size, so the chunks divide the total evenly.
        chunk = -(-total // max(1, -(-total // CHUNK_BYTES)))
        self._spool.seek(0)
        # The layout of HDF5 1.10 has checksums on its own structures, and takes the least room.
        with create_hdf5(self._path, libver=("v110", "v110"), meta_block_size=1) as (file, check):
            file.attrs[VERSION_ATTRIBUTE] = np.int32(VERSION)
            # With all structures before all values, HDF5 leaves no gap between them.
            _create(file, "contents", text.shape, "u1", len(text), compression=9)
            _create(file, "index", index.shape, "<i8", len(index), compression=9, shuffle=True)
            records = _create(file, "records", (total,), "u1", chunk)
            file["contents"][...], file["index"][...] = text, index
            for start in range(0, total, max(1, chunk)):
                records[start : start + chunk] = np.frombuffer(self._spool.read(chunk), np.uint8)
                check()

    def close(self) -> None:
        self._spool.close()


def _create(file: Any, name: str, shape: tuple[int, ...], dtype: str, rows: int, **filters: Any) -> Any:
    storage = {"chunks": (rows, *shape[1:]), "fletcher32": True, **filters} if rows else {}
    return file.create_dataset(name, shape, dtype, **storage)


class Reader:
    """Any number of threads may read at once."""

    def __init__(self, path: Path) -> None:
        self._file = open_hdf5(path)
        try:
            self._read_tables()
        except BaseException:
            self.close()
            raise

    def _read_tables(self) -> None:
        if VERSION_ATTRIBUTE not in self._file.attrs:
            raise FileError("not a packed file")
        version = int(np.asarray(self._file.attrs[VERSION_ATTRIBUTE]).item())
        if version != VERSION:
            raise VersionError(
                f"a packed file of format {version}, and this gfb reads format {VERSION}; upgrade gfb"
            )
        self.contents: bytes = _checked(self._dataset("contents"), ...).tobytes()
        index = _checked(self._dataset("index"), ...).astype(np.int64)
        self._records = self._dataset("records")
        streams, self.sizes, self.codes = index.T
        self._ends = np.cumsum(self.sizes)
        if len(index) and (self.sizes.min() < 0 or self._ends.max() > len(self._records)):
            raise CorruptError("altered or cut: the index does not fit the records")
        self._order = np.argsort(streams, kind="stable")
        self._streams = streams[self._order]

    def _dataset(self, name: str) -> Any:
        # Links and external storage would let a packed file draw other files into what it unpacks.
        if isinstance(self._file.get(name, getlink=True), h5py.HardLink):
            dataset = self._file[name]
            if isinstance(dataset, h5py.Dataset) and not dataset.external and not dataset.is_virtual:
                return dataset
        raise CorruptError(f"altered: the dataset {name} is missing")

    def records_of(self, stream: int) -> NDArray[np.int64]:
        """The numbers of a stream's records, in order."""
        start, stop = np.searchsorted(self._streams, [stream, stream + 1])
        return self._order[start:stop]

    def read(self, record: int) -> bytes:
        end = int(self._ends[record])
        return _checked(self._records, slice(end - int(self.sizes[record]), end)).tobytes()

    def close(self) -> None:
        self._file.close()


def _checked(dataset: Any, where: Any) -> NDArray[Any]:
    try:
        return np.asarray(dataset[where])
    except OSError as error:
        raise CorruptError(f"altered: {dataset.name} fails its checksum or cannot be read") from error
