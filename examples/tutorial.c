/* From a mesh's cells to a filtered field and a stream. docs/tutorial.md explains each step. */
#include <gfb.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 100, NODES = SIDE * SIDE, CELLS = 2 * (SIDE - 1) * (SIDE - 1) };

static int32_t triangles[CELLS][3];
static double xy[NODES][2], field[NODES];

/* Stands in for a solver: a square of triangles, and a smooth field on its nodes. */
static void simulate(void) {
    for (int node = 0, cell = 0; node < NODES; node++) {
        const int row = node / SIDE, column = node % SIDE;
        const double x = xy[node][0] = column / (SIDE - 1.0), y = xy[node][1] = row / (SIDE - 1.0);
        field[node] = sin(6 * x) * cos(4 * y);
        for (int half = 0; half < 2 && row + 1 < SIDE && column + 1 < SIDE; half++, cell++) {
            triangles[cell][0] = node;
            triangles[cell][1] = node + (half ? SIDE : 1);
            triangles[cell][2] = node + SIDE + 1;
        }
    }
}

static void check(gfb_status status) {
    if (status != GFB_OK) {
        fprintf(stderr, "%s\n", gfb_last_error());
        exit(1);
    }
}

static double largest_error(const double *values) {
    double largest = 0;
    for (int node = 0; node < NODES; node++) largest = fmax(largest, fabs(values[node] - field[node]));
    return largest;
}

int main(void) {
    simulate();

    gfb_graph *graph;
    check(gfb_graph_from_table_nodal_i32(CELLS, NODES, triangles[0], 3, -1, 0, &graph));
    check(gfb_graph_set_coordinates(graph, xy[0], NODES, 2));

    gfb_plan *plan;
    static double coefficients[NODES], restored[NODES];
    check(gfb_build(graph, GFB_SMOOTH, 0, &plan));
    check(gfb_forward(plan, field, coefficients, NODES));
    check(gfb_inverse(plan, coefficients, restored, NODES));
    printf("transformed and back, largest error %.0e\n", largest_error(restored));

    static double filtered[NODES];
    check(gfb_filter(plan, field, filtered, NODES, 400));
    printf("400 terms of %d, largest error %.4f\n", NODES, largest_error(filtered));

    gfb_codec *codec;
    int64_t capacity, size;
    check(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    check(gfb_compress_bound(NODES, &capacity));
    uint8_t *stream = malloc((size_t)capacity);
    check(gfb_compress(codec, field, NODES, GFB_BOUND_ABSOLUTE, 1e-3, stream, capacity, &size));

    check(gfb_decompress(codec, stream, size, restored, NODES));
    printf("%lld bytes of %zu, largest error %.4f\n", (long long)size, sizeof field, largest_error(restored));

    free(stream);
    gfb_codec_free(codec);
    gfb_free(plan);
    gfb_graph_free(graph);
    return 0;
}
