"""Progress bars, which show on a terminal once work has taken a second."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

Advance = Callable[[int], object]


@contextmanager
def bar(label: str, total_bytes: int, shown: bool) -> Iterator[Advance]:
    hidden = None if shown else True
    with tqdm(
        desc=label, total=total_bytes, unit="B", unit_scale=True, delay=1, leave=False, disable=hidden
    ) as meter:
        yield meter.update
