/* k-term calls, filters, adapting and saving, on a path of 4, whose packet basis is Walsh's. */
#include "support.h"

static const double SIGNAL[] = {1, 2, 4, 8}; /* Its coefficients are 7.5, -4.5, -2.5 and 1.5. */
static const float SINGLE[] = {1, 2, 4, 8};
static const double HALVES[] = {1.5, 1.5, 6, 6};

static void terms(const gfb_plan *plan) {
    const double largest[] = {7.5, -4.5}, curve[] = {1, sqrt(28.75 / 85), sqrt(8.5 / 85), sqrt(2.25 / 85), 0};
    const double step[] = {0.5, 0.5, -0.5, -0.5};
    double out[5], values[2];
    float single[5], single_values[2];
    int64_t indices[2], k;
    EXPECT(gfb_filter(plan, SIGNAL, out, 4, 2) == GFB_OK && near(out, HALVES, 4, 1e-14));
    EXPECT(gfb_filter_f32(plan, SINGLE, single, 4, 2) == GFB_OK && near_f32(single, HALVES, 4, 1e-5));
    EXPECT(gfb_error_curve(plan, SIGNAL, 4, out, 5) == GFB_OK && near(out, curve, 5, 1e-14));
    EXPECT(gfb_error_curve_f32(plan, SINGLE, 4, single, 5) == GFB_OK && near_f32(single, curve, 5, 1e-6));
    EXPECT(gfb_terms(plan, SIGNAL, 4, indices, values, 2) == GFB_OK && near(values, largest, 2, 1e-14));
    EXPECT(gfb_terms_f32(plan, SINGLE, 4, indices, single_values, 2) == GFB_OK && indices[0] == 0 && indices[1] == 1);
    EXPECT(gfb_from_terms(plan, indices, values, 2, out, 4) == GFB_OK && near(out, HALVES, 4, 1e-14));
    EXPECT(gfb_from_terms_f32(plan, indices, single_values, 2, single, 4) == GFB_OK && near_f32(single, HALVES, 4, 1e-5));
    EXPECT(gfb_terms_needed(plan, SIGNAL, 4, 0.2, &k) == GFB_OK && k == 3);
    EXPECT(gfb_terms_needed_f32(plan, SINGLE, 4, 0.4, &k) == GFB_OK && k == 2);
    EXPECT(gfb_basis_vector(plan, 1, out, 4) == GFB_OK && near(out, step, 4, 1e-15));
    EXPECT(gfb_basis_vector_f32(plan, 1, single, 4) == GFB_OK && near_f32(single, step, 4, 1e-6));

    EXPECT_OK(gfb_terms(plan, SIGNAL, 4, NULL, NULL, 0));
    EXPECT_ERROR(gfb_filter(plan, SIGNAL, out, 4, -1), GFB_ERROR_ARGUMENT, "k is -1");
    EXPECT_ERROR(gfb_terms(plan, SIGNAL, 4, indices, values, 5), GFB_ERROR_ARGUMENT, "k is 5");
    EXPECT_ERROR(gfb_terms(plan, out, 4, indices, out + 1, 2), GFB_ERROR_ARGUMENT, "overlap");
    EXPECT_ERROR(gfb_error_curve(plan, SIGNAL, 4, out, 4), GFB_ERROR_ARGUMENT, "takes 5");
    out[2] = NAN;
    EXPECT_ERROR(gfb_filter(plan, out, out, 4, 1), GFB_ERROR_ARGUMENT, "vertex 2");
}

static void filters(const gfb_plan *plan) {
    const double low_pass[] = {0, 1, 1}, energies[] = {8.5, 20.25, 56.25}, shrunk[] = {3, 3, 4.5, 4.5};
    const double universal = 4 / sqrt(2) / 0.67448975 * sqrt(2 * log(4));
    double out[4], threshold;
    float single[4];
    EXPECT(gfb_filter_levels(plan, SIGNAL, out, 4, low_pass, 3) == GFB_OK && near(out, HALVES, 4, 1e-14));
    EXPECT(gfb_filter_levels_f32(plan, SINGLE, single, 4, low_pass, 3) == GFB_OK && near_f32(single, HALVES, 4, 1e-5));
    EXPECT(gfb_level_energies(plan, SIGNAL, 4, out, 3) == GFB_OK && near(out, energies, 3, 1e-13));
    EXPECT(gfb_level_energies_f32(plan, SINGLE, 4, out, 3) == GFB_OK && near(out, energies, 3, 1e-4));
    EXPECT(gfb_denoise(plan, SIGNAL, out, 4, GFB_THRESHOLD_HARD, 3) == GFB_OK && near(out, HALVES, 4, 1e-14));
    EXPECT(gfb_denoise_f32(plan, SINGLE, single, 4, GFB_THRESHOLD_SOFT, 3) == GFB_OK && near_f32(single, shrunk, 4, 1e-5));
    EXPECT(gfb_estimate_threshold(plan, SIGNAL, 4, &threshold) == GFB_OK && near(&threshold, &universal, 1, 1e-7));
    EXPECT(gfb_estimate_threshold_f32(plan, SINGLE, 4, &threshold) == GFB_OK && near(&threshold, &universal, 1, 1e-5));
    EXPECT_ERROR(gfb_filter_levels(plan, SIGNAL, out, 4, low_pass, 2), GFB_ERROR_ARGUMENT, "needs 3");
    EXPECT_ERROR(gfb_denoise(plan, SIGNAL, out, 4, 2, 1), GFB_ERROR_ARGUMENT, "mode is 2");
}

