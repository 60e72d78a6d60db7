"""Frequency bases, filters and error-bounded compression on graphs and unstructured meshes.

Start from a `Graph`, and build a `Plan` to transform and filter, or a `Codec` to compress.
Vertices, coefficients and levels count from 0. Every call releases the GIL.
"""

from ._codec import Codec, StreamInfo, compress_bound, stream_info
from ._graph import Graph, read_signals
from ._plan import Plan, Spectrum
from ._series import FrameInfo, Series, frame_info
from ._settings import isa, set_isa, set_threads, threads, version
from .errors import (
    ArgumentError,
    CorruptError,
    Error,
    FileError,
    LimitError,
    MismatchError,
    OutOfMemoryError,
    VersionError,
)

__version__ = version()

__all__ = [
    "ArgumentError",
    "Codec",
    "CorruptError",
    "Error",
    "FileError",
    "FrameInfo",
    "Graph",
    "LimitError",
    "MismatchError",
    "OutOfMemoryError",
    "Plan",
    "Series",
    "Spectrum",
    "StreamInfo",
    "VersionError",
    "compress_bound",
    "frame_info",
    "isa",
    "read_signals",
    "set_isa",
    "set_threads",
    "stream_info",
    "threads",
    "version",
]
