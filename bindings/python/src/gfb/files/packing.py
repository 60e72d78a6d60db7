"""Writes a packed file, checks it against its source, and estimates its size."""

from __future__ import annotations

import os
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._codec import Codec
from .._series import Series
from ..errors import ArgumentError, Error, FileError, LimitError
from . import bounds, container, contents, formats, lossless, output, progress, reports
from .arrays import Array, Box, digest, overlap, within
from .bounds import Bound
from .cache import Cache
from .meshes import Mesh
from .packed import KEY_FRAME, PackedFile
from .run import Run, Slab, Track, is_covered

Slabs = list[tuple[Track, Slab]]

KEY_INTERVAL = 64
# The slow search and compressors serve the first bytes, which hold the mesh or all of a small file.
THOROUGH_BYTES = 64 << 20
# An estimate codes about so much of a larger file.
SAMPLE_BYTES = 256 << 20
# HDF5's own structures, and a row of the index.
CONTAINER_BYTES, ROW_BYTES = 1100, 2


def pack(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    bound: Bound,
    fields: Mapping[str, Bound] | None = None,
    *,
    mesh: str | os.PathLike[str] | None = None,
    key_interval: int = KEY_INTERVAL,
    force: bool = False,
    show_progress: bool = False,
) -> dict[str, Any]:
    """Packs a result file within `bound`, or the bounds of `fields` by name, and reports the sizes and errors.

    `mesh` is a netCDF file that holds the mesh where the source does not. Every `key_interval`
    steps comes a key frame, from which reading can start.
    """
    if key_interval < 1:
        raise ArgumentError("the interval between key frames must be 1 or more")
    run = formats.open_source(Path(source), None if mesh is None else Path(mesh), for_packing=True)
    with run.resources, output.staged(Path(target), [], run.inputs, force) as (path,):
        formats.rehearse(run, path.parent)
        bounds.assign(run, bound, fields or {})
        arrays = _ordered(run)
        extents = bounds.ranges(
            run, (t for t in run.tracks if t.bound and t.bound[0] == "range"), show_progress
        )
        limits = {
            track: bounds.for_series(track.bound or ("", 0), extents.get(track)) for track in run.tracks
        }
        _write(run, arrays, limits, key_interval, path, show_progress)
        with closing(PackedFile(path)) as packed:
            errors = _check(run, arrays, limits, packed, show_progress)
            sizes = dict(zip(run.tracks, map(packed.packed_bytes, packed.run.tracks), strict=True))
        return reports.of_packing(run, Path(target), path.stat().st_size, sizes, errors, limits)


def estimate(run: Run, fractions: Sequence[float], show_progress: bool = False) -> list[int]:
    """The size of the packed file for each bound, as a fraction of the range."""
    bounds.assign(run, Bound("range", fractions[0]), {})
    arrays = _ordered(run)
    extents = bounds.ranges(run, run.tracks, show_progress)
    stride = 1 + sum(array.nbytes for array in arrays) // SAMPLE_BYTES
    blocks, codecs = _Blocks(), Cache(192 << 20)
    exact = 0.0
    for array, slabs in arrays.items():
        boxes = list(_exact_boxes(array, slabs))
        sizes = [ROW_BYTES + len(blocks.encode(_exact(array, box, slabs), 0)[1]) for box in boxes[::stride]]
        exact += sum(sizes) * len(boxes) / max(1, len(sizes))

    totals = []
    for fraction in fractions:
        limits = {track: bounds.for_series(("range", fraction), extents[track]) for track in run.tracks}
        frames, seen = _Frames(limits, KEY_INTERVAL, codecs), Counter[Track]()
        sizes_of: dict[Track, list[int]] = {track: [] for track in run.tracks}
        with progress.bar(
            f"trying {fraction:g}", sum(t.nbytes for t in run.tracks), show_progress
        ) as advance:
            for track, slab in (pair for slabs in arrays.values() for pair in slabs):
                for step in bounds.steps_of(slab):
                    if seen[track] // KEY_INTERVAL % stride == 0:
                        sizes_of[track].append(ROW_BYTES + len(frames.encode(track, step)[1]))
                    seen[track] += 1
                    if seen[track] == track.steps:
                        frames.release(track)
                    advance(step.nbytes)
        totals.append(sum(sum(sizes) * track.steps / len(sizes) for track, sizes in sizes_of.items()))
    text = len(zlib.compress(contents.write(run, arrays, KEY_INTERVAL).encode(), 9))
    return [round(CONTAINER_BYTES + text + exact + total) for total in totals]


def _ordered(run: Run) -> dict[Array, Slabs]:
    """The arrays in the order of writing, which each track's slabs then take too."""
    arrays = run.slabs_by_array()
    for track in run.tracks:
        track.slabs = []
    for track, slab in (pair for slabs in arrays.values() for pair in slabs):
        track.slabs.append(slab)
    return arrays


def _exact_boxes(array: Array, slabs: Slabs) -> Iterator[Box]:
    return iter(()) if array.dtype == object or is_covered(array, slabs) else array.boxes()


