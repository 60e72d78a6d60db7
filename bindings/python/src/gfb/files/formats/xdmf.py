"""XDMF: the XML is kept as it is, and says which parts of its HDF5 files are meshes and fields."""

from __future__ import annotations

import copy
import math
import posixpath
import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

from ...errors import FileError
from .. import meshes
from ..arrays import Array, Region
from ..meshes import Cells, Mesh
from ..run import Description, Finder, Run, Slab
from . import hdf5, plain
from .members import Members, parse_xml, xml_text

FAMILY = "XDMF"

# The start of a topology's name, its shape, and its nodes unless the name ends in their number.
_TOPOLOGIES = {
    "polyv": (meshes.POLY_VERTEX, 1),
    "polyl": (meshes.POLY_LINE, 2),
    "polyg": (meshes.POLYGON, 0),
    "edge": (meshes.LINE, 2),
    "tri": (meshes.TRIANGLE, 3),
    "quad": (meshes.QUAD, 4),
    "tet": (meshes.TETRAHEDRON, 4),
    "pyr": (meshes.PYRAMID, 5),
    "wedge": (meshes.WEDGE, 6),
    "hex": (meshes.HEXAHEDRON, 8),
}
# The codes of a mixed topology. The first three are followed by their number of nodes.
_MIXED = {
    **dict(enumerate(("polyv", "polyl", "polyg", "tri", "quad", "tet", "pyr", "wedge", "hex"), 1)),
    **dict(enumerate(("edge3", "quad9", "tri6", "quad8", "tet10", "pyr13", "wedge15", "wedge18"), 34)),
    **dict(enumerate(("hex20", "hex24", "hex27"), 48)),
}
_LOCATIONS = {"node": "nodes", "cell": "cells", "edge": "edges", "face": "faces"}


def read(run: Run, path: Path) -> None:
    members = Members(path)
    main, text = members.main, path.read_bytes()
    root = parse_xml(text, path.name, main)
    included = _included(root, main, members)
    try:
        root.getroottree().xinclude()
    except etree.XIncludeError as error:
        run.notes.append(f"an include is not understood ({error})")
    heavy = {name: dataset for name, dataset, _ in filter(None, map(_reference, root.iter("DataItem")))}
    run.family, run.inputs = FAMILY, [path]
    run.files = [plain.holding(path.name, members.redirected(text, main, set(heavy), run.notes))]

    files: dict[Path, Description] = {}
    trees: dict[str, hdf5.Tree] = {}
    for reference, dataset in heavy.items():
        member = members.find(main, reference)
        if member not in files:
            files[member] = _describe(member, dataset is not None, run)
        if files[member]["kind"] == "hdf5":
            trees[reference] = hdf5.Tree(files[member])
    files |= {member: plain.describe(member, run.resources) for member in included}
    run.files += [{"name": members.name(member)} | file for member, file in files.items()]
    run.inputs += files
    _Search(root, trees, run).find()


def _includes(root: Any) -> list[Any]:
    """The XInclude elements, put into the standard's namespace, which DOLFINx misspells."""
    found = list(root.iter("{*}include"))
    for element in found:
        element.tag = "{http://www.w3.org/2001/XInclude}include"
    return found


def _included(root: Any, referrer: Path, members: Members) -> list[Path]:
    found = []
    for reference in dict.fromkeys(filter(None, (each.get("href") for each in _includes(root)))):
        path = members.find(referrer, reference)
        if posixpath.isabs(reference) or not path.is_relative_to(members.main.parent):
            raise FileError(
                f"it includes {reference}; gfb needs included files at relative paths inside its folder"
            )
        if path != referrer:
            found += [path, *_included(parse_xml(path.read_bytes(), path.name), path, members)]
    return found


