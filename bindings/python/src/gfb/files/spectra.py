"""The energy of a field against length."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from .. import _vtk_meshes
from .._arrays import Doubles
from .._graph import Graph, centroids
from .._plan import Plan
from ..errors import ArgumentError
from . import bounds, formats, meshes, output, progress
from .cache import Cache
from .meshes import Mesh
from .packed import PackedFile
from .reports import Report
from .run import Run, Track
from .unpacking import choose_steps

EARTH_RADIUS = 6_371_000.0
# Bin b starts at the length 2 ** (b / BINS_PER_OCTAVE), so all meshes of a field share their bins.
BINS_PER_OCTAVE = 2
_CORNERS = {
    meshes.LINE: 2,
    meshes.TRIANGLE: 3,
    meshes.QUAD: 4,
    meshes.TETRAHEDRON: 4,
    meshes.PYRAMID: 5,
    meshes.WEDGE: 6,
    meshes.HEXAHEDRON: 8,
}


def spectrum(
    source: str | os.PathLike[str],
    field: str,
    *,
    steps: Iterable[int | slice] | None = None,
    mesh: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    force: bool = False,
    show_progress: bool = False,
) -> Report:
    """The integral of the field's squared deviation from its mean, in bins of length, in the smooth basis.

    It is summed over layers and components, and averaged over the steps. `plot` names a picture to write.
    """
    path, other = Path(source), None if mesh is None else Path(mesh)
    run = PackedFile(path).run if formats.is_packed(path) else formats.open_source(path, other)
    with run.resources:
        bounds.check_names([field], run)
        tracks = next(tracks for (name, _), tracks in run.fields().items() if name == field)
        chosen = set(range(run.steps) if steps is None else choose_steps(steps, run.steps))
        if plot is None:
            return _measure(run, tracks, chosen, show_progress)
        with output.staged(Path(plot), [], run.inputs, force) as (picture,):
            report = _measure(run, tracks, chosen, show_progress) | {"plot": str(plot)}
            _draw(report, picture)
        return report


class _Basis:
    """A mesh's smooth basis, and the bins of length that its scales fall in."""

    def __init__(self, mesh: Mesh) -> None:
        graph, self.dimension, self.unit = _measured_graph(mesh)
        self.plan = Plan(graph, "smooth")
        self.nbytes = self.plan.nbytes
        octaves = np.log2(self.plan.scales()) / self.dimension * BINS_PER_OCTAVE
        self.bins = np.arange(math.floor(octaves.min()) - 1, math.ceil(octaves.max()) + 2)
        self.edges = 2.0 ** (self.bins * self.dimension / BINS_PER_OCTAVE)


def _measure(run: Run, tracks: list[Track], chosen: set[int], shown: bool) -> Report:
    bases, used = Cache(256 << 20), set()
    sums: dict[int, Any] = {}
    notes, unit = list(run.notes), ""
    slabs = [
        (track, slab) for pairs in run.slabs_by_array().values() for track, slab in pairs if track in tracks
    ]
    with progress.bar("measuring", sum(track.nbytes for track in tracks), shown) as advance:
        for track, slab in slabs:
            for index in sorted(i for i in range(slab.steps) if slab.step + i in chosen):
                basis = bases.get(track.mesh, lambda: _Basis(track.mesh))  # noqa: B023
                step = slab.region.array.read(slab.step_box(index))
                counted = track.to_layers(bounds.present(step, bounds.fills_in(step, track.fills)))
                layers = track.to_layers(step).astype(np.float64)
                if not counted.all():
                    notes.append(
                        "missing values count as their layer's mean, which adds energy at their border"
                    )
                    weights = counted * basis.plan.volumes
                    means = (np.where(counted, layers, 0) * weights).sum(1) / np.maximum(
                        weights.sum(1), 1e-300
                    )
                    layers = np.where(counted, layers, means[:, None])
                found = basis.plan.spectrum(layers, basis.edges)
                for number, energy, terms in zip(basis.bins[:-1], found.energies, found.terms, strict=True):
                    sums[int(number)] = sums.get(int(number), 0) + np.array([energy, terms * len(layers)])
                used.add(slab.step + index)
                unit = basis.unit
                advance(step.nbytes)
    if not used:
        raise ArgumentError(f"{tracks[0].name} has none of the chosen steps")
    rows = [
        _row(number, *(sums[number] / len(used))) for number in sorted(sums, reverse=True) if sums[number][1]
    ]
    report = {"field": tracks[0].name, "location": tracks[0].location, "steps": len(used), "unit": unit}
    return report | {"bins": rows, "notes": list(dict.fromkeys(notes))}


