"""HDF5 files, object by object: groups, links, datasets and attributes with their exact types."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5p, h5s, h5t
from numpy.typing import NDArray

from ...errors import CorruptError, FileError
from ..arrays import Array, Box, extents
from ..hdf5_files import create_hdf5, open_hdf5
from ..run import Description
from .plain import Blocks

TEXT = "latin-1"


class UnsupportedError(FileError):
    """The file holds something that cannot be described."""


def describe(path: Path, resources: ExitStack) -> Description:
    # A run may have more files than a process may hold open.
    resources.callback(_opened.cache_clear)
    with open_hdf5(path) as file:
        if file.userblock_size:
            raise UnsupportedError("it has a user block before its HDF5, which gfb cannot store")
        return {"kind": "hdf5", "root": _group(file["/"], path, {})}


@lru_cache(maxsize=16)
def _opened(path: Path, name: str) -> Any:
    return open_hdf5(path)[name]


def _group(group: Any, path: Path, seen: dict[Any, str]) -> Description:
    seen[group.id] = group.name
    members: list[list[Any]] = []
    for name in group:
        link = group.get(name, getlink=True)
        if isinstance(link, h5py.SoftLink):
            members.append([name, {"soft": link.path}])
        elif isinstance(link, h5py.ExternalLink):
            members.append([name, {"external": [link.filename, link.path]}])
        elif (member := group[name]).id in seen:
            members.append([name, {"same": seen[member.id]}])
        elif isinstance(member, h5py.Group):
            members.append([name, _group(member, path, seen)])
        elif isinstance(member, h5py.Dataset):
            if h5py.h5o.get_info(member.id).rc > 1:
                seen[member.id] = member.name
            members.append([name, _dataset(member, path)])
        else:
            raise UnsupportedError(f"{member.name} is a named type, which gfb cannot store")
    ordered = {"ordered": True} if group.id.get_create_plist().get_link_creation_order() else {}
    return {"members": members, **_attributes(group), **ordered}


def _type(kind: Any, owner: str) -> tuple[str, np.dtype[Any]]:
    """NumPy's name of a plain number, else HDF5's own encoding in hex; and the type of the values read."""
    if kind.get_class() == h5t.STRING and kind.is_variable_str():
        return kind.encode().hex(), np.dtype(object)
    is_number = kind.get_class() in (h5t.INTEGER, h5t.FLOAT) and kind.get_size() in (1, 2, 4, 8)
    if is_number and kind == h5t.py_create(kind.dtype):
        return kind.dtype.str, kind.dtype
    if kind.detect_class(h5t.VLEN) or kind.detect_class(h5t.REFERENCE) or kind.dtype.hasobject:
        raise UnsupportedError(f"{owner} holds references or lists of varying length, which gfb cannot store")
    return kind.encode().hex(), np.dtype(f"V{kind.get_size()}")


def _file_type(name: str) -> Any:
    return h5t.py_create(np.dtype(name)) if name[0] in "<>|" else h5t.decode(bytes.fromhex(name))


def _memory_type(values: NDArray[Any], file_type: Any) -> Any:
    """Bytes pass unconverted."""
    if values.dtype == object:
        return h5t.py_create(file_type.dtype)
    if values.dtype.kind == "V" and (values.itemsize != file_type.get_size() or file_type.dtype.hasobject):
        raise CorruptError("altered: stored bytes do not fit their type")
    return file_type if values.dtype.kind == "V" else h5t.py_create(values.dtype)


def _strings(values: NDArray[Any], convert: Any) -> NDArray[Any]:
    if values.dtype != object:
        return values
    return np.array([convert(item) for item in values.flat], object).reshape(values.shape)


def _decoded(values: NDArray[Any]) -> NDArray[Any]:
    return _strings(values, lambda item: (item or b"").decode(TEXT))


def _encoded(values: NDArray[Any]) -> NDArray[Any]:
    return _strings(values, lambda item: item.encode(TEXT))


def _spaces(dataset: Any, box: Box) -> tuple[Any, Any]:
    if not box:
        return h5s.ALL, h5s.ALL
    space = dataset.get_space()
    space.select_hyperslab(tuple(side.start for side in box), extents(box))
    return h5s.create_simple(extents(box)), space


def _dataset(dataset: Any, path: Path) -> Description:
    name, (kind, dtype) = dataset.name, _type(dataset.id.get_type(), dataset.name)
    described: Description = {"type": kind, **_attributes(dataset)}
    if dataset.shape is None:
        return described

    def read(box: Box) -> NDArray[Any]:
        opened, values = _opened(path, name).id, np.empty(extents(box), dtype)
        try:
            opened.read(*_spaces(opened, box), values, _memory_type(values, opened.get_type()))
        except OSError as error:
            raise CorruptError(f"{path.name} is cut or altered: {name} cannot be read ({error})") from None
        return _decoded(values)

    described["data"] = Array(dtype, dataset.shape, read, dataset.chunks)
    if dataset.chunks:
        level = (
            dataset.compression_opts if dataset.compression == "gzip" else 1 if dataset.compression else None
        )
        storage = {
            "chunks": dataset.chunks,
            "deflate": level,
            "shuffle": dataset.shuffle,
            "fletcher32": dataset.fletcher32,
        }
        described |= {key: value for key, value in storage.items() if value}
        if dataset.maxshape != dataset.shape:
            described["limits"] = dataset.maxshape
    if dtype.kind in "iuf" and dataset.fillvalue != 0:
        described["fill"] = np.array(dataset.fillvalue, dtype.newbyteorder("<")).tobytes().hex()
    return described


def _attributes(owner: Any) -> Description:
    """Each is a name, a type, a shape, and its bytes in hex or its strings."""
    described: list[list[Any]] = []
    for name in owner.attrs:
        attribute = owner.attrs.get_id(name)
        kind, dtype = _type(attribute.get_type(), f"{owner.name}'s attribute {name}")
        values = np.zeros(0 if attribute.shape is None else attribute.shape, dtype)
        if values.size:
            attribute.read(values, _memory_type(values, attribute.get_type()))
        stored = _decoded(values).reshape(-1).tolist() if dtype == object else values.tobytes().hex()
        described.append([name, kind, None if attribute.shape is None else list(attribute.shape), stored])
    return {"attributes": described} if described else {}


def _attribute_values(kind: str, shape: list[int], stored: Any) -> NDArray[Any]:
    if isinstance(stored, list):
        return _encoded(np.array(stored, object).reshape(shape))
    dtype = kind if kind[0] in "<>|" else f"V{_file_type(kind).get_size()}"
    return np.frombuffer(bytes.fromhex(stored), dtype).reshape(shape).copy()


def attribute(owner: Description, name: str) -> Any:
    """An attribute's numbers or its text, or None."""
    for key, kind, shape, stored in owner.get("attributes", ()):
        if key == name and shape is not None:
            values = _attribute_values(kind, shape, stored).reshape(-1)
            if values.dtype.kind in "iuf":
                return values
            text = b"".join(values) if values.dtype == object else values.tobytes()
            return text.partition(b"\0")[0].decode(errors="replace").strip()
    return None


