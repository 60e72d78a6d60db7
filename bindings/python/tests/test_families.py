"""Each family comes back through its usual reader, whole or in part."""

import json
import os
from pathlib import Path

import compare
import h5py
import netCDF4
import numpy as np
import pytest
import pyvista
import samples
from numpy.testing import assert_allclose, assert_array_equal
from samples import CENTRES, POINTS, waves

from gfb.files import arrays, run
from gfb.files.formats import netcdf_families

REAL = Path(os.environ.get("GFB_DATA", Path(__file__).parents[4] / "shared/data")).parent / "files"
MANIFEST = (
    json.loads((REAL / "manifest.json").read_text()) if REAL.is_dir() or os.environ.get("GFB_NO_SKIP") else {}
)


def round_trip(gfb_command, source, packed, out, *unpacking):
    report = gfb_command("pack", source, "-o", packed, "--range", 1e-3, "--key-interval", 2)
    gfb_command("unpack", packed, "-o", out / source.name, *unpacking)
    return report, out / source.name


def close_to(values, expected, whole):
    assert_allclose(values, expected, rtol=0, atol=1e-3 * np.ptp(whole))


@pytest.mark.parametrize("make", samples.MAKERS)
def test_fields_keep_their_bound_and_all_else_is_exact(make, gfb_command, folders):
    source, fields = make(folders[0])
    before = source.read_bytes()
    report, restored = round_trip(gfb_command, source, *folders[1:])
    assert compare.lossy_arrays(source, restored, 1e-3) == fields
    assert all(0 < field["largest_error"] <= field["allowed_error"] for field in report["fields"])
    assert source.read_bytes() == before
    # No field of these files has to do without its mesh.
    meshes = gfb_command("info", folders[1])["meshes"]
    assert all(len(mesh["lattice"]) > 1 or mesh["cells"] for mesh in meshes)


@pytest.mark.parametrize("make", [samples.ugrid, samples.exodus_old, samples.vtkhdf, samples.xdmf])
def test_arrays_far_larger_than_a_block(make, gfb_command, folders, monkeypatch):
    monkeypatch.setattr(arrays, "BLOCK_BYTES", 700)
    monkeypatch.setattr(run, "BLOCK_BYTES", 700)
    monkeypatch.setattr(run, "MOST_STEP_BYTES", 3000)
    monkeypatch.setattr(netcdf_families, "MOST_STEP_VALUES", 500)
    source, fields = make(folders[0])
    assert compare.lossy_arrays(source, round_trip(gfb_command, source, *folders[1:])[1], 1e-3) == fields


@pytest.mark.parametrize(
    "name", MANIFEST or [pytest.param("", marks=pytest.mark.skip(f"no files in {REAL}"))]
)
def test_real_files(name, gfb_command, folders):
    paths = [REAL / each for each in MANIFEST[name]["files"]]
    source = next((path for path in paths if path.suffix in (".pvd", ".xdmf", ".xmf")), paths[-1])
    if foreign := {".cgns": "CGNS", ".slf": "Selafin"}.get(source.suffix):
        message = gfb_command.fails("info", source)
        assert foreign in message and "it reads UGRID" in message
        return
    report, restored = round_trip(gfb_command, source, *folders[1:])
    lossy = compare.lossy_arrays(source, restored, 1e-3)
    assert bool(lossy) == any(field["largest_error"] for field in report["fields"])
    assert not [
        each for each in lossy if each.lower().endswith(("_x", "_y", "_bnd", "points", "geometry", "time"))
    ]
    assert report["fields"] or name == "dflow_classes_ugrid"


def test_fields_that_share_an_array_have_their_own_ranges(gfb_command, folders):
    restored = round_trip(gfb_command, samples.xdmf(folders[0])[0], *folders[1:])[1]
    with h5py.File(restored.parent / "data.h5") as file:
        close_to(file["table/3"][:, 0], waves(CENTRES)[3], waves(CENTRES))
        assert_array_equal(file["table/3"][:, 2], CENTRES[:, 0])


def test_values_that_are_also_the_mesh_stay_exact(gfb_command, folders):
    source = samples.xdmf(folders[0])[0]
    source.write_text(source.read_text().replace("data.h5:/heat/2", "data.h5:/points"))
    report, restored = round_trip(gfb_command, source, *folders[1:])
    assert compare.lossy_arrays(source, restored, 1e-3) == {"heat/", "table/", "all"}
    assert "heat shares values" in report["notes"][0]


def test_an_undeclared_huge_fill_does_not_widen_the_bound(gfb_command, folders):
    source = samples.mpas(folders[0])[0]
    with netCDF4.Dataset(source, "a") as file:
        file["temperature"][:, :20, 5:] = -1e34
        expected = file["temperature"][:]
    with netCDF4.Dataset(round_trip(gfb_command, source, *folders[1:])[1]) as file:
        close_to(file["temperature"][:], expected, waves(POINTS, 8))


def test_two_fill_values_in_one_step(gfb_command, folders):
    source = samples.ugrid(folders[0])[0]
    with netCDF4.Dataset(source, "a") as file:
        file["level"].missing_value = 0.123
        file["level"][4, :5] = 0.123
    assert "level" in compare.lossy_arrays(source, round_trip(gfb_command, source, *folders[1:])[1], 1e-3)


