"""Packed files that a simulation wrote in parts, and their joining into a time series for VTK."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree
from numpy.typing import NDArray

from ...errors import ArgumentError, CorruptError
from .. import container
from ..arrays import Array, Box, Region, replaced, whole
from ..meshes import Cells, Mesh
from ..run import Description, Run, Slab, Track
from . import hdf5, plain
from .members import xml_text

FAMILY = "simulation"

Records = NDArray[np.int64]
_DATA = {"nodes": "PointData", "cells": "CellData"}
_VTK_TYPES = {"<f4": 10, "<f8": 11}


def read(
    contents: Description, reader: container.Reader, stored: Callable[[str, Sequence[int], Records], Array]
) -> tuple[Run, list[Records]]:
    """The run, and the frames of each of its tracks. Record k of a stream belongs to part k mod parts."""
    parts, fields = len(reader.records_of(contents["points"])), contents["fields"]
    if not parts or len(reader.records_of(contents["global_nodes"])) != parts:
        raise CorruptError("cut short: the mesh is missing")
    counts = [len(reader.records_of(field["stream"])) // parts for field in fields]
    # A run that was stopped may have begun a step that it did not finish.
    times = reader.records_of(contents["times"])[::parts]
    steps = min([len(times), *counts])

    def table(name: str, part: int, dtype: str, *row: int) -> Array:
        record = reader.records_of(contents[name])[part : part + 1]
        length = int(reader.sizes[record[0]]) // (np.dtype(dtype).itemsize * int(np.prod(row)))
        return stored(dtype, (length, *row), record[: min(length, 1)])

    run, frames = Run(FAMILY, steps), []
    seconds = np.frombuffer(b"".join(map(reader.read, times[:steps])), "<f8").reshape(steps)
    run.files = [{"name": "", "times": Array.of(seconds), "parts": []}]
    for part in range(parts):
        points = table("points", part, "<f8", contents["dimensions"])
        arrays = {
            name: table(name, part, contents["integers"])
            for name in ("connectivity", "offsets", "global_nodes")
        }
        arrays |= {"points": points, "types": table("types", part, "|u1")}
        cells: tuple[Cells, ...] = ()
        if arrays["types"].size:
            nodes, offsets, shapes = (
                Region.of(arrays[name]) for name in ("connectivity", "offsets", "types")
            )
            cells = (Cells.listed(nodes, offsets, shapes),)
        if (
            arrays["global_nodes"].size != points.shape[0]
            or sum(c.count for c in cells) != arrays["types"].size
        ):
            raise CorruptError(f"wrongly written: the arrays of part {part} differ in length")
        on = {
            place: Mesh(place, points.shape[0], (Region.of(points),), cells, contents["cell_dimension"])
            for place in ("nodes", "cells")
        }
        run.files[0]["parts"].append(arrays | {"fields": (values := {})})
        run.meshes.append(on["nodes"])
        for field in fields:
            mesh, width = on[field["on"]], int(field.get("components", 1))
            shape = steps, mesh.size, width
            values[field["on"], field["name"]] = array = stored(field["type"], shape, np.zeros(0, np.int64))
            if array.size:
                run.tracks.append(
                    Track(field["name"], field["on"], mesh, [Slab(Region.of(array), 0, 0)], width)
                )
                frames.append(reader.records_of(field["stream"])[part::parts][:steps])
    return run, frames


@dataclass
class _Whole:
    """The parts as one mesh, whose nodes are in the order of their global numbers."""

    points: NDArray[Any]
    nodes: NDArray[Any]
    offsets: NDArray[Any]
    types: NDArray[Any]
    places: dict[str, list[NDArray[Any]]]

    @staticmethod
    def of(parts: list[Description]) -> _Whole:
        numbers = [part["global_nodes"].read() for part in parts]
        distinct = np.unique(np.concatenate(numbers))
        places = [np.searchsorted(distinct, each) for each in numbers]
        points, nodes, counts = np.zeros((len(distinct), 3)), [], []
        for part, place in zip(parts, places, strict=True):
            points[place, : part["points"].shape[1]] = part["points"].read()
            local = part["connectivity"].read()
            if local.size and not 0 <= local.min() <= local.max() < len(place):
                raise CorruptError("wrongly written: a cell has a node that its part lacks")
            nodes.append(place[local])
            counts.append(np.diff(part["offsets"].read()))
        cells = np.split(np.arange(sum(map(len, counts))), np.cumsum(list(map(len, counts)))[:-1])
        offsets = np.append(0, np.cumsum(np.concatenate(counts), dtype=np.int64))
        types = np.concatenate([part["types"].read() for part in parts])
        return _Whole(points, np.concatenate(nodes), offsets, types, {"nodes": places, "cells": cells})

    def field(self, location: str, pieces: list[Array], steps: Sequence[int]) -> Array:
        """The steps end to end. A node of several parts has the last one's value."""
        size, width = len(self.points if location == "nodes" else self.types), pieces[0].shape[2]

        def read(box: Box) -> NDArray[Any]:
            first, last = box[0].start // size, (box[0].stop - 1) // size
            values = np.empty((last - first + 1, size, width), pieces[0].dtype)
            for row, step in zip(values, steps[first : last + 1], strict=True):
                for piece, place in zip(pieces, self.places[location], strict=True):
                    row[place] = piece.read(replaced(whole(piece.shape), 0, slice(step, step + 1)))[0]
            return values.reshape(-1, width)[
                (slice(box[0].start - first * size, box[0].stop - first * size), *box[1:])
            ]

        row = [width] * (width > 1)
        return Array(pieces[0].dtype, [len(steps) * size, *row], read, [size, *row])


