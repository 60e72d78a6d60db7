"""Reads a packed file in place. Its arrays decode what a box needs, from the nearest key frame."""

from __future__ import annotations

import itertools
import json
import lzma
import math
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._codec import Codec
from .._series import Series
from ..errors import CorruptError, Error
from . import container, contents, lossless
from .arrays import Array, Box, Shape, extents, overlap, within
from .cache import Cache
from .formats import simulation
from .run import Slab, Track, is_covered

Records = NDArray[np.int64]
KEY_FRAME = 1


@contextmanager
def _altered() -> Iterator[None]:
    """Contents that pass their checksum and make no sense were altered, or wrongly written."""
    try:
        yield
    except Error:
        raise
    except (
        ArithmeticError,
        LookupError,
        TypeError,
        ValueError,
        OSError,
        lzma.LZMAError,
        zlib.error,
    ) as error:
        raise CorruptError(f"altered or wrongly written ({type(error).__name__}: {error})") from error


class PackedFile:
    """An open packed file. Any number of threads may read its arrays at once."""

    def __init__(self, path: Path) -> None:
        with _altered():
            self.reader = container.Reader(path)
        self.blocks, self._codecs, self._decoders = Cache(48 << 20), Cache(192 << 20), Cache(96 << 20)
        # Decoders in the middle of tracks that span arrays. Their steps are read side by side.
        self._running: dict[Track, _Decoder] = {}
        try:
            with _altered():
                self._read_contents()
        except BaseException:
            self.close()
            raise
        self.run.inputs.append(path)
        self.run.resources.callback(self.close)

    def _read_contents(self) -> None:
        described = json.loads(self.reader.contents.rstrip(b"\0"))
        self.key_interval = int(described.get("key_interval", 1))
        if described["family"] == simulation.FAMILY:
            self.run, frames = simulation.read(described, self.reader, self._array)
        else:
            arrays = [
                Array.of(np.array(list(map(str, entry["strings"])), object).reshape(entry["shape"]))
                if "strings" in entry
                else self._array(
                    entry["type"], entry["shape"], self.reader.records_of(stream), entry.get("block")
                )
                for stream, entry in enumerate(described["arrays"])
            ]
            self.arrays, self.run = arrays, contents.read(described, arrays)
            frames = [self.reader.records_of(len(arrays) + number) for number in range(len(self.run.tracks))]
        self.frames = dict(zip(self.run.tracks, frames, strict=True))
        for track, records in self.frames.items():
            if len(records) != track.steps:
                raise CorruptError(f"altered: {track.name} has {len(records)} frames for {track.steps} steps")
            first = 0
            for slab in track.slabs:
                if not isinstance(slab.region.array, _PackedArray):
                    raise TypeError("a field lies in an array of strings")
                slab.region.array.slabs.append((track, slab, first))
                slab.region.array.first_step = slab.region.array.slabs[0][1].step
                first += slab.steps
        for region in (region for mesh in self.run.meshes for region in mesh.regions()):
            if isinstance(region.array, _PackedArray) and region.array.slabs_in(region.box):
                raise CorruptError("altered: a mesh lies inside a field")

    def _array(self, dtype: str, shape: Sequence[int], records: Records, block: Shape | None = None) -> Array:
        if np.dtype(dtype).kind not in "biufcSV" or np.dtype(dtype).hasobject:
            raise TypeError(f"{dtype} is no type of an array")
        return _PackedArray(self, dtype, shape, records, block)

    def packed_bytes(self, track: Track) -> int:
        return int(self.reader.sizes[self.frames[track]].sum())

    @contextmanager
    def decoder(self, track: Track) -> Iterator[_Decoder]:
        """Lends out the track's decoder. Another thread gets a new one meanwhile."""
        decoder = self._running.pop(track, None) or self._decoders.take(track)
        if decoder is None:
            self._decoders.make_room()
            codec = self._codecs.get(track.mesh, lambda: Codec(track.mesh.graph()))
            values = np.empty((track.layers, track.mesh.size), track.dtype)
            decoder = _Decoder(self.reader, self.frames[track], Series(codec, track.layers), values)
        yield decoder
        if len(track.slabs) > 1 and decoder.held + 1 < len(decoder.records):
            self._running[track] = decoder
        else:
            self._decoders.put(track, decoder)

    def close(self) -> None:
        self.reader.close()


