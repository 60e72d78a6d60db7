// restore FILE
//
// Restores every snapshot of the whole mesh from the file alone, with no MPI. To check the bound, it
// runs the simulation again on the undivided mesh.

#include "model.h"
#include "snapshots.h"

#include <gfb.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_RANKS = 1 << 20 };

// What one rank wrote.
struct piece {
    int64_t size, n;
    int32_t *global;
    gfb_codec *codec;
};

static void require(int holds, const char *message) {
    if (holds) return;
    fprintf(stderr, "restore: %s\n", message);
    exit(1);
}

static void check(gfb_status status) { require(status == GFB_OK, gfb_last_error()); }

static void read_exactly(FILE *file, void *bytes, size_t size) {
    require(fread(bytes, 1, size, file) == size, "the file is cut");
}

// Starts a record.
static void read_sizes(FILE *file, struct piece *pieces, int64_t ranks) {
    for (struct piece *piece = pieces; piece < pieces + ranks; piece++) {
        read_exactly(file, &piece->size, sizeof piece->size);
        require(piece->size >= 0 && piece->size <= INT32_MAX, "a record's size is damaged");
    }
}

static void *read_bytes(FILE *file, const struct piece *piece) {
    void *bytes = allocate((size_t)piece->size, 1);
    read_exactly(file, bytes, (size_t)piece->size);
    return bytes;
}

static struct piece *read_pieces(FILE *file, const struct header *header) {
    struct piece *pieces = allocate((size_t)header->ranks, sizeof *pieces);
    read_sizes(file, pieces, header->ranks);
    for (struct piece *piece = pieces; piece < pieces + header->ranks; piece++) {
        piece->global = read_bytes(file, piece);
        piece->n = piece->size / (int64_t)sizeof *piece->global;
        for (int64_t v = 0; v < piece->n; v++) {
            require(piece->global[v] >= 0 && piece->global[v] < header->nodes, "a node's number is damaged");
        }
    }
    read_sizes(file, pieces, header->ranks);
    for (struct piece *piece = pieces; piece < pieces + header->ranks; piece++) {
        uint8_t *saved = read_bytes(file, piece);
        check(gfb_codec_load(saved, piece->size, &piece->codec));
        free(saved);
    }
    return pieces;
}

// A node that no rank wrote stays NaN.
static void read_snapshot(FILE *file, const struct header *header, struct piece *pieces, double *field) {
    for (int64_t v = 0; v < header->nodes; v++) field[v] = NAN;
    read_sizes(file, pieces, header->ranks);
    for (const struct piece *piece = pieces; piece < pieces + header->ranks; piece++) {
        uint8_t *stream = read_bytes(file, piece);
        double *values = allocate((size_t)piece->n, sizeof *values);
        check(gfb_decompress(piece->codec, stream, piece->size, values, piece->n));
        for (int64_t v = 0; v < piece->n; v++) field[piece->global[v]] = values[v];
        free(values);
        free(stream);
    }
}

// The largest error, as a fraction of the bound.
static double compare(const double *field, const double *truth, int n, double tolerance) {
    double low = INFINITY, high = -INFINITY, worst = 0;
    for (int v = 0; v < n; v++) {
        require(isfinite(field[v]), "a node is missing");
        low = fmin(low, truth[v]);
        high = fmax(high, truth[v]);
        worst = fmax(worst, fabs(field[v] - truth[v]));
    }
    const double bound = tolerance * (high - low);
    require(worst <= bound, "the bound does not hold");
    return worst / bound;
}

int main(int argc, char **argv) {
    require(argc == 2, "usage: restore FILE");
    FILE *file = fopen(argv[1], "rb");
    require(file != NULL, "cannot open the file");
    struct header header;
    read_exactly(file, &header, sizeof header);
    const struct mesh mesh = make_mesh();
    require(memcmp(header.magic, MAGIC, sizeof header.magic) == 0 && header.nodes == mesh.count &&
                header.snapshots == SNAPSHOTS && header.ranks >= 1 && header.ranks <= MAX_RANKS,
            "heat did not write this file");
    struct piece *pieces = read_pieces(file, &header);
    const long setup_bytes = ftell(file);

    const size_t n = (size_t)mesh.count;
    double *field = allocate(3 * n, sizeof *field), *truth = field + n, *scratch = truth + n, worst = 0;
    for (size_t v = 0; v < n; v++) truth[v] = INITIAL_TEMPERATURE;
    for (int step = 1; step <= SNAPSHOTS * STEPS_PER_SNAPSHOT; step++) {
        advance(&mesh, step, truth, scratch);
        if (step % STEPS_PER_SNAPSHOT != 0) continue;
        read_snapshot(file, &header, pieces, field);
        worst = fmax(worst, compare(field, truth, mesh.count, header.tolerance));
    }

    int empty = 0;
    for (struct piece *piece = pieces; piece < pieces + header.ranks; piece++) {
        empty += piece->n == 0;
        gfb_codec_free(piece->codec);
        free(piece->global);
    }
    const long snapshot_bytes = ftell(file) - setup_bytes;
    printf("ranks %d, empty %d, nodes %zu: snapshots %ld bytes, ratio %.1f, codecs and numbering %ld bytes, "
           "largest error %.3f of the bound\n", (int)header.ranks, empty, n, snapshot_bytes,
           (double)(SNAPSHOTS * n * sizeof *field) / (double)snapshot_bytes, setup_bytes, worst);
    free(field);
    free(pieces);
    free(mesh.nodes);
    return fclose(file);
}
