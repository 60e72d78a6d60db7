"""Fields of netCDF files. A variable is a field if it is floating-point and has a mesh's dimension."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np

from ...errors import Error, FileError
from ..arrays import Array, Region
from ..meshes import Mesh
from ..run import Description, Run, Slab, Track, is_field_type
from . import exodus, netcdf, netcdf_meshes
from .netcdf_meshes import Layout, Scope, Variable

FAMILIES = ("UGRID", "FVCOM", "MPAS", exodus.FAMILY)

# A series holds up to 64 bytes for each value of a step, so larger steps are cut between layers.
MOST_STEP_VALUES = 3_000_000
# A mesh from another file takes some 50 bits a vertex to store, and saves one or two for each value.
WORTH_A_MESH = 32

_COORDINATE_NAME = re.compile(
    r"(?i)(.*_)?(node|edge|face|flowelem|netnode)_(x|y|z|lon|lat)(_bnd)?|x|y|lon|lat"
)
_COORDINATE_STANDARD = re.compile(r"(grid_)?(longitude|latitude)|projection_._coordinate|cell_area")


def read(run: Run, path: Path, mesh_path: Path | None, for_packing: bool) -> None:
    file: Description = {"name": path.name} | netcdf.describe(path, run.resources)
    netcdf.check_whole(path, file)
    run.files, run.inputs = [file], [path]
    root = Scope([file["root"]])
    run.steps = max((root.sizes[name] for name in time_dimensions(root)), default=0)
    if exodus.is_exodus(root):
        exodus.read(run, root)
        return
    borrowed = _borrow(run, root, mesh_path)
    for prefix, scope, group in _scopes(file["root"], []):
        layout = netcdf_meshes.find(scope) or (borrowed and Layout(borrowed.family))
        if layout:
            for dimension, place in borrowed.places.items() if borrowed else ():
                if scope.sizes.get(dimension) == place[1].size and not _is_known(layout, dimension):
                    layout.places[dimension] = place
            run.family = run.family or layout.family
            run.meshes += [mesh for _, mesh in layout.places.values()]
            run.tracks += _tracks(prefix, scope, [entry["name"] for entry in group["variables"]], layout)
    if not run.family:
        raise FileError(
            "netCDF with no UGRID, FVCOM, MPAS or Exodus II mesh; if another file has it, pass --mesh"
        )

    if borrowed and for_packing:
        _store_borrowed(run, [mesh for _, mesh in borrowed.places.values()], always=mesh_path is not None)
    elif borrowed:
        run.notes.append(f"the mesh is that of {run.inputs[-1].name}")
    elif any(track.mesh.lattice for track in run.tracks):
        run.notes.append(
            "some values have no mesh here, and are taken in their order; --mesh names a file that has it"
        )


def _scopes(group: Description, above: list[Description]) -> Iterator[tuple[str, Scope, Description]]:
    chain = [*above, group]
    yield "".join(f"{each['name']}/" for each in chain[1:]), Scope(chain), group
    for child in group["groups"]:
        yield from _scopes(child, chain)


def _is_known(layout: Layout, dimension: str) -> bool:
    return dimension in layout.places and not layout.places[dimension][1].lattice


def _borrow(run: Run, scope: Scope, given: Path | None) -> Layout | None:
    """The meshes of the given file. For MPAS, which keeps them apart, those of a file that lies beside."""
    path, own = run.inputs[0], netcdf_meshes.find(scope)
    candidates = [given] if given else []
    if not given and own and own.family == "MPAS" and not any(_is_known(own, name) for name in own.places):
        beside = (each for each in path.parent.glob("*.nc") if each != path and each.is_file())
        candidates = sorted(
            beside, key=lambda each: (not re.search("(?i)mesh|grid|init|static", each.name), each)
        )[:12]
    for candidate in candidates:
        with ExitStack() as resources:
            try:
                other = netcdf.describe(candidate, resources)
                layout = netcdf_meshes.find(Scope([other["root"]])) or Layout("")
                netcdf.check_whole(candidate, other)
            except (Error, OSError) as error:
                if given:
                    raise FileError(f"the mesh file {given}: {error}") from error
                continue
            shared = [name for name in layout.places if name in scope.sizes and _is_known(layout, name)]
            if shared and all(layout.places[name][1].size == scope.sizes[name] for name in shared):
                run.resources.push(resources.pop_all())
                run.inputs.append(candidate)
                return layout
    if given:
        raise FileError(f"{given} has no mesh with this file's dimensions")
    return None


def _store_borrowed(run: Run, borrowed: list[Mesh], always: bool) -> None:
    """Another file's mesh serves only to predict, so it is stored in single precision, or not at all."""
    narrowed: dict[Region, Region] = {}
    for mesh in borrowed:
        tracks = [track for track in run.tracks if track.mesh is mesh]
        stored = Mesh.in_order(mesh.size)
        if tracks and (always or sum(track.layers * track.steps for track in tracks) >= WORTH_A_MESH):
            narrowed |= {
                r: Region.of(Array.of(r.read(), np.float32)) for r in mesh.points if r not in narrowed
            }
            stored = replace(mesh, points=tuple(narrowed[region] for region in mesh.points))
            run.notes.append(f"the packed file holds what it needs of the mesh in {run.inputs[-1].name}")
        for track in tracks:
            track.mesh = stored


