"""The families of result files, and the kinds of file that they are made of.

A family finds meshes and fields, and can leave out fields and steps. A kind describes one file
whole, understood or not, and writes it again.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import h5py
from numpy.typing import NDArray

from ...errors import ArgumentError, Error, FileError
from .. import container
from ..arrays import Array, Box, digest, octets
from ..hdf5_files import open_hdf5
from ..progress import Advance
from ..run import Description, Run
from . import hdf5, netcdf, netcdf_families, plain, vtk_collections, vtk_datasets, vtkhdf, xdmf

READABLE = "UGRID, FVCOM and MPAS netCDF, Exodus II, VTK (XML, legacy, .pvd, VTKHDF) and XDMF"

_KINDS = {"bytes": plain, "hdf5": hdf5, "netcdf": netcdf, "vtk": vtk_datasets}
_FAMILIES = {
    **dict.fromkeys(netcdf_families.FAMILIES, netcdf_families),
    vtk_collections.FAMILY: vtk_collections,
    vtkhdf.FAMILY: vtkhdf,
    xdmf.FAMILY: xdmf,
}
# Endings by which other programs choose their reader.
_SUFFIXES = [
    {".nc", ".nc4", ".cdf", ".e", ".ex2", ".exo", ".exii", ".g"},
    {".vtkhdf", ".hdf"},
    {".xdmf", ".xmf"},
    *({f".{name}"} for name in ("gfb", "pvd", "pvtu", "vti", "vtk", "vtm", "vtp", "vtr", "vts", "vtu")),
]
_FOREIGN = {
    rb"\0\0\0P.{80}\0\0\0P|P\0\0\0.{80}P\0\0\0": "a Selafin file of TELEMAC",
    rb".{4}ADF Database": "a CGNS file",
    rb"\$MeshFormat": "a Gmsh file",
    rb"#!TDV": "a Tecplot file",
    rb"%%MatrixMarket": "a Matrix Market file",
    rb"GRIB": "a GRIB file",
    rb"\x1f\x8b|PK\x03\x04|\xfd7zXZ": "a compressed archive",
}


def _head(path: Path) -> bytes:
    if not path.is_file():
        raise FileError("a folder or device, not a file" if path.exists() else "no such file")
    with path.open("rb") as file:
        if head := file.read(1 << 16):
            return head
    raise FileError("the file is empty")


def _is_hdf5(head: bytes) -> bool:
    return any(head.startswith(b"\x89HDF\r\n\x1a\n", start) for start in (0, 512, 1024, 2048, 4096))


def is_packed(path: Path) -> bool:
    if not _is_hdf5(_head(path)):
        return False
    with open_hdf5(path) as file:
        return container.VERSION_ATTRIBUTE in file.attrs


def require_packed(path: Path) -> None:
    if not is_packed(path):
        raise FileError("not a packed file, or its first bytes are cut or altered")


def open_source(path: Path, mesh: Path | None = None, for_packing: bool = False) -> Run:
    """Opens a result file by its content. Close the run's `resources` afterwards."""
    head, run = _head(path), Run("")
    family: Any = _family_of(path, head)
    if mesh is not None and family is not netcdf_families:
        raise ArgumentError("--mesh is for netCDF files, and this is none")
    try:
        if family is netcdf_families:
            netcdf_families.read(run, path, mesh, for_packing)
        else:
            family.read(run, path)
    except BaseException:
        run.resources.close()
        raise
    run.steps = max([run.steps, *(slab.step + slab.steps for track in run.tracks for slab in track.slabs)])
    if not run.tracks:
        run.notes.append("no floating-point field on a mesh was found, so everything is kept exactly")
    return run


def _family_of(path: Path, head: bytes) -> Any:
    what = "of an unknown format"
    if head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        return netcdf_families
    if _is_hdf5(head):
        with open_hdf5(path) as file:
            if container.VERSION_ATTRIBUTE in file.attrs:
                raise FileError("packed already; `gfb unpack` gives its source back")
            if "VTKHDF" in file:
                return vtkhdf
            if _is_netcdf4(file):
                return netcdf_families
            what = (
                "a CGNS file"
                if "CGNSLibraryVersion" in file
                else "HDF5 of an unknown layout (pass its XDMF file)"
            )
    elif re.match(rb"\s*# vtk DataFile", head, re.IGNORECASE) or b"<VTKFile" in head:
        return vtk_collections
    elif b"<Xdmf" in head.replace(b"\0", b""):
        return xdmf
    else:
        what = next((name for start, name in _FOREIGN.items() if re.match(start, head, re.DOTALL)), what)
    raise FileError(f"{what}, which gfb does not read; it reads {READABLE}")


