"""Files that are kept as their bytes, such as the XML that ties others together."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, Box
from ..run import Description

Blocks = Callable[[Array], Iterable[tuple[Box, NDArray[Any]]]]
"""Gives a writer the values of an array, box by box."""


def describe(path: Path, resources: ExitStack) -> Description:
    def read(box: Box) -> NDArray[np.uint8]:
        return np.fromfile(path, np.uint8, box[0].stop - box[0].start, offset=box[0].start)

    return {"kind": "bytes", "data": Array(np.uint8, [path.stat().st_size], read)}


def holding(name: str, text: bytes) -> Description:
    return {"name": name, "kind": "bytes", "data": Array.of(np.frombuffer(text, np.uint8))}


def text_of(file: Description) -> bytes:
    return bytes(file["data"].read())


def essence(file: Description) -> dict[str, Any]:
    return {"bytes": file["data"]}


def write(file: Description, path: Path, blocks: Blocks) -> None:
    with path.open("wb") as stream:
        stream.writelines(values.tobytes() for _, values in blocks(file["data"]))