def _row(number: int, energy: float, terms: float) -> Report:
    shortest, longest = (2 ** ((number + end) / BINS_PER_OCTAVE) for end in (0, 1))
    # A length is about half a wavelength, so its wavenumber is pi / length.
    density = energy / (math.pi / shortest - math.pi / longest)
    length = math.sqrt(shortest * longest)
    return {"length": length, "energy": float(energy), "density": float(density), "terms": round(terms)}


def _measured_graph(mesh: Mesh) -> tuple[Graph, int, str]:
    """The graph with volumes, its dimension, and the unit of its lengths."""
    points, unit = mesh.coordinates(), "mesh units"
    if points is not None:
        varies = np.ptp(points, axis=0) > 0
        points = points[:, varies] if varies.any() else None
    if mesh.angles and points is not None and points.shape[1] == 2:
        longitude, latitude = (np.radians(points) if mesh.angles == "degrees" else points).T
        ring = np.cos(latitude)
        points = EARTH_RADIUS * np.column_stack(
            [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
        )
        unit = "m"
    if mesh.lattice:
        return mesh.graph(), max(1, sum(length > 1 for length in mesh.lattice)), "index steps"
    if points is None:
        return mesh.graph(), max(1, mesh.dimension), "cells"
    if mesh.dimension == 0:
        places = points if mesh.on == "nodes" else centroids(points, *mesh.lists())
        return Graph.from_points(places), 2 if mesh.angles else places.shape[1], "point spacings"
    if mesh.dimension == 1 and points.shape[1] > 1 and mesh.cell_count > 1.3 * mesh.nodes:
        return _of_edges(mesh, points), 2, unit
    return mesh.graph_at(points, _volumes(mesh, points)), mesh.dimension, unit


def _of_edges(mesh: Mesh, points: Doubles) -> Graph:
    """Edges that tile a surface. By Euler's formula it has edges - nodes faces, taken as regular."""
    lengths = _volumes(Mesh("cells", mesh.nodes, cells=mesh.cells), points)
    sides = min(max(2 * mesh.cell_count / (mesh.cell_count - mesh.nodes), 3), 6)
    areas = lengths**2 / (2 * math.tan(math.pi / sides))
    return mesh.graph_at(
        points, areas if mesh.on == "cells" else _vtk_meshes.shares(areas, *mesh.lists(), mesh.nodes)
    )


def _volumes(mesh: Mesh, points: Doubles) -> Doubles:
    counts, nodes = mesh.lists()
    shapes = np.concatenate(
        [
            np.full(b.count, b.shapes) if isinstance(b.shapes, int) else b.shapes.read().reshape(-1)
            for b in mesh.cells
        ]
    )
    shapes[shapes == meshes.POLYHEDRON] = meshes.CONVEX_SOLID
    corners = counts.copy()
    for shape, count in _CORNERS.items():
        corners[shapes == shape] = np.where(counts >= count, count, 0)[shapes == shape]
    shapes[(corners == 0) | ((shapes == meshes.POLYGON) & (corners < 3))] = 0
    grid = _vtk_meshes.build(
        points, corners, nodes[meshes.ranges(np.cumsum(counts) - counts, corners)], shapes
    )
    sizes = _vtk_meshes.cell_sizes(grid)
    return (
        _vtk_meshes.positive(sizes)
        if mesh.on == "cells"
        else _vtk_meshes.shares(sizes, counts, nodes, mesh.nodes)
    )


def _draw(report: Report, path: Path) -> None:
    from matplotlib.figure import Figure

    rows = [row for row in report["bins"] if row["energy"] > 0]
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.loglog([row["length"] for row in rows] or [1], [row["energy"] for row in rows] or [math.nan], "o-")
    axes.set_title(report["field"] if rows else f"{report['field']} is constant", parse_math=False)
    axes.set(xlabel=f"length, {report['unit']}", ylabel="energy in half an octave")
    if not rows:
        axes.set(xlim=(1, 10), ylim=(1, 10))
    axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110, format=path.suffix[1:] or "png")
