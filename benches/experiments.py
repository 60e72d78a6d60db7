"""Redraws the paper's experiments into docs/images and prints the tables of docs/experiments.md."""

from __future__ import annotations

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import meshes
from library import ROOT, gfb
from measure import geometric_mean, print_table, race
from meshes import Matrix, Reals

METHODS = ["default", "classic"]
# The paper visits vertices in a random order.
SEEDS = {"default": 0, "classic": 1}
COLOURS = {"packet": "tab:blue", "wavelet": "tab:green", "adapted": "tab:red"}


def save(figure: Figure, name: str) -> None:
    figure.savefig(ROOT / f"docs/images/{name}.png", dpi=90)
    plt.close(figure)


def relative(signal: Reals, approximation: Reals) -> float:
    return float(np.linalg.norm(signal - approximation) / np.linalg.norm(signal))


def bases(matrix: Matrix, signal: Reals, method: str) -> dict[str, gfb.Plan]:
    build = partial(gfb.Plan, gfb.Graph(matrix), classic=method == "classic", seed=SEEDS[method])
    packet = build("packet")
    return {"packet": packet, "wavelet": build("wavelet"), "adapted": packet.adapt(signal)}


def lowest_eigenvectors(matrix: Matrix, count: int) -> Reals:
    """By shift-and-invert, which is far faster than asking for the smallest directly."""
    laplacian = scipy.sparse.csgraph.laplacian(matrix).tocsc()
    values, vectors = scipy.sparse.linalg.eigsh(
        laplacian, count, sigma=-1e-4, v0=np.cos(np.arange(matrix.shape[0]))
    )
    return np.ascontiguousarray(vectors[:, np.argsort(values)])


def precipitation() -> None:
    data = meshes.load("precip_prism_window")
    signal = data.signals[0]
    k = round(0.038 * len(signal))
    found = bases(data.matrix, signal, "default")
    panels = {"Original": signal}
    for title, basis in [("Algorithm 2", "packet"), ("Algorithm 3", "adapted")]:
        kept = found[basis].filter(signal, k)
        panels[f"{title}, 3.8% of terms: error {relative(signal, kept):.3f}"] = kept
    figure, axes = plt.subplots(1, 3, figsize=(12.6, 4.2), layout="constrained")
    for axis, (title, values) in zip(axes, panels.items()):
        image = axis.imshow(
            values.reshape(data.shape or -1), cmap="YlGnBu", vmin=0, vmax=np.quantile(signal, 0.995)
        )
        axis.set(title=title, xticks=[], yticks=[])
    figure.colorbar(image, ax=axes, label="normal precipitation on 1 March, mm", extend="max")
    save(figure, "precipitation")

    figure, axes = plt.subplots(1, 2, figsize=(11, 4), layout="constrained", sharey=True)
    counts = np.unique(np.geomspace(1, 2**16, 200).astype(int))
    for axis, signal, title in zip(axes, data.signals, ["Normal for 1 March", "1 January 2011"]):
        for method, style in zip(METHODS, ["-", "--"]):
            for basis, plan in bases(data.matrix, signal, method).items():
                errors = plan.error_curve(signal)[counts]
                axis.semilogy(
                    np.log2(counts),
                    errors,
                    style,
                    color=COLOURS[basis],
                    label=f"{method}, {basis}",
                    linewidth=1.2,
                )
        axis.set(title=title, xlabel="log₂ k", ylim=(1e-3, 1.2))
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("relative error")
    axes[0].legend()
    save(figure, "precipitation-errors")


def draw_graph(axis: Axes, matrix: Matrix, points: Reals, width: float) -> None:
    edges = np.transpose(scipy.sparse.triu(matrix, 1).nonzero())
    axis.add_collection(LineCollection(list(points[edges]), colors="0.35", linewidths=width, zorder=1))
    axis.autoscale()
    axis.set_axis_off()