@dataclass
class _Decoder:
    reader: container.Reader
    records: Records
    series: Series
    values: NDArray[Any]
    held: int = -1

    @property
    def nbytes(self) -> int:
        return self.series.nbytes + self.values.nbytes

    @cached_property
    def keys(self) -> Records:
        return np.flatnonzero(self.reader.codes[self.records] == KEY_FRAME)

    def layers(self, frame: int) -> NDArray[Any]:
        """The values of a frame, until the next call."""
        key = int(self.keys[: np.searchsorted(self.keys, frame, "right")][-1])
        if not key - 1 <= self.held <= frame:
            self.series.restart()
            self.held = key - 1
        for record in self.records[self.held + 1 : frame + 1]:
            self.series.decompress(self.reader.read(record), out=self.values.reshape(self.series.shape))
        self.held = frame
        return self.values


class _PackedArray(Array):
    """Exact blocks, with the slabs of fields laid over them. A covered array has no blocks."""

    def __init__(
        self, file: PackedFile, dtype: str, shape: Sequence[int], records: Records, block: Shape | None
    ) -> None:
        super().__init__(dtype, shape, self._assemble, block or [max(1, length) for length in shape])
        self._file, self._records = file, records
        self.slabs: list[tuple[Track, Slab, int]] = []

    @cached_property
    def _covered(self) -> bool:
        return is_covered(self, ((track, slab) for track, slab, _ in self.slabs))

    @cached_property
    def _corners(self) -> NDArray[np.int64]:
        sides = [[(side.start, side.stop) for side in slab.region.box] for _, slab, _ in self.slabs]
        return np.array(sides, np.int64).reshape(len(self.slabs), len(self.shape), 2)

    def slabs_in(self, box: Box) -> list[tuple[Track, Slab, int]]:
        starts, stops = [side.start for side in box], [side.stop for side in box]
        meets = (self._corners[..., 0] < stops) & (self._corners[..., 1] > starts)
        return [self.slabs[number] for number in np.flatnonzero(meets.all(axis=1))]

    def block_shape(self) -> Shape:
        return self.chunks

    def boxes(self) -> Iterator[Box]:
        if not self._covered:
            return super().boxes()
        return (
            box for _, slab, _ in sorted(self.slabs, key=lambda each: each[1].step) for box in slab.boxes()
        )

    def _assemble(self, box: Box) -> NDArray[Any]:
        with _altered():
            values = np.zeros(extents(box), self.dtype)
            if not self._covered:
                self._copy_blocks(box, values)
            for track, slab, first in self.slabs_in(box):
                self._copy_steps(box, values, track, slab, first)
            return values

    def _copy_blocks(self, box: Box, values: NDArray[Any]) -> None:
        grid = [-(-length // side) for length, side in zip(self.shape, self.chunks, strict=True)]
        if len(self._records) != math.prod(grid):
            raise CorruptError(f"altered: an array has {len(self._records)} blocks of {math.prod(grid)}")
        sides = zip(box, self.chunks, strict=True)
        for place in itertools.product(*(range(s.start // n, -(-s.stop // n)) for s, n in sides)):
            limits = zip(place, self.chunks, self.shape, strict=True)
            tile = tuple(slice(at * side, min((at + 1) * side, length)) for at, side, length in limits)
            record = int(self._records.reshape(grid)[place])
            common = overlap(tile, box) or ()
            values[within(common, box)] = self._block(record, extents(tile))[within(common, tile)]

    def _block(self, record: int, shape: Shape) -> Any:
        reader = self._file.reader
        if reader.codes[record] < 0:
            record = -1 - int(reader.codes[record])
        code = int(reader.codes[record])
        return self._file.blocks.get(
            record, lambda: lossless.decode(code, reader.read(record), self.dtype, shape)
        )

    def _copy_steps(self, box: Box, values: NDArray[Any], track: Track, slab: Slab, first: int) -> None:
        steps = range(1)
        if slab.axis is not None:
            origin, side = slab.region.start[slab.axis], box[slab.axis]
            steps = range(max(side.start - origin, 0), min(side.stop - origin, slab.steps))
        with self._file.decoder(track) as decoder:
            for index in steps:
                place = slab.step_box(index)
                common = overlap(place, box) or ()
                step = track.from_layers(decoder.layers(first + index), extents(place))
                values[within(common, box)] = step[within(common, place)]
