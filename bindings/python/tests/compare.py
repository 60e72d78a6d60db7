"""Compares two result files through their usual readers, with none of gfb's code.

Each comparison gives the names of the arrays that differ, after checking that they keep the bound.
"""

import xml.etree.ElementTree as xml
from collections import defaultdict

import h5py
import netCDF4
import numpy as np
import pyvista
from vtkmodules.vtkIOHDF import vtkHDFReader


def netcdf_contents(path):
    def visit(group):
        yield group.path, attributes(group)
        yield f"{group.path} dimensions", [(n, len(d), d.isunlimited()) for n, d in group.dimensions.items()]
        for name, variable in group.variables.items():
            place = f"{group.path}/{name}".lstrip("/")
            layout = variable.dimensions, repr(variable.datatype), variable.endian()
            yield f"{place} attributes", (layout, attributes(variable))
            values = np.atleast_1d(variable[...])
            if values.dtype.kind == "f":
                fills = [getattr(variable, key, np.nan) for key in ("_FillValue", "missing_value")]
                fills = np.array([*fills, netCDF4.default_fillvals["f8"]]).astype(values.dtype)
                values = np.ma.masked_array(values, np.isin(values, fills))
            yield place, values
        for child in group.groups.values():
            yield from visit(child)

    def attributes(owner):
        return [(name, repr(owner.getncattr(name))) for name in owner.ncattrs()]

    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)
        dataset.set_auto_chartostring(False)
        return {"format": dataset.data_model, **dict(visit(dataset))}


def hdf5_contents(path):
    found = {}

    def visit(name, link):
        if isinstance(link, h5py.HardLink):
            node = file[name]
            found[f"{name} attributes"] = [
                (k, node.attrs.get_id(k).dtype, repr(v)) for k, v in node.attrs.items()
            ]
            if isinstance(node, h5py.Dataset):
                found[f"{name} layout"] = (
                    node.id.get_type().encode(),
                    node.maxshape,
                    node.chunks,
                    node.compression,
                )
                found[name] = repr(node[()]) if node.shape is None else np.atleast_1d(node[()])
        else:
            found[name] = repr(link)

    with h5py.File(path) as file:
        visit("/", h5py.HardLink())
        file.visititems_links(visit)
    return found


def vtk_contents(mesh, place=""):
    if isinstance(mesh, pyvista.MultiBlock):
        found = {f"{place} blocks": mesh.keys()}
        for number, block in enumerate(mesh):
            found |= vtk_contents(block, f"{place}{number}/")
        return found
    grid = mesh.cast_to_unstructured_grid()
    found = {f"{place}type": type(mesh), f"{place}points": np.array(mesh.points)}
    found |= {f"{place}cells": np.array(grid.cells), f"{place}types": np.array(grid.celltypes)}
    for kind, data in (("point", mesh.point_data), ("cell", mesh.cell_data), ("field", mesh.field_data)):
        found |= {f"{place}{kind} {name}": np.array(data[name]) for name in data}
        if kind != "field":
            found[f"{place}{kind} roles"] = data.active_scalars_name, data.active_vectors_name
    return found


def vtk_steps(path):
    """Each time of a series, with its first mesh."""
    if path.suffix == ".vtkhdf":
        reader = vtkHDFReader(file_name=str(path))
        reader.UpdateInformation()
        for step in range(reader.GetNumberOfSteps()):
            reader.SetStep(step)
            reader.Update()
            yield reader.GetTimeValue(), first_mesh(pyvista.wrap(reader.GetOutputDataObject(0)))
        return
    reader = pyvista.get_reader(path)
    for time in reader.time_values:
        reader.set_active_time_value(time)
        yield time, first_mesh(reader.read())


def first_mesh(data):
    return (data if isinstance(data, pyvista.DataSet) else data[0]).copy()


def contents(path):
    """Everything in a result and the files that it refers to, by name."""
    if path.suffix in (".nc", ".e", ".exo"):
        return netcdf_contents(path)
    if path.suffix in (".hdf", ".vtkhdf", ".h5"):
        return hdf5_contents(path)
    if path.suffix in (".xdmf", ".xmf"):
        items = (
            item.text.strip() for item in xml.parse(path).iter("DataItem") if item.get("Format") == "HDF"
        )
        found = {"text": path.read_bytes()}
        for name in {item.split(":")[0] for item in items}:
            found |= hdf5_contents(path.parent / name)
        return found
    if path.suffix == ".pvd":
        reader = pyvista.get_reader(path)
        found = {"times": reader.time_values}
        for step in range(len(reader.time_values)):
            reader.set_active_time_point(step)
            found |= vtk_contents(reader.read(), f"{step}/")
        return found
    return vtk_contents(pyvista.read(path))


def field_of(name):
    """Steps that are arrays of their own have one name, but for their numbers."""
    return "/".join(part.rstrip("0123456789_") if "/" in name else part for part in name.split("/"))


def lossy_arrays(source, restored, fraction):
    """Asserts that all is equal, but for floats within a fraction of their field's range."""
    before, after = contents(source), contents(restored)
    assert list(before) == list(after) or source.suffix == ".vtk" and set(before) == set(after)
    pooled = defaultdict(list)
    for name, old in before.items():
        if isinstance(old, np.ndarray) and old.dtype.kind == "f":
            pooled[field_of(name)].append(np.ma.masked_invalid(old).compressed().astype(float))
    lossy = set()
    for name, old in before.items():
        new = after[name]
        if not isinstance(old, np.ndarray):
            assert old == new, name
            continue
        assert (old.dtype, old.shape) == (new.dtype, new.shape), name
        if old.dtype.kind != "f":
            assert np.array_equal(old, new), name
        elif np.asarray(old).tobytes() != np.asarray(new).tobytes():
            missing = np.ma.getmaskarray(np.ma.masked_invalid(old))
            old, new = np.asarray(old, float), np.asarray(new, float)
            assert np.array_equal(old[missing], new[missing], equal_nan=True), name
            bound = fraction * np.ptp(np.concatenate(pooled[field_of(name)]))
            assert np.abs(old[~missing] - new[~missing]).max() <= bound, name
            lossy.add(field_of(name))
    return lossy
