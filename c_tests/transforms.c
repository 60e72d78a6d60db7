/* Forward, inverse, batches and queries. */
#include "support.h"

static void closed_forms(void) {
    const double signal[] = {1, 2, 4, 8}, walsh[] = {7.5, -4.5, -2.5, 1.5};
    const double haar[] = {7.5, -4.5, -1 / sqrt(2), -4 / sqrt(2)};
    for (int32_t flags = 0; flags < 4; flags++) {
        const double *expected = flags & GFB_WAVELET ? haar : walsh;
        gfb_plan *plan = new_lattice_plan(1, 4, flags);
        double coeffs[4], back[4];
        float single[] = {1, 2, 4, 8};
        int32_t reported;
        EXPECT(gfb_forward(plan, signal, coeffs, 4) == GFB_OK && near(coeffs, expected, 4, 1e-14));
        EXPECT(gfb_inverse(plan, coeffs, back, 4) == GFB_OK && near(back, signal, 4, 1e-14));
        EXPECT(gfb_forward_f32(plan, single, single, 4) == GFB_OK && near_f32(single, expected, 4, 1e-5));
        EXPECT(gfb_inverse_f32(plan, single, single, 4) == GFB_OK && near_f32(single, signal, 4, 1e-5));
        EXPECT(gfb_plan_flags(plan, &reported) == GFB_OK && reported == flags);
        gfb_free(plan);
    }
}

/* Arrays of exactly n values from the heap, so that Valgrind sees any access beyond them. */
static void round_trips(int64_t rows, int64_t columns, int32_t flags) {
    const int64_t n = rows * columns;
    gfb_plan *plan = new_lattice_plan(rows, columns, flags);
    double *signal = new_wave(n), *coeffs = zeroed(n, sizeof(double)), *back = zeroed(n, sizeof(double));
    float *single = zeroed(n, sizeof(float)), *single_coeffs = zeroed(n, sizeof(float));
    for (int64_t i = 0; i < n; i++) single[i] = (float)signal[i];
    EXPECT_OK(gfb_forward(plan, signal, coeffs, n));
    EXPECT_OK(gfb_inverse(plan, coeffs, back, n));
    EXPECT_OK(gfb_forward_f32(plan, single, single_coeffs, n));
    EXPECT_OK(gfb_inverse_f32(plan, single_coeffs, single, n));
    EXPECT(near(back, signal, n, 1e-13) && near_f32(single_coeffs, coeffs, n, 1e-4) && near_f32(single, signal, n, 1e-5));
    free(signal), free(coeffs), free(back), free(single), free(single_coeffs);
    gfb_free(plan);
}

static void instruction_sets(void) {
    const int32_t widest = gfb_isa();
    for (int32_t isa = GFB_ISA_PORTABLE; isa <= GFB_ISA_AVX512; isa++) {
        if (isa > widest) {
            EXPECT_ERROR(gfb_set_isa(isa), GFB_ERROR_ARGUMENT, "CPU does not have");
            continue;
        }
        EXPECT(gfb_set_isa(isa) == GFB_OK && gfb_isa() == isa);
        for (int32_t flags = 0; flags < 4; flags++) {
            for (int64_t n = 1; n < 40; n++) round_trips(1, n, flags);
            round_trips(101, 103, flags);
        }
    }
    EXPECT_ERROR(gfb_set_isa(9), GFB_ERROR_ARGUMENT, "isa is 9");
    EXPECT(gfb_set_isa(GFB_ISA_AUTO) == GFB_OK && gfb_isa() == widest);
}

static void batches(void) {
    gfb_plan *plan = new_lattice_plan(1, 4, GFB_DEFAULT);
    const double interleaved[] = {1, 1, 9, 2, 1, 9, 4, 1, 9, 8, 1}, expected[] = {7.5, 2, 0, -4.5, 0, 0, -2.5, 0, 0, 1.5, 0};
    double coeffs[11] = {0}, back[11] = {0, 0, 9, 0, 0, 9, 0, 0, 9, 0, 0};
    EXPECT(gfb_forward_batch(plan, interleaved, coeffs, 4, 2, 3, 1) == GFB_OK && near(coeffs, expected, 11, 1e-14));
    EXPECT(gfb_inverse_batch(plan, coeffs, back, 4, 2, 3, 1) == GFB_OK && near(back, interleaved, 11, 1e-14));

    const double in_turn[] = {1, 2, 4, 8, 1, 1, 1, 1}, in_turn_coeffs[] = {7.5, -4.5, -2.5, 1.5, 2, 0, 0, 0};
    float single[] = {1, 2, 4, 8, 1, 1, 1, 1};
    EXPECT(gfb_forward_batch_f32(plan, single, single, 4, 2, 1, 4) == GFB_OK && near_f32(single, in_turn_coeffs, 8, 1e-5));
    EXPECT(gfb_inverse_batch_f32(plan, single, single, 4, 2, 1, 4) == GFB_OK && near_f32(single, in_turn, 8, 1e-5));
    EXPECT_OK(gfb_forward_batch(plan, NULL, NULL, 4, 0, 1, 4));
    EXPECT_ERROR(gfb_forward_batch(plan, back, back, 4, 2, 1, 3), GFB_ERROR_ARGUMENT, "overlap");
    EXPECT_ERROR(gfb_forward_batch(plan, back, back, 4, 2, -1, 4), GFB_ERROR_ARGUMENT, "stride is -1");
    EXPECT_ERROR(gfb_forward_batch(plan, back, back, 4, 2, 1, INT64_MAX), GFB_ERROR_ARGUMENT, "no array is that long");
    gfb_free(plan);
}

