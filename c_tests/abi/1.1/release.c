/* A user's program, compiled against the header of release 1.1 beside it. Neither ever changes. */
#include "gfb.h"
#include "../../support.h"

enum { N = 40, LAYERS = 2, STEPS = 3 };

static void smooth_basis(const gfb_graph *graph, const double *x, const double *volumes) {
    double values[N], energy = 0, integral = 0;
    gfb_plan *plan;
    EXPECT_OK(gfb_build(graph, GFB_SMOOTH, 0, &plan));
    EXPECT(gfb_plan_volumes(plan, values, N) == GFB_OK && near(values, volumes, N, 0));
    EXPECT_OK(gfb_forward(plan, x, values, N));
    for (int v = 0; v < N; v++) {
        energy += values[v] * values[v];
        integral += volumes[v] * x[v] * x[v];
    }
    EXPECT(near(&energy, &integral, 1, 1e-9));
    /* A line has no wavelet coefficients, and so nothing that looks like noise. */
    EXPECT(gfb_denoise_auto(plan, x, values, N) == GFB_OK && near(values, x, N, 1e-6));
    EXPECT(gfb_scales(plan, values, N) == GFB_OK && values[0] > values[N - 1]);
    gfb_free(plan);
}

static void series(const gfb_graph *graph) {
    double step[LAYERS * N], values[LAYERS * N];
    uint8_t frame[1024];
    int64_t size, told_size, told_step;
    int32_t is_key;
    gfb_codec *codec;
    gfb_series *writer, *reader;
    EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    EXPECT_OK(gfb_series_new(codec, LAYERS, &writer));
    EXPECT_OK(gfb_series_new(codec, LAYERS, &reader));
    gfb_codec_free(codec);
    EXPECT(gfb_series_bound(writer, &size) == GFB_OK && size <= (int64_t)sizeof frame);
    for (int time = 0; time < STEPS; time++) {
        for (int at = 0; at < LAYERS * N; at++) step[at] = 1.0 / (1 + at + time);
        if (time == 2) EXPECT_OK(gfb_series_restart(writer));
        EXPECT_OK(gfb_series_compress(writer, step, LAYERS * N, GFB_BOUND_POINTWISE, 0.01, frame, sizeof frame, &size));
        EXPECT_OK(gfb_frame_info(frame, size, &told_size, &told_step, &is_key));
        EXPECT(told_size == size && told_step == time && is_key == (time != 1));
        EXPECT_OK(gfb_series_decompress(reader, frame, size, values, LAYERS * N));
        for (int at = 0; at < LAYERS * N; at++) EXPECT(near(values + at, step + at, 1, 0.01 * step[at]));
    }
    gfb_series_free(writer);
    gfb_series_free(reader);
}

int main(void) {
    double x[N], volumes[N];
    gfb_graph *graph;
    for (int v = 0; v < N; v++) {
        x[v] = v / 8.0;
        volumes[v] = 1 + v % 3;
    }
    EXPECT_OK(gfb_graph_from_points(x, N, 1, 2, &graph));
    EXPECT_OK(gfb_graph_set_volumes(graph, volumes, N));
    smooth_basis(graph, x, volumes);
    series(graph);
    gfb_graph_free(graph);
    return 0;
}
