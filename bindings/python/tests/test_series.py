import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import layouts, square, wave

import gfb

POINTS, TRIANGLES = square()
CODEC = gfb.Codec(gfb.Graph.from_cells(TRIANGLES, POINTS))
RUN = np.array([[wave(POINTS, 0.1 * step) + layer for layer in range(3)] for step in range(6)])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_run_keeps_its_bound_in_any_layout(dtype):
    writer, columns, reader = (gfb.Series(CODEC, 3, interleaved=each) for each in (False, True, False))
    for number, step in enumerate(RUN.astype(dtype)):
        frame = writer.compress(layouts(step)[number], absolute=1e-3)
        assert frame == columns.compress(step.T, absolute=1e-3)
        assert gfb.frame_info(frame + b"next") == (len(frame), number, number == 0)
        assert len(frame) <= writer.frame_bound
        out = np.asfortranarray(step * 0) if number % 2 else None
        restored = reader.decompress(frame, dtype, out=out)
        assert restored.dtype == dtype and 0 < np.abs(restored - step.astype(float)).max() <= 1e-3
    assert (writer.step, reader.step) == (6, 6) and writer.nbytes > RUN[0].nbytes / 2


def test_reading_starts_at_a_key_frame_and_nowhere_else():
    writer, reader, frames = gfb.Series(CODEC), gfb.Series(CODEC), []
    for step in RUN[:, 0]:
        if writer.step == 3:
            writer.restart()
        frames.append(writer.compress(step, absolute=0))
    with pytest.raises(gfb.MismatchError):
        reader.decompress(frames[1])
    assert_array_equal([reader.decompress(frame) for frame in frames[3:]], RUN[3:, 0])
    with pytest.raises(gfb.ArgumentError, match="a step has"):
        writer.compress(RUN[0], absolute=0)


def test_pointwise_bounds_and_fill_values():
    field = np.where(POINTS[:, 0] < 0.2, -999, 10 ** (4 * wave(POINTS)))
    in_series = gfb.Series(CODEC).decompress(gfb.Series(CODEC).compress(field, pointwise=0.01, fill=-999))
    for restored in (in_series, CODEC.decompress(CODEC.compress(field, pointwise=0.01, fill=-999))):
        assert_array_equal(restored == -999, field == -999)
        assert 0.005 < np.abs(restored / field - 1).max() <= 0.01