def states() -> None:
    data = meshes.load("us48_precip")
    assert data.coordinates is not None
    signal = data.signals[0] - data.signals[0].mean()
    signal /= np.linalg.norm(signal)
    vectors = lowest_eigenvectors(data.matrix, 4)[:, 1:]
    panels = {
        "Precipitation, centred and normalised": signal,
        "3 Laplacian eigenvectors": vectors @ (vectors.T @ signal),
    }
    for method in METHODS:
        plan = bases(data.matrix, signal, method)["packet"]
        panels[f"3 terms of Algorithm 2, {method}"] = plan.filter(signal, 3)
    figure, axes = plt.subplots(2, 2, figsize=(10, 6), layout="constrained")
    for axis, (title, values) in zip(axes.flat, panels.items()):
        draw_graph(axis, data.matrix, data.coordinates, 0.5)
        dots = axis.scatter(
            *data.coordinates.T, c=values, s=130, cmap="BrBG", vmin=-0.3, vmax=0.3, edgecolors="0.3"
        )
        axis.set_title(title if values is signal else f"{title}: error {relative(signal, values):.2f}")
    figure.colorbar(dots, ax=axes, shrink=0.7)
    save(figure, "states")

    def spread(method: str) -> list[str]:
        seeded = (gfb.Plan(data.matrix, classic=method == "classic", seed=seed) for seed in range(1, 101))
        errors = [plan.error_curve(signal)[3] for plan in seeded]
        return [method, *(f"{error:.2f}" for error in np.percentile(errors, [0, 50, 100]))]

    print_table("The 48 states", ["Error over 100 seeds", "least", "median", "most"], map(spread, METHODS))


def laid_out(matrix: Matrix, pivots: int = 60) -> Reals:
    """Pivot MDS: the two main axes of the hop distances to far-apart vertices."""
    distances = [scipy.sparse.csgraph.shortest_path(matrix, unweighted=True, indices=0)]
    while len(distances) < pivots:
        farthest = int(np.min(distances, axis=0).argmax())
        distances.append(scipy.sparse.csgraph.shortest_path(matrix, unweighted=True, indices=farthest))
    squares = np.square(distances).T
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    left, values, _ = np.linalg.svd(squares, full_matrices=False)
    return np.asarray(left[:, :2] * np.sqrt(values[:2]))


def helicopter() -> None:
    matrix = meshes.load("commanche_dual").matrix
    n, points = matrix.shape[0], laid_out(matrix)
    plan = gfb.Plan(matrix, classic=True, seed=SEEDS["classic"])
    figure, axes = plt.subplots(2, 3, figsize=(13, 6.5), layout="constrained")
    for level, axis in enumerate(axes.flat):
        parent = plan.aggregates(level - 1) if level else np.arange(n)
        members = Matrix((np.ones(n), (parent, np.arange(n))))
        draw_graph(
            axis,
            members @ matrix @ members.T,
            members @ points / np.bincount(parent)[:, None],
            0.2 + 0.1 * level,
        )
        axis.set_title(f"level {level}: {members.shape[0]} vertices")
    save(figure, "helicopter")


