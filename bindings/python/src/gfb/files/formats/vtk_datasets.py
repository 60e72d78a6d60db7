"""One VTK data set, in the XML or the legacy format, through VTK's own readers and writers."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import CorruptError, FileError
from ..arrays import Array
from ..run import Description, arrays_in
from .plain import Blocks

TYPES = ("UnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData")
POLY_CELLS = ("Verts", "Lines", "Polys", "Strips")
DATA = ("PointData", "CellData", "FieldData")
ASCII, BINARY = 1, 2
# Each kind of information key that the files can hold, and whether it has several values.
_KEYS = {
    f"vtkInformation{kind}Key": False for kind in ("Double", "IdType", "Integer", "String", "UnsignedLong")
} | {f"vtkInformation{kind}VectorKey": True for kind in ("Double", "Integer", "String")}


def _vtk(module: str, name: str) -> Any:
    """VTK takes a second to import, which other files need not wait for."""
    return getattr(importlib.import_module(f"vtkmodules.{module}"), name)


@contextmanager
def _messages(failure: Callable[[str], Exception]) -> Iterator[None]:
    """VTK reports a failure by printing it, and goes on with what it has."""
    window, logger = _vtk("vtkCommonCore", "vtkOutputWindow"), _vtk("vtkCommonCore", "vtkLogger")
    previous, capture = window.GetInstance(), _vtk("vtkCommonCore", "vtkStringOutputWindow")()
    verbosity, warns = logger.GetCurrentVerbosityCutoff(), window.GetGlobalWarningDisplay()
    window.SetGlobalWarningDisplay(True)
    logger.SetStderrVerbosity(logger.VERBOSITY_OFF)
    window.SetInstance(capture)
    try:
        yield
    finally:
        window.SetInstance(previous)
        window.SetGlobalWarningDisplay(warns)
        logger.SetStderrVerbosity(verbosity)
    if lines := [line for line in str(capture.GetOutput()).splitlines()[1:] if line.strip()]:
        raise failure(re.sub(r"^\w+ \(0x\w+\): ", "", lines[0]).strip()[:200])


def xml_type(path: Path) -> str | None:
    """The type that an XML file of VTK declares, or None for the legacy format."""
    with path.open("rb") as file:
        head = file.read(1 << 16)
    if re.match(rb"\s*# vtk DataFile", head, re.IGNORECASE):
        return None
    if found := re.search(rb"""<VTKFile[^>]*?\stype\s*=\s*["'](\w+)""", head):
        return found[1].decode()
    raise FileError(f"{path.name} is cut, or not a VTK file")


def describe(path: Path, resources: ExitStack) -> Description:
    """The arrays read the file again when they need to, so that a run holds two files at most."""
    resources.callback(_load.cache_clear)
    _load.cache_clear()

    def lazy(value: Any, number: int) -> Array:
        return Array(value.dtype, value.shape, lambda box: _load(path)[1][number][box])

    def detached(value: Any) -> Any:
        if isinstance(value, Array):
            return lazy(value, numbers[value])
        if isinstance(value, dict):
            return {key: detached(item) for key, item in value.items()}
        return [detached(item) for item in value] if isinstance(value, list) else value

    file = _load(path)[0]
    numbers = {array: number for number, array in enumerate(arrays_in(file))}
    return dict(detached(file))


@lru_cache(maxsize=2)
def _load(path: Path) -> tuple[Description, list[NDArray[Any]]]:
    with _messages(lambda text: CorruptError(f"{path.name} is cut or altered: {text}")):
        kind = xml_type(path)
        reader = _legacy_reader(path) if kind is None else _vtk("vtkIOXML", f"vtkXML{kind}Reader")()
        reader.SetFileName(str(path))
        reader.Update()
    style = _legacy_style(reader, path) if kind is None else _xml_style(reader)
    file = {"kind": "vtk", "style": style, **_dataset(reader.GetOutputDataObject(0))}
    return file, [array.read() for array in arrays_in(file)]


