/* What the C tests share. A test passes by returning 0 from main. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <gfb.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) expect_at(condition, #condition, __FILE__, __LINE__)
#define EXPECT_OK(call) EXPECT((call) == GFB_OK)
#define EXPECT_ERROR(call, status, words) EXPECT((call) == (status) && strstr(gfb_last_error(), words))

static inline void expect_at(int holds, const char *text, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: %s\n  last error: %s\n", file, line, text, gfb_last_error());
        exit(1);
    }
}

/* Set by the test runner, so that long loops are cut short and address space is left alone. */
static inline int under_valgrind(void) { return getenv("GFB_VALGRIND") != NULL; }

static inline void *zeroed(int64_t count, size_t size) {
    void *memory = calloc((size_t)count, size);
    EXPECT(memory != NULL);
    return memory;
}

static inline int near(const double *a, const double *b, int64_t n, double tolerance) {
    for (int64_t i = 0; i < n; i++)
        if (!(fabs(a[i] - b[i]) <= tolerance)) return 0;
    return 1;
}

static inline int near_f32(const float *a, const double *b, int64_t n, double tolerance) {
    for (int64_t i = 0; i < n; i++)
        if (!(fabs(a[i] - b[i]) <= tolerance)) return 0;
    return 1;
}

static inline gfb_graph *new_lattice(int64_t rows, int64_t columns) {
    const int64_t shape[] = {rows, columns};
    gfb_graph *graph;
    EXPECT_OK(gfb_graph_from_lattice(shape, 2, &graph));
    return graph;
}

/* The graph is freed first, since a plan must not need it. */
static inline gfb_plan *new_lattice_plan(int64_t rows, int64_t columns, int32_t flags) {
    gfb_graph *graph = new_lattice(rows, columns);
    gfb_plan *plan;
    EXPECT_OK(gfb_build(graph, flags, 0, &plan));
    gfb_graph_free(graph);
    return plan;
}

static inline double *new_wave(int64_t n) {
    double *signal = zeroed(n, sizeof(double));
    for (int64_t i = 0; i < n; i++) signal[i] = sin(0.01 * (double)i) + 0.01 * (double)(i * i % 7);
    return signal;
}

#endif