def costs(count: int = 100) -> None:
    data = meshes.load("su2_stator")
    graph, n = gfb.Graph(data.matrix, coordinates=data.coordinates), data.matrix.shape[0]
    builds = {"packet": partial(gfb.Plan, graph), "smooth": partial(gfb.Plan, graph, "smooth")}
    solve = partial(lowest_eigenvectors, data.matrix, count)
    making = race({"spectral": solve, **builds}, rounds=2, repeats=1)
    vectors, plans, out = solve(), [build() for build in builds.values()], np.empty(n)
    mapping = race(
        {
            "spectral": partial(np.dot, data.signals[0], vectors),
            **{plan.basis: partial(plan.forward, data.signals[0], out=out) for plan in plans},
        }
    )
    memory = [vectors.nbytes, *(plan.nbytes for plan in plans)]

    def error(approximations: list[Reals]) -> str:
        errors = [
            np.linalg.norm(u - v) / np.linalg.norm(u - u.mean()) for u, v in zip(data.signals, approximations)
        ]
        return f"{geometric_mean(map(float, errors)):.2g}"

    def spectral(k: int) -> str:
        return error([vectors[:, :k] @ (u @ vectors[:, :k]) for u in data.signals])

    def terms(plan: gfb.Plan, k: int) -> str:
        return error([plan.filter(u, k) for u in data.signals])

    def affordable(plan: gfb.Plan, few: int) -> str:
        """The plan and every field's terms, at 16 bytes each, in the memory of a few eigenvectors."""
        k = (few * 8 * (n + len(data.signals)) - plan.nbytes) // (16 * len(data.signals))
        return terms(plan, min(k, n)) if k > 0 else "does not fit"

    rows = [
        ["Make the basis, ms", *(f"{time:.1f}" for time in making.values())],
        ["Transform one field, ms", *(f"{time:.3f}" for time in mapping.values())],
        ["Store the basis, MB", *(f"{size / 1e6:.2f}" for size in memory)],
        [f"Error at equal k = {count}", spectral(count), *(terms(plan, count) for plan in plans)],
    ]
    for few in (4, 16, count):
        errors = (affordable(plan, few) for plan in plans)
        rows.append([f"Error in the memory of {few} eigenvectors", spectral(few), *errors])
    header = ["", f"`eigsh`, {count} vectors", "gfb, packet basis", "gfb, smooth basis"]
    print_table("Costs on su2_stator", header, rows)


def toronto() -> None:
    data = meshes.load("toronto_traffic")
    assert data.coordinates is not None
    signal, counts = data.signals[1], [227, 568, 1137]
    weighted = data.matrix.tocoo(copy=True)
    weighted.data = 1 / np.linalg.norm(
        data.coordinates[weighted.row] - data.coordinates[weighted.col], axis=1
    )
    rows = []
    for name, matrix in [("unweighted", data.matrix), ("inverse distances", weighted.tocsr())]:
        for basis, plan in bases(matrix, signal, "default").items():
            rows.append(
                [
                    f"gfb {basis}, {name}",
                    *(f"{error:.4f}" for error in plan.error_curve(signal)[counts]),
                ]
            )
        errors = gfb.Plan(matrix, "smooth").error_curve(signal)[counts]
        rows.append([f"gfb smooth, {name}", *(f"{error:.4f}" for error in errors)])
    print_table("Toronto's pedestrian counts", ["Basis", *(f"k = {k}" for k in counts)], rows)


def mesh_quality() -> None:
    sets = [meshes.load(name) for name in meshes.MESH_SETS]

    def cells(method: str, shuffle: bool) -> list[str]:
        means: dict[str, list[float]] = {basis: [] for basis in COLOURS}
        for data in sets:
            n = data.matrix.shape[0]
            order = np.random.default_rng(1).permutation(n) if shuffle else np.arange(n)
            matrix = meshes.renumbered(data.matrix, order)
            errors: dict[str, list[float]] = {basis: [] for basis in COLOURS}
            for u in np.ascontiguousarray(data.signals[:, order]):
                for basis, plan in bases(matrix, u, method).items():
                    miss = np.linalg.norm(u - plan.filter(u, round(0.04 * n)))
                    errors[basis].append(float(miss / np.linalg.norm(u - u.mean())))
            for basis, values in errors.items():
                means[basis].append(geometric_mean(values))
        return [
            method + (", randomly renumbered" if shuffle else ""),
            *(f"{geometric_mean(values):.3f}" for values in means.values()),
        ]

    rows = [cells("default", False), cells("default", True), cells("classic", False)]
    print_table("Error with 4% of the coefficients", ["Method", *COLOURS], rows)


if __name__ == "__main__":
    for experiment in (precipitation, states, helicopter, mesh_quality, costs, toronto):
        experiment()
