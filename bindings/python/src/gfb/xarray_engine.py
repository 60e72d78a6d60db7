"""`xarray.open_dataset("run.gfb", engine="gfb")` reads a packed netCDF run in place."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from xarray.backends import (
    AbstractDataStore,
    BackendArray,
    BackendEntrypoint,
    CachingFileManager,
    StoreBackendEntrypoint,
)
from xarray.core import indexing

from .errors import FileError

CHUNK_BYTES = 128 << 20


def _open(path: Path, mode: str = "r") -> Any:
    # xarray imports every engine, also where the extra `files` is missing.
    from .files import formats, packed

    formats.require_packed(path)
    return packed.PackedFile(path)


class _Values(BackendArray):  # type: ignore[misc]
    """Holds a number and not an array, so that dask can send it to other processes."""

    def __init__(self, manager: Any, number: int) -> None:
        array = manager.acquire().arrays[number]
        self.manager, self.number, self.shape, self.dtype = manager, number, array.shape, array.dtype

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        wanted = [np.arange(length)[each] for length, each in zip(self.shape, key, strict=True)]
        with self.manager.acquire_context() as file:
            values = file.arrays[self.number].read_outer([np.atleast_1d(each) for each in wanted])
        return values.reshape([each.size for each in wanted if each.ndim])


class _Store(AbstractDataStore):  # type: ignore[misc]
    def __init__(self, path: Path, group: str | None) -> None:
        from .files.formats import netcdf

        self._path, self._manager = path, CachingFileManager(_open, path, mode="r")
        run, wanted = self._manager.acquire().run, (group or "").strip("/")
        groups = dict(netcdf.groups_of(run.files[0]["root"])) if run.files[0].get("kind") == "netcdf" else {}
        self._group = groups.get(wanted and f"{wanted}/", {})
        if not self._group:
            self.close()
            cause = (
                f"no group {group}" if groups else f"{run.family}, and xarray reads only netCDF; unpack it"
            )
            raise FileError(f"{path} holds {cause}")
        self._attributes = netcdf.attributes_of

    def get_attrs(self) -> dict[str, Any]:
        return self._attributes(self._group)

    def get_encoding(self) -> dict[str, Any]:
        unlimited = {name for name, _, is_unlimited in self._group["dimensions"] if is_unlimited}
        return {"unlimited_dims": unlimited, "source": str(self._path)}

    def get_variables(self) -> dict[str, Any]:
        file = self._manager.acquire()
        numbers = {array: number for number, array in enumerate(file.arrays)}
        axes = {slab.region.array: slab.axis for track in file.run.tracks for slab in track.slabs}
        variables = {}
        for entry in self._group["variables"]:
            array, attributes = entry["data"], self._attributes(entry)
            encoding = {"dtype": str if array.dtype == object else array.dtype, "source": str(self._path)}
            if array.dtype.kind == "S" and "_FillValue" in attributes:
                attributes["_FillValue"] = np.bytes_(attributes["_FillValue"].encode())
            if (axis := axes.get(array)) is not None:
                # A chunk that starts at a key frame decodes nothing that it does not need.
                most = CHUNK_BYTES * array.shape[axis] // array.nbytes
                steps = next(
                    n
                    for n in range(max(1, min(most, file.key_interval)), 0, -1)
                    if file.key_interval % n == 0
                )
                encoding["preferred_chunks"] = {entry["dimensions"][axis]: steps}
            values = indexing.LazilyIndexedArray(_Values(self._manager, numbers[array]))
            variables[entry["name"]] = xarray.Variable(entry["dimensions"], values, attributes, encoding)
        return variables

    def close(self) -> None:
        self._manager.close()


class Engine(BackendEntrypoint):  # type: ignore[misc]
    description = "Open netCDF runs that gfb has packed"

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        mask_and_scale: Any = True,
        decode_times: Any = True,
        decode_timedelta: Any = None,
        decode_coords: Any = True,
        concat_characters: Any = True,
        use_cftime: Any = None,
        group: str | None = None,
    ) -> Any:
        store = _Store(Path(filename_or_obj).expanduser().absolute(), group)
        try:
            return StoreBackendEntrypoint().open_dataset(
                store,
                drop_variables=drop_variables,
                mask_and_scale=mask_and_scale,
                decode_times=decode_times,
                decode_timedelta=decode_timedelta,
                decode_coords=decode_coords,
                concat_characters=concat_characters,
                use_cftime=use_cftime,
            )
        except BaseException:
            store.close()
            raise
