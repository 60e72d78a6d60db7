import networkx
import numpy as np
import pytest
import pyvista
import scipy.io
import scipy.sparse
import scipy.spatial
from numpy.testing import assert_allclose
from support import layouts, square

import gfb


def same(graph, other):
    return gfb.Plan(graph).save() == gfb.Plan(other).save()


def test_every_spelling_of_a_graph_gives_one_plan(tmp_path):
    matrix = scipy.sparse.random_array((40, 40), density=0.1, rng=1)
    expected = gfb.Graph.from_edges(40, matrix.row, matrix.col, matrix.data)
    scipy.io.mmwrite(tmp_path / "é.mtx", matrix, precision=17)
    rows = matrix.tocsr()
    spellings = [
        *(matrix.asformat(name) for name in ("csr", "csc", "lil", "dok")),
        matrix.toarray(),
        1j * matrix,
        networkx.from_scipy_sparse_array(matrix, create_using=networkx.MultiDiGraph),
        gfb.Graph.from_csr(rows.indptr + 1, rows.indices.astype(np.uint64) + 1, rows.data, base=1),
        gfb.Graph.read(tmp_path / "é.mtx"),
    ]
    assert all(same(spelling, expected) for spelling in spellings)
    assert not same(matrix != 0, expected)


@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "i4", "i8", "u8", "f4", "f8"])
def test_indices_of_any_type_and_layout(dtype):
    for sources in layouts(np.arange(5, dtype=dtype)):
        assert same(gfb.Graph.from_edges(6, sources, [1, 2, 3, 4, 5]), gfb.Graph.from_lattice(6))


def test_repeated_entries_add_up_as_in_scipy():
    cancelling = scipy.sparse.csr_array(([1.0, -1.0], [1, 1], [0, 2, 2]), shape=(2, 2))
    assert gfb.Graph(cancelling).edge_count == 0
    assert cancelling.nnz == 2


def test_a_triangulation_obeys_eulers_formula():
    points, triangles = square(9)
    cells = {"cells": triangles.ravel(), "points": points, "offsets": 3 * np.arange(len(triangles) + 1)}
    edges = len(points) + len(triangles) - 1
    assert gfb.Graph.from_cells(**cells).edge_count == edges
    assert gfb.Graph.from_cells(**cells, on="cells").edge_count == edges - 4 * 8


def test_signals_are_read_as_rows(tmp_path):
    scipy.io.mmwrite(tmp_path / "u.mtx", np.array([[1.0, 4], [2, 5], [3, 6]]))
    assert gfb.read_signals(tmp_path / "u.mtx").tolist() == [[1, 2, 3], [4, 5, 6]]
    with pytest.raises(OSError, match="absent"):
        gfb.read_signals(tmp_path / "absent")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gfb.Graph(np.ones((5, 3))), "from_cells"),
        (lambda: gfb.Graph.from_edges(3, [0.5], [1]), "whole numbers"),
        (lambda: gfb.Graph.from_edges(3, [2**64 + 1], [1]), "whole numbers"),
        (lambda: gfb.Graph.from_edges(3, [2**32 + 1], [1]), "4294967297"),
        (lambda: gfb.Graph.from_edges(2**64 + 3, [0], [1]), "64 bits"),
        (lambda: gfb.Graph.from_edges(3, [0, 1], [1]), "targets"),
        (lambda: gfb.Graph.from_edges(3, [0, 1], [1, 2], [1.0]), "weights"),
        (lambda: gfb.Graph.from_csr([0, 1, 900], [1, 0]), "offsets reach 900"),
        (lambda: gfb.Graph.from_csr([], []), "empty"),
        (lambda: gfb.Graph.from_cells([0, 1], 2, offsets=[0, 3]), "offsets reach 3"),
        (lambda: gfb.Graph.from_cells([0, 1], 2, offsets=[0, 2], on="cells"), "common"),
        (lambda: gfb.Graph.from_lattice(4, coordinates=np.zeros((2, 4))), "a row of 1 to 3"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_padded_and_masked_tables():
    table = np.array([[1, 2, 3, 4], [2, 5, 3, 0]])
    spellings = [
        gfb.Graph.from_cells(table, 5, base=1, padding=0),
        gfb.Graph.from_cells(np.asfortranarray(table - 1, np.int32), 5),
        gfb.Graph.from_cells(np.ma.masked_equal(table.astype("u1"), 0), 5, base=1),
    ]
    assert [graph.edge_count for graph in spellings] == [8, 8, 8]
    for dtype in ("i4", "i8"):
        assert gfb.Graph.from_cells((table - 1).astype(dtype), 5, on="cells", common=2).edge_count == 1


def test_cells_get_their_centroids():
    points, triangles = square(9)
    centres = (points[triangles[:, 0]] + points[triangles[:, 1]] + points[triangles[:, 2]]) / 3
    shared = scipy.sparse.csr_array(
        (np.ones(triangles.size), triangles.ravel(), 3 * np.arange(len(triangles) + 1))
    )
    by_hand = gfb.Graph(shared @ shared.T == 2, coordinates=centres)
    assert gfb.Codec(gfb.Graph.from_cells(triangles, points, on="cells")).save() == gfb.Codec(by_hand).save()


def test_points_are_joined_to_their_nearest():
    points = np.random.default_rng(1).random((50, 3))
    nearest = scipy.spatial.KDTree(points).query(points, 5)[1][:, 1:]
    assert same(
        gfb.Graph.from_points(points, 4), gfb.Graph.from_edges(50, np.arange(50).repeat(4), nearest.ravel())
    )


def test_a_pyvista_mesh_brings_its_volumes():
    box = pyvista.RectilinearGrid([0.0, 1, 3], [0.0, 2], [0.0, 1])
    assert_allclose(gfb.Plan(gfb.Graph.from_pyvista(box, on="cells")).volumes, [2, 4])
    assert_allclose(gfb.Plan(box).volumes, np.tile([2 / 8, 6 / 8, 4 / 8], 4))
    assert gfb.Plan(
        pyvista.Sphere(radius=1, theta_resolution=60, phi_resolution=60)
    ).volumes.sum() == pytest.approx(4 * np.pi, rel=0.01)
    assert gfb.Graph(pyvista.PolyData(np.eye(3))).edge_count == 3