def _describe(path: Path, is_hdf5: bool, run: Run) -> Description:
    try:
        if is_hdf5:
            return hdf5.describe(path, run.resources)
        run.notes.append("values in raw binary files are kept exactly")
    except hdf5.UnsupportedError as error:
        run.notes.append(f"{path.name} is kept exactly and whole, because {error}")
    except FileError as error:
        raise FileError(f"{path.name}: {error}") from error
    return plain.describe(path, run.resources)


def _get(element: Any, *names: str) -> str:
    """The first of these attributes that has a value, in lower case."""
    return str(next((element.get(name) for name in names if element.get(name)), "")).strip().lower()


def _numbers(text: str | None) -> list[int]:
    return [int(float(word)) for word in (text or "").split()]


def _reference(item: Any) -> tuple[str, str | None, str] | None:
    """The file that a data item names, the dataset if it is HDF5, and what follows a bar."""
    text, form = (item.text or "").strip(), _get(item, "Format")
    if item.get("Reference") or len(item) or not text:
        return None
    if form == "hdf" and (found := re.fullmatch(r"(?s)(?:FILE:)?((?:\w:[\\/])?[^:]+):([^|]+)\|?(.*)", text)):
        return found[1].strip(), found[2].strip(), found[3]
    return (text, None, "") if form == "binary" else None


def _followed(element: Any, hops: int = 8) -> Any:
    reference = element.get("Reference")
    if not reference:
        return element
    try:
        found = element.getroottree().xpath((element.text or "").strip() if reference == "XML" else reference)
    except etree.XPathError:
        found = []
    if not hops or not isinstance(found, list) or not found:
        raise LookupError("a reference leads nowhere")
    return _followed(found[0], hops - 1)


def _grids(
    parent: Any, step: int = 0, part: tuple[int, ...] = ()
) -> Iterator[tuple[Any, int, tuple[int, ...]]]:
    """Every grid that holds no others, with its step and its place within the step."""
    temporal = _get(parent, "CollectionType") == "temporal"
    for number, grid in enumerate(parent.iterchildren("Grid", "Domain")):
        place = (number, part) if temporal else (step, (*part, number) if parent.tag == "Grid" else part)
        if grid.find("Grid") is None:
            yield grid, *place
        else:
            yield from _grids(grid, *place)


