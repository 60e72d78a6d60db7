"""Whole runs as series, beside SZ3 on the whole array."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache, partial

import matplotlib.pyplot as plt
import numpy as np
import scipy.io
import scipy.sparse
from pysz import sz, szAlgorithm

import meshes
from codec import BOUNDS, Field, reading, sz3, writing
from library import ROOT, gfb
from measure import Job, c_calls, geometric_mean, on_avx2, on_two_threads, print_table, race
from meshes import Indices

FOLDER = meshes.DATA.parent / "series"
ALGORITHMS = szAlgorithm.INTERP_LORENZO, szAlgorithm.INTERP, szAlgorithm.LORENZO_REG


@dataclass(frozen=True, eq=False)
class Run:
    """One field, as steps × layers × n."""

    codec: gfb.Codec
    values: Field
    banded: Indices

    def tolerance(self, fraction: float) -> float:
        return fraction * (float(np.nanmax(self.values)) - float(np.nanmin(self.values)))

    def series(self) -> gfb.Series:
        return gfb.Series(self.codec, self.values.shape[1])

    def filled(self) -> Field:
        """For SZ3, which takes no NaN."""
        return np.where(np.isnan(self.values), np.nanmean(self.values), self.values).squeeze()


def names() -> list[str]:
    return sorted(path.name for path in FOLDER.iterdir() if path.is_dir())


@cache
def load(name: str) -> list[Run]:
    folder = FOLDER / name
    matrix = meshes.Matrix(scipy.io.mmread(folder / "graph.mtx"))
    codec = gfb.Codec(gfb.Graph(matrix, coordinates=np.load(folder / "coords.npy")))
    banded = scipy.sparse.csgraph.reverse_cuthill_mckee(matrix, symmetric_mode=True)
    fields = (
        np.load(folder / f"{field}.npy") for field in json.loads((folder / "meta.json").read_text())["fields"]
    )
    return [
        Run(codec, np.ascontiguousarray(field).reshape(len(field), -1, len(banded)), banded)
        for field in fields
    ]


def write(
    series: gfb.Series, values: Field, tolerance: float, key_interval: int | None = None
) -> list[bytes]:
    frames = []
    for step, layers in enumerate(values):
        if step % (key_interval or len(values)) == 0:
            series.restart()
        frames.append(series.compress(layers.squeeze(), absolute=tolerance))
    return frames


def read(series: gfb.Series, frames: list[bytes], restored: Field) -> None:
    series.restart()
    for frame, layers in zip(frames, restored, strict=True):
        series.decompress(frame, out=layers.squeeze())


def write_alone(run: Run, tolerance: float) -> list[bytes]:
    return [run.codec.compress(layer, absolute=tolerance) for step in run.values for layer in step]


def series_size(run: Run, fraction: float) -> int:
    tolerance, restored = run.tolerance(fraction), np.zeros_like(run.values)
    frames = write(run.series(), run.values, tolerance)
    read(run.series(), frames, restored)
    assert np.array_equal(np.isnan(restored), np.isnan(run.values))
    assert np.nanmax(np.abs(restored.astype(np.float64) - run.values)) <= tolerance
    return sum(map(len, frames))


def sz3_size(run: Run, fraction: float) -> int:
    """The best of three algorithms, two orders and two types, on the array, its transpose or each step."""
    tolerance, filled = run.tolerance(fraction), run.filled()
    arrays = (
        u.astype(kind) for u in (filled, filled[..., run.banded]) for kind in {filled.dtype, np.dtype(float)}
    )
    return min(
        sum(len(sz3(np.ascontiguousarray(part), tolerance, algorithm)) for part in parts)
        for array in arrays
        for parts in ([array], [array.T], list(array))
        for algorithm in ALGORITHMS
    )


SIZES = {
    "Series": series_size,
    "Steps alone": lambda run, fraction: sum(map(len, write_alone(run, run.tolerance(fraction)))),
    "SZ3": sz3_size,
}


@cache
def bits(name: str, coder: str, fraction: float) -> float:
    return geometric_mean(8 * SIZES[coder](run, fraction) / run.values.size for run in load(name))


def gain(name: str, coder: str, fraction: float) -> float:
    return bits(name, "SZ3", fraction) / bits(name, coder, fraction)


def sizes() -> None:
    def shape(name: str) -> str:
        return " × ".join(f"{length:,}" for length in load(name)[0].values.shape if length > 1)

    def row(name: str) -> list[str]:
        rates = (" / ".join(f"{bits(name, coder, bound):.2f}" for bound in BOUNDS) for coder in SIZES)
        return [
            f"`{name}`",
            shape(name),
            *rates,
            " / ".join(f"{gain(name, 'Series', b):.2f}" for b in BOUNDS),
        ]

    def mean(coder: str) -> str:
        return " / ".join(f"{geometric_mean(gain(name, coder, b) for name in names()):.2f}" for b in BOUNDS)

    print_table(
        "Bits per value at bounds 1e-2 / 1e-3 / 1e-4",
        ["Run", "Steps × layers × n", *SIZES, "Times smaller"],
        [*map(row, names()), ["Times smaller than SZ3", "", *map(mean, SIZES), mean("Series")]],
    )


def plot() -> None:
    order = sorted(names(), key=lambda name: gain(name, "Series", 1e-3))
    figure, panels = plt.subplots(1, 3, figsize=(11, 3.6), sharex=True, sharey=True, layout="constrained")
    for axes, bound in zip(panels, BOUNDS, strict=True):
        for coder, style in (("Series", "ro"), ("Steps alone", "kx")):
            axes.semilogx(
                [gain(name, coder, bound) for name in order], order, style, label=f"gfb, {coder.lower()}"
            )
        axes.axvline(1, color="tab:blue", label="SZ3 at its best")
        axes.set_xticks([0.05, 0.2, 0.5, 1, 2, 5], ["0.05", "0.2", "0.5", "1", "2", "5"])
        axes.set_title(f"bound {bound:g} of the run's range", fontsize=10)
        axes.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("times smaller than SZ3")
    figure.savefig(ROOT / "docs/images/series-sizes.png", dpi=90)


def made_up(n: int, steps: int, moving: float = 1.0) -> Run:
    """Two waves that cross over a rough bed, on the share of a Delaunay mesh that is `moving`."""
    codec, points = delaunay_codec(n)
    (x, y), time = points.T, np.arange(steps)[:, None, None]
    waves = np.sin(90 * np.hypot(x, y) - 0.3 * time) + np.sin(70 * x + 0.2 * time) * np.cos(50 * y)
    bed = np.random.default_rng(1).random(n)
    return Run(codec, waves * (0.9 + 0.1 * bed) * np.clip(20 * (moving - x), 0, 1) + bed, np.arange(n))


@cache
def delaunay_codec(n: int) -> tuple[gfb.Codec, meshes.Reals]:
    matrix, points = meshes.delaunay(n)
    return gfb.Codec(gfb.Graph(matrix, coordinates=points)), points


def key_frames() -> None:
    def growth(runs: list[Run], interval: int) -> str:
        def size(run: Run, interval: int | None) -> int:
            return sum(map(len, write(run.series(), run.values, run.tolerance(1e-3), interval)))

        if len(runs[0].values) <= interval:
            return "too short"
        return f"{geometric_mean(size(run, interval) / size(run, None) for run in runs):.2f}"

    cases = {f"`{name}`": load(name) for name in names() if len(load(name)[0].values) > 16}
    cases["made up, 10,000 vertices"] = [made_up(10_000, 256)]
    rows = ([name, len(runs[0].values), growth(runs, 16), growth(runs, 64)] for name, runs in cases.items())
    print_table("Size at 1e-3, over that with one key frame", ["Run", "Steps", "Every 16", "Every 64"], rows)


def times(run: Run, rounds: int, threads: bool = False) -> dict[str, float]:
    """In nanoseconds per value, at 1e-3."""
    tolerance, series, whole, values = run.tolerance(1e-3), run.series(), run.filled(), run.values
    restored, peer, n = np.ones_like(values), sz3(whole, tolerance), values.shape[-1]
    frames, streams = write(series, values, tolerance), write_alone(run, tolerance)
    restart, codec = ("series_restart", series.handle), run.codec.handle
    jobs: dict[str, Job] = {
        "write": c_calls(
            [restart, *writing("series_compress", series.handle, values, "ABSOLUTE", tolerance)]
        ),
        "read": c_calls([restart, *reading("series_decompress", series.handle, frames, restored)]),
        "write alone": c_calls(writing("compress", codec, values.reshape(-1, n), "ABSOLUTE", tolerance)),
        "read alone": c_calls(reading("decompress", codec, streams, restored.reshape(-1, n))),
        "write SZ3": partial(sz3, whole, tolerance),
        "read SZ3": partial(sz.decompress, peer, whole.dtype.type, whole.shape),
    }
    jobs |= {f"{job} AVX2": on_avx2(jobs[job]) for job in ("write", "read")}
    if threads:
        jobs |= {f"{job} on 2": on_two_threads(jobs[job]) for job in ("write", "read")}
    return {job: 1e6 * ms / run.values.size for job, ms in race(jobs, rounds, 1).items()}


TIME_HEADER = ["ns per value", "Over the steps alone", "Over SZ3", "The same, AVX2"]


def time_columns(ns: dict[str, float]) -> list[str]:
    ratios = (
        " / ".join(f"{ns[job + suffix] / ns[f'{job} {peer}']:.2f}" for job in ("write", "read"))
        for suffix, peer in (("", "alone"), ("", "SZ3"), (" AVX2", "SZ3"))
    )
    return [f"{ns['write']:.0f} / {ns['read']:.0f}", *ratios]


def speed() -> None:
    def mean(rows: list[dict[str, float]]) -> dict[str, float]:
        return {job: geometric_mean(row[job] for row in rows) for job in rows[0]}

    rows = {f"`{name}`": mean([times(run, 10) for run in load(name)]) for name in names()}
    rows["geometric mean"] = mean(list(rows.values()))
    header = ["Run", *TIME_HEADER]
    print_table(
        "Compress / decompress at 1e-3", header, ([name, *time_columns(ns)] for name, ns in rows.items())
    )


def large() -> None:
    rows = []
    for n, steps, moving in (10**3, 200, 1.0), (10**4, 100, 1.0), (10**6, 8, 1.0), (10**6, 8, 0.1):
        run = made_up(n, steps, moving)
        ns, series = times(run, 5, threads=True), run.series()
        gains = " / ".join(f"{ns[job] / ns[f'{job} on 2']:.2f}" for job in ("write", "read"))
        rows.append(
            [f"{steps} × {n:,}", f"{moving:.0%}", *time_columns(ns), gains, f"{series.nbytes / n:.0f}"]
        )
    header = ["Steps × n", "Moving", *TIME_HEADER, "Two threads", "Bytes per value"]
    print_table("A made-up run: compress / decompress at 1e-3", header, rows)
