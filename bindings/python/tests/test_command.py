"""The command line's options, and what it does when things go wrong."""

import json
import resource
import shutil
import signal
import subprocess
import sys

import compare
import h5py
import netCDF4
import numpy as np
import pytest
import samples

from gfb import Series, files
from gfb.files import container


@pytest.fixture
def source(folders):
    return samples.ugrid(folders[0])[0]


@pytest.fixture
def packed(source, folders):
    files.pack(source, folders[1], files.Bound("range", 1e-3))
    return folders[1]


def listing(folder):
    return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}


def rewrite(packed, change):
    """Changes the contents, under a new checksum."""
    with h5py.File(packed, "a") as file:
        contents = json.loads(file.pop("contents")[:].tobytes())
        change(contents)
        file["contents"] = np.frombuffer(json.dumps(contents).encode(), np.uint8)


def test_info_lists_meshes_fields_and_steps(gfb_command, source):
    report = gfb_command("info", source)
    assert (report["format"], report["steps"]) == ("UGRID", samples.STEPS)
    found = {
        field["name"]: (field["location"], field["layers"], field["static"]) for field in report["fields"]
    }
    assert (found["salt"], found["flux"], found["bed"]) == (
        ("faces", 3, False),
        ("edges", 1, False),
        ("nodes", 1, True),
    )
    assert "144 nodes and 242 faces" in gfb_command.text("info", source)


def test_the_estimate_is_near_the_size(gfb_command, source, packed):
    sizes = [each["packed_bytes"] for each in gfb_command("info", source, "--estimate")["estimates"]]
    assert sizes[0] < sizes[1] < sizes[2]
    assert sizes[1] == pytest.approx(packed.stat().st_size, rel=0.03)
    assert "range 0.001" in gfb_command.text("info", packed)


def test_named_fields_have_their_own_bounds(gfb_command, source, folders):
    bounds = "--absolute", 0.01, "--exact", "flux", "--pointwise", "salt=0.02", "--range", "bed=0.1"
    assert "largest error" in gfb_command.text("pack", source, "-o", folders[1], *bounds)
    assert "Wrote and checked" in gfb_command.text("unpack", folders[1], "-o", folders[2])
    old, new = compare.contents(source), compare.contents(folders[2] / "run.nc")
    assert old["flux"].data.tobytes() == new["flux"].data.tobytes()
    assert 0.005 < np.abs(new["level"] - old["level"]).max() <= 0.01
    assert 0.01 < np.abs(new["salt"] / old["salt"].astype(float) - 1).max() <= 0.02
    assert 0.01 < np.abs(new["bed"] - old["bed"]).max() <= 0.1 * np.ptp(old["bed"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "give a bound"),
        (["--range", 1, "--absolute", 1], "give one bound"),
        (["--range", "nan"], "not a finite number"),
        (["--range=-1"], "not a finite number"),
        (["--range", "sal=1"], "no field sal; the fields are bed, level, salt"),
        (["--range", 1, "--key-interval", 0], "1 or more"),
    ],
)
def test_bad_bounds(options, cause, gfb_command, source, folders):
    assert cause in gfb_command.fails("pack", source, "-o", folders[2] / "a.gfb", *options)
    assert not listing(folders[2])


def test_bad_requests(gfb_command, source, packed, folders):
    out = folders[2] / "a.nc"
    assert "no step 5" in gfb_command.fails("unpack", packed, "-o", out, "--steps", 5)
    assert "no step was chosen" in gfb_command.fails("unpack", packed, "-o", out, "--steps", "9:")
    assert "no field x" in gfb_command.fails("unpack", packed, "-o", out, "--fields", "x")
    assert "does not convert" in gfb_command.fails("unpack", packed, "-o", out.with_suffix(".pvd"))
    assert "does not exist" in gfb_command.fails("unpack", packed, "-o", folders[2] / "a/b.nc")
    assert "not a packed file" in gfb_command.fails("unpack", source, "-o", out)
    assert "packed already" in gfb_command.fails("pack", packed, "-o", out, "--range", 1)
    assert "no such file" in gfb_command.fails("info", out)
    assert "not a file" in gfb_command.fails("info", folders[2])
    assert not listing(folders[2])


