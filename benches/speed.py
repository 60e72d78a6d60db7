"""Transforms and builds beside their peers, on one thread and on two."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pywt

import meshes
import peers
from library import gfb
from measure import Job, on_two_threads, print_table, race, with_setting

SIDE = 1024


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
    variants: list[tuple[str, bool, Any]] = [
        ("", False, "auto"),
        (", portable", False, "portable"),
        (", classic", True, "auto"),
    ]
    if gfb.isa() == "avx512":
        variants.insert(1, (", AVX2", False, "avx2"))
    sizes: dict[str, int] = {}
    for name, matrix in matrices().items():
        graph = gfb.Graph(matrix)
        is_main = name in ("lattice", "mesh")
        if is_main:
            jobs[f"bare gather, {name}", "forward"] = peers.gather(gfb.Plan(graph))
        for suffix, classic, isa in variants if is_main else variants[:1]:
            wrap: Callable[[Job], Job] = partial(with_setting, gfb.set_isa, isa, "auto")
            for basis in ("packet", "wavelet"):
                row, plan = f"{basis}, {name}{suffix}", gfb.Plan(graph, basis, classic=classic)
                sizes[row] = matrix.shape[0]
                for direction in ("forward", "inverse"):
                    jobs[row, direction] = wrap(transform(plan, direction))
                    jobs[row, f"{direction} float"] = wrap(transform(plan, direction, np.float32))
    times = race(jobs, rounds=12, repeats=4)

    def cells(row: str) -> list[str]:
        both = [direction for direction in ("forward", "inverse") if (row, direction) in times]
        shown = [row, " / ".join(f"{times[row, direction]:.2f}" for direction in both), "", ""]
        if row in sizes:
            # Each direction is held against the peer's own, scaled to the row's n.
            peer, scale = "FFTW DCT" if row.startswith("packet") else "PyWavelets", sizes[row] / SIDE**2
            shown[2] = " / ".join(f"{scale * times[peer, way] / times[row, way]:.1f}" for way in both)
            shown[3] = " / ".join(
                f"{times[row, direction] / times[row, f'{direction} float']:.1f}" for direction in both
            )
        return shown

    rows = sorted(
        dict.fromkeys(row for row, _ in jobs), key=lambda row: (row in sizes, row.startswith("wavelet"))
    )
    print_table(
        "Transforms", ["Forward / inverse", "ms", "× the peer", "`float` × `double`"], map(cells, rows)
    )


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