def _is_netcdf4(group: Any) -> bool:
    members = (group[name] for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
    return "_NCProperties" in group.attrs or any("DIMENSION_LIST" in member.attrs for member in members)


def select(run: Run, dropped: Collection[str], steps: Sequence[int] | None) -> list[Description]:
    """The run's files without the dropped fields, and with only these steps."""
    files: list[Description] = _FAMILIES[run.family].select(run, dropped, steps)
    return files


def check_suffix(run: Run, target: Path) -> None:
    given, own = target.suffix.lower(), Path(run.files[0]["name"]).suffix.lower()
    theirs, ours = (next((group for group in _SUFFIXES if each in group), None) for each in (given, own))
    if theirs and ours and theirs is not ours:
        raise ArgumentError(f"this holds a {own} file, and unpack does not convert it to {given}")


def write(file: Description, path: Path, advance: Advance) -> None:
    """Writes a file, then opens it again and checks that it holds what was written."""
    kind, written = _KINDS[file["kind"]], dict[Array, list[tuple[Box, object]]]()

    def blocks(array: Array) -> Iterator[tuple[Box, NDArray[Any]]]:
        written[array] = []
        for box in array.boxes():
            values = array.read(box)
            written[array].append((box, _checksum(values)))
            yield box, values
            advance(values.nbytes)

    for variant in kind.variants(file) if kind is vtk_datasets else [file]:
        kind.write(variant, path, blocks)
        with ExitStack() as resources:
            found = kind.essence(kind.describe(path, resources))
            pairs = list(_paired(kind.essence(file), found, ""))
            wrong = next((place for place, old, new in pairs if not _holds(old, new, written, advance)), None)
        if wrong is None:
            return
    raise FileError(f"the check failed: {wrong} does not come back as it was")


def rehearse(run: Run, folder: Path) -> None:
    """Fails now, while the source still exists, if its layout could not be written again."""
    for file in {file["kind"]: file for file in run.files[::-1]}.values():
        kind, path = _KINDS[file["kind"]], folder / ".rehearsal"
        try:
            if kind is vtk_datasets:
                write(file, path, lambda _: None)
            elif kind is not plain:
                kind.write(kind.hollow(file), path, lambda _: ())
                with ExitStack() as resources:
                    for place, array, _ in _paired(
                        kind.essence(file), kind.essence(kind.describe(path, resources)), ""
                    ):
                        if array is None:
                            raise FileError(f"{place} would change")
        except (Error, RuntimeError, TypeError, ValueError, AttributeError) as error:
            raise FileError(f"gfb could not give this file back as it is: {error}") from error
        finally:
            path.unlink(missing_ok=True)


def _paired(wanted: Any, found: Any, place: str) -> Iterator[tuple[str, Array | None, Array | None]]:
    """The arrays of two descriptions side by side, and None wherever else they differ."""
    if isinstance(wanted, Array) and isinstance(found, Array):
        yield place, wanted, found
    elif isinstance(wanted, dict) and isinstance(found, dict):
        for key in wanted | found:
            yield from _paired(wanted.get(key), found.get(key), f"{place}/{key}")
    elif wanted != found:
        yield place, None, None


def _holds(
    wanted: Array | None,
    found: Array | None,
    written: dict[Array, list[tuple[Box, object]]],
    advance: Advance,
) -> bool:
    if wanted is None or found is None or wanted.shape != found.shape:
        return False
    for box, checksum in written.get(wanted, ()):
        values = found.read(box)
        advance(values.nbytes)
        # VTK's legacy format has one type for the numbers of nodes.
        if _checksum(values.astype(wanted.dtype, copy=False)) != checksum:
            return False
    return wanted in written


def _checksum(values: NDArray[Any]) -> object:
    return digest(values) if values.dtype == object else zlib.crc32(octets(values).data)
