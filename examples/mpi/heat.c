// mpirun -n RANKS heat FILE [TOLERANCE [SECTORS]]
//
// Simulates heat flow on a partitioned mesh, and writes the run to one packed file, with a series
// for each rank. TOLERANCE is a fraction of each snapshot's range, and 0 keeps every bit.
// With fewer sectors than ranks, the first ranks are empty.

#include "packed.h"
#include "partition.h"

#include <gfb.h>
#include <math.h>
#include <mpi.h>
#include <stdlib.h>

enum { KEY_INTERVAL = 16, VTK_TRIANGLE = 5 };

enum stream { POINTS, CONNECTIVITY, OFFSETS, TYPES, GLOBAL_NODES, TIMES, TEMPERATURE };

static const char contents[] =
    "{\"family\": \"simulation\", \"dimensions\": 2, \"cell_dimension\": 2, \"integers\": \"<i4\",\n"
    " \"points\": 0, \"connectivity\": 1, \"offsets\": 2, \"types\": 3, \"global_nodes\": 4, \"times\": 5,\n"
    " \"fields\": [{\"name\": \"temperature\", \"on\": \"nodes\", \"type\": \"<f8\", \"stream\": 6}]}\n";

static void check(gfb_status status) { require(status == GFB_OK, gfb_last_error()); }

// Stores the rank's piece of the mesh, and starts a series on it. A reader makes the same three calls
// from what is stored. An empty rank needs no special case.
static gfb_series *write_mesh(struct packed *out, const struct piece *piece) {
    const int64_t nodes = piece->nodes, cells = piece->triangles;
    int32_t *offsets = allocate((size_t)cells + 1, sizeof *offsets);
    uint8_t *types = allocate((size_t)cells, sizeof *types);
    for (int32_t cell = 0; cell < cells; cell++) {
        offsets[cell + 1] = 3 * (cell + 1);
        types[cell] = VTK_TRIANGLE;
    }
    packed_append(out, POINTS, piece->xy, 2 * nodes * 8, 0);
    packed_append(out, CONNECTIVITY, piece->corners, 3 * cells * 4, 0);
    packed_append(out, OFFSETS, offsets, (cells + 1) * 4, 0);
    packed_append(out, TYPES, types, cells, 0);
    packed_append(out, GLOBAL_NODES, piece->global, nodes * 4, 0);

    gfb_graph *graph = NULL;
    gfb_codec *codec = NULL;
    gfb_series *series = NULL;
    check(gfb_graph_from_mesh_nodal_i32(cells, nodes, offsets, piece->corners, 0, &graph));
    check(gfb_graph_set_coordinates(graph, piece->xy, nodes, 2));
    check(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    check(gfb_series_new(codec, 1, &series));
    gfb_codec_free(codec);
    gfb_graph_free(graph);
    free(offsets);
    free(types);
    return series;
}

static void write_snapshot(struct packed *out, gfb_series *series, const double *u, int n, double time, double tolerance) {
    // GFB_BOUND_RANGE would see one rank's range. An absolute bound from the whole range is global.
    double extremes[2] = {-INFINITY, -INFINITY};
    for (int v = 0; v < n; v++) {
        extremes[0] = fmax(extremes[0], u[v]);
        extremes[1] = fmax(extremes[1], -u[v]);
    }
    MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    const double bound = tolerance * (extremes[0] + extremes[1]);

    int64_t snapshot = 0, capacity = 0, size = 0;
    check(gfb_series_step(series, &snapshot));
    const int is_key = snapshot % KEY_INTERVAL == 0;
    if (is_key) check(gfb_series_restart(series));
    check(gfb_series_bound(series, &capacity));
    uint8_t *frame = allocate((size_t)capacity, 1);
    check(gfb_series_compress(series, u, n, GFB_BOUND_ABSOLUTE, bound, frame, capacity, &size));
    packed_append(out, TEMPERATURE, frame, size, is_key);
    packed_append(out, TIMES, &time, sizeof time, 0);
    packed_flush(out);
    free(frame);
}

static void simulate(struct packed *out, const struct part *part, double tolerance) {
    const struct piece *piece = &part->piece;
    gfb_series *series = write_mesh(out, piece);
    const int n = part->owned.count;
    double *u = allocate((size_t)(n + part->ghosts), sizeof *u), *scratch = allocate((size_t)n, sizeof *scratch);
    double *shown = allocate((size_t)piece->nodes, sizeof *shown);
    for (int v = 0; v < n + part->ghosts; v++) u[v] = INITIAL_TEMPERATURE;
    for (int step = 1; step <= SNAPSHOTS * STEPS_PER_SNAPSHOT; step++) {
        advance(&part->owned, step, u, scratch);
        exchange(part, u);
        if (step % STEPS_PER_SNAPSHOT != 0) continue;
        for (int v = 0; v < piece->nodes; v++) shown[v] = u[piece->local[v]];
        write_snapshot(out, series, shown, piece->nodes, step * part->owned.time_step, tolerance);
    }
    gfb_series_free(series);
    free(u);
    free(scratch);
    free(shown);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    char *rest = "";
    const double tolerance = argc > 2 ? strtod(argv[2], &rest) : 1e-4;
    const int sectors = argc > 3 ? atoi(argv[3]) : ranks;
    require(argc >= 2 && argc <= 4 && !*rest && tolerance >= 0 && sectors >= 1 && sectors <= ranks,
            "usage: heat FILE [TOLERANCE from 0 [SECTORS from 1 to the number of ranks]]");

    // A real code reads only its own part. This mesh is small enough for every rank to make.
    struct mesh whole = make_mesh();
    struct part part = take_part(&whole, sectors, rank, ranks);
    free(whole.nodes);
    free(whole.corners);

    struct packed out = packed_create(argv[1], contents);
    simulate(&out, &part, tolerance);
    packed_close(&out);
    free_part(&part);
    MPI_Finalize();
    return 0;
}
