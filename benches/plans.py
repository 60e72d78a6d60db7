"""Plans with NumPy arrays in and out."""

from __future__ import annotations

import ctypes

import numpy as np
from numpy.typing import NDArray

from library import CONSTANTS, Handle, call, query
from meshes import Reals

WAVELET, CLASSIC = CONSTANTS["WAVELET"], CONSTANTS["CLASSIC"]


def build(graph: Handle, flags: int = 0, seed: int = 0) -> Handle:
    return Handle("free", "build", graph, flags, seed)


def adapt(plan: Handle, signal: Reals) -> Handle:
    return Handle("free", "adapt", plan, signal, len(signal), 1)


def three_bases(graph: Handle, signal: Reals, flags: int = 0, seed: int = 0) -> dict[str, Handle]:
    packet = build(graph, flags, seed)
    return {
        "packet": packet,
        "wavelet": build(graph, flags | WAVELET, seed),
        "adapted": adapt(packet, signal),
    }


def filtered(plan: Handle, signal: Reals, k: int) -> Reals:
    result = np.empty_like(signal)
    call("filter", plan, signal, result, len(signal), k)
    return result


def error_curve(plan: Handle, signal: Reals) -> Reals:
    errors = np.empty(len(signal) + 1)
    call("error_curve", plan, signal, len(signal), errors, len(errors))
    return errors


def aggregates(plan: Handle, level: int) -> NDArray[np.int64]:
    result = np.empty(query("plan_size", plan), np.int64)
    call("aggregates", plan, level, result, len(result))
    return result


def levels(plan: Handle) -> int:
    count = ctypes.c_int32()
    call("plan_levels", plan, ctypes.byref(count))
    return count.value
