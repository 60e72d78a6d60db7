"""Arrays that are read a box at a time, wherever they are stored."""

from __future__ import annotations

import hashlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Shape = tuple[int, ...]
Box = tuple[slice, ...]
"""A slice with a start and a stop, and no step, for each axis."""

BLOCK_BYTES = 8 << 20


class Array:
    """Numbers, fixed-size bytes, or (with the type `object`) strings. Numbers are little-endian.

    `chunks` is the shape in which the storage is best read. Arrays compare by identity.
    """

    first_step = 0
    """Arrays that hold one field's steps are quickest to read in the order of this."""

    def __init__(
        self,
        dtype: DTypeLike,
        shape: Sequence[int],
        read: Callable[[Box], ArrayLike],
        chunks: Sequence[int] | None = None,
    ) -> None:
        self.dtype = np.dtype(dtype).newbyteorder("<")
        self.shape = tuple(map(int, shape))
        self.chunks = tuple(chunks or [1] * len(self.shape))
        self._read = read

    @staticmethod
    def of(values: ArrayLike, dtype: DTypeLike | None = None) -> Array:
        held: Any = np.asarray(values, dtype)
        return Array(held.dtype, held.shape, lambda box: held[(*box, ...)])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        return self.size * self.dtype.itemsize

    def read(self, box: Box | None = None) -> NDArray[Any]:
        """The values in a box, or all of them, in C order. The caller must not change them."""
        box = whole(self.shape) if box is None else box
        if 0 in extents(box):
            return np.empty(extents(box), self.dtype)
        return np.asarray(self._read(box), self.dtype, order="C").reshape(extents(box))

    def read_outer(self, indices: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """The values at these indices along each axis, as `numpy.ix_` takes them."""
        values = np.empty([len(each) for each in indices], self.dtype)
        for box in self.boxes():
            masks = (
                (each >= side.start) & (each < side.stop) for each, side in zip(indices, box, strict=True)
            )
            if len(inside := list(itertools.takewhile(np.any, masks))) == len(box):
                picked = [each[mask] for each, mask in zip(indices, inside, strict=True)]
                block = self.read(tuple(slice(int(each.min()), int(each.max()) + 1) for each in picked))
                values[np.ix_(*inside) or ...] = block[np.ix_(*(each - each.min() for each in picked)) or ...]
        return values

    def block_shape(self) -> Shape:
        """Whole chunks that together come near BLOCK_BYTES, as many as fit along the last axes."""
        block = [max(1, min(pair)) for pair in zip(self.chunks, self.shape, strict=True)]
        for axis in reversed(range(len(block))):
            room = max(1, BLOCK_BYTES // (math.prod(block) * self.dtype.itemsize))
            block[axis] = max(1, min(self.shape[axis], block[axis] * room))
        return tuple(block)

    def boxes(self) -> Iterator[Box]:
        """Boxes of moderate size that cover the array once, in an order that is quick to read."""
        return tiles(whole(self.shape), self.block_shape())


class Taken(Array):
    """The entries of another array at ascending `indices` along one axis."""

    def __init__(self, parent: Array, axis: int, indices: ArrayLike) -> None:
        self._parent, self._axis, self._indices = parent, axis, np.asarray(indices, np.int64)
        shape = replaced(parent.shape, axis, len(self._indices))
        super().__init__(parent.dtype, shape, self._gather)

    def _gather(self, box: Box) -> NDArray[Any]:
        wanted = self._indices[box[self._axis]]
        runs = np.split(wanted, np.flatnonzero(np.diff(wanted) != 1) + 1)
        boxes = (replaced(box, self._axis, slice(int(run[0]), int(run[-1]) + 1)) for run in runs)
        return np.concatenate([self._parent.read(each) for each in boxes], self._axis)

    def boxes(self) -> Iterator[Box]:
        for box in self._parent.boxes():
            start, stop = np.searchsorted(self._indices, [box[self._axis].start, box[self._axis].stop])
            if start < stop:
                yield replaced(box, self._axis, slice(int(start), int(stop)))


@dataclass(frozen=True)
class Region:
    """A box of an array."""

    array: Array
    start: Shape
    shape: Shape

    def __post_init__(self) -> None:
        sides = zip(self.start, self.shape, self.array.shape, strict=True)
        if not all(0 <= start <= start + length <= limit for start, length, limit in sides):
            raise ValueError(f"{self.shape} values at {self.start} overrun an array of {self.array.shape}")

    @staticmethod
    def of(array: Array) -> Region:
        return Region(array, (0,) * len(array.shape), array.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def box(self) -> Box:
        return tuple(
            slice(start, start + length) for start, length in zip(self.start, self.shape, strict=True)
        )

    def along(self, axis: int, start: int, length: int) -> Region:
        """The part that begins `start` entries in along one axis."""
        begin = replaced(self.start, axis, self.start[axis] + int(start))
        return Region(self.array, begin, replaced(self.shape, axis, int(length)))

    def read(self) -> NDArray[Any]:
        return self.array.read(self.box)


def replaced(items: tuple[Any, ...], axis: int, item: Any) -> tuple[Any, ...]:
    return (*items[:axis], item, *items[axis + 1 :])


def whole(shape: Shape) -> Box:
    return tuple(slice(0, length) for length in shape)


def extents(box: Box) -> Shape:
    return tuple(side.stop - side.start for side in box)


def tiles(box: Box, block: Shape) -> Iterator[Box]:
    """Cuts a box into blocks, in C order."""
    sides = (
        [slice(start, min(start + length, side.stop)) for start in range(side.start, side.stop, length)]
        for side, length in zip(box, block, strict=True)
    )
    return itertools.product(*sides)


def overlap(one: Box, other: Box) -> Box | None:
    common = tuple(slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(one, other, strict=True))
    return common if all(side.start < side.stop for side in common) else None


def within(inner: Box, outer: Box) -> Any:
    """The index of a box in the values of a larger one."""
    pairs = zip(inner, outer, strict=True)
    return (*(slice(side.start - origin.start, side.stop - origin.start) for side, origin in pairs), ...)


def digest(values: NDArray[Any]) -> bytes:
    """Equal only for the same type, shape and bits."""
    hashed = hashlib.sha256(f"{values.dtype.str}{values.shape}".encode())
    hashed.update(repr(values.tolist()).encode() if values.dtype == object else octets(values).data)
    return hashed.digest()


def octets(values: NDArray[Any]) -> NDArray[np.uint8]:
    return np.ascontiguousarray(values).reshape(-1).view(np.uint8)
