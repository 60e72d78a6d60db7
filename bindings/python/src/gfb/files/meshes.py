"""Meshes as regions of stored arrays, and the way from them to a graph.

Frames decode only with the codec that wrote them, so `Mesh.graph` is part of the packed file's
format, as docs/packed-file.md gives it. What it returns for a mesh must never change.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles
from .._graph import Graph, Location, centroids
from .arrays import Region, Shape

Integers = NDArray[np.int64]

# VTK's numbers for the shapes of cells.
POLY_VERTEX, LINE, POLY_LINE, TRIANGLE, STRIP, POLYGON, QUAD = 2, 3, 4, 5, 6, 7, 9
TETRAHEDRON, HEXAHEDRON, WEDGE, PYRAMID, CONVEX_SOLID, POLYHEDRON = 10, 12, 13, 14, 41, 42


@dataclass(frozen=True)
class Cells:
    """A table of `width` nodes for each cell, or lists `nodes[starts[c]:ends[c]]`.

    A `transposed` table has a column for each cell. Entries that are no node's number, counting from
    `base`, are padding. `shapes` serves only to measure the cells; their corners come first.
    """

    nodes: Region
    shapes: int | Region
    width: int = 0
    transposed: bool = False
    base: int = 0
    starts: Region | None = None
    ends: Region | None = None

    @staticmethod
    def listed(nodes: Region, offsets: Region, shapes: int | Region, base: int = 0) -> Cells:
        """Lists that lie end to end, as in VTK."""
        count = offsets.size - 1
        return Cells(
            nodes, shapes, base=base, starts=offsets.along(0, 0, count), ends=offsets.along(0, 1, count)
        )

    @property
    def count(self) -> int:
        return self.nodes.size // self.width if self.starts is None else self.starts.size

    def regions(self) -> list[Region]:
        return [
            each for each in (self.nodes, self.starts, self.ends, self.shapes) if isinstance(each, Region)
        ]

    def lists(self, node_count: int) -> tuple[Integers, NDArray[np.int32]]:
        """How many nodes each cell has, and the nodes from 0, end to end."""
        entries = self.nodes.read().reshape(-1)
        if self.starts is None or self.ends is None:
            entries = entries.reshape(self.width, -1).T.reshape(-1) if self.transposed else entries
            counts = np.full(self.count, self.width)
        else:
            starts, ends = (each.read().reshape(-1).astype(np.int64) for each in (self.starts, self.ends))
            if not np.all((0 <= starts) & (starts <= ends) & (ends <= len(entries))):
                raise ValueError("a cell's offsets lie outside the list of nodes")
            counts = ends - starts
            if not np.array_equal(starts, np.cumsum(counts) - counts):
                entries = entries[ranges(starts, counts)]
            entries = entries[: counts.sum()]
        used = (entries >= self.base) & (entries < self.base + node_count)
        if not used.all():
            counts = np.bincount(np.repeat(np.arange(len(counts)), counts)[used], minlength=len(counts))
            entries = entries[used]
        return counts, entries.astype(np.int32) - np.int32(self.base)


@dataclass(eq=False)
class Mesh:
    """The places where a field has its values: the nodes or the cells of a mesh, or a lattice.

    `points` holds the nodes' coordinates as one or more columns each. `dimension` is that of the
    cells, and two cells are neighbours if they share so many nodes; 0 means that nothing is joined.
    `angles` is "degrees" or "radians" if the points are longitude and latitude.
    """

    on: Location
    nodes: int
    points: tuple[Region, ...] = ()
    cells: tuple[Cells, ...] = ()
    dimension: int = 0
    lattice: Shape = ()
    angles: str = ""

    @staticmethod
    def of_lattice(shape: Shape, points: tuple[Region, ...] = ()) -> Mesh:
        return Mesh("nodes", int(np.prod(shape)), points, lattice=tuple(map(int, shape)))

    @staticmethod
    def in_order(size: int) -> Mesh:
        """For values whose mesh is unknown: each is joined to the next."""
        return Mesh.of_lattice((size,))

    @property
    def size(self) -> int:
        return self.nodes if self.on == "nodes" else self.cell_count

    @property
    def cell_count(self) -> int:
        return sum(block.count for block in self.cells)

    def regions(self) -> list[Region]:
        return [*self.points, *(region for block in self.cells for region in block.regions())]

    def coordinates(self) -> Doubles | None:
        """The nodes' coordinates, if all are there and finite."""
        if not self.points or not self.nodes:
            return None
        table = np.hstack([region.read().reshape(self.nodes, -1) for region in self.points], dtype=np.float64)
        return table[:, :3] if np.isfinite(table).all() else None

    def lists(self) -> tuple[Integers, NDArray[np.int32]]:
        """As `Cells.lists`, over all blocks."""
        blocks = [(np.zeros(0, np.int64), np.zeros(0, np.int32))]
        counts, nodes = zip(*blocks, *(block.lists(self.nodes) for block in self.cells), strict=True)
        return np.concatenate(counts), np.concatenate(nodes)

    def graph(self) -> Graph:
        return self.graph_at(self.coordinates())

    def graph_at(self, points: Doubles | None, volumes: Doubles | None = None) -> Graph:
        """The graph, with the nodes at these points."""
        if self.lattice:
            axes = [length for length in self.lattice if length > 1]
            if points is None and 1 <= len(axes) <= 3:
                points = np.indices(axes, np.float64).reshape(len(axes), -1).T
            return Graph.from_lattice(self.lattice, coordinates=points, volumes=volumes)
        counts, nodes = self.lists()
        if self.dimension == 0:
            if points is not None and self.on == "cells":
                points = centroids(points, counts, nodes)
            return Graph.from_edges(self.size, [], [], coordinates=points, volumes=volumes)
        offsets: Any = np.concatenate([[0], np.cumsum(counts)])
        offsets = offsets.astype(np.int32) if offsets[-1] < 2**31 else offsets
        places = self.nodes if points is None else points
        return Graph.from_cells(
            nodes, places, offsets=offsets, on=self.on, common=self.dimension, volumes=volumes
        )


def ranges(starts: Integers, counts: Integers) -> Integers:
    """The numbers from each start on, as many as its count, end to end."""
    return np.asarray(np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum()))


def highest_dimension(blocks: Iterable[Cells]) -> int:
    shapes = (each.shapes if isinstance(each.shapes, int) else each.shapes.read() for each in blocks)
    return max(map(dimension_of, shapes), default=0)


def dimension_of(shapes: Any) -> int:
    """The highest dimension among these VTK cell types."""
    curves = {LINE, POLY_LINE, 21, 35, 51, 60, 68, 75}
    surfaces = {*range(TRIANGLE, QUAD + 1), 22, 23, 28, 30, 34, 36, 52, 53, 54, 61, 62, 63, 69, 70, 76, 77}
    dimensions = (
        0 if shape <= POLY_VERTEX else 1 if shape in curves else 2 if shape in surfaces else 3
        for shape in np.unique(shapes).tolist()
    )
    return max(dimensions, default=0)
