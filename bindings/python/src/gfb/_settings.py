"""The library's version, and the settings that each thread has."""

from __future__ import annotations

from typing import Literal, get_args

from .capi import call, constant, constant_name

Isa = Literal["auto", "portable", "avx2", "avx512"]


def version() -> str:
    """The version of the loaded library."""
    return str(call("version").decode())


def isa() -> str:
    """The instruction set that calls from this thread use."""
    return constant_name(call("isa"), "ISA_")


def set_isa(name: Isa) -> None:
    """Forces an instruction set for later calls from this thread. Results do not depend on it."""
    call("set_isa", constant("the instruction set", name, "ISA_", get_args(Isa)))


def threads() -> int:
    """How many threads a call from this thread may use. The default is 1."""
    return int(call("threads"))


def set_threads(count: int) -> None:
    """Lets later calls from this thread use up to `count` threads. Results do not depend on it."""
    call("set_threads", count)
