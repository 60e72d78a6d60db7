"""Error-bounded compression of a run, step by step."""

from __future__ import annotations

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arrays import Bytes, Reals, check_out, dense, exact_reals, octets, reals, twin
from ._codec import Codec, one_bound
from .capi import Handle, call, outputs, query
from .errors import ArgumentError


class FrameInfo(NamedTuple):
    """What a frame says of itself. A key frame needs no other."""

    size: int
    step: int
    is_key: bool


class Series:
    """Writes or reads the steps of one field in order. Each step gives its frame at once.

    A step has the shape `(n,)`, or with layers `(layers, n)`, or `(n, layers)` if `interleaved`.
    Reading and writing share one position, so a restarted run reads its frames and then goes on.
    """

    def __init__(self, codec: Codec, layers: int = 1, *, interleaved: bool = False) -> None:
        self.handle = Handle("series_free", "series_new", codec.handle, layers)
        self.n, self.layers = codec.n, layers
        self._layered = (self.n, layers) if interleaved else (layers, self.n)
        # Calls release the GIL, and a handle is for one thread at a time.
        self._lock = threading.Lock()
        if interleaved:
            call("series_set_strides", self.handle, layers, 1)

    def __repr__(self) -> str:
        return f"<gfb.Series of the shape {self.shape} at step {self.step}>"

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a step."""
        return (self.n,) if self.layers == 1 else self._layered

    @property
    def step(self) -> int:
        """The step of the next frame, from 0."""
        return self._query("series_step")

    @property
    def nbytes(self) -> int:
        """The memory that the series holds."""
        return self._query("series_bytes")

    @property
    def frame_bound(self) -> int:
        """The most bytes that a frame can take."""
        return self._query("series_bound")

    def compress(
        self,
        values: ArrayLike,
        *,
        absolute: float | None = None,
        range: float | None = None,
        l2: float | None = None,
        pointwise: float | None = None,
        fill: float = np.nan,
    ) -> bytes:
        """The next step's frame. Bounds are as for `Codec.compress`, over this step's layers together."""
        bound = one_bound(absolute=absolute, range=range, l2=l2, pointwise=pointwise)
        step = exact_reals(values, "values", fill)
        if step.shape not in (self.shape, self._layered):
            raise ArgumentError(f"values has the shape {step.shape}, and a step has {self.shape}")
        step, frame = dense(step, step.dtype), np.empty(self.frame_bound, np.uint8)
        with self._lock:
            call("series_set_fill", self.handle, fill)
            size = query(
                twin("series_compress", step), self.handle, step, step.size, *bound, frame, len(frame)
            )
        return frame[:size].tobytes()

    def decompress(
        self, frame: Bytes, dtype: DTypeLike = np.float64, *, out: NDArray[Any] | None = None
    ) -> Reals:
        """The next step, as `dtype` or in `out`. Single precision can be widened, but not the reverse."""
        data = octets(frame)
        dtype = reals(np.empty(0, dtype if out is None else out.dtype), "the result").dtype
        if out is not None:
            check_out(out, self.shape, dtype)
        direct = out is not None and out.dtype == dtype and out.flags.c_contiguous and out.flags.aligned
        values = out if direct and out is not None else np.empty(self.shape, dtype)
        with self._lock:
            call(twin("series_decompress", values), self.handle, data, len(data), values, values.size)
        if out is None or direct:
            return values
        out[...] = values
        return out

    def restart(self) -> None:
        """Makes the next frame written a key frame, and lets any key frame be read next."""
        with self._lock:
            call("series_restart", self.handle)

    def _query(self, name: str) -> int:
        with self._lock:
            return query(name, self.handle)


def frame_info(data: Bytes) -> FrameInfo:
    """Checks and describes the frame at the front of `data`, with no codec at hand."""
    buffer = octets(data)
    size, step, is_key = outputs("frame_info", buffer, len(buffer))
    return FrameInfo(size, step, bool(is_key))
