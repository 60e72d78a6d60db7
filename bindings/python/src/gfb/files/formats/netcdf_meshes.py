"""Which dimensions of a netCDF group lie on which mesh, by the conventions of UGRID, FVCOM and MPAS.

Real files leave out attributes and whole variables, so each part of a mesh is optional.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import meshes
from ..arrays import Array, Region
from ..meshes import Cells, Mesh
from ..run import Description
from . import netcdf


@dataclass
class Variable:
    name: str
    dimensions: list[str]
    data: Array
    attributes: dict[str, Any]

    def text(self, attribute: str) -> str:
        return str(self.attributes.get(attribute, "")).strip()


class Scope:
    """The variables and dimensions that a group can see."""

    def __init__(self, groups: Iterable[Description]) -> None:
        self.variables: dict[str, Variable] = {}
        self.sizes: dict[str, int] = {}
        self.unlimited: set[str] = set()
        for group in groups:
            for name, length, unlimited in group["dimensions"]:
                self.sizes[name] = length
                self.unlimited |= {name} if unlimited else set()
            for entry in group["variables"]:
                attributes = netcdf.attributes_of(entry)
                self.variables[entry["name"]] = Variable(
                    entry["name"], entry["dimensions"], entry["data"], attributes
                )

    def points(self, names: Iterable[str], dimension: str) -> tuple[Region, ...]:
        """The coordinates of these names, if all are there. Those that move count at their first step."""
        found = [self.variables.get(name) for name in names]
        usable = [v for v in found if v and v.dimensions[-1:] == [dimension] and v.data.dtype.kind in "iuf"]
        if len(usable) < len(found) or not all(each.data.size for each in usable):
            return ()
        ranks = [len(each.dimensions) for each in usable]
        return tuple(
            Region(each.data, (0,) * rank, (1,) * (rank - 1) + each.data.shape[-1:])
            for each, rank in zip(usable, ranks, strict=True)
        )

    def table(self, name: str, dimension: str, shape: int, base: int) -> tuple[Cells, ...]:
        """The table with a cell for each place along the dimension, if it is there."""
        table = self.variables.get(name)
        if (
            not table
            or len(table.dimensions) != 2
            or dimension not in table.dimensions
            or not table.data.size
        ):
            return ()
        transposed = table.dimensions[0] != dimension
        return (Cells(Region.of(table.data), shape, table.data.shape[not transposed], transposed, base),)


@dataclass
class Layout:
    """The location and mesh of each dimension that has one, and the variables that make up the meshes."""

    family: str
    places: dict[str, tuple[str, Mesh]] = field(default_factory=dict)
    geometry: Callable[[str], object] = lambda name: False


def find(scope: Scope) -> Layout | None:
    return _fvcom(scope) or _ugrid(scope) or _mpas(scope)


def _ugrid(scope: Scope) -> Layout | None:
    named: set[str] = set()
    layout = Layout("UGRID", geometry=named.__contains__)
    for topology in scope.variables.values():
        if topology.text("cf_role") == "mesh_topology" or "node_coordinates" in topology.attributes:
            named.update(name for key in topology.attributes for name in topology.text(key).split())
            layout.places = _topology(scope, topology) | layout.places
    return layout if layout.places else None


def _topology(scope: Scope, topology: Variable) -> dict[str, tuple[str, Mesh]]:
    def located(place: str) -> tuple[str, tuple[Region, ...], str]:
        """A place's dimension, the coordinates along it, and their kind of angle."""
        listed = [
            scope.variables[n] for n in topology.text(f"{place}_coordinates").split() if n in scope.variables
        ]
        listed = [each for each in listed if each.dimensions]
        table = scope.variables.get(topology.text(f"{place}_node_connectivity"))
        dimension = topology.text(f"{place}_dimension")
        if dimension not in scope.sizes and listed:
            dimension = listed[0].dimensions[-1]
        elif dimension not in scope.sizes and table and table.dimensions:
            # The standard puts cells along the first axis, and some writers along the last.
            dimension = table.dimensions[-1 if table.data.shape[0] <= 4 and table.data.shape[-1] > 16 else 0]
        # A 1-D mesh may give branch numbers and offsets first, and a file both metres and degrees.
        real = [each for each in listed if each.data.dtype.kind == "f"] or listed
        real = real[-2:] if len(real) < len(listed) else real[:2] if len(real) > 3 else real
        real.sort(key=lambda each: "north" in each.text("units") or each.text("standard_name") == "latitude")
        degrees = len(real) == 2 and (
            real[0].text("units").startswith("degree") or real[0].text("standard_name") == "longitude"
        )
        return dimension, scope.points((each.name for each in real), dimension), "degrees" * degrees

    node_dimension, points, angles = located("node")
    nodes, places, highest = scope.sizes.get(node_dimension, 0), {}, None
    kinds = ("edge", meshes.LINE), ("face", meshes.POLYGON), ("volume", meshes.CONVEX_SOLID)
    for dimension, (place, shape) in enumerate(kinds, 1):
        along, centres, centre_angles = located(place)
        if along not in scope.sizes:
            continue
        name = topology.text(f"{place}_node_connectivity")
        start = scope.variables[name].text("start_index") if name in scope.variables else ""
        cells = scope.table(name, along, shape, 0) if nodes else ()
        if cells:
            # Without start_index, a table that reaches the number of nodes counts from 1.
            base = int(float(start)) if start else int((cells[0].nodes.read() == nodes).any())
            highest = scope.table(name, along, shape, base), dimension
            places[along] = f"{place}s", Mesh("cells", nodes, points, *highest, angles=angles)
        else:
            places[along] = f"{place}s", _cloud(scope.sizes[along], centres, centre_angles)
    if nodes:
        on_nodes = (
            Mesh("nodes", nodes, points, *highest, angles=angles)
            if highest
            else _cloud(nodes, points, angles)
        )
        places = {node_dimension: ("nodes", on_nodes)} | places
    return places


