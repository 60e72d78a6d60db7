"""Graphs from cells and from points, beside `gfb_build` and SciPy's k-d tree."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy.spatial
from numpy.typing import NDArray

from library import gfb
from measure import Job, print_table, race
from meshes import Reals
from scaling import peak_of

NEIGHBORS = 6
HEADER = ["Graph", "n", "ns per node", "peak, bytes per node", "time over the peer's"]


def triangles(side: int) -> NDArray[np.int32]:
    """A lattice with a random diagonal in each cell, row by row."""
    corner = np.arange(side * side, dtype=np.int32).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    halves = np.array([[0, 1, side + 1, 0, side + 1, side], [0, 1, side, 1, side + 1, side]], np.int32)
    return (corner + halves[np.random.default_rng(1).integers(0, 2, len(corner))]).reshape(-1, 3)


def scipy_neighbors(points: Reals) -> None:
    scipy.spatial.KDTree(points).query(points, NEIGHBORS + 1)


def row(name: str, n: int, job: Job, peer: Job | None = None) -> list[str]:
    times = race(
        {"gfb": job} | ({"peer": peer} if peer else {}), rounds=max(1, min(20, 2 * 10**6 // n)), repeats=1
    )
    ratio = f"{times['gfb'] / times['peer']:.2f}" if peer else ""
    peak = f"{peak_of(job) / n:.0f}" if n > 10**5 else ""
    return [name, f"{n:.0e}", f"{1e6 * times['gfb'] / n:.0f}", peak, ratio]


def rows(size: int, with_peers: bool) -> Iterator[list[str]]:
    side, random = math.isqrt(size), np.random.default_rng(1)
    n, table = side * side, triangles(side)
    tables = {"nodal": table}
    if with_peers:
        tables["nodal, shuffled"] = random.permutation(n).astype(np.int32)[random.permutation(table)]
    for name, cells in tables.items():
        nodal = partial(gfb.Graph.from_cells, cells, n)
        yield row(name, n, nodal, partial(gfb.Plan, nodal()) if with_peers else None)
    yield row("dual", n, partial(gfb.Graph.from_cells, table, n, on="cells", common=2))
    cloud = random.random((n, 3))
    peer = partial(scipy_neighbors, cloud) if with_peers else None
    yield row("points in a cube", n, partial(gfb.Graph.from_points, cloud, NEIGHBORS), peer)
    yield row("coincident points", n, partial(gfb.Graph.from_points, np.ones((n, 3)), NEIGHBORS))


def graphs() -> None:
    print_table("Graphs", HEADER, (cells for power in (3, 4, 6) for cells in rows(10**power, True)))


def large() -> None:
    print_table("Graphs at ten times the size", HEADER, rows(10**7, False))
