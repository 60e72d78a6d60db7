"""netCDF files of every version, variable by variable and with no conversion of values."""

from __future__ import annotations

import errno
import mmap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from ...errors import CorruptError, FileError
from ..arrays import Array, Box, Taken
from ..hdf5_files import open_hdf5
from ..run import Description
from .plain import Blocks

# Each byte of a text is one character, so texts of any encoding come back.
TEXT = "latin-1"
# Reads and writes follow the chunks, and each variable would otherwise keep tens of megabytes.
CHUNK_CACHE = 1 << 18
# Old classic files have fill values of the wrong type, beside which netCDF now refuses to write.
PENDING_FILL = "_FillValu_"


class _Defining(netCDF4.Dataset):  # type: ignore[misc]
    """Stays in define mode. netCDF4 leaves it after each call, which moves the data of a classic file."""

    def _enddef(self) -> None:
        pass


def describe(path: Path, resources: ExitStack) -> Description:
    # netCDF4 skips what it cannot read with only a warning.
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        try:
            dataset = resources.enter_context(netCDF4.Dataset(path.absolute()))
        except UserWarning as warning:
            raise FileError(f"netCDF4 cannot read all of it ({warning})") from None
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN, errno.EMFILE, errno.ENOENT):
                raise
            raise CorruptError(f"cut or altered: {error.strerror}") from None
    dataset.set_auto_maskandscale(False)
    dataset.set_auto_chartostring(False)
    with ExitStack() as briefly:
        # netCDF4 does not tell strings from characters in an attribute, and HDF5 does.
        twin = briefly.enter_context(open_hdf5(path)) if dataset.data_model == "NETCDF4" else None
        return {"kind": "netcdf", "format": dataset.data_model, "root": _group(dataset, twin)}


def check_whole(path: Path, file: Description) -> None:
    """A classic file that is cut reads as zeros, except from memory, where reading past its end fails."""
    if not file["format"].startswith("NETCDF3"):
        return
    with path.open("rb") as stream:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    if _last_values(memory) is not None:
        return
    # The header is read in pages, which also overruns a whole file that has hardly any data.
    padded = [
        _last_values(memory[:] + byte * (1 << 16)) for byte in (b"\0", b"\xff") if len(memory) < 1 << 24
    ]
    if not padded or None in padded or padded[0] != padded[1]:
        raise CorruptError("cut short: the file ends before its variables do")


def _last_values(memory: Any) -> list[bytes] | None:
    try:
        with netCDF4.Dataset("image", memory=memory) as image:
            image.set_auto_maskandscale(False)
            image.set_auto_chartostring(False)
            filled = (variable for variable in image.variables.values() if variable.size)
            return [np.asarray(each[tuple(length - 1 for length in each.shape)]).tobytes() for each in filled]
    except (OSError, RuntimeError, UnicodeError):
        return None


def _group(group: Any, twin: Any) -> Description:
    if group.cmptypes or group.vltypes:
        names = ", ".join([*group.cmptypes, *group.vltypes])
        raise FileError(f"it defines compound or variable-length types ({names}), which gfb cannot store")
    enums = {
        name: [kind.dtype.str, [(key, int(value)) for key, value in kind.enum_dict.items()]]
        for name, kind in group.enumtypes.items()
    }
    return {
        "name": group.name,
        "dimensions": [[name, len(each), each.isunlimited()] for name, each in group.dimensions.items()],
        "enums": [[name, *enum] for name, enum in enums.items()],
        "attributes": _attributes(group, twin),
        "variables": [
            _variable(each, twin and (twin.get(f"_nc4_non_coord_{name}") or twin.get(name)))
            for name, each in group.variables.items()
        ],
        "groups": [_group(each, twin and twin.get(name)) for name, each in group.groups.items()],
    }


