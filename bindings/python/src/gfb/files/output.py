"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from .._supervisor import stage_prefix
from ..errors import ArgumentError, CorruptError, FileError

_NO_ROOM = {
    errno.ENOSPC: "no space left, the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EFBIG: "the file is too large for this disk or this process's limits",
}


def is_safe_name(name: object) -> bool:
    """Whether a stored name is a plain path below its folder, on any system."""
    if not isinstance(name, str) or "\0" in name or "\\" in name or PureWindowsPath(name).drive:
        return False
    return all(part not in ("", ".", "..") for part in name.split("/"))


def check_name(name: str) -> str:
    if not is_safe_name(name):
        raise CorruptError(f"altered: the stored name {name!r} would lead outside the output's folder")
    return name


@contextmanager
def staged(
    main: Path, companions: Sequence[str], inputs: Sequence[Path], force: bool
) -> Iterator[list[Path]]:
    """Gives paths in a hidden folder, and if all goes well moves them to `main` and beside it."""
    folder = main.absolute().parent
    if not folder.is_dir():
        raise FileError(f"the folder {main.parent} does not exist")
    names = [main.name, *map(check_name, companions)]
    if len(set(names)) < len(names):
        raise FileError(f"two of the files to write would have one name; choose another than {main.name}")
    identities = {_identity(path) for path in inputs}
    for name in names:
        _check_target(main.parent, name, identities, force, is_main=name == main.name)
    try:
        stage = Path(tempfile.mkdtemp(prefix=stage_prefix(os.getpid()), dir=folder))
    except OSError as error:
        raise FileError(f"cannot write {main}: {error.strerror}") from error
    paths = [stage / "new" / name for name in names]
    try:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        yield paths
        for path in paths:
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        _move(paths[::-1], [folder / name for name in names[::-1]], stage, force)
    except Exception as error:
        if cause := _lack_of_room(error, paths):
            raise FileError(f"cannot write {main}: {cause}") from error
        raise
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _lack_of_room(error: Exception, paths: list[Path]) -> str | None:
    """netCDF reports a failed write in terms of its own, so one more write is tried, to learn the cause."""
    if isinstance(error, ArgumentError | CorruptError):
        return None
    for failure in (error, error.__cause__):
        if isinstance(failure, OSError) and failure.errno in _NO_ROOM:
            return _NO_ROOM[failure.errno]
    try:
        with next(filter(Path.exists, paths[::-1]), paths[0]).open("ab") as file:
            file.write(bytes(1 << 20))
    except OSError as failure:
        return _NO_ROOM.get(failure.errno or 0)
    return None


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _check_target(folder: Path, name: str, inputs: set[tuple[int, int]], force: bool, is_main: bool) -> None:
    target = folder / name
    if not target.parent.resolve().is_relative_to(folder.resolve()):
        raise FileError(f"{target.parent} is a link that leads outside the output's folder")
    if target.exists() and _identity(target) in inputs:
        raise FileError(f"{target} is an input, which gfb never changes; choose another output")
    if target.exists() and not target.is_file():
        raise FileError(f"{target} exists and is not a plain file")
    if os.path.lexists(target) and not force:
        other = "name" if is_main else "folder"
        raise FileError(f"{target} exists; choose another {other}, or overwrite it with --force")


def _move(paths: list[Path], targets: list[Path], stage: Path, force: bool) -> None:
    """Moves all or none. Whatever is replaced waits in the stage until the last has moved."""
    try:
        for number, (path, target) in enumerate(zip(paths, targets, strict=True)):
            target.parent.mkdir(parents=True, exist_ok=True)
            if os.path.lexists(target):
                if not force:
                    raise FileError(f"{target} appeared meanwhile; overwrite it with --force")
                if len(paths) > 1:
                    target.replace(stage / str(number))
            path.replace(target)
    except BaseException:
        for number, (path, target) in enumerate(zip(paths, targets, strict=True)):
            with suppress(OSError):
                if os.path.lexists(stage / str(number)):
                    (stage / str(number)).replace(target)
                elif not path.exists() and len(paths) > 1:
                    target.unlink()
        raise
