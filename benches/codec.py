"""Single fields through the codec, beside SZ3 and zfp."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse
import zfpy
from numpy.typing import NDArray
from pysz import sz, szAlgorithm, szConfig, szErrorBoundMode

import meshes
from library import ROOT, gfb
from measure import Call, Job, c_calls, geometric_mean, on_avx2, on_two_threads, print_table, race
from meshes import MESH_SETS, Matrix, Reals

Field = NDArray[np.floating[Any]]
Bytes = NDArray[np.uint8]

BOUNDS = [1e-2, 1e-3, 1e-4]
PLOTTED_BOUNDS = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6]
LATTICES = ["precip_annual", "precip_prism_window", "camera"]
COLOURS = {"gfb": "tab:red", "gfb, graph alone": "tab:orange", "SZ3": "tab:blue", "zfp": "tab:green"}


def stream_size(codec: gfb.Codec, field: Field, bound: float) -> int:
    """Under a bound that is a fraction of the field's range."""
    stream, exact = codec.compress(field, range=bound), field.astype(np.float64)
    assert np.abs(codec.decompress(stream) - exact).max() <= bound * np.ptp(exact)
    return len(stream)


def typed(name: str, field: Field) -> str:
    return f"{name}_f32" if field.dtype == np.float32 else name


def writing(name: str, handle: object, fields: Iterable[Field], mode: str, bound: float) -> list[Call]:
    """The calls of `gfb_compress` or `gfb_series_compress` on contiguous fields."""
    fields = list(fields)
    buffer, size = np.empty(8 * fields[0].size + 64, np.uint8), np.empty(1, np.int64)
    code = gfb.capi.CONSTANTS[f"BOUND_{mode}"]
    return [(typed(name, u), handle, u, u.size, code, bound, buffer, len(buffer), size) for u in fields]


def reading(name: str, handle: object, streams: Iterable[bytes], fields: Iterable[Field]) -> list[Call]:
    pairs = zip(streams, fields, strict=True)
    return [(typed(name, u), handle, stream, len(stream), u, u.size) for stream, u in pairs]


def extent(field: Field) -> float:
    return float(field.max()) - float(field.min())


def sz3(field: Field, tolerance: float, algorithm: int = szAlgorithm.INTERP_LORENZO) -> Bytes:
    config = szConfig()
    config.errorBoundMode, config.absErrorBound, config.cmprAlgo = szErrorBoundMode.ABS, tolerance, algorithm
    return np.asarray(sz.compress(field, config)[0], np.uint8)


@cache
def coders(name: str) -> tuple[list[Field], dict[str, Callable[[Field, float], int]]]:
    """A set's fields, and each compressor as a function from a field and a bound to bytes.

    The peers get a lattice's true shape, and otherwise the better of two orders; SZ3 also gets the
    better of its two algorithms.
    """
    data = meshes.load(name)
    points = data.coordinates
    if data.shape is not None:
        points = np.indices(data.shape, np.float64).reshape(len(data.shape), -1).T
    placed, alone = (gfb.Codec(gfb.Graph(data.matrix, coordinates=xyz)) for xyz in (points, None))
    banded = scipy.sparse.csgraph.reverse_cuthill_mckee(data.matrix, symmetric_mode=True)
    algorithms = szAlgorithm.INTERP_LORENZO, szAlgorithm.LORENZO_REG

    def layouts(field: Field) -> list[Field]:
        return [field, field[banded]] if data.shape is None else [field.reshape(data.shape)]

    return list(data.signals.astype(np.float32 if data.is_f32 else np.float64)), {
        "gfb": lambda field, bound: stream_size(placed, field, bound),
        "gfb, graph alone": lambda field, bound: stream_size(alone, field, bound),
        "SZ3": lambda field, bound: min(
            len(sz3(u, bound * extent(u), a)) for u in layouts(field) for a in algorithms
        ),
        "zfp": lambda field, bound: min(
            len(zfpy.compress_numpy(u, tolerance=bound * extent(u))) for u in layouts(field)
        ),
    }


@cache
def bits(name: str, coder: str, bound: float) -> float:
    fields, sizes = coders(name)
    return geometric_mean(8 * sizes[coder](field, bound) / len(field) for field in fields)


def mean_bits(coder: str, bound: float) -> float:
    return geometric_mean(bits(name, coder, bound) for name in MESH_SETS)


def sizes() -> None:
    print_table(
        "Times smaller than SZ3, geometric mean over the mesh sets",
        ["Bound", *(f"{bound:.0e}" for bound in PLOTTED_BOUNDS)],
        (
            [coder, *(f"{mean_bits('SZ3', bound) / mean_bits(coder, bound):.2f}" for bound in PLOTTED_BOUNDS)]
            for coder in COLOURS
            if coder != "SZ3"
        ),
    )
    print_table(
        "Bits per value at bounds 1e-2 / 1e-3 / 1e-4",
        ["Set", *COLOURS],
        (
            [f"`{name}`", *(" / ".join(f"{bits(name, c, bound):.2f}" for bound in BOUNDS) for c in COLOURS)]
            for name in MESH_SETS + LATTICES
        ),
    )