def new_attribute(name: str, value: Any) -> list[Any]:
    values = np.asarray(value)
    kind = _type(h5t.py_create(values.dtype), name)[0]
    return [name, kind, list(values.shape), values.tobytes().hex()]


def new_dataset(array: Array) -> Description:
    return {"type": array.dtype.str, "data": array}


def new_group(members: dict[str, Description], **attributes: Any) -> Description:
    described = [new_attribute(name, value) for name, value in attributes.items()]
    return {"members": [[name, member] for name, member in members.items()], "attributes": described}


def walk(node: Description, path: str = "") -> Iterator[tuple[str, Description]]:
    yield path or "/", node
    for name, member in node.get("members", ()):
        yield from walk(member, f"{path}/{name}")


class Tree:
    """Finds the objects of a described file by their paths, through links within the file."""

    def __init__(self, file: Description) -> None:
        self._nodes = dict(walk(file["root"]))

    def node(self, path: str, links: int = 16) -> Description:
        """An empty description if there is none."""
        place, names = "", [name for name in path.split("/") if name]
        for depth, name in enumerate(names, 1):
            node = self._nodes.get(f"{place}/{name}", {})
            target = node.get("soft") or node.get("same")
            if target and links:
                rest = "/".join(names[depth:])
                return self.node(f"{'' if target[0] == '/' else place}/{target}/{rest}", links - 1)
            place = f"{place}/{name}"
        return self._nodes.get(place or "/", {})

    def array(self, path: str) -> Array | None:
        return self.node(path).get("data")

    def names(self, path: str) -> list[str]:
        return [name for name, _ in self.node(path).get("members", ())]


