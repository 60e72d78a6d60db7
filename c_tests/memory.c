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

/* Raises the limit until the cycle fits. */
static void rising_limit(int64_t side, const double *signal, uint8_t *buffer, int64_t capacity) {
    struct rlimit original, limit;
    int failures = 0;
    EXPECT(getrlimit(RLIMIT_AS, &original) == 0);
    limit = original;
    limit.rlim_cur = (rlim_t)bytes_of(ADDRESS_SPACE);
    for (gfb_status status;; failures++, limit.rlim_cur += 1 << 20) {
        EXPECT(setrlimit(RLIMIT_AS, &limit) == 0);
        status = cycle(side, 1, signal, buffer, capacity);
        EXPECT(setrlimit(RLIMIT_AS, &original) == 0);
        if (status == GFB_OK) break;
        EXPECT_ERROR(status, GFB_ERROR_MEMORY, "out of memory");
    }
    EXPECT(failures >= 5);
}

int main(void) {
    const int64_t side = 371, capacity = 16 * side * side;
    double *signal = new_wave(side * side);
    uint8_t *buffer = zeroed(capacity, 1);
    /* Large blocks go back to the system when freed, so that each round meets the limit anew. */
    mallopt(M_MMAP_THRESHOLD, 64 << 10);
    long_run(signal, buffer, capacity);
    /* Valgrind shares the address space, and would be the one to run out. */
    for (int32_t threads = 1; threads <= 2 && !under_valgrind(); threads++) {
        EXPECT_OK(gfb_set_threads(threads));
        rising_limit(side, signal, buffer, capacity);
    }
    free(signal);
    free(buffer);
    return 0;
}
