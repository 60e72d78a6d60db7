"""What gfb knows of a result: the files to give back, and where in their arrays the fields lie."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import BLOCK_BYTES, Array, Box, Region, Shape, digest, overlap, replaced, tiles
from .meshes import Mesh, highest_dimension

Description = dict[str, Any]
"""All that is needed to write one file again: what JSON can hold, and `Array`s."""

# Chunks that span many steps are read whole up to this size, and beyond it more than once.
MOST_STEP_BYTES = 96 << 20


@dataclass(frozen=True)
class Slab:
    """A region that holds step number `step` of a field, and along `axis` the steps that follow."""

    region: Region
    step: int = 0
    axis: int | None = None

    @property
    def steps(self) -> int:
        return 1 if self.axis is None else self.region.shape[self.axis]

    def step_box(self, index: int) -> Box:
        return self.region.box if self.axis is None else self.region.along(self.axis, index, 1).box

    def boxes(self) -> Iterator[Box]:
        """The region in runs of whole steps."""
        if self.axis is None:
            return iter([self.region.box])
        array = self.region.array
        step_bytes = self.region.size // self.steps * array.dtype.itemsize
        most, chunk = max(1, MOST_STEP_BYTES // step_bytes), array.chunks[self.axis]
        wanted = chunk * max(1, BLOCK_BYTES // (step_bytes * chunk)) if self.axis == 0 else most
        return tiles(self.region.box, replaced(self.region.shape, self.axis, min(wanted, most)))

    def split(self, values: NDArray[Any]) -> Iterable[NDArray[Any]]:
        """The steps in the values of one of `boxes`."""
        return [values] if self.axis is None else np.moveaxis(values, self.axis, 0)


@dataclass(eq=False)
class Track:
    """The values of one field on one mesh, step after step: what one series codes.

    In C order a step is `(layers / inner, vertices, inner)`. Tracks of one name and location
    are one field, and those that also share a `block` share a range. A `static` track is
    left out of a packed file unless it is asked for.
    """

    name: str
    location: str
    mesh: Mesh
    slabs: list[Slab]
    inner: int = 1
    block: str = ""
    fills: tuple[float, ...] = ()
    static: bool = False
    bound: tuple[str, float] | None = None

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.slabs[0].region.array.dtype

    @property
    def layers(self) -> int:
        return self.slabs[0].region.size // (self.slabs[0].steps * self.mesh.size)

    @property
    def steps(self) -> int:
        return sum(slab.steps for slab in self.slabs)

    @property
    def nbytes(self) -> int:
        return sum(slab.region.size for slab in self.slabs) * self.dtype.itemsize

    def to_layers(self, step: NDArray[Any]) -> NDArray[Any]:
        return step.reshape(-1, self.mesh.size, self.inner).swapaxes(1, 2).reshape(-1, self.mesh.size)

    def from_layers(self, layers: NDArray[Any], shape: Shape) -> NDArray[Any]:
        return layers.reshape(-1, self.inner, self.mesh.size).swapaxes(1, 2).reshape(shape)


@dataclass
class Run:
    """A result that is open for reading. The first of `files` is the one that users open."""

    family: str
    steps: int = 0
    files: list[Description] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)
    meshes: list[Mesh] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)
    resources: ExitStack = field(default_factory=ExitStack)

    def fields(self) -> dict[tuple[str, str], list[Track]]:
        """The tracks of each name and location."""
        grouped = defaultdict(list)
        for track in self.tracks:
            grouped[track.name, track.location].append(track)
        return dict(grouped)

    def slabs_by_array(self) -> dict[Array, list[tuple[Track, Slab]]]:
        """Every array with the slabs in it, in an order that meets each track's slabs in turn.

        That is the files' own order, except that an array waits for those of earlier steps.
        """
        found: dict[Array, list[tuple[Track, Slab]]] = {array: [] for array in arrays_in(self.files)}
        for track in self.tracks:
            for slab in track.slabs:
                found.setdefault(slab.region.array, []).append((track, slab))
        for mesh in dict.fromkeys(track.mesh for track in self.tracks):
            found |= {region.array: [] for region in mesh.regions() if region.array not in found}
        first_step, step = {}, 0
        for array, slabs in found.items():
            slabs.sort(key=lambda pair: pair[1].step)
            first_step[array] = step = slabs[0][1].step if slabs else step
        return {array: found[array] for array in sorted(found, key=first_step.__getitem__)}


class Finder:
    """Gathers slabs into tracks. A track goes on while the cells stay, even if the points move."""

    def __init__(self) -> None:
        self._meshes: dict[Hashable, Mesh] = {}
        self._digests: dict[Region, bytes] = {}
        self._tracks: dict[Hashable, Track] = {}

    def mesh(self, mesh: Mesh, part: Hashable) -> Mesh:
        """The first mesh of this part that has the same cells, with its dimension filled in."""
        regions = [region for block in mesh.cells for region in block.regions()]
        self._digests |= {region: digest(region.read()) for region in regions if region not in self._digests}
        key = part, mesh.on, mesh.nodes, mesh.lattice, *(self._digests[region] for region in regions)
        if key not in self._meshes:
            self._meshes[key] = replace(mesh, dimension=highest_dimension(mesh.cells))
        return self._meshes[key]

    def add(self, name: str, location: str, mesh: Mesh, slab: Slab) -> bool:
        """Adds a slab if it holds floating-point values, the same number for each vertex."""
        region, shape = slab.region, slab.region.shape
        if not is_field_type(region.array) or not region.size or not mesh.size:
            return False
        shape = shape if slab.axis is None else replaced(shape, slab.axis, 1)
        layers, rest = divmod(math.prod(shape), mesh.size)
        if rest:
            return False
        lengths = [length for length in shape if length > 1]
        inner = 1 if lengths[-1:] == [mesh.size] != lengths[:1] else layers
        key = name, location, mesh, region.array.dtype, layers, inner
        self._tracks.setdefault(key, Track(name, location, mesh, [], inner)).slabs.append(slab)
        return True

    def finish(self, run: Run, exact: Iterable[Region] = ()) -> None:
        """Gives the run its tracks, less the slabs that overlap each other, a mesh or `exact`."""
        run.meshes = list(self._meshes.values())
        claims: dict[Array, set[Region]] = defaultdict(set)
        protected = {*exact, *(region for mesh in run.meshes for region in mesh.regions())}
        owners: dict[Region, tuple[Track, Slab]] = {}
        for track in self._tracks.values():
            for slab in track.slabs:
                # Steps may share values, but under two names they could be given two bounds.
                if owners.setdefault(slab.region, (track, slab))[0].name != track.name:
                    protected.add(slab.region)
        for region in (*owners, *protected):
            claims[region.array].add(region)
        for regions in claims.values():
            protected.update(_overlapping(regions))
        for track in self._tracks.values():
            if any(slab.region in protected for slab in track.slabs):
                run.notes.append(
                    f"{track.name} shares values with something else, and those are kept exactly"
                )
            track.slabs = [s for s in track.slabs if s.region not in protected and owners[s.region][1] is s]
        run.tracks = [track for track in self._tracks.values() if track.slabs]


def _overlapping(regions: set[Region]) -> Iterator[Region]:
    open_regions: list[Region] = []
    for region in sorted((each for each in regions if each.shape), key=lambda each: each.start):
        open_regions = [each for each in open_regions if each.box[0].stop > region.start[0]]
        for other in open_regions:
            if overlap(region.box, other.box):
                yield from (region, other)
        open_regions.append(region)


def is_field_type(array: Array) -> bool:
    return array.dtype.str in ("<f4", "<f8")


def is_covered(array: Array, slabs: Iterable[tuple[Track, Slab]]) -> bool:
    return sum(slab.region.size for _, slab in slabs) == array.size


def arrays_in(description: Any) -> Iterator[Array]:
    if isinstance(description, Array):
        yield description
    elif isinstance(description, dict | list | tuple):
        for item in description.values() if isinstance(description, dict) else description:
            yield from arrays_in(item)
