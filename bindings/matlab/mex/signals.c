// Transforms and filters. The first argument is a plan, and the second is most often a signal.

#include "gateway.h"

#include <inttypes.h>

static const option thresholds[] = {{"hard", GFB_THRESHOLD_HARD}, {"soft", GFB_THRESHOLD_SOFT}, {NULL, 0}};

// The plan, once the signal after it is known to fit.
static const gfb_plan *plan_for_signal(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    check_signal(in[1], plan_size(plan));
    return plan;
}

static mxArray *transform(arguments in, int forwards) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int64_t n = plan_size(plan), count = n > 0 ? length(in[1]) / n : 0;
    check_signals(in[1], n);
    mxArray *out = new_like(in[1]);
    if (forwards) TYPED(out, gfb_forward_batch, plan, REALS(in[1]), REALS(out), n, count, 1, n);
    else TYPED(out, gfb_inverse_batch, plan, REALS(in[1]), REALS(out), n, count, 1, n);
    return out;
}

static mxArray *forward(arguments in) { return transform(in, 1); }

static mxArray *inverse(arguments in) { return transform(in, 0); }

static mxArray *basis_vector(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int64_t n = plan_size(plan), index = from_zero(integer(in[1], "index"), "index", n);
    mxArray *vector = new_column(n, class_named(in[2]));
    TYPED(vector, gfb_basis_vector, plan, index, REALS(vector), n);
    return vector;
}

static mxArray *filter(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    mxArray *out = new_like(in[1]);
    TYPED(out, gfb_filter, plan, REALS(in[1]), REALS(out), length(out), integer(in[2], "k"));
    return out;
}

// Gives {indices, values}.
static mxArray *terms(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    const int64_t n = length(in[1]), k = integer(in[2], "k");
    if (k < 0 || k > n) fail(GFB_ERROR_ARGUMENT, "k is %" PRId64 "; it must be from 0 to %" PRId64, k, n);
    int64_t *indices = scratch(k, sizeof *indices);
    mxArray *values = new_column(k, mxGetClassID(in[1]));
    TYPED(values, gfb_terms, plan, REALS(in[1]), n, indices, REALS(values), k);
    return new_cell((mxArray *[]){new_indices(indices, k), values}, 2);
}

static mxArray *from_terms(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int64_t n = plan_size(plan), k = length(in[1]);
    if (length(in[2]) != k) fail(GFB_ERROR_ARGUMENT, "indices and values must be equally long");
    check_signal(in[2], k);
    int64_t *indices = integers(in[1], "an index");
    for (int64_t at = 0; at < k; at++) indices[at] = from_zero(indices[at], "an index", n);
    mxArray *signal = new_column(n, mxGetClassID(in[2]));
    TYPED(signal, gfb_from_terms, plan, indices, REALS(in[2]), k, REALS(signal), n);
    return signal;
}

static mxArray *terms_needed(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    int64_t k;
    TYPED(in[1], gfb_terms_needed, plan, REALS(in[1]), length(in[1]), real_scalar(in[2], "the error"), &k);
    return new_number(k);
}

static mxArray *error_curve(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    mxArray *errors = new_column(length(in[1]) + 1, mxGetClassID(in[1]));
    TYPED(errors, gfb_error_curve, plan, REALS(in[1]), length(in[1]), REALS(errors), length(errors));
    return errors;
}

static mxArray *filter_levels(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    const double *gains = doubles(in[2], "gains");
    mxArray *out = new_like(in[1]);
    TYPED(out, gfb_filter_levels, plan, REALS(in[1]), REALS(out), length(out), gains, length(in[2]));
    return out;
}

static mxArray *level_energies(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    mxArray *energies = new_column(plan_levels(plan) + 1, mxDOUBLE_CLASS);
    double *values = mxGetData(energies);
    TYPED(in[1], gfb_level_energies, plan, REALS(in[1]), length(in[1]), values, length(energies));
    return energies;
}

static mxArray *filter_scales(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    if (length(in[2]) != length(in[3])) fail(GFB_ERROR_ARGUMENT, "scales and gains must be equally long");
    const double *scales = doubles(in[2], "scales"), *gains = doubles(in[3], "gains");
    mxArray *out = new_like(in[1]);
    TYPED(out, gfb_filter_scales, plan, REALS(in[1]), REALS(out), length(out), scales, gains, length(in[3]));
    return out;
}

// Gives {energies, terms}.
static mxArray *spectrum(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int64_t n = plan_size(plan), count = n > 0 ? length(in[1]) / n : 1, bins = length(in[2]) - 1;
    check_signals(in[1], n);
    if (bins < 1) fail(GFB_ERROR_ARGUMENT, "edges must hold at least 2 scales");
    mxArray *energies = new_column(bins, mxDOUBLE_CLASS), *terms = new_column(bins, mxINT64_CLASS);
    TYPED(in[1], gfb_spectrum, plan, REALS(in[1]), n, count, doubles(in[2], "edges"), mxGetData(energies),
          mxGetData(terms), bins);
    return new_cell((mxArray *[]){energies, terms}, 2);
}

static mxArray *estimate_threshold(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    double threshold;
    TYPED(in[1], gfb_estimate_threshold, plan, REALS(in[1]), length(in[1]), &threshold);
    return mxCreateDoubleScalar(threshold);
}

static mxArray *denoise(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    const int32_t mode = code_of(in[2], "mode", thresholds);
    mxArray *out = new_like(in[1]);
    TYPED(out, gfb_denoise, plan, REALS(in[1]), REALS(out), length(out), mode, real_scalar(in[3], "threshold"));
    return out;
}

static mxArray *denoise_auto(arguments in) {
    const gfb_plan *plan = plan_for_signal(in);
    mxArray *out = new_like(in[1]);
    TYPED(out, gfb_denoise_auto, plan, REALS(in[1]), REALS(out), length(out));
    return out;
}

const command signal_commands[] = {{"forward", 2, forward},
                                   {"inverse", 2, inverse},
                                   {"basis_vector", 3, basis_vector},
                                   {"filter", 3, filter},
                                   {"terms", 3, terms},
                                   {"from_terms", 3, from_terms},
                                   {"terms_needed", 3, terms_needed},
                                   {"error_curve", 2, error_curve},
                                   {"filter_levels", 3, filter_levels},
                                   {"level_energies", 2, level_energies},
                                   {"filter_scales", 4, filter_scales},
                                   {"spectrum", 3, spectrum},
                                   {"estimate_threshold", 2, estimate_threshold},
                                   {"denoise", 4, denoise},
                                   {"denoise_auto", 2, denoise_auto},
                                   {NULL, 0, NULL}};
