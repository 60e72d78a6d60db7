"""Error-bounded compression of single fields."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Bytes, check_out, element_strides, exact_reals, octets, twin, vector
from ._graph import as_graph
from .capi import CONSTANTS, Handle, call, constant_name, outputs, query, written_bytes
from .errors import ArgumentError


class StreamInfo(NamedTuple):
    """What a stream says of itself."""

    n: int
    dtype: np.dtype[Any]
    mode: str
    bound: float
    version: int


class Codec:
    """An error-bounded compressor for the signals of one mesh. Any number of threads may use it.

    `graph` is a `Graph`, or anything that `Graph` takes. Coordinates make streams smaller.
    A stream needs the very same mesh, so keep `save()` with it.
    """

    def __init__(self, graph: Any) -> None:
        self.handle = Handle("codec_free", "codec_build", as_graph(graph).handle, CONSTANTS["DEFAULT"])

    @classmethod
    def load(cls, saved: Bytes) -> Codec:
        """The codec that `save` wrote. It takes as long as building did."""
        codec, data = cls.__new__(cls), octets(saved)
        codec.handle = Handle("codec_free", "codec_load", data, len(data))
        return codec

    def save(self) -> bytes:
        """The codec in a form that every later release, and every binding, can load."""
        return written_bytes("codec_save", self.handle)

    def __reduce__(self) -> tuple[Callable[[bytes], Codec], tuple[bytes]]:
        return type(self).load, (self.save(),)

    def __repr__(self) -> str:
        return f"<gfb.Codec of {self.n} vertices>"

    @property
    def n(self) -> int:
        """The number of vertices."""
        return query("codec_size", self.handle)

    @property
    def nbytes(self) -> int:
        """The memory that the codec holds."""
        return query("codec_bytes", self.handle)

    def compress(
        self,
        signal: ArrayLike,
        *,
        absolute: float | None = None,
        range: float | None = None,
        l2: float | None = None,
        pointwise: float | None = None,
        fill: float = np.nan,
    ) -> bytes:
        """A stream that restores the signal within one of the four bounds. A bound of 0 keeps every bit.

        `range` is a fraction of the maximum less the minimum, `l2` of the 2-norm, and `pointwise` of
        each value's magnitude. NaN, infinities and `fill` come back in place, and masked values as `fill`.
        """
        bound = one_bound(absolute=absolute, range=range, l2=l2, pointwise=pointwise)
        values, n = exact_reals(signal, "signal", fill), self.n
        strides = element_strides(values) if values.shape == (n,) else None
        if strides is None:
            values, strides = vector(values, "signal", n), (1,)
        stream = np.empty(compress_bound(n), np.uint8)
        name = twin("compress_strided", values)
        size = query(name, self.handle, values, n, strides[0], fill, *bound, stream, len(stream))
        return stream[:size].tobytes()

    def decompress(self, stream: Bytes, *, out: NDArray[Any] | None = None) -> NDArray[Any]:
        """The signal in a stream, in the precision that it had. `out` may be wider."""
        data, n = octets(stream), self.n
        dtype = stream_info(data).dtype
        if out is not None:
            check_out(out, (n,), dtype)
        strides = None if out is None else element_strides(out)
        values = np.empty(n, dtype) if out is None or strides is None else out
        call(twin("decompress_strided", values), self.handle, data, len(data), values, n, *(strides or (1,)))
        if out is None or values is out:
            return values
        out[...] = values
        return out


def compress_bound(n: int) -> int:
    """The most bytes that a stream of `n` values can take."""
    return query("compress_bound", n)


def stream_info(stream: Bytes) -> StreamInfo:
    """Checks a whole stream and describes it, with no codec at hand."""
    data = octets(stream)
    n, value_type, mode, bound, version = outputs("stream_info", data, len(data))
    dtype = np.dtype(np.float32 if value_type == CONSTANTS["TYPE_FLOAT"] else np.float64)
    return StreamInfo(n, dtype, constant_name(mode, "BOUND_"), bound, version)


def one_bound(**bounds: float | None) -> tuple[int, float]:
    """The mode and value of the only bound that was given."""
    given = [(name, bound) for name, bound in bounds.items() if bound is not None]
    if len(given) != 1:
        raise ArgumentError(f"give exactly one of the bounds {', '.join(bounds)}")
    name, bound = given[0]
    return CONSTANTS[f"BOUND_{name.upper()}"], bound