def test_a_fill_value_of_the_wrong_type(gfb_command, folders):
    source, fields = samples.ugrid_classic(folders[0])
    with netCDF4.Dataset(source, "a") as file:
        file["salt"][2, :7] = -9.9
        file["salt"].setncattr("_FillValuX", np.float64(-9.9))
    source.write_bytes(source.read_bytes().replace(b"_FillValuX", b"_FillValue"))
    assert compare.lossy_arrays(source, round_trip(gfb_command, source, *folders[1:])[1], 1e-3) == fields


def test_mpas_without_its_mesh_or_with_one_that_is_named(gfb_command, folders):
    source, packed, out = samples.mpas(folders[0])[0], *folders[1:]
    mesh = (source.parent / "mesh.nc").rename(out / "far.nc")
    alone, restored = round_trip(gfb_command, source, packed, out)
    assert "--mesh" in alone["notes"][0]
    assert compare.lossy_arrays(source, restored, 1e-3) == {"temperature"}
    gfb_command("pack", source, "-o", packed, "--force", "--range", 1e-3, "--mesh", mesh)
    assert gfb_command("info", packed)["meshes"][0]["cells"] == len(CENTRES)
    assert "no mesh with this file's dimensions" in gfb_command.fails(
        "info", source, "--mesh", samples.fvcom(out)[0]
    )


def test_polyhedra_units_and_component_names(gfb_command, folders):
    from vtkmodules.vtkCommonCore import vtkDataArray

    faces = [4, 3, 0, 1, 2, 3, 0, 1, 3, 3, 0, 2, 3, 3, 1, 2, 3]
    mesh = pyvista.UnstructuredGrid([len(faces), *faces], [pyvista.CellType.POLYHEDRON], np.eye(4, 3))
    mesh.point_data["flow"] = np.eye(4, 2)
    array = mesh.GetPointData().GetArray("flow")
    array.SetComponentName(1, "north")
    array.GetInformation().Set(vtkDataArray.UNITS_LABEL(), "m/s")
    mesh.save(folders[0] / "run.vtu")
    back = pyvista.read(round_trip(gfb_command, folders[0] / "run.vtu", *folders[1:])[1])
    array = back.GetPointData().GetArray("flow")
    assert (array.GetComponentName(1), array.GetInformation().Get(vtkDataArray.UNITS_LABEL())) == (
        "north",
        "m/s",
    )
    assert_array_equal(back.polyhedron_faces, faces[1:])


def test_files_outside_the_folder_come_back_inside(gfb_command, folders):
    source, fields = samples.pvd(folders[0], "../beside/")
    report, restored = round_trip(gfb_command, source, *folders[1:])
    assert compare.lossy_arrays(source, restored, 1e-3) == fields
    assert len(list(folders[2].glob("moved1/*.vtu"))) == samples.STEPS
    assert "leads out of its folder" in report["notes"][0]


def test_chosen_fields_and_steps_of_netcdf(gfb_command, folders):
    source = samples.ugrid(folders[0])[0]
    restored = round_trip(
        gfb_command, source, *folders[1:], "--fields", "salt,inner/late", "--steps", "1,3:"
    )[1]
    with netCDF4.Dataset(source) as old, netCDF4.Dataset(restored) as new:
        assert set(old.variables) - set(new.variables) == {"level", "flux"}
        for name in ("time", "classes", "labels"):
            assert_array_equal(new[name][:], old[name][:][[1, 3, 4]])
        close_to(new["salt"][:], old["salt"][[1, 3, 4]], old["salt"][:])
        close_to(new["inner/late"][:], old["inner/late"][:, [1, 3, 4]], waves(POINTS))


@pytest.mark.parametrize("make", [samples.exodus, samples.exodus_old])
def test_chosen_fields_and_steps_of_exodus(make, gfb_command, folders):
    restored = round_trip(
        gfb_command, make(folders[0])[0], *folders[1:], "--fields", "pressure,damage", "--steps=-1"
    )[1]
    reader = pyvista.get_reader(restored)
    assert (reader.point_array_names, reader.cell_array_names) == (["pressure"], ["damage"])
    block = reader.read()["Element Blocks"][0]
    close_to(block["damage"], -waves(CENTRES[:100])[-1], waves(CENTRES[:100]))
    close_to(
        block["pressure"], 1e6 * waves(np.array(block.points)[:, 1::-1])[-1], 1e6 * waves(POINTS[:, ::-1])
    )


@pytest.mark.parametrize("make", [samples.pvd, samples.vtkhdf, samples.xdmf])
def test_chosen_fields_and_steps_for_vtk(make, gfb_command, folders):
    source = make(folders[0])[0]
    restored = round_trip(gfb_command, source, *folders[1:], "--fields", "heat", "--steps", "1:4:2")[1]
    (early, _), (late, mesh) = compare.vtk_steps(restored)
    assert (early, late) == (0.25, 0.75)
    assert "heat" in mesh.array_names and not {"strain", "salt"} & set(mesh.array_names)
    moved = POINTS + 0.03 * (make is samples.pvd)
    assert_allclose(mesh.points[: len(POINTS), :2], moved)
    assert_allclose(mesh["heat"][: len(POINTS)], waves(moved)[3], atol=0.013)