static void queries(void) {
    gfb_plan *plan = new_lattice_plan(1, 5, GFB_DEFAULT);
    int64_t n, bytes, aggregate[5];
    int32_t levels;
    char version[32];
    EXPECT(gfb_plan_size(plan, &n) == GFB_OK && n == 5);
    EXPECT(gfb_plan_levels(plan, &levels) == GFB_OK && levels == 2);
    EXPECT(gfb_plan_level_size(plan, 1, &n) == GFB_OK && n == 2);
    EXPECT(gfb_plan_bytes(plan, &bytes) == GFB_OK && bytes > 20 && bytes < 10000);
    EXPECT_OK(gfb_aggregates(plan, 0, aggregate, 5));
    EXPECT(aggregate[0] == 0 && aggregate[1] == 0 && aggregate[2] == 1 && aggregate[3] == 1 && aggregate[4] == 1);
    EXPECT_ERROR(gfb_aggregates(plan, 2, aggregate, 5), GFB_ERROR_ARGUMENT, "level is 2");
    EXPECT_ERROR(gfb_plan_level_size(plan, -1, &n), GFB_ERROR_ARGUMENT, "level is -1");
    EXPECT_ERROR(gfb_plan_size(plan, NULL), GFB_ERROR_ARGUMENT, "n is NULL");
    sprintf(version, "%d.%d.%d", GFB_VERSION_MAJOR, GFB_VERSION_MINOR, GFB_VERSION_PATCH);
    EXPECT(strcmp(gfb_version(), version) == 0);
    gfb_free(plan);
}

static void bad_arguments(void) {
    gfb_graph *graph = new_lattice(2, 2);
    gfb_plan *plan = NULL, *empty = new_lattice_plan(0, 3, GFB_DEFAULT);
    const double before[] = {1, 2, 3, 4, 5, 6};
    double values[] = {1, 2, 3, 4, 5, 6};
    EXPECT_ERROR(gfb_build(graph, GFB_ADAPTED, 0, &plan), GFB_ERROR_ARGUMENT, "flags is 4");
    EXPECT_ERROR(gfb_build(NULL, 0, 0, &plan), GFB_ERROR_ARGUMENT, "graph is NULL");
    EXPECT_ERROR(gfb_forward(plan, values, values, 4), GFB_ERROR_ARGUMENT, "plan is NULL");
    EXPECT_OK(gfb_build(graph, 0, -5, &plan));
    EXPECT_ERROR(gfb_forward(plan, values, values, 5), GFB_ERROR_ARGUMENT, "4 vertices");
    EXPECT_ERROR(gfb_forward(plan, NULL, values, 4), GFB_ERROR_ARGUMENT, "signal is NULL");
    EXPECT_ERROR(gfb_inverse(plan, values, NULL, 4), GFB_ERROR_ARGUMENT, "signal is NULL");
    EXPECT_ERROR(gfb_forward(plan, values, values + 1, 4), GFB_ERROR_ARGUMENT, "overlap");
    EXPECT_ERROR(gfb_inverse(plan, values + 2, values, 4), GFB_ERROR_ARGUMENT, "overlap");
    double *misaligned = (double *)((uintptr_t)values + 1);
    EXPECT_ERROR(gfb_forward(plan, misaligned, misaligned, 4), GFB_ERROR_ARGUMENT, "not aligned");
    EXPECT(near(values, before, 6, 0));
    EXPECT(gfb_forward(empty, NULL, NULL, 0) == GFB_OK && gfb_inverse(empty, NULL, NULL, 0) == GFB_OK);
    gfb_free(empty);
    gfb_free(plan);
    gfb_free(NULL);
    gfb_graph_free(graph);
}

int main(void) {
    closed_forms();
    instruction_sets();
    batches();
    queries();
    bad_arguments();
    return 0;
}