def essence(file: Description) -> dict[str, Any]:
    kept = "type", "data", "soft", "external", "same"
    return {
        path[1:]: {key: node.get(key) for key in kept}
        | {f"attribute {name}": stored for name, *stored in node.get("attributes", ())}
        for path, node in walk(file["root"])
    }


def hollow(file: Description) -> Description:
    """Datasets take no room until they are written."""
    return file


def write(file: Description, path: Path, blocks: Blocks) -> None:
    nodes = list(walk(file["root"]))
    if any("/" in name or name in ("", ".") for _, node in nodes for name, _ in node.get("members", ())):
        raise CorruptError("altered: a stored name is a path")
    with create_hdf5(path, track_order=file["root"].get("ordered", False)) as (root, check):
        for name, node in nodes:
            if "members" in node:
                group = root["/"] if name == "/" else root.create_group(name, node.get("ordered", False))
                _set_attributes(group.id, node)
            elif "type" in node:
                _set_attributes(_create(root, name, node), node)
            elif "same" in node:
                root[name] = root[node["same"]]
            elif "soft" in node:
                root[name] = h5py.SoftLink(node["soft"])
        for name, node in sorted(
            nodes, key=lambda pair: pair[1]["data"].first_step if "data" in pair[1] else 0
        ):
            dataset: Any = root[name].id if "data" in node else None
            for box, values in blocks(node["data"]) if dataset else ():
                dataset.write(
                    *_spaces(dataset, box), _encoded(values), _memory_type(values, dataset.get_type())
                )
                check()
        # These come last and have nothing below them, so that nothing is written through one.
        for name, node in nodes:
            if "external" in node:
                root[name] = h5py.ExternalLink(*node["external"])


def _create(root: Any, name: str, node: Description) -> Any:
    options, space = h5p.create(h5p.DATASET_CREATE), h5s.create(h5s.NULL)
    options.set_obj_track_times(False)
    if "data" in node:
        shape = node["data"].shape
        limits = tuple(h5s.UNLIMITED if limit is None else limit for limit in node.get("limits", shape))
        space = h5s.create_simple(shape, limits) if shape else h5s.create(h5s.SCALAR)
        if "chunks" in node:
            options.set_chunk(tuple(max(1, min(pair)) for pair in zip(node["chunks"], limits, strict=True)))
        if node.get("shuffle"):
            options.set_shuffle()
        if node.get("deflate"):
            options.set_deflate(node["deflate"])
        if node.get("fletcher32"):
            options.set_fletcher32()
        if "fill" in node:
            options.set_fill_value(np.frombuffer(bytes.fromhex(node["fill"]), node["data"].dtype).copy())
    return h5d.create(root.id, name.encode(), _file_type(node["type"]), space, options)


def _set_attributes(owner: Any, node: Description) -> None:
    for name, kind, shape, stored in node.get("attributes", ()):
        space = (
            h5s.create(h5s.NULL if shape is None else h5s.SCALAR)
            if not shape
            else h5s.create_simple(tuple(shape))
        )
        created = h5a.create(owner, name.encode(), _file_type(kind), space)
        if stored:
            values = _attribute_values(kind, shape, stored)
            created.write(values, _memory_type(values, created.get_type()))
