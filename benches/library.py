"""gfb's C interface through ctypes, with the signatures read from the header."""

from __future__ import annotations

import ctypes
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include/gfb.h").read_text(), flags=re.DOTALL)
CONSTANTS = {name: int(value) for name, value in re.findall(r"#define GFB_(\w+) (-?\d+)", HEADER)}
SCALARS: dict[str, Any] = {
    "int32_t": ctypes.c_int32,
    "gfb_status": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "double": ctypes.c_double,
    "float": ctypes.c_float,
    "void": None,
}
LIBRARY = ctypes.CDLL(os.environ.get("GFB_LIBRARY", str(ROOT / "target/release/libgfb.so")))
RETURNS_STATUS = set()

for result, name, parameters in re.findall(
    r"^([\w ]+?[ *])(gfb_\w+)\((.*?)\);", HEADER, re.DOTALL | re.MULTILINE
):
    function = getattr(LIBRARY, name)
    function.restype = ctypes.c_char_p if "*" in result else SCALARS[result.strip()]
    function.argtypes = [
        ctypes.c_void_p if "*" in parameter else SCALARS[parameter.split()[0]]
        for parameter in parameters.split(",")
        if parameter != "void"
    ]
    if result.strip() == "gfb_status":
        RETURNS_STATUS.add(name)


def call(name: str, *arguments: Any) -> Any:
    """Calls `gfb_<name>`, passing arrays by address, and raises on a failing status."""
    plain = [value.ctypes.data if isinstance(value, np.ndarray) else value for value in arguments]
    result = getattr(LIBRARY, f"gfb_{name}")(*plain)
    if f"gfb_{name}" in RETURNS_STATUS and result != 0:
        raise RuntimeError(LIBRARY.gfb_last_error().decode())
    return result


def query(name: str, *arguments: Any) -> int:
    """Calls a function whose last argument receives an `int64_t`."""
    value = ctypes.c_int64()
    call(name, *arguments, ctypes.byref(value))
    return value.value


class Handle:
    """The handle that `gfb_<make>` returns, freed by `gfb_<free>`."""

    def __init__(self, free: str, make: str, *arguments: Any) -> None:
        self._free = getattr(LIBRARY, f"gfb_{free}")
        self._as_parameter_ = ctypes.c_void_p()
        call(make, *arguments, ctypes.byref(self._as_parameter_))

    def __del__(self) -> None:
        self._free(self._as_parameter_)


def graph(matrix: scipy.sparse.csr_array, coordinates: NDArray[np.float64] | None = None) -> Handle:
    """The graph of a sparse matrix, with coordinates of shape (n, dims) if given."""
    n = matrix.shape[0]
    offsets, neighbors = np.asarray(matrix.indptr, np.int32), np.asarray(matrix.indices, np.int32)
    weights = np.asarray(matrix.data, np.float64)
    handle = Handle("graph_free", "graph_from_csr_i32", n, offsets, neighbors, weights, 0)
    if coordinates is not None:
        xyz = np.ascontiguousarray(coordinates, np.float64)
        call("graph_set_coordinates", handle, xyz, n, xyz.shape[1])
    return handle
