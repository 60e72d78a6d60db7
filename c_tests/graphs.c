/* Every way to make a graph, and what bad arrays and files give. */
#include "support.h"
#include <wchar.h>

static gfb_graph *graph;

/* Checks and frees the graph just made. */
static void expect_graph(gfb_status status, int64_t vertices, int64_t edges) {
    int64_t n, count;
    gfb_plan *plan;
    EXPECT_OK(status);
    EXPECT_OK(gfb_graph_size(graph, &n));
    EXPECT_OK(gfb_graph_edge_count(graph, &count));
    EXPECT(n == vertices && count == edges);
    EXPECT_OK(gfb_build(graph, GFB_DEFAULT, 0, &plan));
    gfb_free(plan);
    gfb_graph_free(graph);
    graph = NULL;
}

static void arrays(void) {
    const int64_t offsets[] = {0, 2, 3, 3}, neighbors[] = {1, 2, 2}, sources[] = {0, 0, 1}, none[] = {0, 0, 0};
    const int32_t offsets_1[] = {1, 3, 4, 4}, neighbors_1[] = {2, 3, 3}, sources_1[] = {1, 1, 2};
    const double weights[] = {1, 0, -2};
    expect_graph(gfb_graph_from_csr(3, offsets, neighbors, NULL, 0, &graph), 3, 3);
    expect_graph(gfb_graph_from_csr_i32(3, offsets_1, neighbors_1, weights, 1, &graph), 3, 2);
    expect_graph(gfb_graph_from_edges(4, 3, sources, neighbors, weights, 0, &graph), 4, 2);
    expect_graph(gfb_graph_from_edges_i32(3, 3, sources_1, neighbors_1, NULL, 1, &graph), 3, 3);
    expect_graph(gfb_graph_from_csr(2, none, NULL, NULL, 0, &graph), 2, 0);
    expect_graph(gfb_graph_from_csr(0, NULL, NULL, NULL, 0, &graph), 0, 0);
    expect_graph(gfb_graph_from_edges(0, 0, NULL, NULL, NULL, 1, &graph), 0, 0);

    const int64_t huge[] = {0, INT64_MAX}, shape[] = {2, 3, 4, -1};
    expect_graph(gfb_graph_from_lattice(shape, 3, &graph), 24, 46);
    EXPECT_ERROR(gfb_graph_from_lattice(shape, 4, &graph), GFB_ERROR_ARGUMENT, "shape is -1");
    EXPECT_ERROR(gfb_graph_from_lattice(shape, 0, &graph), GFB_ERROR_ARGUMENT, "dims is 0");
    EXPECT_ERROR(gfb_graph_from_csr_i32(3, offsets_1, neighbors_1, NULL, 0, &graph), GFB_ERROR_ARGUMENT, "pass base 1");
    EXPECT_ERROR(gfb_graph_from_csr(3, offsets, NULL, NULL, 0, &graph), GFB_ERROR_ARGUMENT, "neighbors is NULL");
    EXPECT_ERROR(gfb_graph_from_csr(3, NULL, neighbors, NULL, 0, &graph), GFB_ERROR_ARGUMENT, "offsets is NULL");
    EXPECT_ERROR(gfb_graph_from_csr(3, offsets, neighbors, NULL, 0, NULL), GFB_ERROR_ARGUMENT, "out is NULL");
    EXPECT_ERROR(gfb_graph_from_csr(-1, offsets, neighbors, NULL, 0, &graph), GFB_ERROR_ARGUMENT, "n is -1");
    /* Sizes above the limits are refused before any array is read. */
    EXPECT_ERROR(gfb_graph_from_csr((int64_t)GFB_MAX_VERTICES + 1, offsets, neighbors, NULL, 0, &graph), GFB_ERROR_LIMIT, "vertices");
    EXPECT_ERROR(gfb_graph_from_csr(1, huge, neighbors, NULL, 0, &graph), GFB_ERROR_LIMIT, "edges");
    EXPECT_ERROR(gfb_graph_from_edges(3, (int64_t)GFB_MAX_EDGES + 1, sources, neighbors, NULL, 0, &graph), GFB_ERROR_LIMIT, "edges");
    EXPECT(graph == NULL);
    gfb_graph_free(NULL);
}

/* A quadrilateral, a triangle on one of its sides, and a triangle at one of its corners. */
static void meshes(void) {
    const int64_t eptr[] = {0, 4, 7, 10}, eind[] = {0, 1, 2, 3, 1, 2, 4, 0, 5, 6};
    const int32_t eptr_1[] = {1, 5, 8, 11}, eind_1[] = {1, 2, 3, 4, 2, 3, 5, 1, 6, 7};
    expect_graph(gfb_graph_from_mesh_nodal(3, 7, eptr, eind, 0, &graph), 7, 11);
    expect_graph(gfb_graph_from_mesh_nodal_i32(3, 8, eptr_1, eind_1, 1, &graph), 8, 11);
    expect_graph(gfb_graph_from_mesh_dual(3, 7, eptr, eind, 2, 0, &graph), 3, 1);
    expect_graph(gfb_graph_from_mesh_dual_i32(3, 7, eptr_1, eind_1, 1, 1, &graph), 3, 2);
    expect_graph(gfb_graph_from_mesh_dual(0, 0, NULL, NULL, 2, 0, &graph), 0, 0);
    EXPECT_ERROR(gfb_graph_from_mesh_nodal(3, 5, eptr, eind, 0, &graph), GFB_ERROR_ARGUMENT, "eind[8] is 5");

    const double xy[] = {0, 0, 1, 0};
    graph = new_lattice(1, 2);
    EXPECT_ERROR(gfb_graph_set_coordinates(graph, xy, 4, 1), GFB_ERROR_ARGUMENT, "n is 4");
    expect_graph(gfb_graph_set_coordinates(graph, xy, 2, 2), 2, 1);
}

