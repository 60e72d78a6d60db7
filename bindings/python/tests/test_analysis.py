"""The smooth basis, volumes, spectra and denoising, and the command that draws a spectrum."""

import pickle

import matplotlib.image
import netCDF4
import numpy as np
import pytest
import pyvista
import samples
import scipy.sparse.linalg
from numpy.testing import assert_allclose
from support import square, wave

import gfb

POINTS, TRIANGLES = square(30)
VOLUMES = np.random.default_rng(1).uniform(1, 3, len(POINTS))
FIELD = wave(POINTS)


@pytest.fixture(scope="module", params=["wavelet", "smooth"])
def plan(request):
    built = gfb.Plan(gfb.Graph.from_cells(TRIANGLES, POINTS, volumes=VOLUMES), request.param)
    assert built.basis == request.param
    return pickle.loads(pickle.dumps(built))


def test_a_plan_is_a_linear_operator_with_a_true_adjoint(plan):
    assert isinstance(plan, scipy.sparse.linalg.LinearOperator)
    matrix = plan @ np.eye(plan.n)
    assert_allclose(matrix.T @ matrix, np.diag(VOLUMES), atol=1e-12)
    assert_allclose(plan.H @ FIELD, matrix.T @ FIELD, atol=1e-12)
    assert_allclose(plan.T @ np.eye(plan.n, 3), matrix[:3].T, atol=1e-12)
    assert_allclose(scipy.sparse.linalg.lsqr(plan, plan @ FIELD, atol=1e-12, btol=1e-12)[0], FIELD, atol=1e-8)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_spectra_and_filters_by_scale(plan, dtype):
    field, mean = FIELD.astype(dtype), np.average(FIELD, weights=VOLUMES)
    edges, energies, terms = plan.spectrum(np.column_stack([field, 2 * field]), 9, axis=0)
    assert (len(edges), terms.sum()) == (10, plan.n - 1)
    assert energies.sum() == pytest.approx(5 * VOLUMES @ (FIELD - mean) ** 2, rel=1e-5)
    large = plan.inverse(np.where(plan.scales() >= 40, plan.forward(FIELD), 0))
    assert_allclose(plan.filter_scales(field, [40, 40], [0, 1]), large, atol=1e-4)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_denoising_needs_no_threshold(dtype):
    noise = np.random.default_rng(2).normal(0, 0.2, len(FIELD))
    denoised = gfb.Plan(gfb.Graph.from_cells(TRIANGLES, POINTS), "smooth").denoise_auto(
        (FIELD + noise).astype(dtype)
    )
    assert np.linalg.norm(denoised - FIELD) < 0.6 * np.linalg.norm(noise)


@pytest.mark.parametrize("on", ["point_data", "cell_data"])
def test_the_spectrum_of_a_wave_peaks_at_its_length(on, gfb_command, tmp_path):
    points, triangles = square(80)
    mesh = pyvista.UnstructuredGrid(
        {pyvista.CellType.TRIANGLE: triangles}, np.pad(100 * points, [(0, 0), (0, 1)])
    )
    x, y, _ = (mesh if on == "point_data" else mesh.cell_centers()).points.T
    getattr(mesh, on)["$w"] = 5 + np.sin(np.pi * (x + y) / (10 * 2**0.5))
    mesh.save(tmp_path / "wave.vtu")
    bins = gfb_command("spectrum", tmp_path / "wave.vtu", "$w", "-o", tmp_path / "wave.png")["bins"]
    assert 6 < max(bins, key=lambda row: row["energy"])["length"] < 16
    assert sum(row["energy"] for row in bins) == pytest.approx(100**2 / 2, rel=0.02)
    assert matplotlib.image.imread(tmp_path / "wave.png").std() > 0


def test_longitude_and_latitude_give_metres(gfb_command, folders):
    source = samples.fvcom(folders[0])[0]
    with netCDF4.Dataset(source, "a") as file:
        file["zeta"][:] = np.where(samples.POINTS[:, 0] < 0.5, -1, 1)
    report = gfb_command("spectrum", source, "zeta", "--no-plot", "--steps", "1:3")
    area = 6.371e6**2 * np.radians(1) * (np.sin(np.radians(41)) - np.sin(np.radians(40)))
    assert (report["unit"], report["steps"]) == ("m", 2)
    assert sum(row["energy"] for row in report["bins"]) == pytest.approx(area, rel=0.02)


def test_a_packed_file_has_its_sources_spectrum(gfb_command, folders, monkeypatch):
    source = samples.ugrid(folders[0])[0]
    gfb_command("pack", source, "-o", folders[1], "--absolute", 0)
    for field in ("level", "salt", "flux"):
        ours, theirs = (gfb_command("spectrum", path, field, "--no-plot") for path in (folders[1], source))
        assert ours == theirs
    monkeypatch.chdir(folders[2])
    assert "per wavenumber" in gfb_command.text("spectrum", source, "salt")
    gfb_command("spectrum", source, "salt")
    assert {path.name for path in folders[2].iterdir()} == {
        "run-salt-spectrum.png",
        "run-salt-spectrum-2.png",
    }
