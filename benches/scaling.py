"""Time and peak memory as graphs grow. Needs Linux and glibc for the memory figures."""

from __future__ import annotations

import ctypes
import math
import re
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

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
    each = [f"{1e6 * ms / n:.1f}" for ms in times.values()]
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


def calls(size: int) -> Iterator[tuple[str, str]]:
    """Each call's nanoseconds and peak bytes for one vertex, from one run."""
    side = math.isqrt(size)
    n, random = side * side, np.random.default_rng(1)
    points = (np.indices((side, side)).reshape(2, n).T + random.uniform(-0.3, 0.3, (n, 2))) / side
    graph = gfb.Graph(triangulated(size), coordinates=points, volumes=random.uniform(1, 2, n))
    signal = np.sin(40 * points[:, 0]) * np.cos(30 * points[:, 1]) + random.normal(0, 0.01, n)
    out, made = np.ones(n), list[Any]()

    def cell(name: str, job: Job) -> tuple[str, str]:
        def timed() -> None:
            start = time.perf_counter()
            made[:] = job(), time.perf_counter() - start

        peak = peak_of(timed)
        return name, f"{1e9 * made[1] / n:.0f} / {peak / n:.0f}"

    yield cell("`gfb_build`, smooth", partial(gfb.Plan, graph, "smooth"))
    plan = made[0]
    yield cell("`gfb_forward`, smooth", partial(plan.forward, signal, out=out))
    yield cell("`gfb_inverse`, smooth", partial(plan.inverse, signal, out=out))
    yield cell("`gfb_scales`", plan.scales)
    yield cell("`gfb_spectrum`", partial(plan.spectrum, signal, np.geomspace(1, 2 * n, 17)))
    yield cell("`gfb_filter_scales`", partial(plan.filter_scales, signal, [10, 100], [0, 1]))
    yield cell("`gfb_denoise_auto`", partial(plan.denoise_auto, signal))
    yield cell("`gfb_build`, wavelet with volumes", partial(gfb.Plan, graph, "wavelet"))
    yield cell("`gfb_codec_build`", partial(gfb.Codec, graph))
    codec = made[0]
    yield cell("`gfb_compress`, pointwise", partial(codec.compress, signal, pointwise=1e-3))
    yield cell("`gfb_compress`", partial(codec.compress, signal, range=1e-3))
    yield cell("`gfb_decompress`", partial(codec.decompress, made[0], out=out))
    yield cell("`gfb_series_new`", partial(gfb.Series, codec))
    writer, reader = made[0], gfb.Series(codec)
    reader.decompress(writer.compress(signal, absolute=1e-3), out=out)
    yield cell("`gfb_series_compress`", partial(writer.compress, 1.1 * signal, absolute=1e-3))
    yield cell("`gfb_series_decompress`", partial(reader.decompress, made[0], out=out))


def tenfold() -> None:
    sizes = 10**6, 10**7
    columns = [dict(calls(size)) for size in sizes]
    rows = ([name, *(column[name] for column in columns)] for name in columns[0])
    print_table(
        "ns / peak bytes, for one vertex", ["Call", *(f"{size:.0e} vertices" for size in sizes)], rows
    )