static void operators(const gfb_plan *plan) {
    const double h = sqrt(0.5), expected[] = {h, h, h, h, h, -h, h, -h};
    const int64_t expected_offsets[] = {0, 2, 4, 6, 8}, expected_columns[] = {0, 1, 2, 3, 0, 1, 2, 3};
    int64_t offsets[5], columns[8], count;
    double values[8];
    float single[8];
    EXPECT(gfb_level_operator(plan, 1, NULL, 2, NULL, NULL, 0, &count) == GFB_OK && count == 4);
    EXPECT_ERROR(gfb_level_operator(plan, 0, offsets, 4, columns, values, 7, &count), GFB_ERROR_CAPACITY, "8 entries");
    EXPECT_ERROR(gfb_level_operator(plan, 1, offsets, 4, columns, values, 8, &count), GFB_ERROR_ARGUMENT, "2 vertices");
    EXPECT(gfb_level_operator(plan, 0, offsets, 4, columns, values, 8, &count) == GFB_OK && near(values, expected, 8, 1e-15));
    EXPECT(!memcmp(offsets, expected_offsets, sizeof offsets) && !memcmp(columns, expected_columns, sizeof columns));
    EXPECT(gfb_level_operator_f32(plan, 0, offsets, 4, columns, single, 8, &count) == GFB_OK && near_f32(single, expected, 8, 1e-7));
}

/* This signal is one Haar function, so its basis splits the vertices once and then stops. */
static void expect_one_term(gfb_plan *plan) {
    const double signal[] = {1, -1, 0, 0}, expected[] = {0, 0, sqrt(2), 0};
    double coeffs[4];
    int32_t flags;
    EXPECT(gfb_forward(plan, signal, coeffs, 4) == GFB_OK && near(coeffs, expected, 4, 1e-15));
    EXPECT(gfb_plan_flags(plan, &flags) == GFB_OK && flags == GFB_ADAPTED);
    gfb_free(plan);
}

static void adapting_and_saving(void) {
    const double signals[] = {1, -1, 0, 0, 0, 0, 3, -3};
    const float single[] = {1, -1, 0, 0};
    gfb_plan *plan = new_lattice_plan(1, 4, GFB_DEFAULT), *adapted, *other = NULL;
    uint8_t choice;
    int64_t size, written;
    EXPECT_OK(gfb_adapt(plan, signals, 4, 2, &adapted));
    EXPECT(gfb_choice(adapted, &choice, 1, &written) == GFB_OK && written == 1 && choice == 2);
    EXPECT_OK(gfb_with_choice(plan, &choice, 1, &other));
    expect_one_term(other);
    EXPECT_OK(gfb_adapt_f32(plan, single, 4, 1, &other));
    gfb_free(plan);
    expect_one_term(other);
    EXPECT_ERROR(gfb_adapt(adapted, signals, 4, INT64_MAX, &other), GFB_ERROR_ARGUMENT, "no array is that long");
    EXPECT_ERROR(gfb_with_choice(adapted, &choice, 0, &other), GFB_ERROR_MISMATCH, "has 0 bytes");

    EXPECT_OK(gfb_plan_save(adapted, NULL, 0, &size));
    uint8_t *buffer = zeroed(size, 1);
    EXPECT_ERROR(gfb_plan_save(adapted, buffer, size - 1, &written), GFB_ERROR_CAPACITY, "needs");
    EXPECT(written == size && gfb_plan_save(adapted, buffer, size, &written) == GFB_OK);
    gfb_free(adapted);
    EXPECT_ERROR(gfb_plan_load(buffer, size - 1, &other), GFB_ERROR_CORRUPT, "cut short");
    EXPECT_OK(gfb_plan_load(buffer, size, &other));
    free(buffer);
    expect_one_term(other);
}

int main(void) {
    gfb_plan *plan = new_lattice_plan(1, 4, GFB_DEFAULT);
    terms(plan);
    filters(plan);
    operators(plan);
    gfb_free(plan);
    adapting_and_saving();
    return 0;
}