def plot() -> None:
    figure, panels = plt.subplots(2, 4, figsize=(12, 6), sharex=True, sharey=True, layout="constrained")
    curves = {name: partial(bits, name) for name in MESH_SETS} | {"geometric mean": partial(mean_bits)}
    for axes, (title, curve) in zip(panels.flat, curves.items(), strict=True):
        for coder, colour in COLOURS.items():
            rates = [curve(coder, bound) for bound in PLOTTED_BOUNDS]
            axes.semilogy(rates, PLOTTED_BOUNDS, "o-", color=colour, markersize=3, label=coder)
        axes.set_title(title, fontsize=10)
        axes.grid(alpha=0.3)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("bits per value")
    figure.supylabel("error bound, as a fraction of the range")
    figure.savefig(ROOT / "docs/images/codec-rates.png", dpi=90)


def front(points: Reals) -> Reals:
    x, y = points.T
    return np.asarray(np.sin(9 * x) * np.cos(7 * y) + np.tanh(30 * (x - y)))


def times(matrix: Matrix, points: Reals | None, fields: list[Field], rounds: int) -> dict[str, float]:
    """Nanoseconds per value at 1e-3, as geometric means over the fields; SZ3 has its default algorithm."""
    graph = gfb.Graph(matrix, coordinates=points)
    codec, build, rows = gfb.Codec(graph), partial(gfb.Codec, graph), []
    for field in fields:
        stream, peer = codec.compress(field, range=1e-3), partial(sz3, field, 1e-3 * extent(field))
        compress = c_calls(writing("compress", codec.handle, [field], "RANGE", 1e-3))
        decompress = c_calls(reading("decompress", codec.handle, [stream], [np.ones_like(field)]))
        jobs: dict[str, Job] = {
            "compress": compress,
            "compress SZ3": peer,
            "decompress": decompress,
            "decompress SZ3": partial(sz.decompress, peer(), field.dtype.type, field.shape),
            "compress AVX2": on_avx2(compress),
            "decompress AVX2": on_avx2(decompress),
            "compress on 2": on_two_threads(compress),
            "decompress on 2": on_two_threads(decompress),
        }
        rows.append(race(jobs, rounds, 2))
    ms = {job: geometric_mean(row[job] for row in rows) for job in rows[0]}
    builds: dict[str, Job] = {
        "build": build,
        "build on 2": on_two_threads(build),
        "load": partial(gfb.Codec.load, codec.save()),
        "plan": partial(gfb.Plan, graph),
    }
    ms |= race(builds, max(2, rounds // 3), 1)
    return {job: 1e6 * time / len(fields[0]) for job, time in ms.items()}


HEADER = [
    "Mesh",
    "ns per value",
    "Over SZ3",
    "The same, AVX2",
    "Build, ns per vertex",
    "Build / load, in `gfb_build`s",
]


def row(name: str, ns: dict[str, float]) -> list[str]:
    def ratios(suffix: str) -> str:
        return " / ".join(f"{ns[job + suffix] / ns[f'{job} SZ3']:.2f}" for job in ("compress", "decompress"))

    return [
        name,
        f"{ns['compress']:.0f} / {ns['decompress']:.0f}",
        ratios(""),
        ratios(" AVX2"),
        f"{ns['build']:.0f}",
        f"{ns['build'] / ns['plan']:.1f} / {ns['load'] / ns['plan']:.1f}",
    ]


def speed() -> None:
    sets = {f"`{name}`": meshes.load(name) for name in MESH_SETS}
    rows = {name: times(data.matrix, data.coordinates, list(data.signals), 8) for name, data in sets.items()}
    first = next(iter(rows.values()))
    rows["geometric mean"] = {job: geometric_mean(ns[job] for ns in rows.values()) for job in first}
    print_table(
        "Compress / decompress at 1e-3, in double", HEADER, (row(name, ns) for name, ns in rows.items())
    )


def growth() -> None:
    rows = []
    for n in 1_000, 10_000, 1_000_000:
        matrix, points = meshes.delaunay(n)
        noisy = front(points) + np.random.default_rng(1).normal(0, 0.01, n)
        ns = times(matrix, points, [noisy], 4 if n > 10_000 else 40)
        gains = (ns[job] / ns[f"{job} on 2"] for job in ("compress", "decompress", "build"))
        rows.append([*row(f"{n:,}", ns), " / ".join(f"{gain:.2f}" for gain in gains)])
    print_table("Delaunay meshes: compress / decompress at 1e-3", [*HEADER, "Two threads"], rows)
