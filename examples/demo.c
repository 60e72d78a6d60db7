/* Transforms, approximates, denoises and compresses a signal on a graph, and says how well and how fast.
 *
 *   demo SIGNALS.mtx GRAPH [COORDINATES.mtx]
 *
 * GRAPH is a Matrix Market or METIS file, or a lattice's shape such as 168x360. At the end it
 * compresses a small run of its own making. */
#define _POSIX_C_SOURCE 200809L
#include <gfb.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void check(gfb_status status) {
    if (status != GFB_OK) {
        fprintf(stderr, "demo: %s\n", gfb_last_error());
        exit(1);
    }
}

static void *allocate(int64_t count, size_t size) {
    void *memory = calloc((size_t)count + 1, size);
    if (!memory) {
        fputs("demo: out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static gfb_graph *open_graph(const char *name) {
    gfb_graph *graph;
    int64_t shape[8];
    int32_t dims = 0;
    if (strchr(name, 'x') && name[strspn(name, "0123456789x")] == '\0') {
        for (char *end; dims < 8 && *name; name = *end ? end + 1 : end) shape[dims++] = strtoll(name, &end, 10);
    }
    check(dims > 0 && !*name ? gfb_graph_from_lattice(shape, dims, &graph) : gfb_graph_read(name, &graph));
    return graph;
}

/* The columns of a file that must have n rows. */
static double *read_columns(const char *path, int64_t n, int64_t *count) {
    int64_t rows;
    check(gfb_signals_read(path, NULL, 0, &rows, count));
    if (rows != n || *count == 0) {
        fprintf(stderr, "demo: %s is %lld by %lld, but needs a row for each of the graph's %lld vertices\n",
                path, (long long)rows, (long long)*count, (long long)n);
        exit(1);
    }
    double *values = allocate(rows * *count, sizeof(double));
    check(gfb_signals_read(path, values, rows * *count, &rows, count));
    return values;
}

static void read_coordinates(gfb_graph *graph, const char *path, int64_t n) {
    int64_t dims;
    double *axes = read_columns(path, n, &dims), *xyz = allocate(n * dims, sizeof(double));
    for (int64_t i = 0; i < n * dims; i++) xyz[i] = axes[i % dims * n + i / dims];
    check(gfb_graph_set_coordinates(graph, xyz, n, (int32_t)dims));
    free(axes);
    free(xyz);
}

static double largest_error(const double *a, const double *b, int64_t n) {
    double largest = 0;
    for (int64_t i = 0; i < n; i++) largest = fmax(largest, fabs(a[i] - b[i]));
    return largest;
}

static void show_basis(const char *name, const gfb_plan *plan, double making, const double *signal, int64_t n) {
    double *coeffs = allocate(n, sizeof(double)), *back = allocate(n, sizeof(double));
    double *errors = allocate(n + 1, sizeof(double)), forward = INFINITY, inverse = INFINITY;
    for (int round = 0; round < 10; round++) {
        double start = milliseconds();
        check(gfb_forward(plan, signal, coeffs, n));
        double middle = milliseconds();
        check(gfb_inverse(plan, coeffs, back, n));
        forward = fmin(forward, middle - start);
        inverse = fmin(inverse, milliseconds() - middle);
    }
    check(gfb_error_curve(plan, signal, n, errors, n + 1));
    printf("%-8s %9.3f %10.3f %10.3f %11.1e %9.4f %7.4f %7.4f\n", name, making, forward, inverse,
           largest_error(signal, back, n), errors[n / 100], errors[n / 25], errors[n / 5]);
    free(coeffs);
    free(back);
    free(errors);
}

static double distance(const double *a, const double *b, int64_t n) {
    double sum = 0;
    for (int64_t i = 0; i < n; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(sum);
}

/* Each bin spans a factor of 16 in scale, and the last takes the rest. Without volumes, a scale counts vertices. */
static void show_spectrum(const gfb_plan *plan, const double *signal, int64_t n) {
    enum { BINS = 4 };
    const double edges[BINS + 1] = {0, 16, 256, 4096, INFINITY};
    double energies[BINS], total = 0;
    check(gfb_spectrum(plan, signal, n, 1, edges, energies, NULL, BINS));
    for (int bin = 0; bin < BINS; bin++) total += energies[bin];
    printf("\nscale in vertices %9s %9s %9s %9s\nshare of variance", "below 16", "to 256", "to 4096", "above");
    for (int bin = 0; bin < BINS; bin++) printf(" %9.5f", total > 0 ? energies[bin] / total : 0);
    putchar('\n');
}

/* Adds white noise of a fifth of the signal's deviation, and removes it without being told so. */
static void show_denoising(const gfb_plan *wavelet, const gfb_plan *smooth, const double *signal, int64_t n) {
    double *noisy = allocate(n, sizeof(double)), *denoised = allocate(n, sizeof(double)), mean = 0, variance = 0;
    for (int64_t i = 0; i < n; i++) mean += signal[i] / (double)n;
    for (int64_t i = 0; i < n; i++) variance += (signal[i] - mean) * (signal[i] - mean) / (double)n;
    for (int64_t i = 0; i < n; i++) {
        double normal = -6;
        for (int draw = 0; draw < 12; draw++) normal += rand() / (RAND_MAX + 1.0);
        noisy[i] = signal[i] + 0.2 * sqrt(variance) * normal;
    }
    const double added = distance(noisy, signal, n);
    if (added > 0) {
        check(gfb_denoise_auto(wavelet, noisy, denoised, n));
        printf("\nshare of added noise left by denoising: wavelet %.2f", distance(denoised, signal, n) / added);
        check(gfb_denoise_auto(smooth, noisy, denoised, n));
        printf(", smooth %.2f\n", distance(denoised, signal, n) / added);
    }
    free(noisy);
    free(denoised);
}

static void show_bases(const gfb_graph *graph, const double *signal, int64_t n) {
    gfb_plan *packet, *wavelet, *adapted, *smooth;
    double times[5] = {milliseconds()};
    check(gfb_build(graph, GFB_DEFAULT, 0, &packet));
    times[1] = milliseconds();
    check(gfb_build(graph, GFB_WAVELET, 0, &wavelet));
    times[2] = milliseconds();
    check(gfb_adapt(packet, signal, n, 1, &adapted));
    times[3] = milliseconds();
    check(gfb_build(graph, GFB_SMOOTH, 0, &smooth));
    times[4] = milliseconds();
    printf("\n%53s relative error, keeping\n", "");
    puts("basis      plan ms forward ms inverse ms  round trip        1%      4%     20%");
    show_basis("packet", packet, times[1] - times[0], signal, n);
    show_basis("wavelet", wavelet, times[2] - times[1], signal, n);
    show_basis("adapted", adapted, times[3] - times[2], signal, n);
    show_basis("smooth", smooth, times[4] - times[3], signal, n);
    show_spectrum(smooth, signal, n);
    show_denoising(wavelet, smooth, signal, n);
    gfb_free(smooth);
    gfb_free(packet);
    gfb_free(wavelet);
    gfb_free(adapted);
}

static void show_compression(const gfb_graph *graph, const double *signal, int64_t n) {
    gfb_codec *codec;
    int64_t capacity, size;
    double start = milliseconds();
    check(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    printf("\ncodec built in %.1f ms\n", milliseconds() - start);
    check(gfb_compress_bound(n, &capacity));
    uint8_t *stream = allocate(capacity, 1);
    double *back = allocate(n, sizeof(double));
    puts("bound/range     bytes   ratio  largest error  compress ms  decompress ms");
    for (double bound = 1e-2; bound > 5e-5; bound /= 10) {
        start = milliseconds();
        check(gfb_compress(codec, signal, n, GFB_BOUND_RANGE, bound, stream, capacity, &size));
        double middle = milliseconds();
        check(gfb_decompress(codec, stream, size, back, n));
        double end = milliseconds();
        printf("%11.0e %9lld %7.1f %14.6g %12.2f %14.2f\n", bound, (long long)size, 8.0 * (double)n / (double)size,
               largest_error(signal, back, n), middle - start, end - middle);
    }
    free(stream);
    free(back);
    gfb_codec_free(codec);
}

enum { BASIN_SIDE = 80, BASIN_NODES = BASIN_SIDE * BASIN_SIDE, RUN_STEPS = 100 };

/* A square of shaken points, each of whose cells is cut along a random diagonal. */
static gfb_codec *new_basin(double *xy) {
    static int32_t triangles[6 * BASIN_NODES];
    int32_t *corner = triangles;
    srand(1);
    for (int32_t v = 0; v < BASIN_NODES; v++) {
        xy[2 * v] = (v / BASIN_SIDE + 0.6 * rand() / RAND_MAX) / BASIN_SIDE;
        xy[2 * v + 1] = (v % BASIN_SIDE + 0.6 * rand() / RAND_MAX) / BASIN_SIDE;
        const int32_t ring[] = {v, v + 1, v + 1 + BASIN_SIDE, v + BASIN_SIDE}, order[] = {0, 1, 2, 2, 3, 0};
        if (ring[2] < BASIN_NODES && ring[1] % BASIN_SIDE != 0)
            for (int turn = rand() % 2, at = 0; at < 6; at++) *corner++ = ring[(order[at] + turn) % 4];
    }
    gfb_graph *graph;
    gfb_codec *codec;
    check(gfb_graph_from_table_nodal_i32((corner - triangles) / 3, BASIN_NODES, triangles, 3, -1, 0, &graph));
    check(gfb_graph_set_coordinates(graph, xy, BASIN_NODES, 2));
    check(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    gfb_graph_free(graph);
    return codec;
}

/* The depth of a tide that floods a rough beach, as a series and as separate streams. */
static void show_run(void) {
    static double xy[2 * BASIN_NODES], bed[BASIN_NODES], depth[BASIN_NODES], back[BASIN_NODES];
    const double bound = 1e-3;
    gfb_codec *codec = new_basin(xy);
    gfb_series *writer, *reader;
    int64_t capacity, size, as_series = 0, as_streams = 0;
    check(gfb_series_new(codec, 1, &writer));
    check(gfb_series_new(codec, 1, &reader));
    check(gfb_series_bound(writer, &capacity));
    uint8_t *frame = allocate(capacity, 1);
    double error = 0;
    for (int v = 0; v < BASIN_NODES; v++) bed[v] = 3 * xy[2 * v] - 2.3 + 0.1 * rand() / RAND_MAX;
    for (int step = 0; step < RUN_STEPS; step++) {
        for (int v = 0; v < BASIN_NODES; v++)
            depth[v] = fmax(0, 0.4 * sin(0.1 * step - 3 * xy[2 * v]) * cos(2 * xy[2 * v + 1]) - bed[v]);
        check(gfb_series_compress(writer, depth, BASIN_NODES, GFB_BOUND_ABSOLUTE, bound, frame, capacity, &size));
        check(gfb_series_decompress(reader, frame, size, back, BASIN_NODES));
        error = fmax(error, largest_error(depth, back, BASIN_NODES));
        as_series += size;
        check(gfb_compress(codec, depth, BASIN_NODES, GFB_BOUND_ABSOLUTE, bound, frame, capacity, &size));
        as_streams += size;
    }
    const double raw = 8.0 * RUN_STEPS * BASIN_NODES;
    printf("\na made-up tide on triangles: %d steps of %d values, within %g\n", RUN_STEPS, BASIN_NODES, bound);
    puts("coded as        bytes   ratio  largest error");
    printf("streams     %9lld %7.1f\n", (long long)as_streams, raw / (double)as_streams);
    printf("a series    %9lld %7.1f %14.6g\n", (long long)as_series, raw / (double)as_series, error);
    free(frame);
    gfb_series_free(writer);
    gfb_series_free(reader);
    gfb_codec_free(codec);
}

int main(int argc, char **argv) {
    if (argc < 3 || argc > 4) {
        fputs("usage: demo SIGNALS.mtx GRAPH [COORDINATES.mtx]\n"
              "GRAPH is a Matrix Market or METIS file, or a lattice's shape such as 168x360.\n", stderr);
        return 2;
    }
    gfb_graph *graph = open_graph(argv[2]);
    int64_t n, edges, count;
    check(gfb_graph_size(graph, &n));
    check(gfb_graph_edge_count(graph, &edges));
    double *signals = read_columns(argv[1], n, &count);
    if (argc == 4) read_coordinates(graph, argv[3], n);
    const char *isa = gfb_isa() == GFB_ISA_AVX512 ? "AVX-512" : gfb_isa() == GFB_ISA_AVX2 ? "AVX2" : "portable";
    printf("gfb %s, %s kernels\n%lld vertices, %lld edges; the first of %lld signals in %s\n", gfb_version(), isa,
           (long long)n, (long long)edges, (long long)count, argv[1]);
    show_bases(graph, signals, n);
    show_compression(graph, signals, n);
    show_run();
    free(signals);
    gfb_graph_free(graph);
    return 0;
}
