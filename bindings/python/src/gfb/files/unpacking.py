"""Gives back the files that a packed file holds."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from ..errors import ArgumentError
from . import bounds, formats, output, progress
from .formats import simulation
from .packed import PackedFile
from .run import arrays_in


def unpack(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    fields: Iterable[str] | None = None,
    steps: Iterable[int | slice] | None = None,
    force: bool = False,
    show_progress: bool = False,
) -> dict[str, Any]:
    """Writes the source's format again, with all or the chosen fields and steps, and lists the files.

    Steps count from 0, or from the end if negative. Files that `target` refers to go beside it under
    their own names. If `target` is a folder, the main file too gets its own name.
    """
    formats.require_packed(Path(source))
    with closing(PackedFile(Path(source))) as packed:
        run, main = packed.run, Path(target)
        dropped: set[str] = set()
        if fields is not None:
            bounds.check_names(kept := list(fields), run)
            dropped = {track.name for track in run.tracks}.difference(kept)
        chosen = None if steps is None else choose_steps(steps, run.steps)
        if run.family == simulation.FAMILY:
            main = main / f"{Path(source).stem}.vtkhdf" if main.is_dir() else main
            files = simulation.joined(run, main, dropped, chosen)
        else:
            main = main / output.check_name(run.files[0]["name"]).split("/")[-1] if main.is_dir() else main
            formats.check_suffix(run, main)
            files = formats.select(run, dropped, chosen) if dropped or chosen is not None else run.files
        companions = [file["name"] for file in files[1:]]
        total = sum(array.nbytes for array in arrays_in(files))
        with output.staged(main, companions, run.inputs, force) as paths:
            with progress.bar("unpacking", 2 * total, show_progress) as advance:
                for file, path in zip(files, paths, strict=True):
                    formats.write(file, path, advance)
            size = sum(path.stat().st_size for path in paths)
    return {"files": [str(main), *(str(main.parent / name) for name in companions)], "bytes": size}


def choose_steps(wanted: Iterable[int | slice], count: int) -> Sequence[int]:
    """The steps that indices and slices stand for, ascending."""
    chosen: set[int] = set()
    for item in wanted:
        if isinstance(item, slice):
            chosen.update(range(count)[item])
        elif -count <= item < count:
            chosen.add(item % count)
        else:
            raise ArgumentError(f"there is no step {item}; the run has {count} steps, counted from 0")
    if not chosen:
        raise ArgumentError(f"no step was chosen; the run has {count} steps, counted from 0")
    return sorted(chosen)
