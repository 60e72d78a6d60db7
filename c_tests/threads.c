/* Host threads that share handles on small stacks, and fork after a threaded call. */
#define _POSIX_C_SOURCE 200809L
#include "support.h"
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 8, STACK = 256 << 10 };

static int64_t side, n, capacity;
static double *wave;
static gfb_plan *plan;
static gfb_codec *codec;
static pthread_barrier_t all_have_failed;

typedef struct {
    double *coeffs, *filtered, *decoded;
    uint8_t *stream;
    int64_t size;
} Results;

static Results serial;

static Results compute(const gfb_plan *with_plan, const gfb_codec *with_codec) {
    Results r = {zeroed(n, 8), zeroed(n, 8), zeroed(n, 8), zeroed(capacity, 1), 0};
    gfb_plan *adapted;
    EXPECT_OK(gfb_forward(with_plan, wave, r.coeffs, n));
    EXPECT_OK(gfb_adapt(with_plan, wave, n, 1, &adapted));
    EXPECT_OK(gfb_filter(adapted, wave, r.filtered, n, n / 10));
    gfb_free(adapted);
    EXPECT_OK(gfb_compress(with_codec, wave, n, GFB_BOUND_RANGE, 1e-4, r.stream, capacity, &r.size));
    EXPECT_OK(gfb_decompress(with_codec, r.stream, r.size, r.decoded, n));
    return r;
}

static void release(Results r) { free(r.coeffs), free(r.filtered), free(r.decoded), free(r.stream); }

static void expect_serial(Results r) {
    EXPECT(near(r.coeffs, serial.coeffs, n, 0) && near(r.filtered, serial.filtered, n, 0));
    EXPECT(r.size == serial.size && !memcmp(r.stream, serial.stream, (size_t)r.size) && near(r.decoded, serial.decoded, n, 0));
    release(r);
}

static void build(gfb_plan **new_plan, gfb_codec **new_codec) {
    gfb_graph *graph = new_lattice(side, side);
    double *xy = zeroed(2 * n, sizeof(double));
    for (int64_t i = 0; i < 2 * n; i++) xy[i] = (double)(i % 2 ? i / 2 % side : i / 2 / side);
    EXPECT_OK(gfb_graph_set_coordinates(graph, xy, n, 2));
    EXPECT_OK(gfb_build(graph, GFB_DEFAULT, 0, new_plan));
    EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, new_codec));
    gfb_graph_free(graph);
    free(xy);
}

static void build_and_compare(void) {
    gfb_plan *own_plan;
    gfb_codec *own_codec;
    build(&own_plan, &own_codec);
    expect_serial(compute(own_plan, own_codec));
    gfb_free(own_plan);
    gfb_codec_free(own_codec);
}

static void *share_handles(void *argument) {
    const int id = *(int *)argument;
    char own_message[32];
    EXPECT(gfb_threads() == 1 && gfb_set_threads(1 + id % 2) == GFB_OK);
    if (id == 0) build_and_compare();
    for (int round = 0; round < (under_valgrind() ? 1 : 5); round++) {
        expect_serial(compute(plan, codec));
        EXPECT(gfb_forward(plan, wave, wave, id) == GFB_ERROR_ARGUMENT);
        pthread_barrier_wait(&all_have_failed);
        sprintf(own_message, "length is %d,", id);
        EXPECT(strstr(gfb_last_error(), own_message) != NULL);
    }
    return NULL;
}

static void host_threads(void) {
    pthread_t threads[THREADS];
    pthread_attr_t small_stack;
    int ids[THREADS];
    EXPECT(!pthread_attr_init(&small_stack) && !pthread_attr_setstacksize(&small_stack, STACK));
    EXPECT(!pthread_barrier_init(&all_have_failed, NULL, THREADS));
    for (int i = 0; i < THREADS; i++) {
        ids[i] = i;
        EXPECT(!pthread_create(&threads[i], &small_stack, share_handles, &ids[i]));
    }
    for (int i = 0; i < THREADS; i++) EXPECT(!pthread_join(threads[i], NULL));
    EXPECT(strcmp(gfb_last_error(), "") == 0);
}

static void fork_after_threads(void) {
    int status;
    build_and_compare();
    const pid_t child = fork();
    EXPECT(child >= 0);
    alarm(600); /* A deadlock would otherwise hang the test. */
    expect_serial(compute(plan, codec));
    if (child > 0) EXPECT(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

int main(void) {
    side = 371; /* Large enough for the library to start threads of its own. */
    n = side * side;
    wave = new_wave(n);
    EXPECT_OK(gfb_compress_bound(n, &capacity));
    build(&plan, &codec);
    serial = compute(plan, codec);
    EXPECT(gfb_set_threads(3) == GFB_OK && gfb_threads() == 3);
    host_threads();
    fork_after_threads();
    EXPECT_ERROR(gfb_set_threads(0), GFB_ERROR_ARGUMENT, "from 1 to 256");
    release(serial);
    free(wave);
    gfb_free(plan);
    gfb_codec_free(codec);
    return 0;
}