def test_nothing_is_overwritten_unasked_and_no_input_ever(gfb_command, folders):
    source, packed, out = samples.xdmf(folders[0])[0], *folders[1:]
    pack = "pack", source, "--range", 1e-3, "-o"
    gfb_command(*pack, packed)
    (out / "link").symlink_to(source)
    before = listing(packed.parent)
    assert "--force" in gfb_command.fails(*pack, packed)
    assert "data.h5 exists; choose another folder" in gfb_command.fails(
        "unpack", packed, "-o", source.with_stem("b")
    )
    for target in (source, source.parent / "data.h5", out / "link"):
        assert "never changes" in gfb_command.fails(*pack, target, "--force")
    assert listing(packed.parent) == before
    gfb_command("pack", source, "--range", 0.1, "-o", packed, "--force")
    assert packed.stat().st_size < len(before[packed])


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (samples.ugrid, "run.nc"),
        (samples.ugrid_classic, "run.nc"),
        (samples.exodus, "run.e"),
        (samples.vtkhdf, "run.vtkhdf"),
        (samples.xdmf, "run.xdmf"),
        (samples.xdmf, "data.h5"),
        (samples.pvd, "run.pvd"),
        (samples.pvd, "steps/3.vtu"),
        (samples.vtk("vtu", "vtk"), "run.vtk"),
        (samples.vtk("vtu", "vtk", binary=False), "run.vtk"),
    ],
)
def test_a_cut_source_is_refused(make, name, gfb_command, folders):
    source, whole = make(folders[0])[0], (folders[0] / name).read_bytes()
    for size in (len(whole) - 60, len(whole) // 2, 150):
        (folders[0] / name).write_bytes(whole[:size])
        assert " cut" in gfb_command.fails("pack", source, "-o", folders[2] / "a.gfb", "--range", 1e-3)
    assert not listing(folders[2])


def test_unknown_files_are_named(gfb_command, tmp_path):
    path = tmp_path / "file.nc"
    for text, cause in ((b"", "empty"), (b"hello", "unknown format"), (b"$MeshFormat\n4.1", "Gmsh")):
        path.write_bytes(text)
        assert cause in gfb_command.fails("info", path)
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("x", 2)
    assert "no UGRID" in gfb_command.fails("info", path)
    with netCDF4.Dataset(path, "a") as file:
        file.createVLType("i4", "ragged")
    assert "ragged" in gfb_command.fails("info", path)


def test_a_cut_or_altered_packed_file_never_gives_other_values(gfb_command, folders):
    packed, out = folders[1], folders[2] / "a.nc"
    files.pack(samples.fvcom(folders[0])[0], packed, files.Bound("range", 0.01))
    whole = packed.read_bytes()
    files.unpack(packed, out)
    expected = out.read_bytes()
    out.unlink()
    for size in (4, 100, len(whole) // 2, len(whole) - 1):
        packed.write_bytes(whole[:size])
        assert "cut" in gfb_command.fails("unpack", packed, "-o", out)
    refused = 0
    for place in (*range(0, 1200, 13), *range(1200, len(whole), 211)):
        packed.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        try:
            files.unpack(packed, out)
            assert out.read_bytes() == expected
            out.unlink()
        except (OSError, ValueError) as error:
            assert "altered" in str(error) or "cut" in str(error)
            refused += 1
    assert refused > 100 and not listing(folders[2])


def test_a_newer_format_is_told_apart(gfb_command, packed):
    with h5py.File(packed, "a") as file:
        file.attrs["gfb_format"] = container.VERSION + 1
    assert "upgrade gfb" in gfb_command.fails("info", packed)


@pytest.mark.parametrize(
    "name", ["../escaped", "{root}/escaped", "a/../../escaped", "..\\escaped", "link/escaped", ""]
)
def test_stored_names_stay_inside_the_folder(name, gfb_command, folders):
    packed, out = folders[1:]
    files.pack(samples.xdmf(folders[0])[0], packed, files.EXACT)
    rewrite(packed, lambda contents: contents["files"][1].update(name=name.format(root=packed.parent)))
    (out / "link").symlink_to(packed.parent)
    before = listing(packed.parent)
    assert "outside the output's folder" in gfb_command.fails(
        "unpack", packed, "-o", out / "a.xdmf", "--force"
    )
    assert listing(packed.parent) == before


def test_stored_names_are_printed_as_text(gfb_command, packed):
    rewrite(packed, lambda contents: contents["series"][0].update(name="\x1b[2J$\\frac$\n"))
    assert "\\x1b[2J$\\frac$\\n" in gfb_command.text("info", packed)


def test_the_check_catches_a_broken_bound(gfb_command, source, folders, monkeypatch):
    compress = Series.compress
    monkeypatch.setattr(
        Series, "compress", lambda self, values, fill, **_: compress(self, values, fill=fill, absolute=1)
    )
    assert "the check failed: level" in gfb_command.fails(
        "pack", source, "-o", folders[2] / "a", "--range", 1e-3
    )
    assert not listing(folders[2])


@pytest.mark.parametrize(
    ("victim", "number", "status", "line"),
    [
        ("getppid", signal.SIGINT, 130, "interrupted"),
        ("getppid", signal.SIGTERM, 130, "interrupted"),
        ("getppid", signal.SIGKILL, -9, "interrupted"),
        ("getpid", signal.SIGKILL, 1, "lack of memory"),
        ("getpid", signal.SIGABRT, 1, "crashed"),
    ],
)
def test_a_run_that_is_stopped_or_crashes_leaves_the_old_file(victim, number, status, line, source, folders):
    target = folders[2] / "a.gfb"
    target.write_text("old")
    program = (
        "import os, time; from gfb import cli; from gfb.files import packing;"
        f"packing._check = lambda *_: (os.kill(os.{victim}(), {int(number)}), time.sleep(60)); cli.main()"
    )
    arguments = "pack", source, "-o", target, "--range", "1e-3", "--force"
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr.count("\n")) == (status, 1) and line in done.stderr
    assert listing(folders[2]) == {target: b"old"}


@pytest.mark.parametrize("make", [samples.ugrid, samples.exodus, samples.xdmf, samples.pvd])
def test_a_write_that_fails_leaves_nothing(make, folders):
    source, packed, out = make(folders[0])[0], *folders[1:]
    files.pack(source, packed, files.EXACT)
    # A limit on the size of files fails a write as a full disk does.
    done = subprocess.run(
        [shutil.which("gfb") or pytest.fail("the command is not installed"), "unpack", packed, "-o", out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    assert "cannot write" in done.stderr
    assert not listing(out)