/* A quadrilateral and a triangle on one of its sides, padded as MPAS and UGRID files are. */
static void tables(void) {
    const int64_t table[] = {0, 1, 2, 3, 1, 4, 2, -999};
    const int32_t table_1[] = {1, 2, 3, 4, 2, 5, 3, 0};
    expect_graph(gfb_graph_from_table_nodal(2, 5, table, 4, -999, 0, &graph), 5, 8);
    expect_graph(gfb_graph_from_table_nodal_i32(2, 5, table_1, 4, 0, 1, &graph), 5, 8);
    expect_graph(gfb_graph_from_table_dual(2, 5, table, 4, -999, 2, 0, &graph), 2, 1);
    expect_graph(gfb_graph_from_table_dual_i32(2, 5, table_1, 4, 0, 2, 1, &graph), 2, 1);
    expect_graph(gfb_graph_from_table_nodal(0, 3, NULL, 0, -1, 0, &graph), 3, 0);
    EXPECT_ERROR(gfb_graph_from_table_nodal(2, 5, table, 4, -1, 0, &graph), GFB_ERROR_ARGUMENT, "has node -999");
    EXPECT_ERROR(gfb_graph_from_table_dual(2, 5, table, 0, -1, 2, 0, &graph), GFB_ERROR_ARGUMENT, "width is 0");
    EXPECT_ERROR(gfb_graph_from_table_nodal(2, 5, table, INT64_MAX, -1, 0, &graph), GFB_ERROR_LIMIT, "entries");
}

static void points(void) {
    const double xy[] = {0, 0, 1, 0, 5, 0, 5, 1};
    expect_graph(gfb_graph_from_points(xy, 4, 2, 1, &graph), 4, 2);
    expect_graph(gfb_graph_from_points(xy, 4, 2, INT32_MAX, &graph), 4, 6);
    expect_graph(gfb_graph_from_points(NULL, 0, 3, 6, &graph), 0, 0);
    EXPECT_ERROR(gfb_graph_from_points(xy, 4, 2, -1, &graph), GFB_ERROR_ARGUMENT, "k is -1");
    EXPECT_ERROR(gfb_graph_from_points(xy, 2, 4, 1, &graph), GFB_ERROR_ARGUMENT, "dims is 4");
    EXPECT_ERROR(gfb_graph_from_points(xy, INT64_MAX, 2, 1, &graph), GFB_ERROR_LIMIT, "vertices");
}

static const char *write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    EXPECT(file && fputs(text, file) >= 0 && fclose(file) == 0);
    return path;
}

static void files(void) {
    expect_graph(gfb_graph_read(write_file("path.graph", "3 2\n2\n1 3\n2\n"), &graph), 3, 2);
    write_file("edge.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n");
    expect_graph(gfb_graph_read("edge.mtx", &graph), 3, 1);
#ifdef _WIN32
    EXPECT(_wrename(L"edge.mtx", L"\u7f51\u00e9.mtx") == 0);
#else
    EXPECT(rename("edge.mtx", "\u7f51\u00e9.mtx") == 0);
#endif
    expect_graph(gfb_graph_read("\u7f51\u00e9.mtx", &graph), 3, 1); /* UTF-8 on every system */
    EXPECT_ERROR(gfb_graph_read(write_file("bare.mtx", "3 3 1\n2 1\n"), &graph), GFB_ERROR_SYNTAX, "bare.mtx: line 1");
    EXPECT_ERROR(gfb_graph_read("absent.mtx", &graph), GFB_ERROR_IO, "absent.mtx");
    EXPECT_ERROR(gfb_graph_read(NULL, &graph), GFB_ERROR_ARGUMENT, "path is NULL");

    const char *path = write_file("signals.mtx", "%%MatrixMarket matrix array real general\n3 2\n1\n2\n3\n4\n5\n6\n");
    const double expected[] = {1, 2, 3, 4, 5, 6, 0};
    double values[7] = {0};
    int64_t n = 0, count = 0;
    EXPECT_OK(gfb_signals_read(path, NULL, 0, &n, &count));
    EXPECT(n == 3 && count == 2);
    EXPECT_ERROR(gfb_signals_read(path, values, 5, &n, &count), GFB_ERROR_CAPACITY, "6 values");
    EXPECT_OK(gfb_signals_read(path, values, 7, &n, &count));
    EXPECT(near(values, expected, 7, 0));
}

int main(void) {
    EXPECT(strcmp(gfb_last_error(), "") == 0);
    arrays();
    meshes();
    tables();
    points();
    files();
    return 0;
}
