/* The smooth basis, volumes, the calls by scale and automatic denoising. */
#include "support.h"

enum { SIDE = 24, N = SIDE * SIDE };

/* A lattice whose cells grow along its first axis. */
static gfb_graph *new_graded_lattice(double *xy, double *volumes) {
    gfb_graph *graph = new_lattice(SIDE, SIDE);
    for (int v = 0; v < N; v++) {
        xy[2 * v] = pow(1.1, v / SIDE);
        xy[2 * v + 1] = v % SIDE;
        volumes[v] = xy[2 * v] * log(1.1);
    }
    EXPECT_OK(gfb_graph_set_coordinates(graph, xy, N, 2));
    EXPECT_OK(gfb_graph_set_volumes(graph, volumes, N));
    return graph;
}

static void refusals(gfb_graph *graph, const gfb_plan *plan, const double *signal) {
    gfb_plan *other;
    int64_t size;
    const uint8_t choice[] = {0};
    const double no_volumes[N] = {0};
    EXPECT_ERROR(gfb_graph_set_volumes(graph, no_volumes, N), GFB_ERROR_ARGUMENT, "volumes[0] is 0");
    EXPECT_ERROR(gfb_graph_set_volumes(graph, NULL, N), GFB_ERROR_ARGUMENT, "volumes is NULL");
    EXPECT_ERROR(gfb_graph_set_volumes(graph, no_volumes, 3), GFB_ERROR_ARGUMENT, "n is 3");
    EXPECT_ERROR(gfb_build(graph, GFB_SMOOTH | GFB_CLASSIC, 0, &other), GFB_ERROR_ARGUMENT, "GFB_SMOOTH alone");
    EXPECT_ERROR(gfb_build(graph, GFB_SMOOTH | GFB_WAVELET, 0, &other), GFB_ERROR_ARGUMENT, "GFB_SMOOTH alone");
    EXPECT_ERROR(gfb_build(graph, GFB_CLASSIC, 0, &other), GFB_ERROR_ARGUMENT, "has volumes");
    EXPECT_ERROR(gfb_adapt(plan, signal, N, 1, &other), GFB_ERROR_ARGUMENT, "a smooth plan");
    EXPECT_ERROR(gfb_choice(plan, NULL, 0, &size), GFB_ERROR_ARGUMENT, "a smooth plan");
    EXPECT_ERROR(gfb_with_choice(plan, choice, 1, &other), GFB_ERROR_ARGUMENT, "a smooth plan");
    EXPECT_ERROR(gfb_level_operator(plan, 0, NULL, N, NULL, NULL, 0, &size), GFB_ERROR_ARGUMENT, "a smooth plan");
}

static gfb_plan *reloaded(gfb_plan *plan) {
    int64_t size;
    EXPECT_OK(gfb_plan_save(plan, NULL, 0, &size));
    uint8_t *buffer = zeroed(size, 1);
    EXPECT_OK(gfb_plan_save(plan, buffer, size, &size));
    gfb_free(plan);
    EXPECT_OK(gfb_plan_load(buffer, size, &plan));
    free(buffer);
    return plan;
}

static double squared_distance(const double *a, const double *b) {
    double sum = 0;
    for (int v = 0; v < N; v++) sum += (a[v] - b[v]) * (a[v] - b[v]);
    return sum;
}

