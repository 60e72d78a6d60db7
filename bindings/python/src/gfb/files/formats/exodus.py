"""Exodus II, which numbers its fields and keeps their names in tables."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from functools import cache, partial

import netCDF4
import numpy as np

from .. import meshes
from ..arrays import Array, Region
from ..meshes import Cells, Mesh
from ..run import Description, Run, Slab, Track, is_field_type
from . import netcdf
from .netcdf_meshes import Scope, Variable

FAMILY = "Exodus II"

_VALUES = re.compile(r"vals_(nod|elem|edge|face|nset|sset|eset|fset|elset)_var(\d*)([a-z]*)(\d*)")
_LOCATIONS = {
    "nod": "nodes",
    "elem": "cells",
    "edge": "edges",
    "face": "faces",
    "nset": "node sets",
    "sset": "side sets",
}
_SHAPES = {
    "BAR|BEA|TRU|ROD|EDG|SHELL2": meshes.LINE,
    "TRI|SHELL[367]$": meshes.TRIANGLE,
    "QUA|SHE": meshes.QUAD,
    "NSI": meshes.POLYGON,
    "TET": meshes.TETRAHEDRON,
    "PYR": meshes.PYRAMID,
    "WED": meshes.WEDGE,
    "HEX": meshes.HEXAHEDRON,
}


def is_exodus(scope: Scope) -> bool:
    return "num_dim" in scope.sizes and ("num_nodes" in scope.sizes or "time_step" in scope.sizes)


def read(run: Run, scope: Scope) -> None:
    run.family, nodes = FAMILY, scope.sizes.get("num_nodes", 0)
    points = scope.points(
        [name for name in ("coordx", "coordy", "coordz") if name in scope.variables], "num_nodes"
    )
    if not points and "coord" in scope.variables:
        rows = Region.of(scope.variables["coord"].data)
        points = tuple(rows.along(0, row, 1) for row in range(rows.shape[0]))
    numbers = [name[7:] for name in scope.variables if re.fullmatch(r"connect\d+", name)]
    blocks = {number: _block(scope, number) for number in numbers}
    dimension = meshes.dimension_of([block.shapes for block in blocks.values()])
    on_nodes = Mesh("nodes", nodes, points, tuple(blocks.values()), dimension)
    run.meshes.append(on_nodes)

    @cache
    def mesh_of(kind: str, number: str, size: int) -> Mesh:
        mesh = on_nodes if kind == "nod" else Mesh.in_order(size)
        if kind == "elem" and number in blocks:
            mesh = Mesh("cells", nodes, points, (blocks[number],), meshes.dimension_of(blocks[number].shapes))
        elif kind == "nset" and (members := scope.variables.get(f"node_ns{number}")):
            mesh = Mesh(
                "cells", nodes, points, (Cells(Region.of(members.data), meshes.POLY_VERTEX, 1, base=1),)
            )
        return mesh if mesh.size == size else Mesh.in_order(size)

    names = cache(partial(_names, scope))
    for variable, kind, field, block in _fields(scope):
        if is_field_type(variable.data) and variable.data.size:
            region = Region.of(variable.data)
            mesh = mesh_of(kind, block, region.shape[-1])
            # Old files hold all nodal fields in one variable.
            parts = (
                [(field, region)]
                if field
                else [(row + 1, region.along(1, row, 1)) for row in range(region.shape[1])]
            )
            fills = (netCDF4.default_fillvals[variable.data.dtype.str[1:]],)
            for number, part in parts:
                name = names(kind).get(number) or f"{kind}_var{number}"
                location = _LOCATIONS.get(kind, "sets")
                run.tracks.append(Track(name, location, mesh, [Slab(part, 0, 0)], block=block, fills=fills))


def _block(scope: Scope, number: str) -> Cells:
    table = scope.variables[f"connect{number}"]
    kind = table.text("elem_type").upper()
    shape = next((shape for start, shape in _SHAPES.items() if re.match(start, kind)), meshes.POLY_VERTEX)
    if counts := scope.variables.get(f"ebepecnt{number}"):
        offsets = Array.of(np.append(0, np.cumsum(counts.data.read())))
        return Cells.listed(Region.of(table.data), Region.of(offsets), shape, 1)
    width = table.data.shape[-1]
    if shape == meshes.QUAD and width in (2, 3, 6):
        shape = meshes.LINE if width == 2 else meshes.TRIANGLE
    elif shape == meshes.POLY_VERTEX and width > 1:
        shape = meshes.CONVEX_SOLID if scope.sizes["num_dim"] == 3 else meshes.POLYGON
    return Cells(Region.of(table.data), shape, width, base=1)


def _fields(scope: Scope) -> Iterator[tuple[Variable, str, int, str]]:
    """Each variable of values, with its kind, its field's number or 0 for all, and its block's."""
    for variable in scope.variables.values():
        found = _VALUES.fullmatch(variable.name)
        if found and len(variable.dimensions) == (2 if found[2] else 3):
            yield variable, found[1], int(found[2] or 0), found[4]


def _names(scope: Scope, kind: str) -> dict[int, str]:
    table = scope.variables.get(f"name_{kind}_var")
    rows = table.data.read() if table else ()
    return {
        n: row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for n, row in enumerate(rows, 1)
    }


def drop(root: Description, dropped: Collection[str]) -> None:
    """Takes fields out, and numbers the others anew."""
    scope = Scope([root])
    for kind in {kind for _, kind, _, _ in _fields(scope)}:
        dimension, names = f"num_{kind}_var", _names(scope, kind)
        numbers = range(1, scope.sizes[dimension] + 1)
        kept = [number for number in numbers if (names.get(number) or f"{kind}_var{number}") not in dropped]
        netcdf.take(root, dimension, [number - 1 for number in kept])
        variables = []
        for entry in root["variables"]:
            found = _VALUES.fullmatch(entry["name"])
            if found and found[1] == kind and found[2]:
                if int(found[2]) not in kept:
                    continue
                entry["name"] = f"vals_{kind}_var{kept.index(int(found[2])) + 1}{found[3]}{found[4]}"
            if kept or dimension not in entry["dimensions"]:
                variables.append(entry)
        root["variables"] = variables
        root["dimensions"] = [entry for entry in root["dimensions"] if kept or entry[0] != dimension]
