"""The commands' reports as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

Report = dict[str, Any]
MOST_LISTED = 8


def printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def text(command: str, report: Report) -> str:
    lines = {"info": _info, "pack": _pack, "unpack": _unpack, "spectrum": _spectrum}[command](report)
    notes = [f"Note: {note}." for note in report.get("notes", ())]
    return "\n".join(map(printable, [*lines, *_shortened(notes)]))


def _size(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} TB"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _shortened(lines: list[str]) -> list[str]:
    return (
        lines if len(lines) <= MOST_LISTED else [*lines[:MOST_LISTED], f"and {len(lines) - MOST_LISTED} more"]
    )


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], left: int) -> Iterator[str]:
    """The first `left` columns are flush left, and the others flush right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in [header, *rows] if rows else ():
        cells = (cell.ljust(widths[k]) if k < left else cell.rjust(widths[k]) for k, cell in enumerate(row))
        yield "  ".join(cells).rstrip()


def _bound(field: Report) -> str:
    bound = field.get("bound")
    return "" if not bound else "exact" if bound["mode"] == "exact" else f"{bound['mode']} {bound['value']:g}"


def _mesh(mesh: Report) -> str:
    if lattice := mesh["lattice"]:
        return (
            f"{mesh['size']:,} values in their order"
            if len(lattice) == 1
            else f"a lattice of {tuple(lattice)}"
        )
    cells = _count(mesh["cells"], ("cell", "edge", "face", "solid cell")[mesh["dimension"]])
    return f"{_count(mesh['nodes'], 'node')} and {cells}"


def _info(report: Report) -> Iterator[str]:
    kind = f"packed {report['format']}" if report["packed"] else report["format"]
    yield f"{report['file']}: {kind}, {_size(report['bytes'])}, {_count(report['steps'], 'step')}"
    yield from _shortened(list(dict.fromkeys(f"Mesh: {_mesh(mesh)}" for mesh in report["meshes"])))
    header, rows = ["field", "on", "type", "steps", "layers", "size"], []
    for field in report["fields"]:
        steps = "static" if field["static"] else f"{field['steps']:,}"
        rows.append(
            [
                field["name"],
                field["location"],
                field["type"],
                steps,
                str(field["layers"]),
                _size(field["bytes"]),
            ]
        )
        rows[-1] += [_bound(field), f"{field['ratio']:.1f}"] if report["packed"] else []
    yield from _table(header + ["bound", "ratio"] * report["packed"], rows, 3)
    if any(field["static"] for field in report["fields"]):
        yield "Static fields are kept exactly, unless a bound names them."
    for each in report.get("estimates", ()):
        yield f"--range {each['range']:.0e}: about {_size(each['packed_bytes'])}, ratio {each['ratio']:.1f}"


def _pack(report: Report) -> Iterator[str]:
    rows = [
        [
            f["name"],
            f["location"],
            _bound(f),
            _size(f["packed_bytes"]),
            f"{f['ratio']:.1f}",
            f"{f['largest_error']:.3g}",
        ]
        for f in report["fields"]
    ]
    yield from _table(["field", "on", "bound", "packed", "ratio", "largest error"], rows, 3)
    yield f"The mesh and all else, kept exactly: {_size(report['exact_bytes'])}"
    sizes = f"{_size(report['bytes'])} to {_size(report['packed_bytes'])}"
    yield f"Wrote and checked {report['file']}: {sizes}, ratio {report['ratio']:.1f}"


def _unpack(report: Report) -> Iterator[str]:
    main, *others = report["files"]
    beside = f" and {_count(len(others), 'file')} beside it" if others else ""
    yield f"Wrote and checked {main}{beside}: {_size(report['bytes'])}"


def _spectrum(report: Report) -> Iterator[str]:
    yield f"{report['field']} on {report['location']}, mean of {_count(report['steps'], 'step')}"
    rows = [
        [f"{b['length']:.4g}", f"{b['energy']:.4g}", f"{b['density']:.4g}", f"{b['terms']:,}"]
        for b in report["bins"]
    ]
    yield from _table([f"length, {report['unit']}", "energy", "per wavenumber", "terms"], rows, 0)
    if "plot" in report:
        yield f"Wrote {report['plot']}"
