"""The C interface as it stands, with signatures and constants read from the header.

Nothing here checks an array's type or length. The classes of `gfb` do, so prefer them.
"""

from __future__ import annotations

import ctypes
import operator
import os
import re
import sys
import weakref
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from . import errors


def _locate(name: str, folder_in_checkout: str) -> Path:
    """A file that a wheel carries beside this one, and that a checkout keeps elsewhere."""
    package = Path(__file__).resolve().parent
    if (package / "gfb.h").exists():
        return package / name
    return package.parents[3] / folder_in_checkout / name


def _load() -> ctypes.CDLL:
    name = {"win32": "gfb.dll", "darwin": "libgfb.dylib"}.get(sys.platform, "libgfb.so")
    try:
        return ctypes.CDLL(os.environ.get("GFB_LIBRARY") or str(_locate(name, "target/release")))
    except OSError as error:
        raise ImportError(f"cannot load gfb's library ({error}); build it, or set GFB_LIBRARY") from None


_LIBRARY = _load()
_HEADER = re.sub(r"/\*.*?\*/", "", _locate("gfb.h", "include").read_text("utf-8"), flags=re.DOTALL)

CONSTANTS: dict[str, int] = {
    name: int(value) for name, value in re.findall(r"#define GFB_(\w+) (-?\d+)", _HEADER)
}
"""The header's constants, without `GFB_`."""

SIGNATURES = {
    name: (result.strip(), [] if parameters == "void" else parameters.split(","))
    for result, name, parameters in re.findall(r"(?ms)^([\w ]+?[ *])gfb_(\w+)\((.*?)\);", _HEADER)
}
"""The result and parameters of each call, by its name without `gfb_`."""

_SCALARS: dict[str, Any] = {
    "gfb_status": ctypes.c_int32,
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "double": ctypes.c_double,
    "float": ctypes.c_float,
    "void": None,
}
_BITS = {ctypes.c_int32: 32, ctypes.c_int64: 64}
_ERRORS: dict[int, type[errors.Error]] = {
    CONSTANTS["ERROR_ARGUMENT"]: errors.ArgumentError,
    CONSTANTS["ERROR_MEMORY"]: errors.OutOfMemoryError,
    CONSTANTS["ERROR_LIMIT"]: errors.LimitError,
    CONSTANTS["ERROR_IO"]: errors.FileError,
    CONSTANTS["ERROR_SYNTAX"]: errors.FileError,
    CONSTANTS["ERROR_CORRUPT"]: errors.CorruptError,
    CONSTANTS["ERROR_VERSION"]: errors.VersionError,
    CONSTANTS["ERROR_MISMATCH"]: errors.MismatchError,
}


@cache
def function(name: str) -> Any:
    """`gfb_<name>` as a ctypes function, which checks nothing and returns its status."""
    try:
        result, parameters = SIGNATURES[name]
        found = _LIBRARY[f"gfb_{name}"]
    except (KeyError, AttributeError):
        raise errors.Error(f"the library {_LIBRARY._name} has no gfb_{name}") from None
    found.restype = ctypes.c_char_p if "*" in result else _SCALARS[result]
    found.argtypes = [ctypes.c_void_p if "*" in text else _SCALARS[text.split()[0]] for text in parameters]
    return found


def _address(value: Any) -> Any:
    return value.ctypes.data if isinstance(value, np.ndarray) else value


def _converter(kind: Any, parameter: str) -> Callable[[Any], Any]:
    if kind not in _BITS:
        return _address if kind is ctypes.c_void_p else float
    half = 1 << (_BITS[kind] - 1)

    def integer(value: Any) -> int:
        # ctypes would wrap an integer that is too large.
        if not -half <= (number := operator.index(value)) < half:
            raise errors.ArgumentError(
                f"{parameter.split()[-1]} is {number}, too large for {_BITS[kind]} bits"
            )
        return number

    return integer


@cache
def _converters(name: str) -> list[Callable[[Any], Any]]:
    return list(map(_converter, function(name).argtypes, SIGNATURES[name][1]))


def call(name: str, *arguments: Any) -> Any:
    """Calls `gfb_<name>` without the GIL. Arrays go by address, and a failing status raises."""
    result = function(name)(
        *[convert(each) for convert, each in zip(_converters(name), arguments, strict=True)]
    )
    if result and SIGNATURES[name][0] == "gfb_status":
        raise _ERRORS.get(result, errors.Error)(call("last_error").decode(errors="replace"))
    return result


@cache
def _output_types(name: str, inputs: int) -> list[Any]:
    return [_SCALARS[text.split()[0]] for text in SIGNATURES[name][1][inputs:]]


def outputs(name: str, *arguments: Any) -> list[Any]:
    """Calls a function whose remaining arguments each receive a number, and returns those."""
    places = [kind() for kind in _output_types(name, len(arguments))]
    call(name, *arguments, *map(ctypes.byref, places))
    return [place.value for place in places]


def query(name: str, *arguments: Any) -> int:
    """Calls a function whose last argument receives an integer, and returns that."""
    (value,) = outputs(name, *arguments)
    return int(value)


def written_bytes(name: str, handle: Handle) -> bytes:
    """The bytes from a call that gives their size when its buffer is NULL."""
    buffer = np.empty(query(name, handle, None, 0), np.uint8)
    return buffer[: query(name, handle, buffer, len(buffer))].tobytes()


def constant(argument: str, value: str, prefix: str, choices: Iterable[str]) -> int:
    """The constant `GFB_<prefix><VALUE>`, where `value` must be one of the choices."""
    if value not in choices:
        raise errors.ArgumentError(f"{argument} is {value!r}; choose from {', '.join(map(repr, choices))}")
    return CONSTANTS[prefix + value.upper()]


@cache
def constant_name(code: int, prefix: str) -> str:
    """The name after `GFB_<prefix>` of the constant that has this value, in lower case."""
    names = (name for name, value in CONSTANTS.items() if name.startswith(prefix) and value == code)
    return next(names).removeprefix(prefix).lower()


class Handle:
    """The handle that `gfb_<make>` returns. `gfb_<free>` frees it when nothing refers to it."""

    def __init__(self, free: str, make: str, *arguments: Any) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        call(make, *arguments, ctypes.byref(self._as_parameter_))
        # Daemon threads may still be inside a call when the interpreter exits.
        weakref.finalize(self, function(free), self._as_parameter_).atexit = False

    def __reduce__(self) -> NoReturn:
        raise TypeError("of gfb's objects, only plans and codecs can be pickled or copied")