def time_dimensions(scope: Scope) -> set[str]:
    def is_time(name: str) -> bool:
        axis = scope.variables.get(name)
        dated = axis and (" since " in axis.text("units") or axis.text("axis") == "T")
        return bool(dated or re.fullmatch(r"(?i)n?_?(t|times?|steps?|time_?steps?|time_\w+|\w+_time)", name))

    return {name for name in scope.sizes if is_time(name)} or scope.unlimited


def _tracks(prefix: str, scope: Scope, names: list[str], layout: Layout) -> Iterator[Track]:
    times = time_dimensions(scope) - set(layout.places)
    roles = "coordinates", "bounds", "cell_measures", "node_coordinates"
    referred = {
        name for each in scope.variables.values() for role in roles for name in each.text(role).split()
    }
    # Beside values that change, constant ones may be metrics of the mesh, and they cost little to keep.
    spans = [set(each.dimensions) for each in scope.variables.values()]
    changes = any(span & times and span & set(layout.places) for span in spans)
    for variable in (scope.variables[name] for name in names):
        axes = [axis for axis, name in enumerate(variable.dimensions) if name in layout.places]
        if (
            len(axes) != 1
            or not is_field_type(variable.data)
            or not variable.data.size
            or _is_scaled(variable)
        ):
            continue
        if variable.name in referred or layout.geometry(variable.name) or _is_coordinate(variable):
            continue
        location, mesh = layout.places[variable.dimensions[axes[0]]]
        time = next((axis for axis, name in enumerate(variable.dimensions) if name in times), None)
        for region in _layer_groups(Region.of(variable.data), axes[0], time):
            inner = int(
                np.prod([n for axis, n in enumerate(region.shape) if axis > axes[0] and axis != time])
            )
            slabs, static = [Slab(region, 0, time)], changes and time is None
            yield Track(
                prefix + variable.name, location, mesh, slabs, inner, fills=_fills(variable), static=static
            )


def _is_coordinate(variable: Variable) -> bool:
    named = _COORDINATE_NAME.fullmatch(variable.name) or variable.dimensions == [variable.name]
    return bool(named or _COORDINATE_STANDARD.fullmatch(variable.text("standard_name")))


def _is_scaled(variable: Variable) -> bool:
    """Readers would scale the error too."""
    scale, offset = variable.attributes.get("scale_factor", 1), variable.attributes.get("add_offset", 0)
    return bool(np.any(scale != 1) or np.any(offset != 0))


def _fills(variable: Variable) -> tuple[float, ...]:
    fills = [netCDF4.default_fillvals[variable.data.dtype.str[1:]]]
    for name in ("_FillValue", "missing_value", "dry_Value"):
        try:
            fills += np.atleast_1d(variable.attributes.get(name, [])).astype(float).tolist()
        except ValueError:
            continue
    return tuple(filter(math.isfinite, fills))


def _layer_groups(region: Region, vertex_axis: int, time_axis: int | None) -> list[Region]:
    others = [axis for axis in range(len(region.shape)) if axis not in (vertex_axis, time_axis)]
    if not others:
        return [region]
    axis = max(others, key=region.shape.__getitem__)
    values = region.size // (1 if time_axis is None else region.shape[time_axis])
    length = region.shape[axis]
    most = -(-length // min(length, -(-values // MOST_STEP_VALUES)))
    return [region.along(axis, start, min(most, length - start)) for start in range(0, length, most)]


def select(run: Run, dropped: Collection[str], steps: Sequence[int] | None) -> list[Description]:
    file = run.files[0]
    if run.family == exodus.FAMILY:
        exodus.drop(file["root"], dropped)
    for prefix, scope, group in list(_scopes(file["root"], [])):
        if run.family != exodus.FAMILY:
            group["variables"] = [
                entry for entry in group["variables"] if prefix + entry["name"] not in dropped
            ]
        for name, length, _ in list(group["dimensions"]) if steps is not None else ():
            if name in time_dimensions(scope):
                netcdf.take(group, name, [step for step in steps or () if step < length])
    return [file]
