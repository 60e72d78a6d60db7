"""Timing on a noisy machine, and Markdown tables."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from library import gfb

Key = TypeVar("Key")
Value = TypeVar("Value")
Job = Callable[[], object]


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