def joined(
    run: Run, target: Path, dropped: Collection[str], steps: Sequence[int] | None
) -> list[Description]:
    """The run as one VTKHDF file, or as a .pvd collection with a file for each step."""
    if target.suffix not in (".vtkhdf", ".hdf", ".pvd"):
        raise ArgumentError(
            "a simulation's parts are joined for VTK, so the output must end in .vtkhdf or .pvd"
        )
    parts, times = run.files[0]["parts"], run.files[0]["times"].read()
    if not len(times):
        raise CorruptError("the simulation has not finished a step")
    mesh, chosen = _Whole.of(parts), list(range(len(times)) if steps is None else steps)
    pieces = {
        key: [part["fields"][key] for part in parts] for key in parts[0]["fields"] if key[1] not in dropped
    }
    make = _collection if target.suffix == ".pvd" else _vtkhdf
    return make(target, mesh, pieces, chosen, times[chosen])


def _vtkhdf(
    target: Path,
    mesh: _Whole,
    pieces: dict[tuple[str, str], list[Array]],
    steps: list[int],
    times: NDArray[Any],
) -> list[Description]:
    def datasets(**arrays: Any) -> dict[str, Description]:
        return {name: hdf5.new_dataset(Array.of(values)) for name, values in arrays.items()}

    zeros = np.zeros(len(steps), np.int64)
    table = datasets(Values=times, NumberOfParts=zeros + 1, PartOffsets=zeros, PointOffsets=zeros)
    table |= datasets(CellOffsets=zeros[:, None], ConnectivityIdOffsets=zeros[:, None])
    members = datasets(Points=mesh.points, Connectivity=mesh.nodes, Offsets=mesh.offsets, Types=mesh.types)
    sizes = {"Points": mesh.points, "Cells": mesh.types, "ConnectivityIds": mesh.nodes}
    members |= datasets(
        **{f"NumberOf{name}": np.array([len(each)], np.int64) for name, each in sizes.items()}
    )
    for location, group in _DATA.items():
        # VTKHDF allows neither of these in a name.
        own = {
            name.replace("/", "_").replace(".", "_"): each
            for (on, name), each in pieces.items()
            if on == location
        }
        fields = {name: mesh.field(location, each, steps) for name, each in own.items()}
        members[group] = hdf5.new_group({name: hdf5.new_dataset(array) for name, array in fields.items()})
        starts = {name: np.arange(len(steps)) * array.chunks[0] for name, array in fields.items()}
        table[f"{group}Offsets"] = hdf5.new_group(datasets(**starts))
    members["Steps"] = hdf5.new_group(table, NSteps=len(steps))
    grid = hdf5.new_group(members, Version=[2, 0], Type=b"UnstructuredGrid")
    return [{"name": target.name, "kind": "hdf5", "root": hdf5.new_group({"VTKHDF": grid})}]


def _collection(
    target: Path,
    mesh: _Whole,
    pieces: dict[tuple[str, str], list[Array]],
    steps: list[int],
    times: NDArray[Any],
) -> list[Description]:
    root = etree.Element("VTKFile", type="Collection", version="0.1")
    collection, files = etree.SubElement(root, "Collection"), []
    grid: Description = {
        "kind": "vtk",
        "style": {"format": "binary", "header_type": "UInt64", "compressor": "vtkZLibDataCompressor"},
        "type": "UnstructuredGrid",
        "Points": {"type": _VTK_TYPES["<f8"], "data": Array.of(mesh.points)},
    }
    if len(mesh.types):
        grid["Types"] = Array.of(mesh.types)
        grid["Cells"] = {"offsets": Array.of(mesh.offsets), "nodes": Array.of(mesh.nodes)}
    for step, time in zip(steps, times.tolist(), strict=True):
        file: Description = grid | {"name": f"{target.stem}_{step:06}.vtu"}
        for (location, name), each in pieces.items():
            array = mesh.field(location, each, [step])
            file.setdefault(_DATA[location], []).append(
                {"name": name, "type": _VTK_TYPES[array.dtype.str], "data": array}
            )
        etree.SubElement(collection, "DataSet", timestep=repr(time), file=file["name"])
        files.append(file)
    etree.indent(root)
    return [plain.holding(target.name, xml_text(root)), *files]