def _cloud(size: int, points: tuple[Region, ...], angles: str) -> Mesh:
    return Mesh("nodes", size, points, angles=angles) if points else Mesh.in_order(size)


_FVCOM_GEOMETRY = re.compile(r"(x|y|lon|lat)c?|sigl(ay|ev)(_center)?|art[12]|a[12]u|aw[0xy]")


def _fvcom(scope: Scope) -> Layout | None:
    if "node" not in scope.sizes or "nele" not in scope.sizes:
        return None

    def located(suffix: str, dimension: str) -> tuple[tuple[Region, ...], str]:
        # A run on the sphere writes zeros for x and y.
        planar = scope.points([f"x{suffix}", f"y{suffix}"], dimension)
        if planar and np.ptp(planar[0].read()) > 0:
            return planar, ""
        return scope.points([f"lon{suffix}", f"lat{suffix}"], dimension), "degrees"

    nodes, (points, angles) = scope.sizes["node"], located("", "node")
    if cells := scope.table("nv", "nele", meshes.TRIANGLE, 1):
        on_nodes, on_cells = (Mesh(on, nodes, points, cells, 2, angles=angles) for on in ("nodes", "cells"))
    elif _ugrid(scope):
        return None
    else:
        on_nodes, on_cells = _cloud(nodes, points, angles), _cloud(scope.sizes["nele"], *located("c", "nele"))
    return Layout(
        "FVCOM", {"node": ("nodes", on_nodes), "nele": ("cells", on_cells)}, _FVCOM_GEOMETRY.fullmatch
    )


_MPAS_GEOMETRY = re.compile(
    r"(x|y|z|lat|lon|area|f|dc|dv|angle)(Cell|Edge|Vertex)|areaTriangle|meshDensity|kiteAreasOnVertex|weightsOnEdge"
    r"|(cell|triangle|triangleAngle)Quality|gridSpacing|edgeNormalVectors|localVerticalUnitVectors|cellTangentPlane"
)


def _mpas(scope: Scope) -> Layout | None:
    """Cells are polygons. Their centres are the nodes of triangles, one round each vertex."""

    def located(name: str, dimension: str) -> tuple[tuple[Region, ...], str]:
        spatial = scope.points([f"x{name}", f"y{name}", f"z{name}"], dimension)
        return (
            (spatial, "") if spatial else (scope.points([f"lon{name}", f"lat{name}"], dimension), "radians")
        )

    layout = Layout("MPAS", geometry=_MPAS_GEOMETRY.fullmatch)
    vertices, vertex_angles = located("Vertex", "nVertices")
    triangles = scope.table("cellsOnVertex", "nVertices", meshes.POLYGON, 1)
    edges = scope.table("verticesOnEdge", "nEdges", meshes.LINE, 1)
    for dimension, name, location in (
        ("nCells", "Cell", "cells"),
        ("nEdges", "Edge", "edges"),
        ("nVertices", "Vertex", "nodes"),
    ):
        if dimension not in scope.sizes:
            continue
        size, (points, angles) = scope.sizes[dimension], located(name, dimension)
        if name == "Cell" and triangles:
            mesh = Mesh("nodes", size, points, triangles, 2, angles=angles)
        elif name != "Cell" and edges and "nVertices" in scope.sizes:
            on: Any = "cells" if name == "Edge" else "nodes"
            mesh = Mesh(on, scope.sizes["nVertices"], vertices, edges, 1, angles=vertex_angles)
        else:
            mesh = _cloud(size, points, angles)
        layout.places[dimension] = location, mesh
    return layout if layout.places else None
