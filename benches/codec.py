"""Prints the tables of docs/codec.md, all or those named as arguments, and redraws its plot."""

from __future__ import annotations

import sys
from collections.abc import Callable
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
from measure import Job, geometric_mean, on_two_threads, print_table, race
from meshes import MESH_SETS, Matrix, Reals

Field = NDArray[np.floating[Any]]
Bytes = NDArray[np.uint8]

BOUNDS = [1e-2, 1e-3, 1e-4]
PLOTTED_BOUNDS = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6]
LATTICES = ["precip_annual", "precip_prism_window", "camera"]
COLOURS = {"gfb": "tab:red", "gfb, graph alone": "tab:orange", "SZ3": "tab:blue", "zfp": "tab:green"}


class Coder:
    """gfb on one field, under a bound that is a fraction of its range."""

    def __init__(self, codec: gfb.Codec, field: Field, bound: float) -> None:
        self.codec, self.field, self.bound = codec, field, bound
        self.restored = np.zeros_like(field)
        self.stream = self.compress()
        self.size = len(self.stream)
        self.decompress()
        exact = field.astype(np.float64)
        assert np.abs(self.restored - exact).max() <= bound * np.ptp(exact)

    def compress(self) -> bytes:
        return self.codec.compress(self.field, range=self.bound)

    def decompress(self) -> None:
        self.codec.decompress(self.stream, out=self.restored)


def sz3(field: Field, bound: float, algorithm: int = szAlgorithm.INTERP_LORENZO) -> Bytes:
    config = szConfig()
    config.errorBoundMode, config.relErrorBound, config.cmprAlgo = szErrorBoundMode.REL, bound, algorithm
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
        "gfb": lambda field, bound: Coder(placed, field, bound).size,
        "gfb, graph alone": lambda field, bound: Coder(alone, field, bound).size,
        "SZ3": lambda field, bound: min(len(sz3(u, bound, a)) for u in layouts(field) for a in algorithms),
        "zfp": lambda field, bound: min(
            len(zfpy.compress_numpy(u, tolerance=bound * float(np.ptp(u)))) for u in layouts(field)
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
        "Bits a value at bounds 1e-2 / 1e-3 / 1e-4",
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
    figure.supxlabel("bits a value")
    figure.supylabel("error bound, as a fraction of the range")
    figure.savefig(ROOT / "docs/images/codec-rates.png", dpi=90)


def front(points: Reals) -> Reals:
    x, y = points.T
    return np.asarray(np.sin(9 * x) * np.cos(7 * y) + np.tanh(30 * (x - y)))


def square(side: int) -> tuple[Matrix, Reals]:
    return meshes.lattice(side, side), np.indices((side, side), np.float64).reshape(2, -1).T / side


TIMED_MESHES = {
    "Delaunay, 130,000": partial(meshes.delaunay, 130_000),
    "Delaunay, 1,000,000": partial(meshes.delaunay, 1_000_000),
    "Lattice, 160,000": partial(square, 400),
}


def speed() -> None:
    """Times beside pysz with its default algorithm."""
    runs, builds = [], []
    for mesh, generate in TIMED_MESHES.items():
        matrix, points = generate()
        n = len(points)
        field, rounds = front(points), max(3, 1_500_000 // n)
        for kind, xyz in (("coordinates", points), ("graph alone", None)):
            graph = gfb.Graph(matrix, coordinates=xyz)
            codec = gfb.Codec(graph)
            for bound in BOUNDS:
                coder, stream = Coder(codec, field, bound), sz3(field, bound)
                jobs: dict[str, Job] = {
                    "compress": coder.compress,
                    "SZ3 compress": partial(sz3, field, bound),
                    "decompress": coder.decompress,
                    "SZ3 decompress": partial(sz.decompress, stream, np.float64, field.shape),
                    "compress on 2": on_two_threads(coder.compress),
                    "decompress on 2": on_two_threads(coder.decompress),
                }
                ns = {job: 1e6 * ms / n for job, ms in race(jobs, 2 * rounds, 2).items()}
                row = [
                    mesh,
                    kind,
                    f"{bound:.0e}",
                    f"{8 * coder.size / n:.2f} / {8 * len(stream) / n:.2f}",
                ]
                row += [f"{ns[job]:.1f} / {ns[f'SZ3 {job}']:.1f}" for job in ("compress", "decompress")]
                gains = (ns[job] / ns[f"{job} on 2"] for job in ("compress", "decompress"))
                runs.append([*row, ", ".join(f"{gain:.2f}×" for gain in gains)])

            make = partial(gfb.Codec, graph)
            ms = race({1: make, 2: on_two_threads(make), 0: partial(sz3, field, 1e-3)}, rounds, 1)
            saved = len(codec.save())
            times = f"{1e6 * ms[1] / n:.0f}", f"{ms[1] / ms[0]:.0f}", f"{ms[1] / ms[2]:.2f}×"
            held = f"{(codec.nbytes - saved) / n:.0f} + {saved / n:.0f}"
            builds.append([mesh, kind, *times, held])
    header = ["Mesh and vertices", "Codec", "Bound", "Bits a value", "Compress", "Decompress", "Two threads"]
    print_table("gfb / SZ3, in nanoseconds a value", header, runs)
    header = ["Mesh and vertices", "Codec", "ns a vertex", "SZ3 fields", "Two threads", "Bytes a vertex"]
    print_table("Building a codec", header, builds)


TABLES: dict[str, Callable[[], None]] = {"sizes": sizes, "plot": plot, "speed": speed}

if __name__ == "__main__":
    for table in sys.argv[1:] or TABLES:
        TABLES[table]()
