"""Graphs, from arrays, meshes, points and files."""

from __future__ import annotations

import os
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _vtk_meshes
from ._arrays import Doubles, dense, doubles, index_vectors, indices, reals, twin, vector
from .capi import Handle, call, outputs, query
from .errors import ArgumentError

Location = Literal["nodes", "cells"]


class Graph:
    """An undirected graph, with optional coordinates and volumes. It never changes.

    `source` is a SciPy sparse array, a square NumPy array, a NetworkX graph (vertices follow
    its node order) or a pyvista mesh (for fields on its points). One direction of an edge is
    enough, a weight counts by its magnitude, and a zero weight is no edge.

    `coordinates` has a row of 1 to 3 numbers for each vertex. `volumes` are positive, and plans
    of the graph are then orthonormal in `sum(volumes * u * w)`.
    """

    handle: Handle

    def __init__(
        self, source: Any, *, coordinates: ArrayLike | None = None, volumes: ArrayLike | None = None
    ) -> None:
        if hasattr(source, "GetCellType"):
            built = Graph.from_pyvista(source)
        elif hasattr(source, "is_multigraph"):
            built = Graph.from_networkx(source)
        else:
            built = _from_matrix(source)
        self.handle = built._placed(coordinates, volumes).handle

    @classmethod
    def _make(cls, name: str, *arguments: Any) -> Graph:
        graph = cls.__new__(cls)
        graph.handle = Handle("graph_free", name, *arguments)
        return graph

    def _placed(self, coordinates: ArrayLike | None, volumes: ArrayLike | None) -> Graph:
        if coordinates is not None:
            xyz = _points(coordinates)
            call("graph_set_coordinates", self.handle, xyz, *xyz.shape)
        if volumes is not None:
            call("graph_set_volumes", self.handle, doubles(volumes, "volumes", len(self)), len(self))
        return self

    @classmethod
    def from_csr(
        cls,
        offsets: ArrayLike,
        neighbors: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        base: int = 0,
        coordinates: ArrayLike | None = None,
        volumes: ArrayLike | None = None,
    ) -> Graph:
        """Vertex v has `neighbors[offsets[v]:offsets[v + 1]]`. Both count from `base`."""
        offsets, neighbors = index_vectors(offsets=offsets, neighbors=neighbors)
        _check_offsets(offsets, len(neighbors), base, "neighbors")
        strengths = _weights(weights, len(neighbors))
        graph = cls._make(
            twin("graph_from_csr", offsets), len(offsets) - 1, offsets, neighbors, strengths, base
        )
        return graph._placed(coordinates, volumes)

    @classmethod
    def from_edges(
        cls,
        n: int,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        base: int = 0,
        coordinates: ArrayLike | None = None,
        volumes: ArrayLike | None = None,
    ) -> Graph:
        """The graph on `n` vertices in which edge e joins `sources[e]` and `targets[e]`."""
        sources, targets = index_vectors(sources=sources, targets=targets)
        count = len(sources)
        edges = count, sources, vector(targets, "targets", count), _weights(weights, count)
        return cls._make(twin("graph_from_edges", sources), n, *edges, base)._placed(coordinates, volumes)

    @classmethod
    def from_lattice(
        cls, shape: ArrayLike, *, coordinates: ArrayLike | None = None, volumes: ArrayLike | None = None
    ) -> Graph:
        """The lattice whose vertices are the entries of an array of this shape, in C order."""
        axes = vector(dense(indices(np.atleast_1d(shape), "shape"), np.int64), "shape")
        return cls._make("graph_from_lattice", axes, len(axes))._placed(coordinates, volumes)

    @classmethod
    def from_cells(
        cls,
        cells: ArrayLike,
        points: ArrayLike | int,
        *,
        offsets: ArrayLike | None = None,
        on: Location = "nodes",
        common: int | None = None,
        base: int = 0,
        padding: int = -1,
        volumes: ArrayLike | None = None,
    ) -> Graph:
        """The graph of a mesh, for fields on its nodes or on its cells.

        `cells` is a table with a row of nodes for each cell. Short rows are masked, or filled
        with `padding`. With `offsets`, `cells` is flat, and cell c has
        `cells[offsets[c]:offsets[c + 1]]`. `points` is the nodes' coordinates, or their number.

        Two nodes are joined when a cell holds both. Two cells are joined when they share `common`
        nodes: by default as many as `points` has columns, so pass 2 for a surface in space.
        A cell's coordinates are the mean of its nodes'.
        """
        if on not in ("nodes", "cells"):
            raise ArgumentError(f"on is {on!r}; choose from 'nodes', 'cells'")
        xyz = _points(points) if np.ndim(points) else None
        nodes = points if xyz is None else len(xyz)
        if on == "cells" and common is None:
            if xyz is None:
                raise ArgumentError("fields on cells need common: 2 for a surface, 3 for a solid")
            common = xyz.shape[1]
        kind, rule = ("nodal", (base,)) if on == "nodes" else ("dual", (common, base))
        if offsets is None:
            table = _table(cells, padding)
            name = twin(f"graph_from_table_{kind}", table)
            graph = cls._make(name, len(table), nodes, table, table.shape[1], padding, *rule)
        else:
            offsets, flat = index_vectors(offsets=offsets, cells=cells)
            _check_offsets(offsets, len(flat), base, "cells")
            name = twin(f"graph_from_mesh_{kind}", flat)
            graph = cls._make(name, len(offsets) - 1, nodes, offsets, flat, *rule)
        if xyz is not None and on == "cells":
            if offsets is None:
                used = table != padding
                xyz = centroids(xyz, used.sum(axis=1), table[used] - base)
            else:
                xyz = centroids(xyz, np.diff(offsets), flat[: offsets[-1] - base] - base)
        return graph._placed(xyz, volumes)

    @classmethod
    def from_points(cls, points: ArrayLike, k: int = 6, *, volumes: ArrayLike | None = None) -> Graph:
        """Joins each point to its `k` nearest, and keeps the points as coordinates."""
        xyz = _points(points)
        return cls._make("graph_from_points", xyz, *xyz.shape, k)._placed(None, volumes)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        position: str | None = "pos",
        volumes: ArrayLike | None = None,
    ) -> Graph:
        """Vertices follow `graph.nodes`. They get coordinates if all have the attribute `position`."""
        number = {node: vertex for vertex, node in enumerate(graph)}
        edges = list(graph.edges(data=True))
        sources, targets = ([number[edge[end]] for edge in edges] for end in (0, 1))
        weights = [edge[2].get(weight, 1) for edge in edges]
        places = [data.get(position) for _, data in graph.nodes(data=True)]
        placed = places and all(place is not None and np.size(place) <= 3 for place in places)
        coordinates = places if placed else None
        return cls.from_edges(
            len(number), sources, targets, weights, coordinates=coordinates, volumes=volumes
        )

    @classmethod
    def from_pyvista(cls, mesh: Any, *, on: Location = "nodes", volumes: bool = True) -> Graph:
        """The graph of a pyvista or VTK data set, with its coordinates and volumes.

        A cell's volume is its length, area or volume, by the mesh's highest dimension, and it is
        shared equally among its nodes. Points with no cells between them get their nearest neighbours.
        """
        grid = _vtk_meshes.unstructured(mesh)
        points, offsets, nodes = _vtk_meshes.arrays(grid)
        dimension = _vtk_meshes.dimension(grid)
        if dimension == 0 and on == "nodes":
            return cls.from_points(points)
        sizes = _vtk_meshes.volumes(grid, on) if volumes else None
        return cls.from_cells(nodes, points, offsets=offsets, on=on, common=max(dimension, 1), volumes=sizes)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        coordinates: ArrayLike | None = None,
        volumes: ArrayLike | None = None,
    ) -> Graph:
        """Reads a Matrix Market or METIS file."""
        return cls._make("graph_read", _c_path(path))._placed(coordinates, volumes)

    def __len__(self) -> int:
        return query("graph_size", self.handle)

    @property
    def edge_count(self) -> int:
        """The number of distinct edges."""
        return query("graph_edge_count", self.handle)

    def __repr__(self) -> str:
        return f"<gfb.Graph of {len(self)} vertices and {self.edge_count} edges>"


