// Graphs, and signal files.

#include "gateway.h"

#include <float.h>
#include <inttypes.h>

_Static_assert(sizeof(mwIndex) == sizeof(int64_t), "sparse matrices must have 64-bit indices");

// A matrix's compressed columns are its transpose's compressed rows, which is the same graph.
static mxArray *from_matrix(arguments in) {
    const mxArray *matrix = in[0];
    if (!mxIsSparse(matrix) || !mxIsDouble(matrix) || mxIsComplex(matrix) || mxGetM(matrix) != mxGetN(matrix)) {
        fail(GFB_ERROR_ARGUMENT, "a graph's matrix must be real and square");
    }
    const int64_t *offsets = (const int64_t *)mxGetJc(matrix), *rows = (const int64_t *)mxGetIr(matrix);
    const int64_t n = (int64_t)mxGetN(matrix);
    const double *weights = mxGetData(matrix);
    for (int64_t column = 0; column < n; column++) {
        for (int64_t at = offsets[column]; at < offsets[column + 1]; at++) {
            if (-DBL_MAX <= weights[at] && weights[at] <= DBL_MAX) continue;
            fail(GFB_ERROR_ARGUMENT, "A(%" PRId64 ", %" PRId64 ") is not finite", rows[at] + 1, column + 1);
        }
    }
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_csr(n, offsets, rows, weights, 0, &graph));
    return keep_handle(id, GRAPH, graph);
}

static mxArray *from_edges(arguments in) {
    const int64_t count = length(in[1]);
    if (length(in[2]) != count || (length(in[3]) != count && !mxIsEmpty(in[3]))) {
        fail(GFB_ERROR_ARGUMENT, "sources, targets and weights must be equally long");
    }
    const double *weights = mxIsEmpty(in[3]) ? NULL : doubles(in[3], "weights");
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_edges(integer(in[0], "n"), count, integers(in[1], "a source"),
                               integers(in[2], "a target"), weights, 1, &graph));
    return keep_handle(id, GRAPH, graph);
}

static mxArray *from_lattice(arguments in) {
    if (length(in[0]) == 0) fail(GFB_ERROR_ARGUMENT, "shape is empty; a lattice has at least 1 axis");
    if (length(in[0]) > INT32_MAX) fail(GFB_ERROR_LIMIT, "the shape has too many axes");
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_lattice(integers(in[0], "a length"), (int32_t)length(in[0]), &graph));
    return keep_handle(id, GRAPH, graph);
}

// The arguments are nodes, eptr, eind, and for the dual graph `common`.
static mxArray *from_mesh(arguments in, int dual) {
    const int64_t nodes = integer(in[0], "nodes"), cells = length(in[1]) - 1;
    const int64_t *eptr = integers(in[1], "an offset"), *eind = integers(in[2], "a cell's node");
    if (cells < 0 || eptr[cells] != length(in[2]) + 1) fail(GFB_ERROR_ARGUMENT, "the offsets do not fit the cells");
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(dual ? gfb_graph_from_mesh_dual(cells, nodes, eptr, eind, small_integer(in[3], "common"), 1, &graph)
               : gfb_graph_from_mesh_nodal(cells, nodes, eptr, eind, 1, &graph));
    return keep_handle(id, GRAPH, graph);
}

static mxArray *from_mesh_nodal(arguments in) { return from_mesh(in, 0); }

static mxArray *from_mesh_dual(arguments in) { return from_mesh(in, 1); }

// The arguments are nodes, a column for each cell padded with -1, and for the dual graph `common`.
static mxArray *from_table(arguments in, int dual) {
    const int64_t nodes = integer(in[0], "nodes"), *table = integers(in[1], "a cell's node");
    const int64_t width = (int64_t)mxGetM(in[1]), cells = (int64_t)mxGetN(in[1]);
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(dual ? gfb_graph_from_table_dual(cells, nodes, table, width, -1, small_integer(in[2], "common"), 1, &graph)
               : gfb_graph_from_table_nodal(cells, nodes, table, width, -1, 1, &graph));
    return keep_handle(id, GRAPH, graph);
}

static mxArray *from_table_nodal(arguments in) { return from_table(in, 0); }

static mxArray *from_table_dual(arguments in) { return from_table(in, 1); }

// The gateway gets a column for each vertex, where the caller gave a row.
static int32_t dimensions(const mxArray *xyz) {
    if (mxGetM(xyz) < 1 || mxGetM(xyz) > 3) {
        fail(GFB_ERROR_ARGUMENT, "xyz must have a row of 1 to 3 coordinates for each vertex");
    }
    return (int32_t)mxGetM(xyz);
}

static mxArray *from_points(arguments in) {
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_points(doubles(in[0], "xyz"), (int64_t)mxGetN(in[0]), dimensions(in[0]),
                                small_integer(in[1], "k"), &graph));
    return keep_handle(id, GRAPH, graph);
}

static mxArray *read_graph(arguments in) {
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_read(text(in[0], "the path"), &graph));
    return keep_handle(id, GRAPH, graph);
}

static mxArray *read_signals(arguments in) {
    const char *path = text(in[0], "the path");
    int64_t n, count;
    check(gfb_signals_read(path, NULL, 0, &n, &count));
    mxArray *signals = mxCreateDoubleMatrix((mwSize)n, (mwSize)count, mxREAL);
    check(gfb_signals_read(path, mxGetData(signals), length(signals), &n, &count));
    return signals;
}

static mxArray *set_coordinates(arguments in) {
    check(gfb_graph_set_coordinates(find_handle(in[0], GRAPH), doubles(in[1], "xyz"), (int64_t)mxGetN(in[1]),
                                    dimensions(in[1])));
    return NULL;
}

static mxArray *set_volumes(arguments in) {
    check(gfb_graph_set_volumes(find_handle(in[0], GRAPH), doubles(in[1], "volumes"), length(in[1])));
    return NULL;
}

static mxArray *describe(arguments in) {
    const gfb_graph *graph = find_handle(in[0], GRAPH);
    int64_t n, edges;
    check(gfb_graph_size(graph, &n));
    check(gfb_graph_edge_count(graph, &edges));
    return new_cell((mxArray *[]){new_number(n), new_number(edges)}, 2);
}

const command graph_commands[] = {{"graph_from_matrix", 1, from_matrix},
                                  {"graph_from_edges", 4, from_edges},
                                  {"graph_from_lattice", 1, from_lattice},
                                  {"graph_from_mesh_nodal", 3, from_mesh_nodal},
                                  {"graph_from_mesh_dual", 4, from_mesh_dual},
                                  {"graph_from_table_nodal", 2, from_table_nodal},
                                  {"graph_from_table_dual", 3, from_table_dual},
                                  {"graph_from_points", 2, from_points},
                                  {"graph_read", 1, read_graph},
                                  {"signals_read", 1, read_signals},
                                  {"graph_set_coordinates", 2, set_coordinates},
                                  {"graph_set_volumes", 2, set_volumes},
                                  {"graph_describe", 1, describe},
                                  {NULL, 0, NULL}};
