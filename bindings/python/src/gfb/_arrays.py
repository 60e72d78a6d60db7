"""Turns whatever NumPy holds into the arrays that the library takes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .errors import ArgumentError

# Single or double precision, as the input had.
Reals = NDArray[Any]
Doubles = NDArray[np.float64]
Indices = NDArray[np.signedinteger[Any]]
Bytes = bytes | bytearray | memoryview | NDArray[np.uint8]


def dense(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """Aligned, in C order and the machine's byte order. Copies only where it must."""
    array = np.asarray(values, dtype, order="C")
    return array if array.flags.aligned else array.copy()


def numbers(values: ArrayLike, name: str, masked: float = np.nan) -> NDArray[Any]:
    """Real or complex values of single or double precision. Masked ones become `masked`."""
    array = np.asarray(values)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind not in "biufcO":
        raise ArgumentError(f"{name} must hold numbers, not {array.dtype}")
    if kind == "c":
        array = array.astype(np.complex64 if size <= 8 else np.complex128, copy=False)
    else:
        array = array.astype(np.float32 if kind == "f" and size <= 4 else np.float64, copy=False)
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, array.dtype.type(masked), array)
    return array


def reals(values: ArrayLike, name: str, masked: float = np.nan) -> Reals:
    array = numbers(values, name, masked)
    if array.dtype.kind == "c":
        raise ArgumentError(f"{name} must be real; pass the real and imaginary parts one at a time")
    return array


def exact_reals(values: ArrayLike, name: str, masked: float) -> Reals:
    """As `reals`, where rounding on the way in would break an error bound."""
    given, array = np.asarray(values), reals(values, name, masked)
    if given.dtype.kind == "O" or given.dtype.itemsize > (8 if given.dtype.kind == "f" else 4):
        with np.errstate(invalid="ignore"):
            rounded = (array.astype(given.dtype) != given) & ~np.isnan(array)
        if np.any(rounded & ~np.ma.getmask(values)):
            raise ArgumentError(
                f"{name} holds {given.dtype} values that float64 would round; convert it first"
            )
    return array


def vector(array: NDArray[Any], name: str, length: int | None = None) -> NDArray[Any]:
    """The array as a dense vector, of this length if one is given."""
    if array.ndim != 1 or length not in (None, len(array)):
        wanted = "one axis" if length is None else f"the shape ({length},)"
        raise ArgumentError(f"{name} has the shape {array.shape}, and must have {wanted}")
    return dense(array, array.dtype)


def doubles(values: ArrayLike, name: str, length: int | None = None) -> Doubles:
    return vector(reals(values, name).astype(np.float64, copy=False), name, length)


def indices(values: ArrayLike, name: str) -> Indices:
    """Dense integers of 32 or 64 bits. Floats must be whole, and nothing is truncated."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":
        raise ArgumentError(f"{name} must hold integers, not {array.dtype}")
    if np.ma.is_masked(values):
        raise ArgumentError(f"{name} has masked entries")
    for dtype in (np.int32, np.int64):
        if np.can_cast(array.dtype, dtype):
            return dense(array, dtype)
    try:
        with np.errstate(invalid="ignore"):
            whole = dense(array, np.int64)
        if np.array_equal(whole, array):
            return whole
    except (OverflowError, TypeError, ValueError):
        pass
    raise ArgumentError(f"{name} must hold whole numbers that fit in 64 bits")


def index_vectors(**named: ArrayLike) -> list[Indices]:
    """Vectors of one integer type, as a call with an `_i32` twin needs."""
    vectors = [vector(indices(values, name), name) for name, values in named.items()]
    return [dense(each, np.result_type(*vectors)) for each in vectors]


def octets(data: Bytes) -> NDArray[np.uint8]:
    view = memoryview(data)  # type: ignore[arg-type]
    return np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)


def twin(name: str, array: NDArray[Any]) -> str:
    """The name of the call, or of its twin, that takes this array's type."""
    return name + {"f4": "_f32", "i4": "_i32"}.get(array.dtype.str[1:], "")


def element_strides(array: NDArray[Any]) -> tuple[int, ...] | None:
    """The strides in elements, if the library can walk the array where it lies."""
    native = array.dtype in (np.dtype(np.float32), np.dtype(np.float64)) and array.flags.aligned
    if native and all(stride > 0 and stride % array.itemsize == 0 for stride in array.strides):
        return tuple(stride // array.itemsize for stride in array.strides)
    return None


def check_out(out: NDArray[Any], shape: tuple[int, ...], dtype: DTypeLike) -> None:
    if not isinstance(out, np.ndarray) or out.shape != shape or not out.flags.writeable:
        raise ArgumentError(f"out must be a writable array of the shape {shape}")
    if not np.can_cast(dtype, out.dtype):
        raise ArgumentError(f"out is {out.dtype}, which cannot hold {np.dtype(dtype)} values")
