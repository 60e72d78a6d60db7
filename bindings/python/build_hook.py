"""Puts the C library into the wheel: the one that GFB_LIBRARY names, or else one that Cargo builds."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def build_library(root: str) -> Path:
    cargo = shutil.which(os.environ.get("CARGO", "cargo")) or shutil.which("cargo", path=rustup_folder())
    if cargo is None:
        raise SystemExit("building gfb from source needs Rust, and cargo was not found; or install a wheel")
    command = [cargo, "build", "--release", "--locked", "--lib", "--message-format=json-render-diagnostics"]
    lines = subprocess.run(command, cwd=root, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    built = [
        Path(name)
        for message in map(json.loads, lines)
        if message["reason"] == "compiler-artifact" and "cdylib" in message["target"]["kind"]
        for name in message["filenames"]
    ]
    return next(path for path in reversed(built) if path.suffix in (".so", ".dylib", ".dll"))


def rustup_folder() -> Path:
    return Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo")) / "bin"


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        given = os.environ.get("GFB_LIBRARY")
        library = Path(given).resolve(strict=True) if given else build_library(self.root)
        name = (
            "gfb.dll"
            if library.suffix == ".dll"
            else "libgfb.dylib"
            if library.suffix == ".dylib"
            else "libgfb.so"
        )
        build_data["force_include"][str(library)] = f"gfb/{name}"
        # The library does not link to Python, so one wheel serves every version of it.
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
