/* A run from C: written to a file a step at a time, cut as if the run had died, and taken up again. */
#include "support.h"

enum { SIDE = 20, N = SIDE * SIDE, LAYERS = 3, COUNT = LAYERS * N, STEPS = 12, KEY_STEP = 5 };
static const double FILL = 1e20, BOUND = 1e-3;

/* A column's layers lie together. The dry cells recede. */
static void simulate(int64_t step, float *field) {
    for (int v = 0; v < N; v++)
        for (int layer = 0; layer < LAYERS; layer++) {
            double phase = 0.3 * (v / SIDE) + 0.1 * (v % SIDE) - 0.2 * (double)step;
            field[v * LAYERS + layer] = (float)(v % SIDE > 8 + step ? FILL : sin(phase) * (1 + 0.1 * layer));
        }
}

static gfb_series *new_series(void) {
    gfb_graph *graph = new_lattice(SIDE, SIDE);
    gfb_codec *codec;
    gfb_series *series = NULL;
    EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    EXPECT_ERROR(gfb_series_new(codec, -1, &series), GFB_ERROR_ARGUMENT, "layers is -1");
    EXPECT_ERROR(gfb_series_new(codec, INT64_MAX, &series), GFB_ERROR_LIMIT, "do not fit");
    EXPECT(series == NULL);
    EXPECT_OK(gfb_series_new(codec, LAYERS, &series));
    gfb_codec_free(codec);
    gfb_graph_free(graph);
    EXPECT_OK(gfb_series_set_strides(series, LAYERS, 1));
    EXPECT_OK(gfb_series_set_fill(series, FILL));
    return series;
}

/* Appends the steps from the series' own up to the last, and returns the file's new size. */
static int64_t write_steps(gfb_series *series, uint8_t *file, int64_t size) {
    float field[COUNT];
    int64_t step, capacity, needed, written;
    EXPECT_OK(gfb_series_bound(series, &capacity));
    for (EXPECT_OK(gfb_series_step(series, &step)); step < STEPS; step++) {
        simulate(step, field);
        if (step == KEY_STEP) EXPECT_OK(gfb_series_restart(series));
        EXPECT_OK(gfb_series_compress_f32(series, field, COUNT, GFB_BOUND_ABSOLUTE, BOUND, NULL, 0, &needed));
        EXPECT_ERROR(
            gfb_series_compress_f32(series, field, COUNT, GFB_BOUND_ABSOLUTE, BOUND, file + size, needed - 1, &written),
            GFB_ERROR_CAPACITY, "needs");
        EXPECT(written == needed);
        EXPECT_OK(
            gfb_series_compress_f32(series, field, COUNT, GFB_BOUND_ABSOLUTE, BOUND, file + size, capacity, &written));
        EXPECT(written == needed && written < COUNT);
        size += written;
    }
    return size;
}

/* Reads the whole frames from the last key frame on, and returns where they end. */
static int64_t catch_up(gfb_series *series, const uint8_t *file, int64_t size) {
    int64_t key = 0, end = 0, length, step;
    int32_t is_key;
    for (; gfb_frame_info(file + end, size - end, &length, &step, &is_key) == GFB_OK; end += length)
        if (is_key) key = end;
    EXPECT(strstr(gfb_last_error(), "cut short") != NULL);
    double *restored = malloc(COUNT * sizeof(double));
    for (int64_t at = key; at < end; at += length) {
        float field[COUNT];
        EXPECT_OK(gfb_frame_info(file + at, end - at, &length, &step, &is_key));
        EXPECT_OK(gfb_series_decompress(series, file + at, end - at, restored, COUNT));
        simulate(step, field);
        EXPECT(near_f32(field, restored, COUNT, BOUND));
        EXPECT_ERROR(gfb_series_decompress_f32(series, file + at, length, field, COUNT), GFB_ERROR_MISMATCH, "repeated");
    }
    free(restored);
    return end;
}

static void bad_arguments(gfb_series *series, uint8_t *file) {
    const gfb_status bad = GFB_ERROR_ARGUMENT;
    double *signal = zeroed(COUNT, sizeof(double));
    int64_t size;
    int32_t is_key;
    EXPECT(gfb_series_bytes(series, &size) == GFB_OK && size > 44 * COUNT);
    EXPECT_ERROR(gfb_series_compress(NULL, signal, COUNT, 0, 1, file, 99, &size), bad, "series is NULL");
    EXPECT_ERROR(gfb_series_compress(series, NULL, COUNT, 0, 1, file, 99, &size), bad, "signal is NULL");
    EXPECT_ERROR(gfb_series_compress(series, signal, N, 0, 1, file, 99, &size), bad, "count is 400");
    EXPECT_ERROR(gfb_series_compress(series, signal, COUNT, 4, 1, file, 99, &size), bad, "mode is 4");
    EXPECT_ERROR(gfb_series_compress(series, signal, COUNT, 0, NAN, file, 99, &size), bad, "is NaN");
    EXPECT_ERROR(gfb_series_compress(series, signal, COUNT, 0, 1, NULL, 99, &size), bad, "frame is NULL");
    EXPECT_ERROR(gfb_series_compress(series, signal, COUNT, 0, 1, file, 99, NULL), bad, "written is NULL");
    EXPECT_ERROR(gfb_series_compress(series, signal, COUNT, 0, 1, (uint8_t *)signal, 99, &size), bad, "overlap");
    EXPECT_ERROR(gfb_series_decompress(series, file, -1, signal, COUNT), bad, "size is -1");
    EXPECT_ERROR(gfb_series_set_strides(series, 1, -1), bad, "distance is -1");
    EXPECT_ERROR(gfb_series_restart(NULL), bad, "series is NULL");
    EXPECT_ERROR(gfb_frame_info(file, 8 * COUNT, &size, &size, &is_key), bad, "overlap");
    EXPECT(gfb_series_step(series, &size) == GFB_OK && size == STEPS);
    free(signal);
}

int main(void) {
    uint8_t *whole = zeroed(STEPS + 8, COUNT + 48), *resumed = zeroed(STEPS + 8, COUNT + 48);
    gfb_series *series = new_series();
    int64_t size = write_steps(series, whole, 0);
    bad_arguments(series, whole);
    gfb_series_free(series);

    for (int64_t cut = size / 4; cut < size; cut += size / 4) {
        memcpy(resumed, whole, (size_t)cut);
        series = new_series();
        EXPECT(write_steps(series, resumed, catch_up(series, resumed, cut)) == size);
        EXPECT(memcmp(resumed, whole, (size_t)size) == 0);
        gfb_series_free(series);
    }
    gfb_series_free(NULL);
    free(whole);
    free(resumed);
    return 0;
}
