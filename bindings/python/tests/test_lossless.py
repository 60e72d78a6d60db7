import itertools
import zlib

import numpy as np
import pytest
from support import square

from gfb.files import lossless


def arrays():
    random = np.random.default_rng(1)
    for dtype, shape in itertools.product(
        ["i1", "u2", "i4", "i8", "u8", "f4", "f8", "S3"], [(), (0,), (7,), (41, 3)]
    ):
        size = int(np.prod(shape))
        pool = np.frombuffer(random.bytes(20 * np.dtype(dtype).itemsize), dtype)
        yield random.choice(pool, size).reshape(shape)
    yield np.array([0.1, -0.0, 0.25, np.nan, 1e300] * 9)
    yield np.round(random.normal(size=500), 3)
    yield np.round(random.normal(size=500), 2).astype("f4")


@pytest.mark.parametrize("values", list(arrays()), ids=lambda values: f"{values.dtype}{values.shape}")
def test_every_encoding_gives_every_bit_back(values):
    for thorough in (False, True):
        stored = lossless.encode(values, thorough)
        assert len(stored[1]) <= values.nbytes
        assert lossless.decode(*stored, values.dtype, values.shape).tobytes() == values.tobytes()
    for encoding in lossless._candidates(values, True) if values.size else ():
        arranged = lossless._arrange(values.reshape(-1), encoding)
        assert (
            lossless.decode(encoding.code, arranged, values.dtype, values.shape).tobytes() == values.tobytes()
        )


def test_a_block_written_from_the_format_page():
    # 7 9 7 8: the third repeats the first, and the new ones differ by +7, +2 and -1.
    distances, differences = np.array([0, 0, 2, 0], "<u4"), np.array([14, 4, 1], "<u2")
    code = 1 | 16 | 32 | 1 << 16
    stored = zlib.compress(distances.tobytes() + differences.tobytes())
    assert lossless.decode(code, stored, np.dtype("<i2"), (4,)).tolist() == [7, 9, 7, 8]


def test_meshes_beat_shuffle_and_deflate():
    points, triangles = square(60)
    drift = np.concatenate([points + 1e-9 * step for step in range(8)])
    for values, gain in ((triangles.astype("i8"), 1.3), (np.round(points, 5), 1.5), (drift, 1.1)):
        plain = zlib.compress(values.reshape(-1, 1).view(np.uint8).T.tobytes(), 9)
        assert gain * len(lossless.encode(values, True)[1]) < len(plain)
