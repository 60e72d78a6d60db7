"""VTK's data sets, alone or tied together by .pvd, .vtm and .pvtu files."""

from __future__ import annotations

import posixpath
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from ...errors import FileError
from .. import meshes
from ..arrays import Array, Region, digest
from ..meshes import Cells, Mesh
from ..run import Description, Finder, Run, Slab
from . import plain, vtk_datasets
from .members import Members, parse_xml, xml_text

FAMILY = "VTK"

_DATA = {"nodes": "PointData", "cells": "CellData"}
_POLY_SHAPES = (meshes.POLY_VERTEX, meshes.POLY_LINE, meshes.POLYGON, meshes.STRIP)
_COLLECTIONS = (
    "Collection",
    "vtkMultiBlockDataSet",
    "vtkPartitionedDataSet",
    "vtkPartitionedDataSetCollection",
)


def read(run: Run, path: Path) -> None:
    run.family = FAMILY
    search = _Search(run, Members(path))
    search.visit(search.members.main, 0, ())
    search.finder.finish(run)
    run.inputs[0] = path


def _parse(text: bytes, name: str) -> Any:
    """Raw appended data is no XML, and refers to no file."""
    head, appended, _ = text.partition(b"<AppendedData")
    return parse_xml(head + b"</VTKFile>" if appended else text, name)


def _entries(root: Any) -> Iterator[tuple[Any, str, int | None]]:
    """Each element that names a file, with that name and, in a .pvd file, its step."""
    found = [(each, each.get("file") or each.get("Source")) for each in root.iter()]
    times = sorted({float(each.get("timestep")) for each, name in found if name and each.get("timestep")})
    steps = {time: step for step, time in enumerate(times)}
    for element, name in found:
        if name:
            yield element, name, steps[float(element.get("timestep"))] if element.get("timestep") else None


class _Search:
    def __init__(self, run: Run, members: Members) -> None:
        self.run, self.members, self.finder = run, members, Finder()
        self._seen: set[Path] = set()
        self._shared: dict[bytes, Array] = {}

    def visit(self, path: Path, step: int, part: tuple[int, ...]) -> None:
        if path in self._seen:
            return
        self._seen.add(path)
        self.run.steps = max(self.run.steps, step + 1)
        self.run.inputs.append(path)
        name, kind = self.members.name(path), vtk_datasets.xml_type(path)
        if kind is None or kind in vtk_datasets.TYPES:
            file = {"name": name} | vtk_datasets.describe(path, self.run.resources)
            self.run.files.append(file)
            self._find(file, step, part)
        elif kind in _COLLECTIONS or kind[1:] in vtk_datasets.TYPES or kind.endswith("AMR"):
            text = path.read_bytes()
            entries = list(_entries(_parse(text, path.name)))
            references = {reference for _, reference, _ in entries}
            self.run.files.append(
                plain.holding(name, self.members.redirected(text, path, references, self.run.notes))
            )
            parts = Counter[int | None]()
            for _, reference, own in sorted(entries, key=lambda entry: entry[2] or 0):
                self.visit(
                    self.members.find(path, reference), step if own is None else own, (*part, parts[own])
                )
                parts[own] += 1
        elif part:
            self.run.files.append({"name": name} | plain.describe(path, self.run.resources))
            self.run.notes.append(f"files of the type {kind} are kept exactly")
        else:
            raise FileError(f"a VTK file of the type {kind}, and gfb reads {', '.join(vtk_datasets.TYPES)}")

    def _share(self, owner: Description, key: str) -> Region:
        """Steps repeat their mesh, which is then one array, and so read and stored once."""
        owner[key] = self._shared.setdefault(digest(owner[key].read()), owner[key])
        return Region.of(owner[key])

    def _find(self, file: Description, step: int, part: tuple[int, ...]) -> None:
        points = (self._share(file["Points"], "data"),) if "Points" in file else ()
        if "Extent" in file:
            shape = tuple(
                max(0, high - low + 1) for low, high in zip(file["Extent"][::2], file["Extent"][1::2])
            )[::-1]
            on = [
                Mesh.of_lattice(shape, points),
                Mesh.of_lattice(tuple(max(length - 1, 1) for length in shape)),
            ]
        else:
            kinds: dict[str, Any] = dict(zip(vtk_datasets.POLY_CELLS, _POLY_SHAPES, strict=True))
            kinds = {"Cells": self._share(file, "Types")} if "Types" in file else kinds
            cells = tuple(
                Cells.listed(self._share(file[name], "nodes"), self._share(file[name], "offsets"), shapes)
                for name, shapes in kinds.items()
                if name in file
            )
            nodes = points[0].shape[0] if points else 0
            on = [Mesh(place, nodes, points, cells) for place in ("nodes", "cells")]
        for (location, group), mesh in zip(_DATA.items(), on, strict=True):
            mesh = self.finder.mesh(mesh, part)
            for number, entry in enumerate(file.get(group, ())):
                slab = Slab(Region.of(entry["data"]), step)
                if entry["data"].shape[0] == mesh.size:
                    self.finder.add(entry.get("name") or f"array{number}", location, mesh, slab)


def select(run: Run, dropped: Collection[str], steps: Sequence[int] | None) -> list[Description]:
    by_name, kept = {file["name"]: file for file in run.files}, dict[str, Description]()
    gone = {slab.region.array for track in run.tracks if track.name in dropped for slab in track.slabs}

    def keep(file: Description) -> None:
        name = file["name"]
        kept[name] = file
        if file["kind"] == "vtk":
            for group in filter(file.__contains__, _DATA.values()):
                file[group] = [entry for entry in file[group] if entry["data"] not in gone]
            return
        root = _parse(text := plain.text_of(file), name)
        unwanted = [each for each in root.iter("PDataArray") if each.get("Name") in dropped]
        for element, reference, step in list(_entries(root)):
            member = posixpath.normpath(posixpath.join(posixpath.dirname(name), reference))
            if steps is not None and step is not None and step not in steps:
                unwanted.append(element)
            elif member not in kept:
                keep(by_name[member])
        for element in unwanted:
            roles = element.getparent().attrib
            for role in [
                role for role, value in roles.items() if value in dropped and element.tag == "PDataArray"
            ]:
                del roles[role]
            element.getparent().remove(element)
        if unwanted:
            _, marker, appended = text.partition(b"<AppendedData")
            head = xml_text(root)
            kept[name] = plain.holding(
                name, head.rpartition(b"</VTKFile>")[0] + marker + appended if marker else head
            )

    keep(run.files[0])
    return list(kept.values())