def _variable(variable: Any, twin: Any) -> Description:
    storage: dict[str, Any] = {}
    if (filters := variable.filters()) is not None:
        compressed = any(filters.get(name) for name in ("zlib", "szip", "zstd", "bzip2", "blosc"))
        if compressed:
            storage |= {"compression": "zlib", "complevel": min(max(filters["complevel"], 1), 9)}
            storage["shuffle"] = bool(filters["shuffle"])
        if filters["fletcher32"]:
            storage["fletcher32"] = True
        if (
            variable.dtype is not str
            and "_FillValue" not in variable.ncattrs()
            and variable.get_fill_value() is None
        ):
            storage["fill_value"] = False
        if variable.endian() == "big":
            storage["endian"] = "big"
        if variable.chunking() != "contiguous":
            storage["chunksizes"] = variable.chunking()
            variable.set_var_chunk_cache(CHUNK_CACHE)

    def read(box: Box) -> Any:
        try:
            return variable[box or ...]
        except (RuntimeError, OSError) as error:
            raise CorruptError(f"cut or altered: {variable.name} cannot be read ({error})") from None

    dtype = object if variable.dtype is str else variable.dtype
    described = {
        "name": variable.name,
        "dimensions": list(variable.dimensions),
        "attributes": _attributes(variable, twin),
        "data": Array(dtype, variable.shape, read, storage.get("chunksizes")),
    }
    enum = {"enum": variable.datatype.name} if isinstance(variable.datatype, netCDF4.EnumType) else {}
    return described | enum | ({"storage": storage} if storage else {})


def _attributes(owner: Any, twin: Any) -> list[list[Any]]:
    """Each is a name and a text, a name and a list of strings, or a name, a type and its bytes in hex."""
    described = []
    for name in owner.ncattrs():
        value = owner.getncattr(name, encoding=TEXT)
        if isinstance(value, bytes):
            value = value.decode(TEXT)
        if isinstance(value, str) and twin and name in twin.attrs and twin.attrs.get_id(name).dtype == object:
            value = [value]
        if isinstance(value, str | list):
            described.append([name, value])
        else:
            numbers = Array.of(value).read()
            described.append([name, numbers.dtype.str, numbers.tobytes().hex()])
    return described


def attributes_of(owner: Description) -> dict[str, Any]:
    """The attributes as netCDF4 gives them."""
    values: dict[str, Any] = {}
    for name, *stored in owner["attributes"]:
        if len(stored) == 2:
            items = np.frombuffer(bytes.fromhex(stored[1]), stored[0]).copy()
        elif isinstance(stored[0], str):
            items = [stored[0].encode(TEXT).decode(errors="replace")]  # type: ignore[assignment]
        else:
            items = [text.encode(TEXT).decode(errors="replace") for text in stored[0]]  # type: ignore[assignment]
        values[name] = items[0] if len(items) == 1 else items
    return values


def groups_of(group: Description, path: str = "") -> Iterator[tuple[str, Description]]:
    """A group and all below it, each with what goes before the names in it."""
    yield path, group
    for child in group["groups"]:
        yield from groups_of(child, f"{path}{child['name']}/")


def essence(file: Description) -> dict[str, Any]:
    found: dict[str, Any] = {"format": file["format"]}
    for path, group in groups_of(file["root"]):
        found[f"{path}(attributes)"] = {name: stored for name, *stored in group["attributes"]}
        found[f"{path}(dimensions)"] = [(name, unlimited) for name, _, unlimited in group["dimensions"]]
        for variable in group["variables"]:
            found[path + variable["name"]] = {name: stored for name, *stored in variable["attributes"]} | {
                "(type)": (variable["data"].dtype, variable.get("enum"), variable["dimensions"]),
                "(values)": variable["data"],
            }
    return found


def hollow(file: Description) -> Description:
    """The same definitions with no room for values."""

    def group(described: Description) -> Description:
        dimensions = [[name, 1, unlimited] for name, _, unlimited in described["dimensions"]]
        return described | {"dimensions": dimensions, "groups": list(map(group, described["groups"]))}

    return file | {"root": group(file["root"])}


