"""The packed file's size beside rounding with shuffle and deflate, and its speed beside nccopy."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np
import scipy.spatial
from numpy.typing import NDArray

import meshes
from library import gfb
from measure import geometric_mean, print_table

# isort: split
from gfb import files
from gfb.files import bounds, formats
from gfb.files.run import arrays_in

FILES = meshes.DATA.parent / "files"
FRACTION = 1e-3


def results() -> Iterator[tuple[str, Path]]:
    for name, entry in json.loads((FILES / "manifest.json").read_text()).items():
        paths = [FILES / each for each in entry["files"]]
        # The XML ties the others together, and MPAS lists its mesh before its result.
        main = next((path for path in paths if path.suffix in (".pvd", ".xdmf", ".xmf")), paths[-1])
        if main.suffix not in (".cgns", ".slf"):
            yield name, main


def rounded_arrays(path: Path) -> Iterator[NDArray[Any]]:
    """Every array of a result. Fields, static ones too, are rounded to the largest power of two that keeps the bound."""
    run = formats.open_source(path)
    with run.resources:
        extents = bounds.ranges(run, run.tracks, shown=False)
        own = set(arrays_in(run.files))
        for array, slabs in run.slabs_by_array().items():
            values = array.read().copy()
            for track, slab in slabs:
                if extents[track]:
                    part, step = (
                        values[slab.region.box],
                        2 ** np.floor(np.log2(2 * FRACTION * extents[track])),
                    )
                    counted = bounds.present(part, bounds.fills_in(part, track.fills))
                    part[counted] = np.rint(part[counted] / step) * step + 0.0
            if array in own and array.size and array.dtype != object:
                yield values


def sizes() -> None:
    rows, ratios = [], []
    for name, path in results():
        with tempfile.TemporaryDirectory() as folder:
            report = files.pack(path, f"{folder}/packed.gfb", files.Bound("range", FRACTION))
            bare = 0
            with h5py.File(f"{folder}/peer.h5", "w", libver="latest") as peer:
                for number, values in enumerate(rounded_arrays(path)):
                    values = np.atleast_1d(values)
                    peer.create_dataset(
                        str(number), data=values, chunks=values.shape, shuffle=True, compression=9
                    )
                    bare += len(zlib.compress(values.reshape(-1, 1).view(np.uint8).T.tobytes(), 9))
            whole = os.path.getsize(f"{folder}/peer.h5")
        packed = report["packed_bytes"]
        ratios.append((whole / packed, bare / packed))
        kilobytes = (f"{size / 1e3:,.1f}" for size in (report["bytes"], packed, report["exact_bytes"]))
        rows.append([f"`{name}`", report["format"], *kilobytes, *(f"{ratio:.2f}" for ratio in ratios[-1])])
    rows.append(["geometric mean", *[""] * 4, *(f"{geometric_mean(column):.2f}" for column in zip(*ratios))])
    header = ["File", "Format", "Source, kB", "Packed, kB", "Of that exact", "× HDF5", "× bare arrays"]
    print_table("Packed files within 10⁻³ of the range", header, rows)


def write_run(path: Path, gigabytes: float, nodes: int = 250_000, layers: int = 8) -> None:
    """A UGRID file of travelling waves: a level in doubles, and a tracer in layers of floats."""
    points = np.random.default_rng(1).random((nodes, 2))
    points = points[np.lexsort((points[:, 0], (points[:, 1] * nodes**0.5).astype(int)))]
    triangles = scipy.spatial.Delaunay(points).simplices
    x, y = points.T
    with netCDF4.Dataset(path, "w") as file:
        for name, size in {
            "time": None,
            "layer": layers,
            "node": nodes,
            "face": len(triangles),
            "three": 3,
        }.items():
            file.createDimension(name, size)
        topology = {"node_coordinates": "node_x node_y", "face_node_connectivity": "faces"}
        file.createVariable("mesh", "i4").setncatts({"cf_role": "mesh_topology", **topology})
        file.createVariable("node_x", "f8", ("node",))[:] = x
        file.createVariable("node_y", "f8", ("node",))[:] = y
        file.createVariable("faces", "i4", ("face", "three"))[:] = triangles
        level = file.createVariable("level", "f8", ("time", "node"), chunksizes=(1, nodes))
        tracer = file.createVariable("tracer", "f4", ("time", "layer", "node"), chunksizes=(1, 1, nodes))
        depths = np.linspace(0, 1, layers, dtype=np.float32)[:, None]
        for step in range(round(1e9 * gigabytes / (nodes * (8 + 4 * layers)))):
            phase = 0.05 * step
            wave = np.sin(19 * x + phase) * np.cos(17 * y - 0.7 * phase) + np.tanh(
                30 * (x - y - 0.3 * np.sin(phase))
            )
            level[step], tracer[step] = wave, np.sin(3 * wave.astype(np.float32) + 2 * depths) + depths


def timed(*command: object) -> tuple[float, float, float]:
    """Seconds by the clock and of the CPU, and the peak of memory in MB."""
    environment = os.environ | {"PYTHONPATH": str(Path(gfb.__file__).parent.parent)}
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def speed(gigabytes: float = 4) -> None:
    """Needs nccopy, and three times the file's size in the temporary folder."""
    with tempfile.TemporaryDirectory() as name:
        source, packed, back, copy = (
            Path(name) / each for each in ("run.nc", "run.gfb", "back.nc", "copy.nc")
        )
        # A child's peak of memory starts at its parent's, so another process makes the file.
        subprocess.run([sys.executable, __file__, "write", source, str(gigabytes)], check=True)
        size, command = source.stat().st_size, (sys.executable, "-m", "gfb")
        jobs: dict[str, tuple[Any, ...]] = {
            "`gfb pack --range 1e-3`": (
                packed,
                *command,
                "pack",
                source,
                "-o",
                packed,
                "--range",
                FRACTION,
                "--threads",
                1,
            ),
            "`gfb unpack`": (back, *command, "unpack", packed, "-o", back, "--threads", 1),
            "`nccopy -d1`": (copy, "nccopy", "-d1", source, copy),
        }
        rows = []
        for job, (output, *arguments) in jobs.items():
            clock, cpu, peak = timed(*arguments)
            figures = clock, cpu, size / cpu / 1e6, peak, output.stat().st_size / 1e6
            rows.append([job, *(f"{figure:,.0f}" for figure in figures)])
            back.unlink(missing_ok=True)
    header = ["Command", "Seconds", "CPU seconds", "MB per CPU second", "Peak memory, MB", "Output, MB"]
    print_table(f"A run of {size / 1e9:.1f} GB", header, rows)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", path, gigabytes]:
            write_run(Path(path), float(gigabytes))
        case ["speed", *gigabytes_if_given]:
            speed(*map(float, gigabytes_if_given))
        case _:
            sizes()
