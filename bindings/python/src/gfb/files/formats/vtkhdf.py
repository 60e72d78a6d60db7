"""VTKHDF, whose arrays hold all steps and parts end to end. A table in `Steps` says where each begins."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import FileError
from .. import meshes
from ..arrays import Array, Region, Taken
from ..meshes import Cells, Mesh
from ..run import Description, Finder, Run, Slab
from . import hdf5

FAMILY = "VTKHDF"

_DATA = {"nodes": "PointData", "cells": "CellData"}
_POLY_DATA = {
    "Vertices": meshes.POLY_VERTEX,
    "Lines": meshes.POLY_LINE,
    "Polygons": meshes.POLYGON,
    "Strips": meshes.STRIP,
}


def read(run: Run, path: Path) -> None:
    file: Description = {"name": path.name} | hdf5.describe(path, run.resources)
    run.family, run.files, run.inputs = FAMILY, [file], [path]
    if any("external" in node for _, node in hdf5.walk(file["root"])):
        run.notes.append("links to other files stay links, and those files are not packed")
    finder = Finder()
    for block in _blocks(file):
        run.steps = max(run.steps, block.steps)
        try:
            block.find(finder)
        except (LookupError, ValueError) as error:
            run.notes.append(
                f"{block.path} is not understood in full ({error}), and the rest is kept exactly"
            )
    finder.finish(run)


def _blocks(file: Description) -> Iterator[_Block]:
    tree = hdf5.Tree(file)
    for path, node in hdf5.walk(file["root"]):
        if path.startswith("/VTKHDF") and "members" in node and {*_DATA.values()} & {*tree.names(path)}:
            yield _Block(tree, path)


class _Block:
    """One data set: the file's own, or one of a composite."""

    def __init__(self, tree: hdf5.Tree, path: str) -> None:
        self.tree, self.path = tree, path
        self.kind = hdf5.attribute(tree.node(path), "Type")
        count = hdf5.attribute(tree.node(f"{path}/Steps"), "NSteps")
        self.is_temporal, self.steps = count is not None, 1 if count is None else int(count[0])
        self._tables: dict[str, Any] = {}

    def array(self, name: str) -> Array | None:
        return self.tree.array(f"{self.path}/{name}")

    def rows(self, name: str, start: int, count: int) -> Region:
        if (array := self.array(name)) is None:
            raise LookupError(f"it has no {name}")
        return Region.of(array).along(0, start, count)

    def table(self, name: str) -> Any:
        if name not in self._tables:
            array = self.array(name)
            self._tables[name] = None if array is None else array.read().astype(np.int64)
        return self._tables[name]

    def offset(self, name: str, step: int, column: int = 0, default: int = 0) -> int:
        table = self.table(f"Steps/{name}")
        return default if table is None else int(table.reshape(len(table), -1)[step, column])

    def fields(self, location: str) -> Iterator[tuple[str, Array]]:
        for name in self.tree.names(f"{self.path}/{_DATA[location]}"):
            if array := self.array(f"{_DATA[location]}/{name}"):
                yield name, array

    def find(self, finder: Finder) -> None:
        if self.kind in ("UnstructuredGrid", "PolyData"):
            known: dict[Any, tuple[Mesh, Mesh]] = {}
            for step in range(self.steps):
                self._find_in_step(finder, step, known)
            return
        extent = hdf5.attribute(self.tree.node(self.path), "WholeExtent")
        if self.kind != "ImageData" or extent is None:
            raise LookupError(f"its type is {self.kind}")
        points = (extent[1::2] - extent[::2] + 1)[::-1]
        for location, shape in (("nodes", points), ("cells", np.maximum(points - 1, 1))):
            mesh = finder.mesh(Mesh.of_lattice(tuple(shape)), self.path)
            for name, array in self.fields(location):
                timed = (
                    self.is_temporal and array.shape[0] == self.steps and array.size >= self.steps * mesh.size
                )
                finder.add(name, location, mesh, Slab(Region.of(array), 0, 0 if timed else None))

    def _find_in_step(self, finder: Finder, step: int, known: dict[Any, tuple[Mesh, Mesh]]) -> None:
        if (points := self.table("NumberOfPoints")) is None:
            raise LookupError("it has no NumberOfPoints")
        starts = self.table("Steps/PartOffsets")
        each_has_own = starts is not None and len(set(starts.tolist())) == self.steps
        parts = self.offset("NumberOfParts", step, default=len(points) // (self.steps if each_has_own else 1))
        first = self.offset("PartOffsets", step)
        passed = {"nodes": 0, "cells": 0}
        for part in range(parts):
            nodes = int(points[first + part])
            lists = [*self._lists(step, first, part)]
            key = part, nodes, *((group, cells, ids) for group, cells, ids, _ in lists)
            if key not in known:
                places = (self.rows("Points", self.offset("PointOffsets", step) + passed["nodes"], nodes),)
                cells = tuple(self._cells(*each) for each in lists)
                known[key] = (
                    finder.mesh(Mesh("nodes", nodes, places, cells), (self.path, part)),
                    finder.mesh(Mesh("cells", nodes, places, cells), (self.path, part)),
                )
            for (location, group), mesh in zip(_DATA.items(), known[key], strict=True):
                usual = self.offset("PointOffsets" if location == "nodes" else "CellOffsets", step)
                for name, array in self.fields(location):
                    start = self.offset(f"{group}Offsets/{name}", step, default=usual) + passed[location]
                    if array.shape and 0 <= start <= array.shape[0] - mesh.size:
                        finder.add(
                            name, location, mesh, Slab(Region.of(array).along(0, start, mesh.size), step)
                        )
                passed[location] += mesh.size

    def _lists(self, step: int, first: int, part: int) -> Iterator[tuple[str, range, range, int]]:
        """For each kind of cell that a part has: its group, its cells, its nodes, and the parts before it."""
        for column, group in enumerate(
            [f"{name}/" for name in _POLY_DATA] if self.kind == "PolyData" else [""]
        ):
            spans = []
            for counted, offsets in (("Cells", "CellOffsets"), ("ConnectivityIds", "ConnectivityIdOffsets")):
                counts = self.table(f"{group}NumberOf{counted}")
                counts = np.zeros(first + part + 1, int) if counts is None else counts
                start = self.offset(offsets, step, column) + int(counts[first : first + part].sum())
                spans.append(range(start, start + int(counts[first + part])))
            if spans[0]:
                yield group, spans[0], spans[1], first + part

    def _cells(self, group: str, cells: range, ids: range, parts_before: int) -> Cells:
        # Each part has one offset more than it has cells.
        offsets = self.rows(f"{group}Offsets", cells.start + parts_before, len(cells) + 1)
        shapes = _POLY_DATA.get(group[:-1]) or self.rows("Types", cells.start, len(cells))
        found = Cells.listed(self.rows(f"{group}Connectivity", ids.start, len(ids)), offsets, shapes)
        if offsets.read().max() > len(ids) or np.any(np.diff(offsets.read().astype(np.int64)) < 0):
            raise ValueError("its offsets do not fit its connectivity")
        return found

    def drop(self, dropped: Collection[str]) -> None:
        for group in _DATA.values():
            data = self.tree.node(f"{self.path}/{group}")
            for node in filter(None, (data, self.tree.node(f"{self.path}/Steps/{group}Offsets"))):
                node["members"] = [member for member in node["members"] if member[0] not in dropped]
            roles = data.get("attributes", [])
            roles[:] = [role for role in roles if str(hdf5.attribute(data, role[0])) not in dropped]

    def keep_steps(self, steps: list[int], done: set[int]) -> None:
        """Cuts the table of steps, and the points and fields that only other steps use."""
        pairs = [("Points", "PointOffsets")] * (self.array("Points") is not None)
        for location, group in _DATA.items():
            pairs += [(f"{group}/{name}", f"{group}Offsets/{name}") for name, _ in self.fields(location)]
        for name, offsets in pairs:
            node, table = (
                self.tree.node(f"{self.path}/{name}"),
                self.tree.node(f"{self.path}/Steps/{offsets}"),
            )
            if not table and self.kind != "ImageData":
                raise FileError(f"{name} has no offsets for its steps, so none can be chosen")
            starts = table["data"].read().reshape(-1) if table else np.arange(self.steps)
            limits = np.append(np.unique(starts), node["data"].shape[0])
            spans = {
                a: np.arange(a, b) for a, b in itertools.pairwise(limits.astype(int)) if a in starts[steps]
            }
            rows = np.concatenate(list(spans.values()))
            node["data"] = Taken(node["data"], 0, rows)
            if table:
                moved = np.searchsorted(rows, starts).reshape(table["data"].shape)
                table["data"] = Array.of(moved, table["data"].dtype)
        tables = self.tree.node(f"{self.path}/Steps")
        for _, node in hdf5.walk(tables):
            if "data" in node and node["data"].shape[:1] >= (self.steps,) and id(node) not in done:
                node["data"] = Taken(node["data"], 0, steps)
                done.add(id(node))
        for entry in tables["attributes"]:
            if entry[0] == "NSteps":
                entry[:] = hdf5.new_attribute("NSteps", np.full(entry[2], len(steps), entry[1]))


def select(run: Run, dropped: Collection[str], steps: Sequence[int] | None) -> list[Description]:
    done: set[int] = set()
    for block in list(_blocks(run.files[0])):
        block.drop(dropped)
        if steps is not None and block.is_temporal:
            block.keep_steps([step for step in steps if step < block.steps], done)
    return run.files