def _exact(array: Array, box: Box, slabs: Slabs) -> NDArray[Any]:
    """The values in a box, with zeros where the fields lie."""
    values = array.read(box)
    if slabs:
        values = values.copy()
        for _, slab in slabs:
            if common := overlap(slab.region.box, box):
                values[within(common, box)] = 0
    return values


class _Blocks:
    """Encodes exact blocks. One that has been seen before refers to its first record."""

    def __init__(self) -> None:
        self._records: dict[bytes, int] = {}
        self._bytes = 0

    def encode(self, values: NDArray[Any], record: int) -> tuple[int, bytes]:
        key = digest(values)
        if key in self._records and values.nbytes > 16:
            return -1 - self._records[key], b""
        self._records[key] = record
        thorough = self._bytes < THOROUGH_BYTES
        # The search costs as much for a small block as for one of this size.
        self._bytes += max(values.nbytes, 1 << 15)
        return lossless.encode(values, thorough)


class _Frames:
    """Encodes the steps of tracks, each in its turn."""

    def __init__(self, limits: Mapping[Track, Bound], key_interval: int, codecs: Cache) -> None:
        self._limits, self._key_interval, self._codecs = limits, key_interval, codecs
        self._series: dict[Track, Series] = {}

    def encode(self, track: Track, step: NDArray[Any]) -> tuple[int, bytes]:
        if track not in self._series:
            self._series[track] = Series(
                self._codecs.get(track.mesh, lambda: _codec(track.mesh)), track.layers
            )
        series = self._series[track]
        if is_key := series.step % self._key_interval == 0:
            series.restart()
        fills = bounds.fills_in(step, track.fills)
        # A frame has one fill value, so a step with two keeps every bit.
        bound = self._limits[track] if len(fills) < 2 else bounds.EXACT
        # A fill that is absent is still passed if it lies among the values, so that none comes back as it.
        inside = (
            fill
            for fill in track.fills
            if abs(fill) < bounds.HUGE and (step < fill).any() and (step > fill).any()
        )
        fill = fills[0] if fills else next(inside, np.nan)
        frame = series.compress(track.to_layers(step), fill=fill, **{bound.mode: bound.value})
        return KEY_FRAME * is_key, frame

    def release(self, track: Track) -> None:
        self._series.pop(track, None)


def _codec(mesh: Mesh) -> Codec:
    try:
        return Codec(mesh.graph())
    except LimitError:
        # Too many cells meet at one node. The codec then finds neighbours from the points alone.
        mesh.dimension = 0
        return Codec(mesh.graph())


def _write(
    run: Run,
    arrays: dict[Array, Slabs],
    limits: Mapping[Track, Bound],
    key_interval: int,
    path: Path,
    shown: bool,
) -> None:
    streams = {track: stream for stream, track in enumerate(run.tracks, len(arrays))}
    blocks, frames = _Blocks(), _Frames(limits, key_interval, Cache(192 << 20))
    total = sum(array.nbytes for array in arrays)
    with closing(container.Writer(path)) as writer, progress.bar("packing", total, shown) as advance:
        for stream, (array, slabs) in enumerate(arrays.items()):
            for box in _exact_boxes(array, slabs):
                values = _exact(array, box, slabs)
                writer.add(stream, *blocks.encode(values, writer.count))
                advance(0 if slabs else values.nbytes)
            for track, slab in slabs:
                for step in bounds.steps_of(slab):
                    writer.add(streams[track], *frames.encode(track, step))
                    advance(step.nbytes)
                if slab is track.slabs[-1]:
                    frames.release(track)
        writer.finish(contents.write(run, arrays, key_interval))


def _check(
    run: Run, arrays: dict[Array, Slabs], limits: Mapping[Track, Bound], packed: PackedFile, shown: bool
) -> dict[Track, float]:
    """Reads all of the packed file and of the source again. Returns each track's largest error."""
    errors = dict.fromkeys(run.tracks, 0.0)
    with progress.bar("checking", sum(array.nbytes for array in arrays), shown) as advance:
        for (array, slabs), stored in zip(arrays.items(), packed.arrays, strict=True):
            for box in () if is_covered(array, slabs) else array.boxes():
                values = _exact(array, box, slabs)
                if digest(values) != digest(_exact(stored, box, slabs)):
                    raise _failure(run, "an array does not come back exactly")
                advance(0 if slabs else values.nbytes)
            for track, slab in slabs:
                for box in slab.boxes():
                    for step, restored in zip(
                        slab.split(array.read(box)), slab.split(stored.read(box)), strict=True
                    ):
                        error = bounds.largest_error(step, restored, track, limits[track])
                        if error is None:
                            raise _failure(run, f"{track.name} does not come back within its bound")
                        errors[track] = max(errors[track], error)
                        advance(step.nbytes)
    return errors


def _failure(run: Run, what: str) -> Error:
    return FileError(f"the check failed: {what}; was {run.inputs[0].name} being written meanwhile?")
