"""Transforms and builds beside their peers, on one thread and on two."""

from __future__ import annotations

import ctypes
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pywt

import meshes
import peers
from library import gfb
from measure import Job, on_two_threads, print_table, race, with_setting

SIDE = 1024
WAYS = ("forward", "inverse")
FIELDS = 5


@cache
def matrices() -> dict[str, meshes.Matrix]:
    mesh = meshes.delaunay(10**6)[0]
    shuffled = meshes.renumbered(mesh, np.random.default_rng(1).permutation(10**6))
    found = {"lattice": meshes.lattice(SIDE, SIDE), "mesh": mesh, "mesh, random numbering": shuffled}
    if meshes.DATA.is_dir():
        return found | {"metis_copter2": meshes.load("metis_copter2").matrix}
    print(f"\nSKIPPED metis_copter2: no data sets in {meshes.DATA}")
    return found


def transform(plan: gfb.Plan, direction: str, dtype: type[np.floating] = np.float64) -> Job:
    source, target = np.random.default_rng(1).random(plan.n).astype(dtype), np.ones(plan.n, dtype)
    return partial(getattr(plan, direction), source, out=target)


def transforms() -> None:
    signal, copy = np.random.default_rng(1).random(SIDE * SIDE), np.ones(SIDE * SIDE)
    bands = pywt.wavedec(signal, "haar")
    jobs: dict[tuple[str, str], Job] = {
        ("FFTW DCT", "forward"): peers.fftw_dct(SIDE, inverse=False),
        ("FFTW DCT", "inverse"): peers.fftw_dct(SIDE, inverse=True),
        ("PyWavelets", "forward"): partial(pywt.wavedec, signal, "haar"),
        ("PyWavelets", "inverse"): partial(pywt.waverec, bands, "haar"),
        ("memcpy", "forward"): partial(np.copyto, copy, signal),
    }
    widest = gfb.isa()
    isas: list[Any] = ["avx512", "avx2", "portable"]
    isas = isas[isas.index(widest) :]
    sizes: dict[str, int] = {}
    for name, matrix in matrices().items():
        graph = gfb.Graph(matrix)
        is_main = name in ("lattice", "mesh")
        if is_main:
            jobs[f"bare gather, {name}", "forward"] = peers.gather(gfb.Plan(graph))
        for classic in (False, True) if name == "mesh" else (False,):
            for basis in ("packet", "wavelet"):
                row = f"{basis}, {name}" + (", classic" if classic else "")
                plan, sizes[row] = gfb.Plan(graph, basis, classic=classic), matrix.shape[0]
                for way in WAYS:
                    jobs[row, way] = transform(plan, way)
                    jobs[row, f"{way} float"] = transform(plan, way, np.float32)
                    for isa in isas[1:]:
                        jobs[row, f"{way} {isa}"] = with_setting(gfb.set_isa, isa, "auto", jobs[row, way])
    times = race(jobs, rounds=8, repeats=3)

    def cells(row: str) -> list[str]:
        shown = [row, " / ".join(f"{times[row, way]:.2f}" for way in WAYS if (row, way) in times)]
        if row not in sizes:
            return shown + [""] * (len(isas) + 1)
        # Each direction is held against the peer's own, scaled to the row's n.
        peer, scale = "FFTW DCT" if row.startswith("packet") else "PyWavelets", sizes[row] / SIDE**2
        for suffix in ["", *(f" {isa}" for isa in isas[1:])]:
            shown.append(both_ways([scale * times[peer, way] / times[row, way + suffix] for way in WAYS]))
        return [*shown, both_ways([times[row, way] / times[row, f"{way} float"] for way in WAYS])]

    rows = sorted(
        dict.fromkeys(row for row, _ in jobs), key=lambda row: (row in sizes, row.startswith("wavelet"))
    )
    header = ["Forward / inverse", "ms", *(f"× the peer, {isa}" for isa in isas), "`float` × `double`"]
    print_table("Transforms", header, map(cells, rows))


def both_ways(values: list[float], digits: int = 1) -> str:
    return " / ".join(f"{value:.{digits}f}" for value in values)


def repeated(times: int, name: str, plan: gfb.Plan, signals: meshes.Reals, *numbers: int) -> Job:
    """A call of `gfb_<name>` that a C loop repeats."""
    loop = peers.loops().repeat_filter if name == "filter" else peers.loops().repeat_batch
    call, out = gfb.capi.function(name), np.ones_like(signals)
    counts = [ctypes.c_int64(each) for each in (times, plan.n, *numbers)]

    def job() -> None:
        if loop(counts[0], call, plan.handle, signals.ctypes, out.ctypes, *counts[1:]) != 0:
            raise RuntimeError(f"gfb_{name} failed on {plan.n} vertices")

    return job