def as_graph(source: Any) -> Graph:
    return source if isinstance(source, Graph) else Graph(source)


def read_signals(path: str | os.PathLike[str]) -> Doubles:
    """The columns of a Matrix Market file, as an array with a row for each signal."""
    n, count = outputs("signals_read", _c_path(path), None, 0)
    signals = np.empty((count, n))
    outputs("signals_read", _c_path(path), signals, signals.size)
    return signals


def centroids(points: Doubles, counts: Any, nodes: Any) -> Doubles:
    """The mean of each cell's nodes, summed in order so that every machine gets the same bits."""
    cell = np.repeat(np.arange(len(counts)), counts)
    sums = [np.bincount(cell, column[nodes], len(counts)) for column in points.T]
    return np.asarray(np.column_stack(sums) / np.maximum(counts, 1)[:, None])


def _from_matrix(source: Any) -> Graph:
    matrix = source if hasattr(source, "tocsr") else np.asarray(source)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ArgumentError(
            f"a graph's matrix must be square, not {matrix.shape}; "
            "for a mesh or points use Graph.from_cells or Graph.from_points"
        )
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        return Graph.from_edges(len(matrix), rows, columns, matrix[rows, columns])
    matrix = matrix.tocsr()
    if not matrix.has_canonical_format:
        # In SciPy repeated entries add up, where the library would take the heaviest.
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return Graph.from_csr(matrix.indptr, matrix.indices, matrix.data)


def _points(points: ArrayLike) -> Doubles:
    xyz = dense(reals(points, "coordinates"), np.float64)
    if xyz.ndim == 1:
        return xyz[:, None]
    if xyz.ndim != 2 or not 1 <= xyz.shape[1] <= 3:
        raise ArgumentError(f"coordinates need a row of 1 to 3 numbers for each vertex, not {xyz.shape}")
    return xyz


def _weights(weights: ArrayLike | None, count: int) -> Doubles | None:
    if weights is None:
        return None
    return doubles(np.abs(weights) if np.iscomplexobj(weights) else weights, "weights", count)


def _table(cells: ArrayLike, padding: int) -> Any:
    if isinstance(cells, np.ma.MaskedArray):
        cells = np.where(np.ma.getmaskarray(cells), padding, indices(cells.filled(0), "cells"))
    table = indices(cells, "cells")
    if table.ndim != 2:
        raise ArgumentError(f"cells has the shape {table.shape}; pass a row for each cell, or offsets too")
    return table


def _check_offsets(offsets: Any, length: int, base: int, name: str) -> None:
    """The library trusts that the offsets stay inside the array."""
    if len(offsets) == 0:
        raise ArgumentError("offsets is empty, and needs one entry more than there are rows")
    if int(offsets.max()) - base > length:
        raise ArgumentError(
            f"offsets reach {offsets.max()}, but {name} has {length} entries and base is {base}"
        )


def _c_path(path: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ArgumentError("the path holds a null character")
    return encoded
