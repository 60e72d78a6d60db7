// mpirun -n RANKS heat FILE [TOLERANCE [SECTORS]]
//
// Simulates heat flow on a partitioned mesh, and writes compressed snapshots to one file.
// With fewer sectors than ranks, the first ranks are empty.

#include "partition.h"
#include "snapshots.h"

#include <gfb.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

struct output {
    MPI_File file;
    MPI_Offset end;
    int rank, ranks;
};

static void require(int holds, const char *message) {
    if (holds) return;
    fprintf(stderr, "heat: %s\n", message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static void check(gfb_status status) { require(status == GFB_OK, gfb_last_error()); }

// Appends a record to which every rank gives its own bytes. Collective.
static void append(struct output *out, const void *bytes, int64_t size) {
    int64_t *sizes = allocate((size_t)out->ranks, sizeof *sizes);
    MPI_Allgather(&size, 1, MPI_INT64_T, sizes, 1, MPI_INT64_T, MPI_COMM_WORLD);
    if (out->rank == 0) MPI_File_write_at(out->file, out->end, sizes, out->ranks, MPI_INT64_T, MPI_STATUS_IGNORE);
    out->end += out->ranks * (MPI_Offset)sizeof *sizes;
    MPI_Offset mine = 0;
    for (int rank = 0; rank < out->ranks; rank++) {
        if (rank == out->rank) mine = out->end;
        out->end += sizes[rank];
    }
    require(size <= INT32_MAX, "one rank's bytes are too many for one MPI call");
    MPI_File_write_at_all(out->file, mine, bytes, (int)size, MPI_BYTE, MPI_STATUS_IGNORE);
    free(sizes);
}

// The codec of the owned nodes and the edges among them. An empty rank needs no special case.
static gfb_codec *build_codec(const struct mesh *owned) {
    const size_t n = (size_t)owned->count;
    int32_t *offsets = allocate(n + 1, sizeof *offsets), *neighbors = allocate(n * MAX_DEGREE, sizeof *neighbors);
    double *xy = allocate(2 * n, sizeof *xy);
    for (size_t v = 0; v < n; v++) {
        const struct node *node = &owned->nodes[v];
        offsets[v + 1] = offsets[v];
        for (int k = 0; k < node->degree; k++) {
            if (node->neighbor[k] < owned->count) neighbors[offsets[v + 1]++] = node->neighbor[k];
        }
        xy[2 * v] = node->x;
        xy[2 * v + 1] = node->y;
    }
    gfb_graph *graph = NULL;
    gfb_codec *codec = NULL;
    check(gfb_graph_from_csr_i32(owned->count, offsets, neighbors, NULL, 0, &graph));
    check(gfb_graph_set_coordinates(graph, xy, owned->count, 2));
    check(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    gfb_graph_free(graph);
    free(offsets);
    free(neighbors);
    free(xy);
    return codec;
}

static void write_codec(struct output *out, const gfb_codec *codec) {
    int64_t size = 0;
    check(gfb_codec_save(codec, NULL, 0, &size));
    uint8_t *saved = allocate((size_t)size, 1);
    check(gfb_codec_save(codec, saved, size, &size));
    append(out, saved, size);
    free(saved);
}

static void write_snapshot(struct output *out, const gfb_codec *codec, const double *u, int n, double tolerance) {
    // GFB_BOUND_RANGE would see one rank's range. An absolute bound from the whole range is global.
    double extremes[2] = {-INFINITY, -INFINITY};
    for (int v = 0; v < n; v++) {
        extremes[0] = fmax(extremes[0], u[v]);
        extremes[1] = fmax(extremes[1], -u[v]);
    }
    MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    const double bound = tolerance * (extremes[0] + extremes[1]);

    int64_t capacity = 0, size = 0;
    check(gfb_compress_bound(n, &capacity));
    uint8_t *stream = allocate((size_t)capacity, 1);
    check(gfb_compress(codec, u, n, GFB_BOUND_ABSOLUTE, bound, stream, capacity, &size));
    append(out, stream, size);
    free(stream);
}

static void simulate(struct output *out, const struct part *part, double tolerance) {
    const int n = part->owned.count;
    gfb_codec *codec = build_codec(&part->owned);
    append(out, part->global, n * (int64_t)sizeof *part->global);
    write_codec(out, codec);

    double *u = allocate((size_t)(n + part->ghosts), sizeof *u), *scratch = allocate((size_t)n, sizeof *scratch);
    for (int v = 0; v < n; v++) u[v] = INITIAL_TEMPERATURE;
    for (int step = 1; step <= SNAPSHOTS * STEPS_PER_SNAPSHOT; step++) {
        exchange(part, u);
        advance(&part->owned, step, u, scratch);
        if (step % STEPS_PER_SNAPSHOT == 0) write_snapshot(out, codec, u, n, tolerance);
    }
    gfb_codec_free(codec);
    free(u);
    free(scratch);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    struct output out = {.end = sizeof(struct header)};
    MPI_Comm_rank(MPI_COMM_WORLD, &out.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &out.ranks);
    const double tolerance = argc > 2 ? atof(argv[2]) : 1e-4;
    const int sectors = argc > 3 ? atoi(argv[3]) : out.ranks;
    require(argc >= 2 && argc <= 4 && tolerance > 0 && sectors >= 1 && sectors <= out.ranks,
            "usage: heat FILE [TOLERANCE above 0 [SECTORS from 1 to the number of ranks]]");

    // A real code reads only its own part. This mesh is small enough for every rank to make.
    struct mesh whole = make_mesh();
    struct part part = take_part(&whole, sectors, out.rank, out.ranks);
    free(whole.nodes);

    const int opened = MPI_File_open(MPI_COMM_WORLD, argv[1], MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &out.file);
    require(opened == MPI_SUCCESS, "cannot open the output file");
    MPI_File_set_errhandler(out.file, MPI_ERRORS_ARE_FATAL);
    MPI_File_set_size(out.file, 0);
    const struct header header = {MAGIC, out.ranks, whole.count, SNAPSHOTS, tolerance};
    MPI_File_write_at_all(out.file, 0, &header, out.rank == 0 ? (int)sizeof header : 0, MPI_BYTE, MPI_STATUS_IGNORE);
    simulate(&out, &part, tolerance);
    MPI_File_close(&out.file);
    free_part(&part);
    MPI_Finalize();
    return 0;
}
