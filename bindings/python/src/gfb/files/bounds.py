"""Error bounds: which field gets which, the ranges that they refer to, and their check."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import ArgumentError
from . import progress
from .run import Run, Slab, Track

Mode = Literal["range", "absolute", "pointwise"]

# Solvers mark land or dry cells with a huge number, and do not always declare it.
HUGE, GAP = 1e20, 1e10


@dataclass(frozen=True)
class Bound:
    """The largest error: a fraction of the range over the run, a number, or a fraction of each value."""

    mode: Mode
    value: float

    def __post_init__(self) -> None:
        if self.mode not in get_args(Mode) or not 0 <= self.value < math.inf:
            raise ArgumentError(f"the bound {self.mode} {self.value} is not a finite number from 0 up")


EXACT = Bound("absolute", 0.0)


def check_names(names: Iterable[str], run: Run) -> None:
    known = list(dict.fromkeys(track.name for track in run.tracks))
    for name in names:
        if name not in known:
            raise ArgumentError(f"there is no field {name}; the fields are {', '.join(known) or 'none'}")


def assign(run: Run, default: Bound, named: Mapping[str, Bound]) -> None:
    """Gives each track its bound, and drops the static ones that were not named."""
    check_names(named, run)
    run.tracks = [track for track in run.tracks if not track.static or track.name in named]
    for track in run.tracks:
        bound = named.get(track.name, default)
        track.bound = bound.mode, float(bound.value)


def steps_of(slab: Slab) -> Iterator[NDArray[Any]]:
    for box in slab.boxes():
        yield from slab.split(slab.region.array.read(box))


def fills_in(step: NDArray[Any], declared: Iterable[float]) -> list[float]:
    """The fill values among a step's values."""
    low, high = np.fmin.reduce(step, axis=None), np.fmax.reduce(step, axis=None)
    with np.errstate(over="ignore"):
        typed = {step.dtype.type(fill) for fill in declared}
    fills = [fill for fill in typed if low <= fill <= high and np.isfinite(fill) and (step == fill).any()]
    for extreme in (low, high):
        if abs(extreme) >= HUGE and np.isfinite(extreme) and extreme not in fills:
            others = step[present(step, [*fills, low, high])]
            if np.abs(others).max(initial=0) < abs(extreme) / GAP:
                fills.append(extreme)
    return [float(fill) for fill in fills]


def present(step: NDArray[Any], fills: Iterable[float]) -> NDArray[np.bool_]:
    """Where the values are finite and no fill."""
    found: NDArray[np.bool_] = np.isfinite(step)
    for fill in fills:
        found &= step != fill
    return found


def ranges(run: Run, tracks: Iterable[Track], shown: bool) -> dict[Track, float]:
    """For each of these tracks, the maximum less the minimum of its field or block over the whole run."""
    extremes = {track: (track.name, track.location, track.block) for track in tracks}
    lows, highs = dict.fromkeys(extremes.values(), math.inf), dict.fromkeys(extremes.values(), -math.inf)
    with progress.bar("finding ranges", sum(track.nbytes for track in extremes), shown) as advance:
        for track, slab in (pair for slabs in run.slabs_by_array().values() for pair in slabs):
            for step in steps_of(slab) if track in extremes else ():
                counted, key = present(step, fills_in(step, track.fills)), extremes[track]
                values = step if counted.all() else step[counted]
                lows[key] = min(lows[key], float(values.min(initial=np.inf)))
                highs[key] = max(highs[key], float(values.max(initial=-np.inf)))
                advance(step.nbytes)
    return {
        track: min(max(highs[key] - lows[key], 0), np.finfo(float).max) for track, key in extremes.items()
    }


def for_series(bound: tuple[str, float], extent: float | None) -> Bound:
    """A bound that holds step by step: that of the run's range becomes an absolute one."""
    mode, value = bound
    if mode == "range" and extent is not None:
        return Bound("absolute", min(value * extent, float(np.finfo(float).max)))
    return Bound("pointwise" if mode == "pointwise" else "absolute", value)


def largest_error(step: NDArray[Any], restored: NDArray[Any], track: Track, bound: Bound) -> float | None:
    """The largest absolute error, or None if the bound or a missing value was not kept."""
    bits = f"<u{step.itemsize}"
    counted = present(step, fills_in(step, track.fills))
    if bound.value == 0:
        return 0.0 if np.array_equal(step.view(bits), restored.view(bits)) else None
    if not counted.all():
        if not np.array_equal(step[~counted], restored[~counted], equal_nan=True):
            return None
        step, restored = step[counted], restored[counted]
    errors = np.subtract(step, restored, dtype=np.float64)
    largest = float(np.abs(errors, out=errors).max(initial=0))
    if bound.mode == "pointwise":
        return largest if np.all(errors <= bound.value * np.abs(step, dtype=np.float64)) else None
    return largest if largest <= bound.value else None
