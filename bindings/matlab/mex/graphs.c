// Graphs, and signal files.

#include "gateway.h"

_Static_assert(sizeof(mwIndex) == sizeof(int64_t), "sparse matrices must have 64-bit indices");

// A matrix's compressed columns are its transpose's compressed rows, which is the same graph.
static mxArray *from_matrix(arguments in) {
    const mxArray *matrix = in[0];
    if (!mxIsSparse(matrix) || !mxIsDouble(matrix) || mxIsComplex(matrix) || mxGetM(matrix) != mxGetN(matrix)) {
        fail(GFB_ERROR_ARGUMENT, "a graph's matrix must be real and square");
    }
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_csr((int64_t)mxGetN(matrix), (const int64_t *)mxGetJc(matrix),
                             (const int64_t *)mxGetIr(matrix), mxGetData(matrix), 0, &graph));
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
    if (length(in[0]) > INT32_MAX) fail(GFB_ERROR_LIMIT, "the shape has too many axes");
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_lattice(integers(in[0], "a length"), (int32_t)length(in[0]), &graph));
    return keep_handle(id, GRAPH, graph);
}

typedef struct {
    int64_t cells, *eptr, *eind;
} mesh;

// One row a cell. NaN pads the shorter rows, as in the faces of a patch.
static mesh read_cells(const mxArray *array) {
    const double *nodes = doubles(array, "the cells");
    const int64_t cells = (int64_t)mxGetM(array), width = (int64_t)mxGetN(array);
    mesh read = {cells, scratch(cells + 1, sizeof(int64_t)), scratch(length(array), sizeof(int64_t))};
    int64_t used = 0;
    read.eptr[0] = 1;
    for (int64_t cell = 0; cell < cells; cell++) {
        for (int64_t corner = 0; corner < width; corner++) {
            const double node = nodes[cell + corner * cells];
            if (!mxIsNaN(node)) read.eind[used++] = whole(node, "a cell's node");
        }
        read.eptr[cell + 1] = used + 1;
    }
    return read;
}

static mxArray *from_mesh_nodal(arguments in) {
    const mesh given = read_cells(in[1]);
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_mesh_nodal(given.cells, integer(in[0], "nodes"), given.eptr, given.eind, 1, &graph));
    return keep_handle(id, GRAPH, graph);
}

static mxArray *from_mesh_dual(arguments in) {
    const mesh given = read_cells(in[1]);
    mxArray *id = reserve_handle();
    gfb_graph *graph;
    check(gfb_graph_from_mesh_dual(given.cells, integer(in[0], "nodes"), given.eptr, given.eind,
                                   small_integer(in[2], "common"), 1, &graph));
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

// One column a vertex.
static mxArray *set_coordinates(arguments in) {
    if (mxGetM(in[1]) > 3) fail(GFB_ERROR_ARGUMENT, "coordinates take one row of 1 to 3 values a vertex");
    check(gfb_graph_set_coordinates(find_handle(in[0], GRAPH), doubles(in[1], "coordinates"),
                                    (int64_t)mxGetN(in[1]), (int32_t)mxGetM(in[1])));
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
                                  {"graph_from_mesh_nodal", 2, from_mesh_nodal},
                                  {"graph_from_mesh_dual", 3, from_mesh_dual},
                                  {"graph_read", 1, read_graph},
                                  {"signals_read", 1, read_signals},
                                  {"graph_set_coordinates", 2, set_coordinates},
                                  {"graph_describe", 1, describe},
                                  {NULL, 0, NULL}};
