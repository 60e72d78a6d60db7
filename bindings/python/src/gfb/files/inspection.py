"""Describes a result file or a packed one."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ..errors import ArgumentError
from . import formats, packing, reports
from .packed import PackedFile


def info(
    source: str | os.PathLike[str],
    *,
    mesh: str | os.PathLike[str] | None = None,
    estimate: Sequence[float] = (),
    show_progress: bool = False,
) -> reports.Report:
    """The meshes, fields and steps, and the packed size for each fraction of the range in `estimate`."""
    path = Path(source)
    if formats.is_packed(path):
        if estimate:
            raise ArgumentError("this file is packed already, so there is nothing to estimate")
        with closing(PackedFile(path)) as packed:
            return reports.of_run(
                packed.run, {track: packed.packed_bytes(track) for track in packed.run.tracks}
            )
    run = formats.open_source(path, None if mesh is None else Path(mesh), for_packing=bool(estimate))
    with run.resources:
        report = reports.of_run(run)
        if estimate:
            sizes = zip(estimate, packing.estimate(run, estimate, show_progress), strict=True)
            report["estimates"] = [
                {"range": fraction, "packed_bytes": size, "ratio": report["bytes"] / size}
                for fraction, size in sizes
            ]
        return report
