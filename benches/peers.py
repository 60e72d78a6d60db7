"""What the transforms are timed against."""

from __future__ import annotations

import ctypes
import ctypes.util
import os
import subprocess
import tempfile
from functools import cache, partial

import numpy as np

from library import ROOT, gfb
from measure import Job

FFTW_REDFT10, FFTW_REDFT01, FFTW_MEASURE = 5, 4, 0


@cache
def loops() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        compiler, path = os.environ.get("CC", "cc"), f"{folder}/loops.so"
        subprocess.run(
            [compiler, "-O2", "-shared", "-fPIC", ROOT / "benches/loops.c", "-o", path], check=True
        )
        return ctypes.CDLL(path)


def fftw_dct(side: int, inverse: bool, times: int = 1) -> Job:
    """FFTW's 2-D DCT-II or its inverse, out of place, in arrays that FFTW aligned."""
    name = ctypes.util.find_library("fftw3")
    if name is None:
        raise SystemExit("FFTW is missing; on Debian, install libfftw3-dev")
    fftw = ctypes.CDLL(name)
    fftw.fftw_malloc.restype = fftw.fftw_plan_r2r_2d.restype = ctypes.c_void_p
    source, target = (ctypes.c_void_p(fftw.fftw_malloc(ctypes.c_size_t(8 * side * side))) for _ in range(2))
    kind = FFTW_REDFT01 if inverse else FFTW_REDFT10
    plan = ctypes.c_void_p(fftw.fftw_plan_r2r_2d(side, side, source, target, kind, kind, FFTW_MEASURE))
    values = np.random.default_rng(1).random(side * side)
    ctypes.memmove(source, values.ctypes.data, values.nbytes)
    return partial(loops().repeat_fftw, fftw.fftw_execute, plan, ctypes.c_int64(times))


def gather(plan: gfb.Plan) -> Job:
    """A plain C loop that puts a signal in depth-first order."""
    order = np.lexsort([plan.aggregates(level) for level in range(plan.levels)]).astype(np.uint32)
    signal, out = np.ones(len(order)), np.ones(len(order))
    return lambda: loops().gather(signal.ctypes, order.ctypes, out.ctypes, ctypes.c_int64(len(order)))
