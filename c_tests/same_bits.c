/* Frames, and the values that they give back, have the same bits on every platform. When the encoder
 * changes, so do these digests: take the new ones from the message on one platform. */
#include "support.h"

enum { SIDE = 24, N = SIDE * SIDE, LAYERS = 2, COUNT = LAYERS * N, STEPS = 4 };

/* FNV-1a. */
static uint32_t digest(uint32_t sum, const void *data, int64_t size) {
    for (int64_t at = 0; at < size; at++) sum = (sum ^ ((const uint8_t *)data)[at]) * 16777619u;
    return sum;
}

/* A bump that moves past a dry corner and a missing one. One division rounds alike everywhere. */
static double value(int step, int at) {
    int x = at % N / SIDE, y = at % SIDE, right = 2 * x - 9 - 3 * step, up = y - 8 - at / N;
    return x + y < 4 + step ? 0 : x + y > 42 ? INFINITY : (x - 15) * 40.0 / (30 + right * right + up * up);
}

static uint32_t digest_of_run(const gfb_codec *codec, int32_t mode, double bound) {
    static double field[COUNT];
    static uint8_t frame[8 * COUNT + 48];
    gfb_series *writer, *reader;
    int64_t size;
    uint32_t sum = 2166136261u;
    EXPECT_OK(gfb_series_new(codec, LAYERS, &writer));
    EXPECT_OK(gfb_series_new(codec, LAYERS, &reader));
    for (int step = 0; step < STEPS; step++) {
        for (int at = 0; at < COUNT; at++) field[at] = value(step, at);
        EXPECT_OK(gfb_series_compress(writer, field, COUNT, mode, bound, frame, sizeof frame, &size));
        EXPECT_OK(gfb_series_decompress(reader, frame, size, field, COUNT));
        sum = digest(digest(sum, frame, size), field, sizeof field);
    }
    gfb_series_free(writer);
    gfb_series_free(reader);
    return sum;
}

int main(void) {
    const struct {
        int32_t mode;
        double bound;
        uint32_t digest;
    } runs[] = {
        {GFB_BOUND_ABSOLUTE, 0, 0xd16fbf39u},
        {GFB_BOUND_RANGE, 1e-3, 0x2ebd9cbbu},
        {GFB_BOUND_L2, 1e-4, 0x424d10d4u},
        {GFB_BOUND_POINTWISE, 1e-2, 0x5bffd91cu},
    };
    static double xy[2 * N];
    for (int at = 0; at < 2 * N; at++) xy[at] = (at % 2 ? at / 2 % SIDE : at / 2 / SIDE) * 16 + at * at % 7;
    gfb_graph *graph = new_lattice(SIDE, SIDE);
    gfb_codec *codec;
    EXPECT_OK(gfb_graph_set_coordinates(graph, xy, N, 2));
    EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    int differences = 0;
    for (int run = 0; run < 4; run++) {
        uint32_t found = digest_of_run(codec, runs[run].mode, runs[run].bound);
        if (found != runs[run].digest) differences += fprintf(stderr, "run %d has the digest 0x%08xu\n", run, found);
    }
    gfb_codec_free(codec);
    gfb_graph_free(graph);
    return differences != 0;
}
