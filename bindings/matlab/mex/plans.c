// Making, saving and inspecting plans.

#include "gateway.h"

static const option bases[] = {
    {"packet", GFB_DEFAULT}, {"wavelet", GFB_WAVELET}, {"adapted", GFB_ADAPTED}, {"smooth", GFB_SMOOTH}, {NULL, 0}};
static const option methods[] = {{"weighted", GFB_DEFAULT}, {"classic", GFB_CLASSIC}, {NULL, 0}};

int64_t plan_size(const gfb_plan *plan) {
    int64_t n;
    check(gfb_plan_size(plan, &n));
    return n;
}

int32_t plan_levels(const gfb_plan *plan) {
    int32_t levels;
    check(gfb_plan_levels(plan, &levels));
    return levels;
}

static int32_t level_from_zero(const gfb_plan *plan, const mxArray *level) {
    return (int32_t)from_zero(integer(level, "level"), "level", plan_levels(plan));
}

static mxArray *build(arguments in) {
    const int32_t flags = code_of(in[1], "Basis", bases) | code_of(in[2], "Method", methods);
    mxArray *id = reserve_handle();
    gfb_plan *plan;
    check(gfb_build(find_handle(in[0], GRAPH), flags, integer(in[3], "Seed"), &plan));
    return keep_handle(id, PLAN, plan);
}

static mxArray *adapt(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int64_t n = plan_size(plan);
    check_signals(in[1], n);
    mxArray *id = reserve_handle();
    gfb_plan *adapted;
    TYPED(in[1], gfb_adapt, plan, REALS(in[1]), n, n > 0 ? length(in[1]) / n : 1, &adapted);
    return keep_handle(id, PLAN, adapted);
}

static mxArray *choice(arguments in) { RETURN_BYTES(gfb_choice, find_handle(in[0], PLAN)); }

static mxArray *with_choice(arguments in) {
    mxArray *id = reserve_handle();
    gfb_plan *chosen;
    check(gfb_with_choice(find_handle(in[0], PLAN), bytes(in[1], "a choice"), length(in[1]), &chosen));
    return keep_handle(id, PLAN, chosen);
}

static mxArray *save(arguments in) { RETURN_BYTES(gfb_plan_save, find_handle(in[0], PLAN)); }

static mxArray *load(arguments in) {
    mxArray *id = reserve_handle();
    gfb_plan *plan;
    check(gfb_plan_load(bytes(in[0], "a saved plan"), length(in[0]), &plan));
    return keep_handle(id, PLAN, plan);
}

static mxArray *describe(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int32_t basis_flags = GFB_WAVELET | GFB_ADAPTED | GFB_SMOOTH;
    int32_t flags;
    check(gfb_plan_flags(plan, &flags));
    mxArray *facts[] = {new_number(plan_size(plan)), new_number(plan_levels(plan)),
                        name_of(flags & basis_flags, bases), name_of(flags & ~basis_flags, methods)};
    return new_cell(facts, 4);
}

static mxArray *memory(arguments in) {
    int64_t held;
    check(gfb_plan_bytes(find_handle(in[0], PLAN), &held));
    return new_number(held);
}

static mxArray *level_size(arguments in) {
    int64_t n;
    check(gfb_plan_level_size(find_handle(in[0], PLAN), small_integer(in[1], "level"), &n));
    return new_number(n);
}

static mxArray *aggregates(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int64_t n = plan_size(plan);
    int64_t *aggregate = scratch(n, sizeof *aggregate);
    check(gfb_aggregates(plan, level_from_zero(plan, in[1]), aggregate, n));
    return new_indices(aggregate, n);
}

static mxArray *listed(arguments in, gfb_status (*call)(const gfb_plan *, double *, int64_t)) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    mxArray *values = new_column(plan_size(plan), mxDOUBLE_CLASS);
    check(call(plan, mxGetData(values), length(values)));
    return values;
}

static mxArray *volumes(arguments in) { return listed(in, gfb_plan_volumes); }

static mxArray *scales(arguments in) { return listed(in, gfb_scales); }

// Gives {offsets, columns, values}.
static mxArray *level_operator(arguments in) {
    const gfb_plan *plan = find_handle(in[0], PLAN);
    const int32_t level = level_from_zero(plan, in[1]);
    int64_t n, count;
    check(gfb_plan_level_size(plan, level, &n));
    check(gfb_level_operator(plan, level, NULL, n, NULL, NULL, 0, &count));
    int64_t *offsets = scratch(n + 1, sizeof *offsets), *columns = scratch(count, sizeof *columns);
    mxArray *values = new_column(count, mxDOUBLE_CLASS);
    check(gfb_level_operator(plan, level, offsets, n, columns, mxGetData(values), count, &count));
    return new_cell((mxArray *[]){new_indices(offsets, n + 1), new_indices(columns, count), values}, 3);
}

const command plan_commands[] = {{"build", 4, build},
                                 {"adapt", 2, adapt},
                                 {"choice", 1, choice},
                                 {"with_choice", 2, with_choice},
                                 {"plan_save", 1, save},
                                 {"plan_load", 1, load},
                                 {"plan_describe", 1, describe},
                                 {"plan_bytes", 1, memory},
                                 {"plan_level_size", 2, level_size},
                                 {"aggregates", 2, aggregates},
                                 {"plan_volumes", 1, volumes},
                                 {"scales", 1, scales},
                                 {"level_operator", 2, level_operator},
                                 {NULL, 0, NULL}};
