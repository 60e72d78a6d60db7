"""Time and peak memory as graphs grow. Needs Linux and glibc for the memory figures."""

from __future__ import annotations

import ctypes
import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import meshes
from library import gfb
from measure import Job, print_table, race

HEADER = ["Graph", "n", "build, ns", "forward, ns", "inverse, ns", "peak of build, bytes", "plan, bytes"]


def triangulated(n: int) -> meshes.Matrix:
    """A lattice with a random diagonal in each cell. Delaunay is too slow at these sizes."""
    side = math.isqrt(n)
    corner = np.arange(side * side).reshape(side, side)[:-1, :-1].ravel()
    flip = np.random.default_rng(1).integers(0, 2, len(corner))
    return meshes.lattice(side, side) + meshes.from_edges(
        side * side, corner + flip, corner + side + 1 - flip
    )


def memory(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def peak_of(job: Job) -> int:
    """The most bytes that the job adds to the process."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = memory("VmRSS")
    job()
    return memory("VmHWM") - before


def cells(name: str, graph: gfb.Graph) -> list[str]:
    n, peak, plan = len(graph), peak_of(partial(gfb.Plan, graph)), gfb.Plan(graph)
    times = race({"build": partial(gfb.Plan, graph)}, rounds=3 if n < 5e6 else 1, repeats=1)
    signal, coeffs, back = np.random.default_rng(1).random(n), np.ones(n), np.ones(n)
    times |= race(
        {
            "forward": partial(plan.forward, signal, out=coeffs),
            "inverse": partial(plan.inverse, coeffs, out=back),
        },
        rounds=3,
    )
    back -= signal
    if not np.linalg.norm(back) < 1e-13 * np.linalg.norm(signal):
        raise SystemExit(f"the round trip fails on the {name} of {n} vertices")
    each = [f"{1e6 * time / n:.1f}" for time in times.values()]
    return [name, f"{n:.0e}", *each, f"{peak / n:.0f}", f"{plan.nbytes / n:.1f}"]


def scaling() -> None:
    kinds: dict[str, Callable[[int], meshes.Matrix]] = {
        "triangles": triangulated,
        "star": meshes.star,
        "power law": meshes.power_law,
    }
    rows = (cells(name, gfb.Graph(make(10**power))) for name, make in kinds.items() for power in (5, 6, 7))
    print_table("Growth, all figures for one vertex", HEADER, rows)


def huge() -> None:
    graph = gfb.Graph.from_lattice((10**4, 10**4))
    print_table("The largest case, all figures for one vertex", HEADER, [cells("lattice", graph)])
