"""The smooth basis: its tables for docs/performance.md and, run as a script, the pictures of docs/smooth.md."""

from __future__ import annotations

import time
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import scipy.spatial
from matplotlib.tri import Triangulation

import meshes
import peers
from experiments import lowest_eigenvectors, save
from library import gfb
from measure import Job, geometric_mean, on_avx2, on_two_threads, print_table, race
from meshes import DataSet, Matrix, Reals
from speed import SIDE, transform

SLOPES = {"5/3": 5 / 3, "3": 3.0, "4": 4.0}


def wave(points: Reals) -> Reals:
    x, y = points.T
    return np.asarray(np.sin(7 * x + 1) * np.cos(5 * y) + 0.5 * np.tanh(12 * (x + 0.4 * y - 0.7)))


def error(signal: Reals, approximation: Reals) -> float:
    return float(np.linalg.norm(signal - approximation) / np.linalg.norm(signal - signal.mean()))


def with_noise(signal: Reals) -> Reals:
    return np.asarray(signal + 0.2 * signal.std() * np.random.default_rng(1).standard_normal(len(signal)))


def three_plans(matrix: Matrix, points: Reals | None) -> dict[str, gfb.Plan]:
    return {
        "wavelet": gfb.Plan(matrix, "wavelet"),
        "smooth, graph alone": gfb.Plan(matrix, "smooth"),
        "smooth": gfb.Plan(gfb.Graph(matrix, coordinates=points), "smooth"),
    }


def speed() -> None:
    matrix, points = meshes.delaunay(10**6)
    n = len(points)
    surface = np.column_stack([points, wave(points)])
    rows = []
    for name, xyz in [("2-D coordinates", points), ("graph alone", None), ("a surface in 3-D", surface)]:
        graph = gfb.Graph(matrix, coordinates=xyz)
        start = time.perf_counter()
        plan = gfb.Plan(graph, "smooth")
        build = 1e3 * (time.perf_counter() - start)
        jobs: dict[str, Job] = {"product": partial(matrix.dot, wave(points))}
        for direction in ("forward", "inverse"):
            jobs[direction] = transform(plan, direction)
            jobs[f"FFTW {direction}"] = peers.fftw_dct(SIDE, inverse=direction == "inverse")
            jobs[f"{direction} AVX2"] = on_avx2(jobs[direction])
        jobs["threads"] = on_two_threads(jobs["forward"])
        times = race(jobs, rounds=5, repeats=3)
        rows.append(
            [
                name,
                " / ".join(f"{times[direction]:.1f}" for direction in ("forward", "inverse")),
                *(
                    " / ".join(
                        f"{times[f'FFTW {way}'] * n / SIDE**2 / times[way + suffix]:.2f}"
                        for way in ("forward", "inverse")
                    )
                    for suffix in ("", " AVX2")
                ),
                f"{times['threads']:.1f}",
                f"{build:.0f}",
                f"{build / times['product']:.0f}",
                f"{plan.nbytes / n:.0f}",
            ]
        )
    header = ["Built from", "forward / inverse, ms", "× FFTW", "the same, AVX2", "forward, two threads"]
    print_table("The smooth basis", [*header, "build, ms", "in CSR products", "bytes a vertex"], rows)


def errors() -> None:
    def scores(data: DataSet) -> list[float]:
        n, found = data.matrix.shape[0], three_plans(data.matrix, data.coordinates)
        vectors = lowest_eigenvectors(data.matrix, 100)

        def row(u: Reals) -> list[float]:
            noisy = with_noise(u)
            return [
                *(error(u, plan.filter(u, round(0.04 * n))) for plan in found.values()),
                error(u, vectors @ (u @ vectors)),
                error(u, found["smooth"].filter(u, 100)),
                *(
                    error(u, found[basis].denoise_auto(noisy)) / error(u, noisy)
                    for basis in ("wavelet", "smooth")
                ),
            ]

        return [geometric_mean(column) for column in zip(*map(row, data.signals))]

    table = {f"`{name}`": scores(meshes.load(name)) for name in meshes.MESH_SETS}
    table["geometric mean"] = [geometric_mean(column) for column in zip(*table.values())]
    header = ["Set", "4%: wavelet", "smooth, graph alone", "smooth", "100 terms: eigenvectors", "smooth"]
    rows = ([name, *(f"{value:.3f}" for value in values)] for name, values in table.items())
    print_table("Errors of the smooth basis", [*header, "noise left: wavelet", "smooth"], rows)


def refinement() -> None:
    def cells(n: int) -> list[str]:
        matrix, points = meshes.delaunay(n)
        u = wave(points)
        found = three_plans(matrix, points).values()
        return [f"{n:,}", *(f"{error(u, plan.filter(u, n // 25)):.1e}" for plan in found)]

    header = ["Vertices", "wavelet", "smooth, graph alone", "smooth"]
    print_table("A smooth field with 4% of the terms", header, map(cells, [10**4, 10**5, 10**6]))


