"""Transforms and builds beside their peers, on one thread and on two."""

from __future__ import annotations

from functools import cache, partial

import numpy as np
import pywt

import library
import meshes
import peers
import plans
from library import CONSTANTS, Handle, call, query
from measure import Job, on_two_threads, print_table, race, with_setting

SIDE = 1024
AUTO = CONSTANTS["ISA_AUTO"]


@cache
def matrices() -> dict[str, meshes.Matrix]:
    mesh = meshes.delaunay(10**6)[0]
    shuffled = meshes.renumbered(mesh, np.random.default_rng(1).permutation(10**6))
    found = {"lattice": meshes.lattice(SIDE, SIDE), "mesh": mesh, "mesh, random numbering": shuffled}
    if meshes.DATA.is_dir():
        return found | {"metis_copter2": meshes.load("metis_copter2").matrix}
    print(f"\nSKIPPED metis_copter2: no data sets in {meshes.DATA}")
    return found


def transform(plan: Handle, direction: str, dtype: type[np.floating] = np.float64) -> Job:
    n = query("plan_size", plan)
    source, target = np.random.default_rng(1).random(n).astype(dtype), np.ones(n, dtype)
    return partial(call, direction + ("_f32" if dtype is np.float32 else ""), plan, source, target, n)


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
    variants = [(", portable", 0, CONSTANTS["ISA_PORTABLE"]), (", classic", plans.CLASSIC, AUTO)]
    if call("isa") == CONSTANTS["ISA_AVX512"]:
        variants.insert(0, (", AVX2", 0, CONSTANTS["ISA_AVX2"]))
    sizes: dict[str, int] = {}
    for name, matrix in matrices().items():
        graph = library.graph(matrix)
        is_main = name in ("lattice", "mesh")
        if is_main:
            jobs[f"bare gather, {name}", "forward"] = peers.gather(plans.build(graph))
        for suffix, flags, isa in [("", 0, AUTO), *(variants if is_main else [])]:
            wrap = partial(with_setting, "set_isa", isa, AUTO)
            for basis, basis_flag in [("packet", 0), ("wavelet", plans.WAVELET)]:
                row, plan = f"{basis}, {name}{suffix}", plans.build(graph, flags | basis_flag)
                sizes[row] = matrix.shape[0]
                for direction in ("forward", "inverse"):
                    jobs[row, direction] = wrap(transform(plan, direction))
                    jobs[row, f"{direction} float"] = wrap(transform(plan, direction, np.float32))
    times = race(jobs, rounds=12, repeats=4)

    def cells(row: str) -> list[str]:
        both = [direction for direction in ("forward", "inverse") if (row, direction) in times]
        shown = [row, " / ".join(f"{times[row, direction]:.2f}" for direction in both), "", ""]
        if row in sizes:
            # Both directions are held against the peer's forward transform, scaled to the row's n.
            peer = (
                times["FFTW DCT" if row.startswith("packet") else "PyWavelets", "forward"]
                * sizes[row]
                / SIDE**2
            )
            shown[2] = " / ".join(f"{peer / times[row, direction]:.1f}" for direction in both)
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
        graph, n = library.graph(matrix), matrix.shape[0]
        plan, signal = plans.build(graph), np.sin(np.arange(n) / 1e3)
        times = race(
            {
                "default": partial(plans.build, graph),
                "classic": partial(plans.build, graph, plans.CLASSIC),
                "product": partial(matrix.dot, signal),
            },
            rounds=4,
            repeats=2,
        )
        times |= race({"forward": transform(plan, "forward"), "adapt": partial(plans.adapt, plan, signal)})
        products = " / ".join(f"{times[method] / times['product']:.0f}" for method in ("default", "classic"))
        return [
            name,
            f"{times['default']:.0f}",
            products,
            f"{query('plan_bytes', plan) / n:.1f}",
            f"{times['adapt'] / times['forward']:.1f}",
        ]

    graphs = matrices() | {"star": meshes.star(10**6), "power law": meshes.power_law(10**6)}
    header = [
        "Graph",
        "`gfb_build`, ms",
        "in CSR products, default / classic",
        "plan, bytes a vertex",
        "`gfb_adapt` in forward transforms",
    ]
    print_table("Plans", header, (cells(name, matrix) for name, matrix in graphs.items()))


def threads() -> None:
    def cells(name: str) -> list[str]:
        graph, n, count = library.graph(matrices()[name]), matrices()[name].shape[0], 8
        packet, wavelet = plans.build(graph), plans.build(graph, plans.WAVELET)
        signals, out = np.random.default_rng(1).random(count * n), np.ones(count * n)
        jobs: list[Job] = [partial(call, "forward_batch", packet, signals, out, n, count, 1, n)]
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
