import copy
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from numpy.testing import assert_allclose, assert_array_equal
from support import layouts

import gfb

N = 35
PLAN = gfb.Plan(gfb.Graph.from_lattice((5, 7)))
MATRIX = np.array([PLAN.basis_vector(index) for index in range(N)])
SIGNAL = np.random.default_rng(1).normal(size=N)


def test_a_path_has_the_walsh_coefficients():
    assert_allclose(gfb.Plan(gfb.Graph.from_lattice(4)).forward([1, 2, 4, 8]), [7.5, -4.5, -2.5, 1.5])


@pytest.mark.parametrize("dtype", [*"?bHiqefdg", "c8", "c16"])
@pytest.mark.parametrize(
    ("shape", "axis"), [((N,), 0), ((3, N), -1), ((N, 3), 0), ((2, N, 3), 1), ((0, N), 1)]
)
def test_any_type_layout_and_axis_matches_the_dense_matrix(dtype, shape, axis):
    values = np.random.default_rng(2).integers(0, 9, shape)
    values = (values * (1 + 2j) if dtype.startswith("c") else values).astype(dtype)
    expected = np.moveaxis(np.tensordot(MATRIX, values, (1, axis)), 0, axis)
    single = dtype in ("e", "f", "c8")
    for given in layouts(values):
        coeffs = PLAN.forward(given, axis)
        assert coeffs.real.dtype == (np.float32 if single else np.float64)
        assert_allclose(coeffs, expected, atol=1e-4 if single else 1e-12)
        assert_allclose(PLAN.inverse(coeffs, axis), values * 1, atol=1e-4 if single else 1e-12)


def test_out_may_be_the_input_overlap_it_or_have_any_layout():
    signals = np.random.default_rng(3).normal(size=(3, N))
    for out in layouts(signals.copy()):
        if out.flags.writeable:
            assert PLAN.forward(out, out=out) is out
            assert_allclose(out, signals @ MATRIX.T, atol=1e-12)
    shifted = np.append(SIGNAL, 0)
    assert_allclose(PLAN.forward(shifted[:-1], out=shifted[1:]), MATRIX @ SIGNAL, atol=1e-12)
    for bad in (np.empty(N, np.float32), np.empty(N + 1), np.broadcast_to(0.0, N)):
        with pytest.raises(gfb.ArgumentError, match="out"):
            PLAN.forward(SIGNAL, out=bad)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_terms_agree_with_sorted_coefficients(dtype):
    signal, coeffs = SIGNAL.astype(dtype), MATRIX @ SIGNAL
    largest = np.sort(np.argsort(-np.abs(coeffs))[:6])
    expected = coeffs[largest] @ MATRIX[largest]
    kept, values = PLAN.terms(signal, 6)
    assert_array_equal(kept, largest)
    assert_allclose(PLAN.from_terms(kept, values), expected, atol=1e-5)
    assert_allclose(PLAN.filter(np.column_stack([signal, -signal]), 6, 0).T, [expected, -expected], atol=1e-5)
    error = np.linalg.norm(SIGNAL - expected) / np.linalg.norm(SIGNAL)
    assert PLAN.error_curve(signal)[6] == pytest.approx(error, rel=1e-5)
    assert PLAN.terms_needed(signal, error * 1.001) == 6
    assert PLAN.basis_vector(0, dtype).dtype == dtype


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_levels(dtype):
    signal = SIGNAL.astype(dtype)
    assert_allclose(PLAN.filter_levels(signal, [0] * PLAN.levels + [1]), SIGNAL.mean(), atol=1e-5)
    assert PLAN.level_energies(signal).sum() == pytest.approx(SIGNAL @ SIGNAL)
    assert len(set(PLAN.aggregates(0))) == PLAN.level_size(1)
    first = scipy.sparse.csr_array(PLAN.level_operator(0, dtype)).toarray()
    assert_allclose(first @ first.T, np.eye(N), atol=1e-6)
    assert_allclose(PLAN.denoise(signal, 1e9, "soft"), SIGNAL.mean(), atol=1e-5)
    assert PLAN.estimate_threshold(2 * signal) == pytest.approx(2 * PLAN.estimate_threshold(signal))


def test_adapted_plans_survive_choices_pickles_and_copies():
    adapted = PLAN.adapt(SIGNAL)
    assert (adapted.basis, adapted.classic) == ("adapted", False)
    assert np.abs(adapted @ SIGNAL).sum() < np.abs(PLAN @ SIGNAL).sum()
    for other in (
        PLAN.with_choice(adapted.choice()),
        pickle.loads(pickle.dumps(adapted)),
        copy.copy(adapted),
    ):
        assert_array_equal(other @ SIGNAL, adapted @ SIGNAL)
    with pytest.raises(gfb.CorruptError):
        gfb.Plan.load(adapted.save()[:-1])


@pytest.mark.parametrize("n", [0, 1, 2])
def test_the_smallest_graphs(n):
    plan = gfb.Plan(gfb.Graph.from_edges(n, [], []), "wavelet", classic=True)
    assert (plan.basis, plan.classic, plan.shape) == ("wavelet", True, (n, n))
    assert_array_equal(plan.forward(np.ones((2, n))), np.ones((2, n)))


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: PLAN.forward(np.ones(N + 1)), "35 vertices"),
        (lambda: PLAN.forward(1.0), "35 vertices"),
        (lambda: PLAN.forward(["a"] * N), "must hold numbers"),
        (lambda: PLAN.filter(SIGNAL * 1j, 3), "must be real"),
        (lambda: PLAN.filter(np.ma.masked_less(SIGNAL, 0), 3), "NaN"),
        (lambda: PLAN.terms(SIGNAL, 10**15), "k"),
        (lambda: PLAN.level_size(2**32), "32 bits"),
        (lambda: gfb.Plan(np.eye(2), "fourier"), "choose from 'packet'"),
    ],
)
def test_bad_input_names_its_cause(use, message):
    with pytest.raises(gfb.ArgumentError, match=message):
        use()


def test_settings_belong_to_the_calling_thread():
    def elsewhere():
        gfb.set_threads(3)
        gfb.set_isa("portable")
        return gfb.threads(), gfb.isa(), PLAN.forward(SIGNAL)

    before = gfb.threads(), gfb.isa()
    with ThreadPoolExecutor(1) as pool:
        threads, isa, coeffs = pool.submit(elsewhere).result()
    assert (threads, isa) == (3, "portable")
    assert (gfb.threads(), gfb.isa()) == before
    assert_allclose(coeffs, MATRIX @ SIGNAL, atol=1e-12)


def test_other_threads_run_during_a_call():
    graph, inside = gfb.Graph.from_lattice((700, 700)), [True]
    worker = threading.Thread(target=lambda: (gfb.Plan(graph), inside.clear()))
    interval = sys.getswitchinterval()
    # With so long an interval, this thread runs again only if the worker gives up the GIL.
    sys.setswitchinterval(100)
    try:
        worker.start()
        assert inside
    finally:
        sys.setswitchinterval(interval)
        worker.join()


def test_numpy_alone_is_enough():
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['scipy', 'h5py', 'netCDF4', 'vtkmodules']));"
        "import gfb; print((gfb.Plan(gfb.Graph.from_lattice(4)) @ [1, 2, 4, 8])[0].round(9))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "7.5\n"