static void smooth_plan(void) {
    double xy[2 * N], volumes[N], quadratic[N], noisy[N], out[N], integral_of_square = 0, energy = 0;
    float single[N];
    int32_t flags;
    gfb_plan *plan;
    gfb_graph *graph = new_graded_lattice(xy, volumes);
    for (int v = 0; v < N; v++) {
        quadratic[v] = xy[2 * v] * xy[2 * v + 1] / 100 - xy[2 * v] + 2;
        single[v] = (float)(noisy[v] = quadratic[v] + 0.1 * sin((double)v * v));
        integral_of_square += volumes[v] * quadratic[v] * quadratic[v];
    }
    EXPECT_OK(gfb_build(graph, GFB_SMOOTH, 0, &plan));
    refusals(graph, plan, quadratic);
    gfb_graph_free(graph);
    plan = reloaded(plan);

    EXPECT(gfb_plan_flags(plan, &flags) == GFB_OK && flags == GFB_SMOOTH);
    EXPECT(gfb_plan_volumes(plan, out, N) == GFB_OK && near(out, volumes, N, 0));
    EXPECT_OK(gfb_forward(plan, quadratic, out, N));
    for (int i = 0; i < N; i++) energy += out[i] * out[i];
    EXPECT(fabs(energy / integral_of_square - 1) < 1e-13);
    EXPECT(gfb_filter(plan, quadratic, out, N, 8) == GFB_OK && near(out, quadratic, N, 1e-12));
    EXPECT_OK(gfb_denoise_auto(plan, noisy, out, N));
    EXPECT(squared_distance(out, quadratic) < 0.1 * squared_distance(noisy, quadratic));
    EXPECT(gfb_denoise_auto_f32(plan, single, single, N) == GFB_OK && near_f32(single, out, N, 1e-3));
    EXPECT_ERROR(gfb_denoise_auto(plan, xy, xy + 1, N), GFB_ERROR_ARGUMENT, "overlap");
    gfb_free(plan);
}

/* On a path of 4 the wavelets of this signal hold energies of 20.25 at scale 2 and 8.5 at scale 1. */
static void scales(void) {
    const double signals[] = {1, 2, 4, 8, 1, 2, 4, 8}, edges[] = {0, 1.5, INFINITY}, pooled[] = {17, 40.5};
    const double known[] = {4, 2, 1, 1}, ones[] = {1, 1, 1, 1}, cut[] = {2, 2}, gains[] = {0, 1}, halves[] = {1.5, 1.5, 6, 6};
    float single[] = {1, 2, 4, 8, 1, 2, 4, 8};
    double out[4];
    int64_t terms[2];
    gfb_plan *plan = new_lattice_plan(1, 4, GFB_WAVELET);
    EXPECT(gfb_scales(plan, out, 4) == GFB_OK && near(out, known, 4, 0));
    EXPECT(gfb_plan_volumes(plan, out, 4) == GFB_OK && near(out, ones, 4, 0));
    EXPECT(gfb_spectrum(plan, signals, 4, 2, edges, out, terms, 2) == GFB_OK && near(out, pooled, 2, 1e-13));
    EXPECT(terms[0] == 2 && terms[1] == 1);
    EXPECT(gfb_spectrum_f32(plan, single, 4, 2, edges, out, NULL, 2) == GFB_OK && near(out, pooled, 2, 1e-4));
    EXPECT(gfb_filter_scales(plan, signals, out, 4, cut, gains, 2) == GFB_OK && near(out, halves, 4, 1e-14));
    EXPECT(gfb_filter_scales_f32(plan, single, single, 4, cut, gains, 2) == GFB_OK && near_f32(single, halves, 4, 1e-5));

    EXPECT_ERROR(gfb_scales(plan, out, 3), GFB_ERROR_ARGUMENT, "length is 3");
    EXPECT_ERROR(gfb_spectrum(plan, signals, 4, 2, edges, out, terms, -1), GFB_ERROR_ARGUMENT, "bins is -1");
    EXPECT_ERROR(gfb_spectrum(plan, signals, 4, 2, NULL, out, terms, 2), GFB_ERROR_ARGUMENT, "edges is NULL");
    EXPECT_ERROR(gfb_spectrum(plan, signals, 4, 2, out, out + 2, terms, 2), GFB_ERROR_ARGUMENT, "overlap");
    EXPECT_ERROR(gfb_filter_scales(plan, signals, out, 4, cut, out, 2), GFB_ERROR_ARGUMENT, "overlap");
    gfb_free(plan);
}

int main(void) {
    smooth_plan();
    scales();
    return 0;
}
