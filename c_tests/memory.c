/* Running out of address space, as under `ulimit -v`, and running for a long time. Needs /proc. */
#define _POSIX_C_SOURCE 200809L
#include "support.h"
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

enum Measure { ADDRESS_SPACE, RESIDENT };

static long bytes_of(enum Measure measure) {
    long pages[2];
    FILE *file = fopen("/proc/self/statm", "r");
    EXPECT(file && fscanf(file, "%ld %ld", &pages[0], &pages[1]) == 2 && fclose(file) == 0);
    return pages[measure] * sysconf(_SC_PAGESIZE);
}

/* Makes and frees every kind of handle. Stops at the first failure and returns its status. */
static gfb_status cycle(int64_t side, int with_codec, const double *signal, uint8_t *buffer, int64_t capacity) {
    const int64_t shape[] = {side, side}, n = side * side;
    gfb_graph *graph = NULL;
    gfb_plan *plan = NULL, *adapted = NULL, *loaded = NULL;
    gfb_codec *codec = NULL;
    int64_t size;
    gfb_status status = gfb_graph_from_lattice(shape, 2, &graph);
    if (!status) status = gfb_build(graph, GFB_DEFAULT, 0, &plan);
    if (!status) status = gfb_adapt(plan, signal, n, 1, &adapted);
    if (!status) status = gfb_plan_save(adapted, buffer, capacity, &size);
    if (!status) status = gfb_plan_load(buffer, size, &loaded);
    if (!status && with_codec) status = gfb_codec_build(graph, GFB_DEFAULT, &codec);
    if (!status && with_codec) status = gfb_compress(codec, signal, n, GFB_BOUND_RANGE, 1e-3, buffer, capacity, &size);
    gfb_graph_free(graph);
    gfb_free(plan);
    gfb_free(adapted);
    gfb_free(loaded);
    gfb_codec_free(codec);
    return status;
}

static void long_run(const double *signal, uint8_t *buffer, int64_t capacity) {
    const int cycles = under_valgrind() ? 100 : 100000;
    long settled = 0;
    for (int i = 0; i < cycles; i++) {
        EXPECT_OK(cycle(3 + i % 3, i % 20 == 0, signal, buffer, capacity));
        if (i == 50) settled = bytes_of(RESIDENT);
    }
    /* The smallest leak, one 32-byte block a cycle, would add 3 MB. */
    EXPECT(under_valgrind() || bytes_of(RESIDENT) - settled < 512 << 10);
}

static void limit_address_space(rlim_t bytes) {
    struct rlimit limit;
    EXPECT(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    EXPECT(setrlimit(RLIMIT_AS, &limit) == 0);
}

/* Starts with no room to spare and raises the limit until the call fits. */
#define UNDER_RISING_LIMIT(call, step, least_failures) \
    for (long failures = 0, used = bytes_of(ADDRESS_SPACE);; failures++) { \
        limit_address_space((rlim_t)(used + failures * (step))); \
        const gfb_status status = (call); \
        limit_address_space(RLIM_INFINITY); \
        if (status == GFB_OK) { \
            EXPECT(failures >= (least_failures)); \
            break; \
        } \
        EXPECT_ERROR(status, GFB_ERROR_MEMORY, "out of memory"); \
    }

/* In a whole cycle the hungriest call hides the others, so here each meets a limit of its own. */
static void each_call_runs_out(int64_t n, const double *signal, uint8_t *buffer, int64_t capacity) {
    const long small = 64 << 10, large = 2 << 20;
    gfb_graph *graph;
    gfb_plan *plan, *adapted, *loaded;
    gfb_codec *codec, *loaded_codec;
    int64_t size;
    FILE *file = fopen("path.mtx", "w");
    EXPECT(file != NULL);
    fprintf(file, "%%%%MatrixMarket matrix coordinate pattern general\n%d %d %d\n", (int)n, (int)n, (int)n - 1);
    for (int i = 1; i < n; i++) fprintf(file, "%d %d\n", i, i + 1);
    EXPECT(fclose(file) == 0);

    UNDER_RISING_LIMIT(gfb_graph_read("path.mtx", &graph), large, 1)
    UNDER_RISING_LIMIT(gfb_build(graph, GFB_DEFAULT, 0, &plan), large, 1)
    UNDER_RISING_LIMIT(gfb_adapt(plan, signal, n, 1, &adapted), small, 1)
    EXPECT_OK(gfb_plan_save(adapted, buffer, capacity, &size));
    UNDER_RISING_LIMIT(gfb_plan_load(buffer, size, &loaded), small, 1)
    UNDER_RISING_LIMIT(gfb_codec_build(graph, GFB_DEFAULT, &codec), large, 1)
    EXPECT_OK(gfb_codec_save(codec, buffer, capacity, &size));
    UNDER_RISING_LIMIT(gfb_codec_load(buffer, size, &loaded_codec), large, 1)
    UNDER_RISING_LIMIT(gfb_compress(codec, signal, n, GFB_BOUND_RANGE, 1e-9, buffer, capacity, &size), small, 1)
    gfb_graph_free(graph);
    gfb_free(plan), gfb_free(adapted), gfb_free(loaded);
    gfb_codec_free(codec), gfb_codec_free(loaded_codec);
}

int main(void) {
    const int64_t side = 371, capacity = 16 * side * side;
    double *signal = new_wave(side * side);
    uint8_t *buffer = zeroed(capacity, 1);
    /* Large blocks go back to the system when freed, so that each round meets the limit anew. */
    mallopt(M_MMAP_THRESHOLD, 64 << 10);
    long_run(signal, buffer, capacity);
    /* Valgrind shares the address space, and would be the one to run out. */
    if (!under_valgrind()) each_call_runs_out(side * side, signal, buffer, capacity);
    for (int32_t threads = 1; threads <= 2 && !under_valgrind(); threads++) {
        EXPECT_OK(gfb_set_threads(threads));
        UNDER_RISING_LIMIT(cycle(side, 1, signal, buffer, capacity), 1 << 20, 5)
    }
    free(signal);
    free(buffer);
    return 0;
}