def _legacy_reader(path: Path) -> Any:
    # The generic reader does not pass on what it finds out about the file.
    probe = _vtk("vtkIOLegacy", "vtkDataSetReader")()
    probe.SetFileName(str(path))
    for kind in (*TYPES[:4], "StructuredPoints"):
        if getattr(probe, f"IsFile{kind}")():
            reader = _vtk("vtkIOLegacy", f"vtk{kind}Reader")()
            for role in ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields"):
                getattr(reader, f"ReadAll{role}On")()
            # Where a text is cut inside a number, VTK takes zeros for the rest, unless a line's end follows.
            if probe.GetFileType() == ASCII and not (text := path.read_bytes())[-1:].isspace():
                reader.ReadFromInputStringOn()
                reader.SetBinaryInputString(text + b"\n", len(text) + 1)
            return reader
    raise FileError(f"{path.name} is cut, or holds no grid, polygons or image")


def _legacy_style(reader: Any, path: Path) -> Description:
    with path.open("rb") as file:
        title = file.read(1024).lstrip().split(b"\n")[1].rstrip(b"\r").decode("latin-1")
    version = 51 if reader.GetFileMajorVersion() >= 5 else 42
    return {
        "legacy": version,
        "title": title,
        "format": "ascii" if reader.GetFileType() == ASCII else "binary",
    }


def _xml_style(reader: Any) -> Description:
    if reader.GetNumberOfTimeSteps() > 1:
        raise FileError(
            "it holds several steps in one XML file, which gfb cannot store; use a .pvd collection"
        )
    root = reader.GetXMLParser().GetRootElement()
    style = {name: root.GetAttribute(name) for name in ("byte_order", "header_type", "compressor")}
    first, appended = root.LookupElementWithName("DataArray"), root.FindNestedElementWithName("AppendedData")
    style["format"] = "appended" if appended else first.GetAttribute("format") if first else "binary"
    style["encoding"] = appended.GetAttribute("encoding") if appended else None
    return {name: value for name, value in style.items() if value}


def _dataset(data: Any) -> Description:
    kind = next(kind for kind in TYPES if data.IsA(f"vtk{kind}"))
    described: Description = {"type": kind}
    if data.IsA("vtkPointSet") and data.GetPoints():
        described["Points"] = _array(data.GetPoints().GetData())
    if kind == "UnstructuredGrid" and data.GetNumberOfCells():
        lists = {"Cells": data.GetCells(), "Faces": data.GetPolyhedronFaces()}
        lists["FaceLocations"] = data.GetPolyhedronFaceLocations()
        described["Types"] = Array.of(_values(_cell_types(data)), np.uint8)
    else:
        lists = {name: getattr(data, f"Get{name}")() for name in POLY_CELLS if kind == "PolyData"}
    for name, cells in lists.items():
        if cells and cells.GetNumberOfCells():
            offsets, nodes = cells.GetOffsetsArray(), cells.GetConnectivityArray()
            described[name] = {"offsets": Array.of(_values(offsets)), "nodes": Array.of(_values(nodes))}
    if kind in TYPES[2:]:
        described["Extent"] = list(data.GetExtent())
    if kind == "RectilinearGrid":
        described |= {
            f"{axis}Coordinates": _array(getattr(data, f"Get{axis}Coordinates")()) for axis in "XYZ"
        }
    if kind == "ImageData":
        described["frame"] = Array.of(
            [*data.GetOrigin(), *data.GetSpacing(), *data.GetDirectionMatrix().GetData()]
        )
    for group in DATA:
        if arrays := _arrays(getattr(data, f"Get{group}")()):
            described[group] = arrays
    return described


def _cell_types(grid: Any) -> Any:
    """VTK 9.6 renamed the call."""
    newer = _vtk("vtkCommonCore", "vtkVersion").GetVTKMinorVersion() >= 6
    return (
        grid.GetCellTypes() if newer or not hasattr(grid, "GetCellTypesArray") else grid.GetCellTypesArray()
    )


def _arrays(group: Any) -> list[Description]:
    arrays = [group.GetAbstractArray(number) for number in range(group.GetNumberOfArrays())]
    described = [_array(array) for array in arrays]
    for role in range(group.NUM_ATTRIBUTES if group.IsA("vtkDataSetAttributes") else 0):
        for array, entry in zip(arrays, described, strict=True):
            if group.GetAbstractAttribute(role) is array:
                entry.setdefault("roles", []).append(role)
    return described


def _text(value: str | bytes) -> str:
    """VTK gives bytes for what is not UTF-8."""
    return value if isinstance(value, str) else value.decode(errors="surrogateescape")


