"""The JSON text of a packed file. Arrays have the streams from 0, and the series those that follow."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, replace
from typing import Any

import numpy as np

from .arrays import Array, Region
from .meshes import Cells, Mesh
from .run import Run, Slab, Track


def write(run: Run, arrays: Mapping[Array, Any], key_interval: int) -> str:
    numbers = {array: number for number, array in enumerate(arrays)}
    meshes = {mesh: number for number, mesh in enumerate(dict.fromkeys(track.mesh for track in run.tracks))}

    def plain(value: Any) -> Any:
        if isinstance(value, Array):
            return {"array": numbers[value]}
        if isinstance(value, Region):
            box = {} if value == Region.of(value.array) else {"start": value.start, "shape": value.shape}
            return {"of": numbers[value.array], **box}
        if isinstance(value, np.generic):
            return value.item()
        given = ((each, getattr(value, each.name)) for each in fields(value))
        return {each.name: item for each, item in given if each.default is MISSING or item != each.default}

    contents = {
        "family": run.family,
        "steps": run.steps,
        "key_interval": key_interval,
        "arrays": [_array(array) for array in arrays],
        "meshes": list(meshes),
        "series": [
            plain(replace(track, static=False)) | {"mesh": meshes[track.mesh]} for track in run.tracks
        ],
        "files": run.files,
    }
    return json.dumps(contents, default=plain, separators=(",", ":"), allow_nan=False)


def _array(array: Array) -> dict[str, Any]:
    if array.dtype == object:
        return {"shape": array.shape, "strings": array.read().reshape(-1).tolist()}
    block = {} if array.block_shape() == array.shape else {"block": array.block_shape()}
    return {"type": array.dtype.str, "shape": array.shape, **block}


def read(contents: dict[str, Any], arrays: list[Array]) -> Run:
    """The run that `write` described, given its arrays."""

    def resolved(value: Any, sequence: type) -> Any:
        if isinstance(value, list):
            return sequence(resolved(item, sequence) for item in value)
        if not isinstance(value, dict):
            return value
        if "array" in value:
            return arrays[value["array"]]
        if "of" in value:
            array = arrays[value["of"]]
            whole = "start" not in value
            return Region.of(array) if whole else Region(array, tuple(value["start"]), tuple(value["shape"]))
        return {key: resolved(item, sequence) for key, item in value.items()}

    run = Run(contents["family"], contents["steps"], resolved(contents["files"], list))
    for entry in resolved(contents["meshes"], tuple):
        run.meshes.append(
            Mesh(**entry | {"cells": tuple(Cells(**block) for block in entry.get("cells", ()))})
        )
    for entry in resolved(contents["series"], tuple):
        slabs = [Slab(**slab) for slab in entry["slabs"]]
        run.tracks.append(Track(**entry | {"mesh": run.meshes[entry["mesh"]], "slabs": slabs}))
    return run