class _Search:
    def __init__(self, root: Any, trees: dict[str, hdf5.Tree], run: Run) -> None:
        self.root, self.trees, self.run, self.finder = root, trees, run, Finder()
        self.cells = cache(_cells)

    def find(self) -> None:
        taken: set[Any] = set()
        for grid, step, part in _grids(self.root):
            self.run.steps = max(self.run.steps, step + 1)
            try:
                on = {name: self.finder.mesh(mesh, part) for name, mesh in self.meshes(grid)}
            except (LookupError, ValueError) as error:
                self.run.notes.append(
                    f"a mesh is not understood ({error}), so its values are taken in their order"
                )
                on = {}
            for attribute in grid.iterchildren("Attribute"):
                taken.update(self.add(attribute, on, step, part))
        exact = []
        for item in self.root.iter("DataItem"):
            # Whatever else refers to values relies on them as they are.
            if item not in taken and item.getparent().tag != "DataItem":
                exact += self.claims(item)
        self.finder.finish(self.run, exact)

    def add(self, attribute: Any, on: dict[str, Mesh], step: int, part: Any) -> list[Any]:
        """Adds an attribute that is a field, and returns its data items."""
        name, location = attribute.get("Name", ""), _LOCATIONS.get(_get(attribute, "Center") or "node")
        items = attribute.findall("DataItem")
        if location is None and len(items) < 2:
            return []
        try:
            if location is None or len(items) != 1:
                raise LookupError("it is no plain array")
            region = self.region(items[0])
        except (LookupError, ValueError) as error:
            self.run.notes.append(f"{name} is kept exactly, because {error}")
            return []
        mesh = on.get(location)
        if mesh is None or not mesh.size or region.size % mesh.size:
            mesh = self.finder.mesh(Mesh.in_order(max(region.shape, default=1)), part)
        if not self.finder.add(name, location, mesh, Slab(region, step)):
            return []
        return [*items, *map(_followed, items[0].iter("DataItem"))]

    def claims(self, item: Any) -> list[Region]:
        try:
            return [self.region(item)]
        except (LookupError, ValueError):
            references = filter(None, map(_reference, item.iter("DataItem")))
            arrays = (
                self.trees[file].array(name or "") for file, name, _ in references if file in self.trees
            )
            return [Region.of(array) for array in arrays if array]

    def region(self, item: Any) -> Region:
        item = _followed(item)
        kind, children = _get(item, "ItemType", "Type"), item.findall("DataItem")
        if kind == "hyperslab" and len(children) == 2:
            rows = np.reshape(_numbers(_followed(children[0]).text), (3, -1))
            return _selected(self.region(children[1]), *rows.tolist())
        reference = _reference(item)
        if reference is None or reference[0] not in self.trees:
            raise LookupError("its values are not one part of an HDF5 dataset")
        if (array := self.trees[reference[0]].array(reference[1] or "")) is None:
            raise LookupError(f"{reference[0]} has no dataset {reference[1]}")
        selection = [_numbers(each) for each in reference[2].split(":")[:3]]
        return _selected(Region.of(array), *selection) if reference[2] else Region.of(array)

    def values(self, item: Any, dtype: Any) -> Region:
        """As `region`, and also for numbers that stand in the XML."""
        item = _followed(item)
        if _get(item, "Format") in ("", "xml") and not len(item):
            return Region.of(Array.of((item.text or "").split(), dtype))
        return self.region(item)

    def meshes(self, grid: Any) -> Iterator[tuple[str, Mesh]]:
        topology, geometry = (self.inherited(grid, tag) for tag in ("Topology", "Geometry"))
        kind, layout = _get(topology, "TopologyType", "Type"), _get(geometry, "GeometryType", "Type") or "xyz"
        points: tuple[Region, ...] = ()
        if layout in ("xyz", "xy", "x_y_z", "x_y"):
            points = tuple(self.values(item, np.float64) for item in geometry.iterchildren("DataItem"))
        nodes = sum(region.size for region in points) // len(layout.replace("_", ""))
        if any(region.size % max(nodes, 1) for region in points):
            raise ValueError("its coordinates differ in length")
        if kind.endswith("mesh"):
            shape = tuple(_numbers(_get(topology, "Dimensions", "NumberOfElements")))
            yield "nodes", Mesh.of_lattice(shape, points if nodes == math.prod(shape) else ())
            yield "cells", Mesh.of_lattice(tuple(max(length - 1, 1) for length in shape))
            return
        item, base = topology.find("DataItem"), int(topology.get("BaseOffset") or 0)
        if item is None:
            yield from ((on, Mesh("nodes", nodes, points)) for on in ("nodes", "cells"))
            return
        cells = self.cells(self.values(item, np.int64), kind, int(topology.get("NodesPerElement") or 0), base)
        yield "nodes", Mesh("nodes", nodes, points, (cells,))
        yield "cells", Mesh("cells", nodes, points, (cells,))

    @staticmethod
    def inherited(grid: Any, tag: str) -> Any:
        for owner in (grid, *grid.iterancestors()):
            if (found := owner.find(tag)) is not None:
                return _followed(found)
        raise LookupError(f"a grid has no {tag}")


def _selected(region: Region, start: list[int], stride: list[int], count: list[int]) -> Region:
    """A hyperslab. Writers give some more axes than the dataset has, all of length 1."""
    rank = len(region.shape)
    if len(count) < rank or any(step != 1 and n > 1 for step, n in zip(stride, count, strict=True)):
        raise LookupError("its hyperslab has gaps or too few axes")
    if math.prod(count[rank:]) != 1:
        raise LookupError("its hyperslab has too many axes")
    for axis in range(rank):
        region = region.along(axis, start[axis], count[axis])
    return region