def graded_mesh(side: int) -> tuple[gfb.Graph, Reals]:
    """A jittered square whose cells are five times as long in one corner as in the opposite one."""
    places = np.indices((side, side)).reshape(2, -1).T + 0.5
    points = (places + np.random.default_rng(1).uniform(-0.3, 0.3, places.shape)) / side
    triangles = scipy.spatial.Delaunay(points).simplices
    points = points * (1 + 2 * points) / 3
    first, second = (points[triangles[:, corner]] - points[triangles[:, 0]] for corner in (1, 2))
    areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
    volumes = np.bincount(triangles.ravel(), np.repeat(areas / 3, 3))
    matrix = meshes.from_edges(len(points), triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())
    return gfb.Graph(matrix, coordinates=points, volumes=volumes), points


def spectra() -> None:
    graph, points = graded_mesh(300)
    # Plane waves, evenly spaced in log k, so that each stands for an energy of E(k) k d(log k).
    generator, wavenumbers = np.random.default_rng(2), np.geomspace(2, 600, 1000)
    step = np.log(wavenumbers[1] / wavenumbers[0])
    fields = np.zeros((len(SLOPES), len(points)))
    for k in wavenumbers:
        angle, phase = generator.uniform(0, 2 * np.pi, 2)
        amplitudes = np.sqrt(2 * step * k ** (1 - np.array(list(SLOPES.values()))))
        fields += amplitudes[:, None] * np.cos(k * points @ [np.cos(angle), np.sin(angle)] + phase)
    # From the size of the largest cells to a tenth of the domain.
    lengths = np.geomspace(1 / 180, 1 / 10, 9)
    centres, widths = np.pi / np.sqrt(lengths[1:] * lengths[:-1]), -np.diff(np.pi / lengths)
    figure, axes = plt.subplots(1, 3, figsize=(11, 3.7), layout="constrained")
    for plan, style in [(gfb.Plan(graph, "wavelet"), "s:"), (gfb.Plan(graph, "smooth"), "o-")]:
        for axis, field in zip(axes, fields):
            density = plan.spectrum(field, lengths**2).energies / widths
            slope = np.polyfit(np.log(centres), np.log(density), 1)[0]
            axis.loglog(centres, density, style, markersize=4, label=f"{plan.basis}: slope {slope:.2f}")
    for axis, (name, slope) in zip(axes, SLOPES.items()):
        axis.loglog(centres, centres**-slope, "k--", linewidth=1, label="true spectrum")
        axis.set(title=f"$E(k) = k^{{-{name}}}$", xlabel="wavenumber k = π / √scale")
        axis.set_xticks([50, 100, 200, 400], ["50", "100", "200", "400"])
        axis.minorticks_off()
        axis.legend()
    axes[0].set_ylabel("energy per unit of k")
    save(figure, "spectra")


def faces(matrix: Matrix, points: Reals) -> Triangulation:
    """Triangles that cover a planar mesh: the corners of its three- and four-sided cells."""
    around = [set(row) for row in np.split(matrix.indices, matrix.indptr[1:-1])]
    triangles = []
    for vertex, neighbours in enumerate(around):
        ring = np.array(list(neighbours))
        ring = ring[np.argsort(np.arctan2(*(points[ring] - points[vertex]).T))]
        for a, b in zip(ring, np.roll(ring, 1)):
            if b in around[a] or len(around[a] & around[b]) > 1:
                triangles.append([vertex, a, b])
    return Triangulation(points[:, 0], points[:, 1], triangles)


def draw(name: str, data: DataSet, panels: dict[str, Reals], label: str) -> None:
    assert data.coordinates is not None
    mesh, first = faces(data.matrix, data.coordinates), next(iter(panels.values()))
    figure, axes = plt.subplots(1, len(panels), figsize=(12, 1 + 11 / len(panels)), layout="constrained")
    for axis, (title, values) in zip(axes, panels.items()):
        image = axis.tripcolor(
            mesh, values, shading="gouraud", cmap="turbo", vmin=first.min(), vmax=first.max()
        )
        # The inlet is uniform, so most of it is cut off.
        axis.set(title=title, aspect="equal", xlim=np.interp([0.3, 1], [0, 1], [mesh.x.min(), mesh.x.max()]))
        axis.set_ylim(mesh.y.min(), mesh.y.max())
        axis.set_axis_off()
    figure.colorbar(image, ax=axes, label=label, shrink=0.7)
    save(figure, name)


def pictures() -> None:
    data = meshes.load("su2_stator")
    u, found = data.signals[0], three_plans(data.matrix, data.coordinates)
    k, noisy = round(0.01 * len(u)), with_noise(u)
    kept, denoised = {f"Original, {len(u):,} vertices": u}, {"Original": u, "With noise": noisy}
    for basis in ("wavelet", "smooth"):
        v, w = found[basis].filter(u, k), found[basis].denoise_auto(noisy)
        kept[f"{basis.title()} basis, {k} terms\nerror {error(u, v):.3f}"] = v
        denoised[f"{basis.title()} basis\n{error(u, w) / error(u, noisy):.0%} of the noise left"] = w
    draw("smooth", data, kept, "density")
    draw("denoised", data, denoised, "density")


if __name__ == "__main__":
    spectra()
    pictures()
