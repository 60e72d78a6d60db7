"""The `gfb` command."""

from __future__ import annotations

import argparse
import io
import itertools
import json
import os
import sys
import traceback
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from . import _printing
from ._settings import set_threads, version
from ._supervisor import supervise
from .errors import ArgumentError, Error

ESTIMATED = (1e-2, 1e-3, 1e-4)
MOST_THREADS = 8


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _steps(text: str) -> list[int | slice]:
    try:
        items = [[int(end) if end else None for end in item.split(":")] for item in text.split(",")]
        if all(0 < len(item) <= 3 and item != [None] and item[2:] != [0] for item in items):
            return [slice(*item) if len(item) > 1 else item[0] or 0 for item in items]
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text} is not like 3, 0,5,-1 or 10:50:2")


def _bound(text: str) -> tuple[str | None, float]:
    name, named, number = text.rpartition("=")
    try:
        return name if named else None, float(number)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not like 1e-3 or salinity=1e-3") from None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="gfb", description="Compresses simulation results on meshes within an error bound.")
    parser.add_argument("--version", action="version", version=f"gfb {version()}")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, output: str = "", mesh: bool = True, steps: bool = False) -> Any:
        made = commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
        made.add_argument("file", metavar="FILE")
        if output:
            made.add_argument("-o", "--output", required=name != "spectrum", help=output)
            made.add_argument("--force", action="store_true", help="overwrite files that exist")
        if mesh:
            made.add_argument("--mesh", help="a netCDF file with the mesh, if FILE has none")
        if steps:
            made.add_argument("--steps", type=_steps, help="steps from 0, as in 3 or 0,5,-1 or 10:50:2")
        made.add_argument(
            "--threads", type=int, metavar="N", help=f"by default the cores, up to {MOST_THREADS}"
        )
        made.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print the report as JSON"
        )
        return made

    info = command("info", "list the meshes, fields and steps of a result file or a packed one")
    info.add_argument("--estimate", action="store_true", help="give the packed size at a few bounds")

    pack = command("pack", "compress a result file, and check what was written", "the packed file to write")
    bounds = pack.add_argument_group("bounds", "Give one for all fields, and any number for named fields.")
    for mode, text in (
        ("range", "a fraction of the field's range over the whole run"),
        ("absolute", "in the field's own units"),
        ("pointwise", "a fraction of each value's magnitude"),
    ):
        bounds.add_argument(
            f"--{mode}", type=_bound, action="append", default=[], metavar="[FIELD=]X", help=text
        )
    bounds.add_argument(
        "--exact", action="append", default=[], metavar="FIELD", help="keep every bit of a field"
    )
    pack.add_argument(
        "--key-interval", type=int, default=64, metavar="N", help="steps between key frames (64)"
    )

    unpack = command("unpack", "give back the source's format", "the file to write", mesh=False, steps=True)
    unpack.add_argument(
        "--fields",
        action="extend",
        type=lambda text: text.split(","),
        metavar="A,B",
        help="leave out the other fields",
    )
    unpack.add_argument(
        "--field", action="append", dest="fields", metavar="A", help="the same, for a name with commas"
    )

    plot = "the plot; by default FILE-FIELD-spectrum.png in the current folder"
    spectrum = command("spectrum", "print and plot a field's energy against length", plot, steps=True)
    spectrum.add_argument("field", metavar="FIELD")
    spectrum.add_argument("--no-plot", action="store_true", help="print the table alone")
    return parser


def _pack(options: argparse.Namespace) -> dict[str, Any]:
    from . import files

    given: list[tuple[str | None, files.Bound]] = [(name, files.EXACT) for name in options.exact]
    for mode in ("range", "absolute", "pointwise"):
        given += [(name, files.Bound(mode, value)) for name, value in getattr(options, mode)]
    bounds = dict(given)
    if not given:
        raise ArgumentError("give a bound, such as --range 1e-3, or --absolute 0 to keep every bit")
    if len(bounds) < len(given):
        raise ArgumentError("give one bound for all fields, and at most one for each named field")
    named = {name: bound for name, bound in bounds.items() if name is not None}
    settings = {"mesh": options.mesh, "key_interval": options.key_interval, "force": options.force}
    return files.pack(
        options.file, options.output, bounds.get(None, files.EXACT), named, show_progress=True, **settings
    )


def _spectrum(options: argparse.Namespace) -> dict[str, Any]:
    from . import files

    plot = options.output
    if plot is None and not options.no_plot:
        name = "".join(letter if letter.isalnum() else "_" for letter in options.field)
        stem = f"{Path(options.file).stem}-{name}-spectrum"
        names = (f"{stem}-{number}.png" if number > 1 else f"{stem}.png" for number in itertools.count(1))
        plot = next(each for each in names if options.force or not os.path.lexists(each))
    settings = {"steps": options.steps, "mesh": options.mesh, "force": options.force}
    return files.spectrum(options.file, options.field, plot=plot, show_progress=True, **settings)


def _run(options: argparse.Namespace) -> dict[str, Any]:
    try:
        from . import files
    except ModuleNotFoundError as error:
        raise Error(f'the command line needs {error.name}; run pip install "gfb[files]"') from None

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    set_threads(min(cores, MOST_THREADS) if options.threads is None else options.threads)
    if options.command == "info":
        return files.info(
            options.file, mesh=options.mesh, estimate=ESTIMATED * options.estimate, show_progress=True
        )
    if options.command == "unpack":
        settings = {"fields": options.fields, "steps": options.steps, "force": options.force}
        return files.unpack(options.file, options.output, show_progress=True, **settings)
    return _pack(options) if options.command == "pack" else _spectrum(options)


def _cause(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror and not isinstance(error, Error):
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    if isinstance(error, Error):
        return str(error)
    return f"cannot be handled, and may be cut or altered ({type(error).__name__}: {error})"


def _complain(options: argparse.Namespace, cause: str) -> None:
    print(_printing.printable(f"gfb: {options.file}: {' '.join(cause.split())}"), file=sys.stderr)


def _execute(options: argparse.Namespace) -> int:
    try:
        report = _run(options)
        print(
            json.dumps(report, indent=2) if options.json else _printing.text(options.command, report),
            flush=True,
        )
        return 0
    except BrokenPipeError:
        return 141
    except Exception as error:  # noqa: BLE001
        if os.environ.get("GFB_TRACEBACK"):
            traceback.print_exc()
        _complain(options, _cause(error))
        return 1


def run(arguments: Sequence[str]) -> int:
    """Runs a command in this process, and returns its exit status."""
    return _execute(_parser().parse_args(arguments))


def main() -> NoReturn:
    options = _parser().parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    output = Path(getattr(options, "output", None) or ".")
    supervise(partial(_execute, options), output, partial(_complain, options))