def _shape(name: str) -> tuple[int, int]:
    for start, (shape, width) in _TOPOLOGIES.items():
        if name.startswith(start):
            return shape, int(re.sub(r"\D", "", name) or width)
    raise LookupError(f"the topology is {name}")


def _cells(nodes: Region, kind: str, width: int, base: int) -> Cells:
    if kind != "mixed":
        shape, usual = _shape(kind)
        width = (width if kind.startswith("poly") else 0) or usual or nodes.shape[-1]
        if nodes.size % width:
            raise ValueError(f"its topology is not in rows of {width}")
        return Cells(nodes, shape, width, base=base)
    entries, known = nodes.read().reshape(-1), {code: _shape(name) for code, name in _MIXED.items()}
    cells, at = [], 0
    while at < len(entries):
        code = int(entries[at])
        shape, count = known[code]
        start, count = (at + 2, int(entries[at + 1])) if code <= 3 else (at + 1, count)
        at = start + count
        if count < 0 or at > len(entries):
            raise ValueError("its mixed topology is cut")
        cells += [start, at, shape]
    starts, ends, shapes = (Region.of(Array.of(row)) for row in np.array(cells, np.int64).reshape(-1, 3).T)
    return Cells(nodes, shapes, base=base, starts=starts, ends=ends)


def select(run: Run, dropped: Collection[str], steps: Sequence[int] | None) -> list[Description]:
    main, *others = run.files
    root = parse_xml(plain.text_of(main), main["name"])
    if any(each.get("href") for each in _includes(root)):
        raise FileError("fields and steps cannot be chosen from XDMF that includes other XML files")
    # Includes and references go by position, which is about to change.
    root.getroottree().xinclude()
    for element in [each for each in root.iter() if each.get("Reference")]:
        element.getparent().replace(element, copy.deepcopy(_followed(element)))
    before = _datasets(root)

    unwanted = [each for each in root.iter("Attribute") if each.get("Name") in dropped]
    for collection in (grid for grid in root.iter("Grid") if _get(grid, "CollectionType") == "temporal"):
        grids = collection.findall("Grid")
        if steps is not None:
            unwanted += [grid for number, grid in enumerate(grids) if number not in steps]
            if (times := collection.find("Time")) is not None:
                _keep_times(times, [step for step in steps if step < len(grids)])
    for element in unwanted:
        element.getparent().remove(element)

    after, files = _datasets(root), [plain.holding(main["name"], xml_text(root))]
    for file in (file for file in others if any(name == file["name"] for name, _ in after)):
        nodes = list(hdf5.walk(file["root"])) if file["kind"] == "hdf5" else []
        linked = {node.get("same") or node.get("soft") for _, node in nodes}
        gone = {path for name, path in before - after if name == file["name"]} - linked
        for path, node in nodes:
            if "members" in node:
                node["members"] = [
                    each for each in node["members"] if posixpath.join(path, each[0]) not in gone
                ]
        files.append(file)
    return files


def _datasets(root: Any) -> set[tuple[str, str]]:
    references = filter(None, map(_reference, root.iter("DataItem")))
    return {(posixpath.normpath(file), "/" + (name or "").strip("/")) for file, name, _ in references}


def _keep_times(times: Any, steps: list[int]) -> None:
    item, kind = times.find("DataItem"), _get(times, "TimeType", "Type")
    if item is None or kind not in ("list", "hyperslab") or _get(item, "Format") not in ("", "xml"):
        raise FileError("steps cannot be chosen, because their times are not in the XML")
    words = item.text.split()
    values = [words[s] if kind == "list" else repr(float(words[0]) + s * float(words[1])) for s in steps]
    times.attrib.pop("Type", None)
    times.set("TimeType", "List")
    item.set("Dimensions", str(len(values)))
    item.text = " ".join(values)
