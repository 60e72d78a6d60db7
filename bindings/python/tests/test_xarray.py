import pickle

import numpy as np
import pytest
import samples
import xarray

from gfb import FileError, Series, files


@pytest.fixture
def pair(folders):
    """A packed run, and what it unpacks to."""
    files.pack(samples.ugrid(folders[0])[0], folders[1], files.Bound("range", 1e-3), key_interval=2)
    files.unpack(folders[1], folders[2])
    return folders[1], folders[2] / "run.nc"


@pytest.mark.parametrize(
    "options", [{}, {"decode_cf": False}, {"group": "inner"}, {"drop_variables": "salt"}]
)
def test_it_opens_as_the_unpacked_file_does(pair, options):
    with (
        xarray.open_dataset(pair[0], engine="gfb", **options) as ours,
        xarray.open_dataset(pair[1], **options) as theirs,
    ):
        xarray.testing.assert_identical(ours, theirs)


@pytest.mark.parametrize(
    "where",
    [
        {"time": -1},
        {"time": [4, 0, 0], "face": [9, 3], "layer": 1},
        {"time": slice(None, None, -2), "face": slice(5, 90, 7)},
        {"time": slice(0, 0)},
        {"time": 3, "face": 2, "layer": 0},
    ],
)
def test_any_index(pair, where):
    with xarray.open_dataset(pair[0], engine="gfb") as ours, xarray.open_dataset(pair[1]) as theirs:
        xarray.testing.assert_identical(ours["salt"].isel(where), theirs["salt"].isel(where))


def test_only_the_frames_from_the_nearest_key_frame_are_decoded(pair, monkeypatch):
    decoded, decompress = [], Series.decompress
    monkeypatch.setattr(Series, "decompress", lambda self, *a, **k: decoded.append(decompress(self, *a, **k)))
    with xarray.open_dataset(pair[0], engine="gfb") as run:
        assert not decoded
        run["level"][3].load()
        assert len(decoded) == 2
        run["level"][4].load()
        assert len(decoded) == 3


def test_dask_in_threads_and_after_pickling(pair):
    with (
        xarray.open_dataset(pair[0], engine="gfb", chunks={}) as ours,
        xarray.open_dataset(pair[1]) as theirs,
    ):
        assert ours["salt"].chunks[0] == (2, 2, 1)
        sent = pickle.dumps(ours["salt"])
        np.testing.assert_array_equal(ours["salt"].compute(num_workers=4), theirs["salt"])
        ours.close()
        np.testing.assert_array_equal(pickle.loads(sent).compute(), theirs["salt"])


def test_other_families_are_refused(folders):
    files.pack(samples.vtkhdf(folders[0])[0], folders[1], files.EXACT)
    with pytest.raises(FileError, match="VTKHDF, and xarray reads only netCDF"):
        xarray.open_dataset(folders[1], engine="gfb")