def by_size() -> None:
    def column(side: int) -> dict[str, str]:
        n = side * side
        graph = gfb.Graph(matrices()["mesh"] if n == 10**6 else meshes.delaunay(n)[0])
        plans = {basis: gfb.Plan(graph, basis) for basis in ("packet", "wavelet")}
        signals, calls = np.random.default_rng(1).standard_normal(FIELDS * n), max(1, 200_000 // n)
        # FFTW gets the nearest power of two where there is one, as it does best there.
        fftw_side = SIDE if n == 10**6 else side
        jobs = {("filter", "", ""): repeated(calls, "filter", plans["packet"], signals, n // 25)}
        layouts = {"one": (1, 1, n), "separate": (FIELDS, 1, n), "interleaved": (FIELDS, FIELDS, 1)}
        for way in WAYS:
            jobs["FFTW", way, ""] = peers.fftw_dct(fftw_side, way == "inverse", calls)
            for (basis, plan), (layout, numbers) in product(plans.items(), layouts.items()):
                jobs[basis, way, layout] = repeated(calls, f"{way}_batch", plan, signals, *numbers)
        times = race(jobs, rounds=10, repeats=2)
        cells = {}
        for basis in plans:
            each = [1e6 * times[basis, way, "one"] / (calls * n) for way in WAYS]
            cells[f"{basis}, ns a vertex"] = both_ways(each)
        gains = [n / fftw_side**2 * times["FFTW", way, ""] / times["packet", way, "one"] for way in WAYS]
        cells["packet, × FFTW"] = both_ways(gains)
        for basis in plans:
            ratios = [times[basis, way, "interleaved"] / times[basis, way, "separate"] for way in WAYS]
            cells[f"{basis}, time of five interleaved over five separate"] = both_ways(ratios, 2)
        filters = times["filter", "", ""] / times["packet", "forward", "one"]
        return cells | {"`gfb_filter`, in forward packet transforms": f"{filters:.1f}"}

    sides = (32, 100, 1000)
    columns = [column(side) for side in sides]
    header = ["Forward / inverse", *(f"{side * side:,} vertices" for side in sides)]
    print_table("Sizes", header, ([row, *(cells[row] for cells in columns)] for row in columns[0]))


def builds() -> None:
    def cells(name: str, matrix: meshes.Matrix) -> list[str]:
        graph, n = gfb.Graph(matrix), matrix.shape[0]
        plan, signal = gfb.Plan(graph), np.sin(np.arange(n) / 1e3)
        times = race(
            {
                "default": partial(gfb.Plan, graph),
                "two threads": on_two_threads(partial(gfb.Plan, graph)),
                "classic": partial(gfb.Plan, graph, classic=True),
                "product": partial(matrix.dot, signal),
            },
            rounds=4,
            repeats=2,
        )
        times |= race({"forward": transform(plan, "forward"), "adapt": partial(plan.adapt, signal)})
        products = " / ".join(f"{times[method] / times['product']:.0f}" for method in ("default", "classic"))
        return [
            name,
            f"{times['default']:.0f}",
            products,
            f"{times['default'] / times['two threads']:.2f}",
            f"{plan.nbytes / n:.1f}",
            f"{times['adapt'] / times['forward']:.1f}",
        ]

    graphs = matrices() | {"star": meshes.star(10**6), "power law": meshes.power_law(10**6)}
    header = [
        "Graph",
        "`gfb_build`, ms",
        "in CSR products, default / classic",
        "two threads × one",
        "plan, bytes a vertex",
        "`gfb_adapt` in forward transforms",
    ]
    print_table("Plans", header, (cells(name, matrix) for name, matrix in graphs.items()))


def threads() -> None:
    def cells(name: str) -> list[str]:
        graph, n, count = gfb.Graph(matrices()[name]), matrices()[name].shape[0], 8
        packet, wavelet = gfb.Plan(graph), gfb.Plan(graph, "wavelet")
        signals, out = np.random.default_rng(1).random((count, n)), np.ones((count, n))
        jobs: list[Job] = [partial(packet.forward, signals, out=out)]
        gains = []
        for job in [
            *jobs,
            *(
                transform(plan, direction)
                for plan in (packet, wavelet)
                for direction in ("forward", "inverse")
            ),
        ]:
            times = race({1: job, 2: on_two_threads(job)})
            gains.append(f"{times[1] / times[2]:.2f}")
        return [name, gains[0], " / ".join(gains[1:3]), " / ".join(gains[3:])]

    header = ["Two threads × one", "batch of 8", "one packet signal", "one wavelet signal"]
    print_table("Threads", header, map(cells, ["lattice", "mesh"]))