def write(file: Description, path: Path, blocks: Blocks) -> None:
    with _Defining(path.absolute(), "w", format=file["format"]) as dataset:
        # In netCDF-4 the setting is stored, and readers mask bytes by it.
        if file["format"].startswith("NETCDF3"):
            dataset.set_fill_off()
        variables = list(_define(dataset, file["root"], {}))
        if file["format"] != "NETCDF4":
            netCDF4.Dataset._enddef(dataset)
        for variable, array in variables:
            variable.set_auto_maskandscale(False)
            variable.set_auto_chartostring(False)
            for box, values in blocks(array):
                if array.dtype == object and not box:
                    variable[0] = values.item()
                elif isinstance(variable.datatype, netCDF4.EnumType):
                    # Unwritten places hold a fill that is no member, which plain assignment refuses.
                    starts, ones = [side.start for side in box] or [0], [1] * max(1, len(box))
                    variable._put(values, starts, list(values.shape) or [1], ones)
                else:
                    variable[box or ...] = values
            if PENDING_FILL in variable.ncattrs():
                variable.renameAttribute(PENDING_FILL, "_FillValue")


def _define(group: Any, described: Description, enums: dict[str, Any]) -> Iterator[tuple[Any, Array]]:
    for name, length, unlimited in described["dimensions"]:
        group.createDimension(name, None if unlimited else length)
    enums = enums | {
        name: group.createEnumType(np.dtype(kind), name, dict(members))
        for name, kind, members in described["enums"]
    }
    _set_attributes(group, described["attributes"])
    for entry in described["variables"]:
        array, storage = entry["data"], dict(entry.get("storage", {}))
        order = ">" if storage.get("endian") == "big" else "="
        dtype = enums.get(entry.get("enum")) or (
            str if array.dtype == object else array.dtype.newbyteorder(order)
        )
        if "chunksizes" in storage:
            sides = zip(
                storage["chunksizes"], (_dimension(group, name) for name in entry["dimensions"]), strict=True
            )
            storage["chunksizes"] = [
                side if each.isunlimited() else min(side, len(each)) for side, each in sides
            ]
            storage["chunk_cache"] = CHUNK_CACHE
        attributes = entry["attributes"]
        if array.dtype == object or "enum" in entry:
            # These types take a fill only at creation.
            storage["fill_value"] = attributes_of(entry).get("_FillValue")
            attributes = [attribute for attribute in attributes if attribute[0] != "_FillValue"]
        elif group.data_model.startswith("NETCDF3"):
            attributes = [
                [PENDING_FILL if name == "_FillValue" else name, *rest] for name, *rest in attributes
            ]
        variable = group.createVariable(entry["name"], dtype, entry["dimensions"], **storage)
        _set_attributes(variable, attributes)
        yield variable, array
    for child in described["groups"]:
        yield from _define(group.createGroup(child["name"]), child, enums)


def _dimension(group: Any, name: str) -> Any:
    return group.dimensions[name] if name in group.dimensions else _dimension(group.parent, name)


def _set_attributes(owner: Any, attributes: list[list[Any]]) -> None:
    for name, *stored in attributes:
        if len(stored) == 2:
            owner.setncatts({name: np.frombuffer(bytes.fromhex(stored[1]), stored[0])})
        elif isinstance(stored[0], str):
            owner.setncatts({name: stored[0].encode(TEXT)})
        else:
            strings = [text.encode(TEXT) for text in stored[0]]
            owner.setncattr_string(name, strings[0] if len(strings) == 1 else strings)


def take(group: Description, dimension: str, indices: Sequence[int]) -> None:
    """Leaves only these places of a group's dimension, in every variable that has it."""
    for entry in group["dimensions"]:
        if entry[0] == dimension:
            entry[1] = len(indices)
    for variable in group["variables"]:
        for axis, name in enumerate(variable["dimensions"]):
            if name == dimension:
                variable["data"] = Taken(variable["data"], axis, indices)
    for child in group["groups"]:
        if all(entry[0] != dimension for entry in child["dimensions"]):
            take(child, dimension, indices)
