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
from collections.abc import Iterable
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
def _function(name: str) -> Any:
    try:
        result, parameters = SIGNATURES[name]
        function = _LIBRARY[f"gfb_{name}"]
    except (KeyError, AttributeError):
        raise errors.Error(f"the library {_LIBRARY._name} has no gfb_{name}") from None
    function.restype = ctypes.c_char_p if "*" in result else _SCALARS[result]
    function.argtypes = [ctypes.c_void_p if "*" in text else _SCALARS[text.split()[0]] for text in parameters]
    return function


def _plain(value: Any, kind: Any, parameter: str) -> Any:
    if kind is ctypes.c_void_p:
        return value.ctypes.data if isinstance(value, np.ndarray) else value
    if kind not in _BITS:
        return float(value)
    # ctypes would wrap an integer that is too large.
    number, half = operator.index(value), 1 << (_BITS[kind] - 1)
    if not -half <= number < half:
        raise errors.ArgumentError(f"{parameter.split()[-1]} is {number}, too large for {_BITS[kind]} bits")
    return number


def call(name: str, *arguments: Any) -> Any:
    """Calls `gfb_<name>` without the GIL. Arrays go by address, and a failing status raises."""
    function = _function(name)
    returns, parameters = SIGNATURES[name]
    result = function(*(_plain(*each) for each in zip(arguments, function.argtypes, parameters, strict=True)))
    if returns == "gfb_status" and result != CONSTANTS["OK"]:
        raise _ERRORS.get(result, errors.Error)(call("last_error").decode(errors="replace"))
    return result


def outputs(name: str, *arguments: Any) -> list[Any]:
    """Calls a function whose remaining arguments each receive a number, and returns those."""
    places = [_SCALARS[text.split()[0]]() for text in SIGNATURES[name][1][len(arguments) :]]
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
        weakref.finalize(self, _function(free), self._as_parameter_).atexit = False

    def __reduce__(self) -> NoReturn:
        raise TypeError("of gfb's objects, only plans and codecs can be pickled or copied")
