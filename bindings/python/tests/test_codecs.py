import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import layouts, square, wave

import gfb

POINTS, TRIANGLES = square()
CODEC = gfb.Codec(gfb.Graph.from_cells(TRIANGLES.ravel(), POINTS, offsets=3 * np.arange(len(TRIANGLES) + 1)))
FIELD = wave(POINTS)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_bounds_hold_and_the_layout_does_not_matter(dtype):
    field = FIELD.astype(dtype)
    (stream,) = {CODEC.compress(given, range=1e-3) for given in layouts(field)}
    assert gfb.stream_info(stream)[:4] == (len(field), dtype, "range", 1e-3)
    assert len(stream) < field.nbytes / 3 < gfb.compress_bound(len(field))
    restored = CODEC.decompress(stream)
    assert restored.dtype == dtype
    assert 0 < np.abs(restored - field).max() <= 1e-3 * np.ptp(field)
    assert np.abs(CODEC.decompress(CODEC.compress(field, absolute=0.1)) - field).max() <= 0.1
    error = CODEC.decompress(CODEC.compress(field, l2=0.01)) - field
    assert np.linalg.norm(error) <= 0.01 * np.linalg.norm(field)
    for out in layouts(np.zeros(len(field))):
        if out.flags.writeable:
            assert CODEC.decompress(bytearray(stream), out=out) is out
            assert_array_equal(out, restored)


def test_masked_values_come_back_as_the_fill():
    masked = np.ma.masked_less(FIELD, 0)
    assert_array_equal(np.isnan(CODEC.decompress(CODEC.compress(masked, range=0.01))), masked.mask)
    assert_array_equal(CODEC.decompress(CODEC.compress(masked, range=0.01, fill=-999)) == -999, masked.mask)


def test_integers_are_never_rounded_on_the_way_in():
    counts = np.arange(CODEC.n) + 2**40
    assert_array_equal(CODEC.decompress(CODEC.compress(counts, absolute=0)), counts)
    with pytest.raises(gfb.ArgumentError, match="float64 would round"):
        CODEC.compress(counts + 2**60, absolute=0)


def test_a_pickled_codec_reads_the_stream_and_another_does_not():
    stream = CODEC.compress(FIELD, absolute=0)
    assert_array_equal(pickle.loads(pickle.dumps(CODEC)).decompress(stream), FIELD)
    with pytest.raises(gfb.MismatchError):
        gfb.Codec(gfb.Graph.from_lattice(CODEC.n)).decompress(stream)
    with pytest.raises(gfb.CorruptError):
        CODEC.decompress(stream[:-1])


@pytest.mark.parametrize("bounds", [{}, {"range": 0.1, "l2": 0.1}])
def test_exactly_one_bound_is_needed(bounds):
    with pytest.raises(gfb.ArgumentError, match="exactly one"):
        CODEC.compress(FIELD, **bounds)