def _raw(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _values(array: Any) -> NDArray[Any]:
    count, width = array.GetNumberOfValues(), array.GetNumberOfComponents()
    if array.IsA("vtkStringArray"):
        values = np.array([_text(array.GetValue(index)) for index in range(count)], object)
    elif array.IsA("vtkBitArray"):
        values = np.array([array.GetValue(index) for index in range(count)], np.uint8)
    elif array.IsA("vtkDataArray"):
        plain = _vtk("vtkCommonCore", "vtkAbstractArray").CreateArray(array.GetDataType())
        plain.DeepCopy(array)
        values = _vtk("util.numpy_support", "vtk_to_numpy")(plain).copy()
    else:
        raise FileError(f"{array.GetName()} is a {array.GetClassName()}, which gfb cannot store")
    return values.reshape((count // width, width) if width > 1 else count)


def _array(array: Any) -> Description:
    described: Description = {"type": array.GetDataType(), "data": Array.of(_values(array))}
    if array.GetName() is not None:
        described["name"] = _text(array.GetName())
    if array.HasAComponentName():
        names = (array.GetComponentName(number) for number in range(array.GetNumberOfComponents()))
        described["components"] = [name and _text(name) for name in names]
    if keys := list(_keys(array)):
        described["keys"] = keys
    if array.IsA("vtkDataArray") and array.GetLookupTable():
        described["colours"] = Array.of(_values(array.GetLookupTable().GetTable()))
    return described


def _keys(array: Any) -> Iterator[list[Any]]:
    """Units and the like. Ranges are left out, for VTK computes them anew."""
    if not array.HasInformation():
        return
    information, keys = array.GetInformation(), _vtk("vtkCommonCore", "vtkInformationIterator")()
    keys.SetInformation(information)
    keys.InitTraversal()
    while not keys.IsDoneWithTraversal():
        key = keys.GetCurrentKey()
        if key.GetClassName() in _KEYS and not key.GetName().endswith("_RANGE"):
            several = _KEYS[key.GetClassName()]
            value = (
                [key.Get(information, i) for i in range(key.Length(information))]
                if several
                else key.Get(information)
            )
            yield [key.GetName(), key.GetLocation(), value]
        keys.GoToNextItem()


def essence(file: Description) -> dict[str, Any]:
    """The legacy format orders arrays by their role, and names the unnamed."""
    found = {key: value for key, value in file.items() if key not in ("name", "style", *DATA)}
    found |= {
        key: value["data"] for key, value in found.items() if isinstance(value, dict) and "data" in value
    }
    for group in DATA:
        for number, entry in enumerate(file.get(group, ())):
            kept = {
                "values": entry["data"],
                "type": entry["data"].dtype,
                "components": entry.get("components"),
            }
            found[f"{group} {entry.get('name', number)}"] = kept | {"keys": sorted(entry.get("keys", ()))}
    return found


def variants(file: Description) -> Iterator[Description]:
    """The file as it was, and then in binary, for VTK's text does not keep every value."""
    yield file
    if file["style"]["format"] == "ascii":
        yield file | {"style": file["style"] | {"format": "binary"}}


def write(file: Description, path: Path, blocks: Blocks) -> None:
    if file["type"] not in TYPES:
        raise CorruptError(f"altered: {file['type']} is no type of data set")
    style = file["style"]
    writer = _legacy_writer(style) if "legacy" in style else _xml_writer(style, file["type"])
    # VTK's writers can crash when the disk is full, so they write to memory.
    writer.WriteToOutputStringOn()
    with _messages(lambda text: FileError(f"VTK cannot write it: {text}")):
        writer.SetInputData(_build(file, blocks))
        if not writer.Write():
            raise FileError("VTK cannot write it")
    contents = writer.GetOutputStdString() if "legacy" in style else writer.GetOutputString()
    # The wrappers decode whatever is valid UTF-8.
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)


def _legacy_writer(style: Description) -> Any:
    writer = _vtk("vtkIOLegacy", "vtkDataSetWriter")()
    writer.SetFileVersion(style["legacy"])
    writer.SetHeader(style["title"].encode("latin-1"))
    writer.SetFileType(ASCII if style["format"] == "ascii" else BINARY)
    if hasattr(writer, "SetPrecision"):
        writer.SetPrecision(17)
    return writer


def _xml_writer(style: Description, kind: str) -> Any:
    writer = _vtk("vtkIOXML", f"vtkXML{kind}Writer")()
    writer.SetDataMode({"ascii": 0, "binary": 1, "appended": 2}[style["format"]])
    writer.SetEncodeAppendedData(style.get("encoding") != "raw")
    writer.SetByteOrder(0 if style.get("byte_order") == "BigEndian" else 1)
    writer.SetHeaderType(64 if style.get("header_type") == "UInt64" else 32)
    compressors = {"vtkZLibDataCompressor": 1, "vtkLZ4DataCompressor": 2, "vtkLZMADataCompressor": 3}
    writer.SetCompressorType(compressors.get(style.get("compressor", ""), 0))
    return writer


def _build(file: Description, blocks: Blocks) -> Any:
    def read(array: Array) -> NDArray[Any]:
        values = np.empty(array.shape, array.dtype)
        for box, block in blocks(array):
            values[box] = block
        return values

    def numbers(array: Array) -> Any:
        # VTK would convert NumPy's other 64-bit type through doubles.
        values = read(array).view(np.longlong if array.dtype == np.int64 else array.dtype)
        return _vtk("util.numpy_support", "numpy_to_vtk")(values, deep=True)

    def cells(name: str) -> Any:
        made = _vtk("vtkCommonDataModel", "vtkCellArray")()
        made.SetData(numbers(file[name]["offsets"]), numbers(file[name]["nodes"]))
        return made

    data = _vtk("vtkCommonDataModel", f"vtk{file['type']}")()
    if "Extent" in file:
        data.SetExtent(file["Extent"])
    if "Points" in file:
        points = _vtk("vtkCommonCore", "vtkPoints")()
        points.SetData(_make_array(file["Points"], read))
        data.SetPoints(points)
    if "Faces" in file:
        data.SetPolyhedralCells(
            numbers(file["Types"]), cells("Cells"), cells("FaceLocations"), cells("Faces")
        )
    elif "Cells" in file:
        data.SetCells(numbers(file["Types"]), cells("Cells"))
    for name in filter(file.__contains__, POLY_CELLS):
        getattr(data, f"Set{name}")(cells(name))
    for name in filter(file.__contains__, ("XCoordinates", "YCoordinates", "ZCoordinates")):
        getattr(data, f"Set{name}")(_make_array(file[name], read))
    if "frame" in file:
        frame = read(file["frame"]).tolist()
        data.SetOrigin(frame[:3])
        data.SetSpacing(frame[3:6])
        data.SetDirectionMatrix(frame[6:])
    for name in DATA:
        group = getattr(data, f"Get{name}")()
        for entry in file.get(name, ()):
            index = group.AddArray(_make_array(entry, read))
            for role in entry.get("roles", ()):
                group.SetActiveAttribute(index, role)
    return data


def _make_array(entry: Description, read: Callable[[Array], NDArray[Any]]) -> Any:
    values, array = read(entry["data"]), _vtk("vtkCommonCore", "vtkAbstractArray").CreateArray(entry["type"])
    array.SetNumberOfComponents(values.shape[1] if values.ndim > 1 else 1)
    array.SetNumberOfTuples(len(values))
    if array.IsA("vtkStringArray") or array.IsA("vtkBitArray"):
        for index, value in enumerate(values.reshape(-1).tolist()):
            array.SetValue(index, _raw(value) if isinstance(value, str) else value)
    elif values.size:
        _vtk("util.numpy_support", "vtk_to_numpy")(array)[...] = values
    if "name" in entry:
        array.SetName(_raw(entry["name"]))
    for number, name in enumerate(entry.get("components", ())):
        if name is not None:
            array.SetComponentName(number, _raw(name))
    for name, location, value in entry.get("keys", ()):
        key = _vtk("vtkCommonCore", "vtkInformationKeyLookup").Find(name, location)
        for item in value if isinstance(value, list) else [value]:
            (key.Append if isinstance(value, list) else key.Set)(array.GetInformation(), item)
    if "colours" in entry:
        table = _vtk("vtkCommonCore", "vtkLookupTable")()
        table.SetTable(_vtk("util.numpy_support", "numpy_to_vtk")(read(entry["colours"]), deep=True))
        array.SetLookupTable(table)
    return array
