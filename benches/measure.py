"""Timing on a noisy machine, and Markdown tables."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from library import gfb

Key = TypeVar("Key")
Value = TypeVar("Value")
Job = Callable[[], object]
Call = tuple[Any, ...]


def race(jobs: Mapping[Key, Job], rounds: int = 15, repeats: int = 3) -> dict[Key, float]:
    """Each job's best time in milliseconds. Jobs take turns, so that noise falls on all alike."""
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for key, job in jobs.items():
            for _ in range(repeats):
                start = time.perf_counter()
                job()
                best[key] = min(best[key], 1e3 * (time.perf_counter() - start))
    return best


def with_setting(setter: Callable[[Value], None], value: Value, default: Value, job: Job) -> Job:
    def run() -> None:
        setter(value)
        job()
        setter(default)

    return run


def c_calls(calls: Iterable[Call]) -> Job:
    """Calls of the C interface, each a name and its arguments. The package's checks take as long as coding
    a thousand values, so they are left out of a race with a compiled peer."""
    given = list(calls)
    ready = [
        partial(gfb.capi.function(name), *(x.ctypes.data if isinstance(x, np.ndarray) else x for x in rest))
        for name, *rest in given
    ]

    def job() -> None:
        # `given` keeps the arrays alive.
        for call, (name, *_) in zip(ready, given, strict=True):
            if call():
                raise RuntimeError(f"gfb_{name} failed")

    return job


def on_avx2(job: Job) -> Job:
    """Where the processor has no AVX-512, that is its widest set as it is."""
    isa: Any = "avx2" if gfb.isa() == "avx512" else "auto"
    return with_setting(gfb.set_isa, isa, "auto", job)


def on_two_threads(job: Job) -> Job:
    return with_setting(gfb.set_threads, 2, 1, job)


def geometric_mean(values: Iterable[float]) -> float:
    factors = list(values)
    return math.pow(math.prod(factors), 1 / len(factors))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header)]:
        print("| " + " | ".join(row) + " |")
    for cells in rows:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
