"""A cache with a budget in bytes."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any


class Cache:
    """Keeps the values used last, by their `nbytes`. The newest stays whatever its size."""

    def __init__(self, budget: int) -> None:
        self._budget, self._held = budget, 0
        self._values: dict[Hashable, tuple[Any, int]] = {}
        self._lock = threading.Lock()

    def take(self, key: Hashable) -> Any:
        """Removes a value and returns it, or None."""
        with self._lock:
            return self._remove(key)

    def put(self, key: Hashable, value: Any) -> None:
        with self._lock:
            self._remove(key)
            self._values[key] = value, (size := value.nbytes)
            self._held += size
            self._shrink(keep=1)

    def get(self, key: Hashable, make: Callable[[], Any]) -> Any:
        value = self.take(key)
        if value is None:
            self.make_room()
            value = make()
        self.put(key, value)
        return value

    def make_room(self) -> None:
        """Drops a value that is above the budget alone, before its successor is made."""
        with self._lock:
            self._shrink(keep=0)

    def _shrink(self, keep: int) -> None:
        while self._held > self._budget and len(self._values) > keep:
            self._remove(next(iter(self._values)))

    def _remove(self, key: Hashable) -> Any:
        value, size = self._values.pop(key, (None, 0))
        self._held -= size
        return value
