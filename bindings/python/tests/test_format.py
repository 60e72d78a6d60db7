"""The packed file's format stays readable, and its page is enough to write one.

`python test_format.py` writes the fixtures of a new format. Those of a released one are never rewritten.
"""

import hashlib
import json
import tempfile
from pathlib import Path

import compare
import h5py
import numpy as np
import pytest
import samples
from numpy.testing import assert_allclose, assert_array_equal
from samples import POINTS, TRIANGLES, waves

import gfb
from gfb import files
from gfb.files import container

FIXTURES = Path(__file__).parent / "packed"
# Between them: every kind of file, padded and transposed tables, lists, edges, lattices and points alone.
STORED = {"ugrid": samples.ugrid, "xdmf": samples.xdmf, "vtm": samples.vtm, "cloud": samples.cloud}


def unpacked_digest(packed):
    with tempfile.TemporaryDirectory() as folder:
        found = compare.contents(Path(files.unpack(packed, folder)["files"][0]))
    arrays = (np.asarray(each) for _, each in sorted(found.items()) if isinstance(each, np.ndarray))
    return hashlib.sha256(b"".join(each.tobytes() for each in arrays if each.dtype.kind in "iuf")).hexdigest()


@pytest.mark.parametrize("name", STORED)
def test_format_1_unpacks_to_the_same_bits(name):
    assert (
        unpacked_digest(FIXTURES / f"1/{name}.gfb")
        == json.loads((FIXTURES / "1/digests.json").read_text())[name]
    )


def test_a_simulation_written_from_the_format_page(tmp_path):
    """Two parts with scattered global numbers, and a field of two components on the cells."""
    halves = np.array_split(TRIANGLES, 2)
    flow = waves(POINTS[TRIANGLES].mean(axis=1), 2).astype("f4")
    streams = {stream: [] for stream in range(7)}
    for triangles, values in zip(halves, np.array_split(flow, 2, axis=2), strict=True):
        nodes, local = np.unique(triangles.ravel().astype("i8"), return_inverse=True)
        mesh = (
            POINTS[nodes],
            local,
            3 * np.arange(len(triangles) + 1),
            np.full(len(triangles), 5, "u1"),
            10**10 * nodes,
        )
        for stream, array in enumerate(mesh):
            streams[stream].append([(array.tobytes(), 0)])
        series = gfb.Series(
            gfb.Codec(gfb.Graph.from_cells(local.reshape(-1, 3), POINTS[nodes], on="cells")), 2
        )
        streams[5].append([(np.float64(step / 2).tobytes(), 0) for step in range(len(flow))])
        streams[6].append([(series.compress(step, absolute=1e-3), series.step == 1) for step in values])
    rows = [(stream, *record) for stream, parts in streams.items() for step in zip(*parts) for record in step]
    names = "points", "connectivity", "offsets", "types", "global_nodes", "times"
    contents = {"family": "simulation", "dimensions": 2, "cell_dimension": 2, "integers": "<i8"}
    contents |= {name: stream for stream, name in enumerate(names)}
    contents["fields"] = [{"name": "flow", "on": "cells", "type": "<f4", "components": 2, "stream": 6}]
    with h5py.File(tmp_path / "run.gfb", "w") as file:
        file.attrs["gfb_format"] = 1
        file["contents"] = np.frombuffer(json.dumps(contents).encode(), "u1")
        file["records"] = np.frombuffer(b"".join(record for _, record, _ in rows), "u1")
        file["index"] = [(stream, len(record), int(code)) for stream, record, code in rows]

    for name in ("run.vtkhdf", "run.pvd"):
        files.unpack(tmp_path / "run.gfb", tmp_path / name)
        for step, ((time, mesh), expected) in enumerate(
            zip(compare.vtk_steps(tmp_path / name), flow, strict=True)
        ):
            assert time == step / 2
            assert_array_equal(mesh.points[mesh.cells.reshape(-1, 4)[:, 1:], :2], POINTS[TRIANGLES])
            assert_allclose(mesh.cell_data["flow"], expected.T, rtol=0, atol=1e-3)


if __name__ == "__main__":
    folder, digests = FIXTURES / str(container.VERSION), {}
    folder.mkdir(parents=True)
    for name, make in STORED.items():
        with tempfile.TemporaryDirectory() as scratch:
            files.pack(
                make(Path(scratch))[0], folder / f"{name}.gfb", files.Bound("range", 1e-2), key_interval=3
            )
        digests[name] = unpacked_digest(folder / f"{name}.gfb")
    (folder / "digests.json").write_text(json.dumps(digests, indent=1) + "\n")
