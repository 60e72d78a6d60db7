"""Generated graphs, and the real data sets, as SciPy matrices."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import scipy.io
import scipy.sparse
import scipy.spatial
from numpy.typing import NDArray

from library import ROOT

Matrix: TypeAlias = scipy.sparse.csr_array
Reals = NDArray[np.float64]
Indices = NDArray[np.integer]

DATA = Path(os.environ.get("GFB_DATA", ROOT.parent / "shared/data"))
MESH_SETS = [
    "su2_rae2822",
    "su2_stator",
    "su2_heated_cylinder",
    "su2_pin_array_3d",
    "fea_bracket",
    "disk_out_ref",
    "adh_san_diego",
]


def from_edges(n: int, sources: Indices, targets: Indices) -> Matrix:
    keep = sources != targets
    ends = np.stack([sources[keep], targets[keep]]).astype(np.int32)
    matrix = Matrix((np.ones(ends.size), (ends.ravel(), ends[::-1].ravel())), shape=(n, n))
    matrix.data[:] = 1
    return matrix


def lattice(rows: int, columns: int) -> Matrix:
    index = np.arange(rows * columns).reshape(rows, columns)
    sources = np.concatenate([index[:, :-1].ravel(), index[:-1].ravel()])
    targets = np.concatenate([index[:, 1:].ravel(), index[1:].ravel()])
    return from_edges(index.size, sources, targets)


def delaunay(n: int) -> tuple[Matrix, Reals]:
    """Triangulated random points, numbered breadth-first from the boundary as by an advancing front."""
    points = np.random.default_rng(1).random((n, 2))
    offsets, neighbors = scipy.spatial.Delaunay(points).vertex_neighbor_vertices
    matrix = Matrix((np.ones(len(neighbors)), neighbors, offsets), shape=(n, n))
    corner = int(np.argmin(points.sum(axis=1)))
    order = scipy.sparse.csgraph.breadth_first_order(matrix, corner, return_predecessors=False)
    return renumbered(matrix, order), points[order]


def renumbered(matrix: Matrix, order: Indices) -> Matrix:
    """The same graph with `order[i]` as vertex i."""
    matrix = matrix[order][:, order]
    matrix.sort_indices()
    return matrix


def star(n: int) -> Matrix:
    return from_edges(n, np.zeros(n - 1, np.int32), np.arange(1, n))


def power_law(n: int) -> Matrix:
    """Three edges a vertex, to ends drawn so that degrees follow a power law of exponent 2.5."""
    hubs = (n * np.random.default_rng(1).random(3 * n) ** 3).astype(np.int64)
    return from_edges(n, np.repeat(np.arange(n), 3), hubs)


@dataclass
class DataSet:
    matrix: Matrix
    signals: Reals
    """One signal a row, rounded to float where the source was."""
    coordinates: Reals | None
    is_f32: bool
    shape: list[int] | None


def load(name: str) -> DataSet:
    folder = DATA / name
    if not folder.is_dir():
        raise SystemExit(f"{folder} is missing; set GFB_DATA to the folder of data sets")
    meta = json.loads((folder / "meta.json").read_text())
    if "shape" in meta:
        matrix = lattice(*meta["shape"])
    elif (folder / "graph.mtx").exists():
        matrix = Matrix(scipy.io.mmread(folder / "graph.mtx"), dtype=np.float64)
    else:
        rows = [
            np.array(line.split(), np.int64) - 1
            for line in next(folder.glob("*.graph")).read_text().splitlines()[1:]
        ]
        matrix = from_edges(
            len(rows), np.repeat(np.arange(len(rows)), [len(row) for row in rows]), np.concatenate(rows)
        )

    def table(file: str) -> Reals | None:
        return np.asarray(scipy.io.mmread(folder / file), np.float64) if (folder / file).exists() else None

    columns = table("signals.mtx")
    signals = np.empty((0, meta["n"])) if columns is None else np.ascontiguousarray(columns.T)
    is_f32 = meta["source_dtype"] == "f32"
    if is_f32:
        signals = signals.astype(np.float32).astype(np.float64)
    return DataSet(matrix, signals, table("coords.mtx"), is_f32, meta.get("shape"))
