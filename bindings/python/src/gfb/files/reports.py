"""What the commands report, as values that JSON can hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .bounds import Bound
from .meshes import Mesh
from .run import Run, Track

Report = dict[str, Any]


def of_run(run: Run, packed_bytes: Mapping[Track, int] | None = None) -> Report:
    meshes = list(dict.fromkeys([*run.meshes, *(track.mesh for track in run.tracks)]))
    numbers = {mesh: number for number, mesh in enumerate(meshes)}
    fields = [
        _field(tracks, packed_bytes) | {"meshes": sorted({numbers[track.mesh] for track in tracks})}
        for tracks in run.fields().values()
    ]
    return {
        "file": str(run.inputs[0]),
        "format": run.family,
        "packed": packed_bytes is not None,
        "bytes": source_bytes(run),
        "steps": run.steps,
        "meshes": [_mesh(mesh) for mesh in meshes],
        "fields": fields,
        "notes": list(dict.fromkeys(run.notes)),
    }


def of_packing(
    run: Run,
    target: Path,
    size: int,
    sizes: Mapping[Track, int],
    errors: Mapping[Track, float],
    limits: Mapping[Track, Bound],
) -> Report:
    fields = []
    for tracks in run.fields().values():
        allowed = (
            None if limits[tracks[0]].mode == "pointwise" else max(limits[track].value for track in tracks)
        )
        largest = max(errors[track] for track in tracks)
        fields.append(_field(tracks, sizes) | {"allowed_error": allowed, "largest_error": largest})
    return {
        "file": str(target),
        "format": run.family,
        "bytes": source_bytes(run),
        "packed_bytes": size,
        "ratio": source_bytes(run) / size,
        "exact_bytes": size - sum(sizes.values()),
        "fields": fields,
        "notes": list(dict.fromkeys(run.notes)),
    }


def source_bytes(run: Run) -> int:
    """The size of the files that a run gives back, or of the packed file that it was read from."""
    return sum(path.stat().st_size for path in run.inputs[: max(1, len(run.files))])


def _mesh(mesh: Mesh) -> Report:
    report: Report = {"on": mesh.on, "size": mesh.size, "nodes": mesh.nodes, "cells": mesh.cell_count}
    return report | {"dimension": mesh.dimension, "lattice": list(mesh.lattice)}


def _field(tracks: Sequence[Track], packed_bytes: Mapping[Track, int] | None) -> Report:
    first, raw = tracks[0], sum(track.nbytes for track in tracks)
    steps = {s for track in tracks for slab in track.slabs for s in range(slab.step, slab.step + slab.steps)}
    beside = (t for t in tracks if t.mesh is first.mesh and t.slabs[0].step == first.slabs[0].step)
    report: Report = {
        "name": first.name,
        "location": first.location,
        "type": first.dtype.name,
        "steps": len(steps),
        "layers": sum(track.layers for track in beside),
        "bytes": raw,
        "static": first.static,
    }
    if first.bound:
        report["bound"] = {"mode": first.bound[0] if first.bound[1] else "exact", "value": first.bound[1]}
    if packed_bytes is not None:
        size = sum(packed_bytes[track] for track in tracks)
        report |= {"packed_bytes": size, "ratio": raw / max(size, 1)}
    return report
