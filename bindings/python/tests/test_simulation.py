"""The MPI example writes a packed file from C, and `gfb unpack` joins its parts for VTK."""

import os
import shutil
import subprocess
from pathlib import Path

import compare
import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gfb import capi, files

ROOT = Path(__file__).parents[3]
TOLERANCE = 1e-4


@pytest.fixture(scope="module")
def heat(tmp_path_factory):
    """Runs the example, linked against the very library that the package has loaded."""
    if not shutil.which("mpicc") and not os.environ.get("GFB_NO_SKIP"):
        pytest.skip("needs Open MPI and parallel HDF5")
    folder = tmp_path_factory.mktemp("mpi")
    shutil.copytree(ROOT / "examples/mpi", folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("heat"))
    (folder / "libgfb.so.1").symlink_to(Path(capi._LIBRARY._name).absolute())
    libraries = (
        f"-I{ROOT}/include libgfb.so.1 -Wl,-rpath,{folder} $(shell pkg-config --cflags --libs $(HDF5))"
    )
    subprocess.run(
        ["make", "-s", f"LIBRARIES={libraries}", "CFLAGS=-O2 -Wall -Wextra -Werror"], cwd=folder, check=True
    )

    def run(ranks, tolerance, sectors):
        path = folder / f"{ranks}-{tolerance}-{sectors}.gfb"
        if not path.exists():
            subprocess.run(
                ["./run-here", *map(str, (ranks, "./heat", path, tolerance, sectors))], cwd=folder, check=True
            )
        return path

    return run


def steps_of(packed, target, **choice):
    files.unpack(packed, target, **choice)
    return compare.vtk_steps(target)


@pytest.fixture(scope="module")
def exact(heat, tmp_path_factory):
    """The run on the undivided mesh, with every bit kept."""
    return list(steps_of(heat(1, 0, 1), tmp_path_factory.mktemp("exact") / "heat.vtkhdf"))


def test_the_pipe_holds_the_heat_that_the_torch_gave(exact):
    assert len(exact) == 40
    power = 2e5 * np.pi * 0.15**2 / 3
    for time, mesh in exact[::13]:
        totals = mesh.integrate_data()
        assert totals["Area"][0] == pytest.approx(np.pi * (1 - 0.3**2), rel=1e-3)
        assert totals["temperature"][0] - 300 * totals["Area"][0] == pytest.approx(power * time, rel=1e-3)


def triangles(mesh):
    return np.unique(mesh.cells.reshape(-1, 4), axis=0)


@pytest.mark.parametrize(("ranks", "sectors"), [(1, 1), (2, 2), (4, 4), (4, 3)])
def test_the_parts_join_within_the_bound(ranks, sectors, heat, exact, tmp_path):
    packed = heat(ranks, TOLERANCE, sectors)
    for (time, mesh), (true_time, truth) in zip(
        steps_of(packed, tmp_path / "heat.vtkhdf"), exact, strict=True
    ):
        error = np.abs(mesh["temperature"] - truth["temperature"]).max() / np.ptp(truth["temperature"])
        assert time == true_time and TOLERANCE / 2 < error <= TOLERANCE
    assert_array_equal(mesh.points, truth.points)
    assert_array_equal(triangles(mesh), triangles(truth))
    assert files.info(packed)["fields"][0]["ratio"] > 40


def test_chosen_steps_as_a_collection(heat, exact, tmp_path):
    chosen = steps_of(heat(2, TOLERANCE, 2), tmp_path / "heat.pvd", steps=[20, -1])
    for (time, mesh), (true_time, truth) in zip(chosen, [exact[20], exact[-1]], strict=True):
        assert time == true_time
        assert np.abs(mesh["temperature"] - truth["temperature"]).max() <= TOLERANCE * np.ptp(
            truth["temperature"]
        )


def test_a_run_that_stopped_within_a_step_gives_the_steps_before(heat, tmp_path):
    stopped = shutil.copy(heat(2, TOLERANCE, 2), tmp_path)
    with h5py.File(stopped, "a") as file:
        file["index"].resize(len(file["index"]) - 3, 0)
    assert files.info(stopped)["steps"] == 39
