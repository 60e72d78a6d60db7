/* Compresses a run step by step into a file of frames, then reads the file back and checks each value.
 *
 *   series GRAPH.mtx COORDINATES.npy FIELD.npy FRACTION OUTPUT
 *
 * FIELD is steps x n or steps x layers x n. The bound is FRACTION of its range over the whole run. */
#include <gfb.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void require(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "series: %s\n", what);
        exit(1);
    }
}

static void check(gfb_status status) {
    if (status != GFB_OK) require(0, gfb_last_error());
}

static void *allocate(int64_t bytes) {
    void *memory = malloc((size_t)bytes + 1);
    require(memory != NULL, "out of memory");
    return memory;
}

static uint8_t *read_file(const char *path, int64_t *size) {
    FILE *file = fopen(path, "rb");
    require(file && fseek(file, 0, SEEK_END) == 0 && (*size = ftell(file)) >= 0, "cannot open a file");
    uint8_t *bytes = allocate(*size);
    rewind(file);
    require(fread(bytes, 1, (size_t)*size, file) == (size_t)*size, "cannot read a file");
    fclose(file);
    return bytes;
}

/* A NumPy file of floats or doubles, as rows along its first axis. */
typedef struct {
    uint8_t *bytes;
    const void *values;
    int64_t rows, columns;
    int is_float;
} Array;

static Array read_array(const char *path) {
    int64_t size;
    Array array = {read_file(path, &size), NULL, 0, 0, 0};
    require(size > 10 && memcmp(array.bytes, "\x93NUMPY\x01", 7) == 0, "not a NumPy file of version 1");
    int64_t start = 10 + array.bytes[8] + 256 * array.bytes[9];
    require(start > 10 && start <= size && start % 8 == 0, "a NumPy file's header is cut");
    array.bytes[start - 1] = '\0';
    const char *header = (const char *)array.bytes + 10, *shape = strchr(header, '(');
    array.is_float = strstr(header, "<f4") != NULL;
    array.rows = shape ? strtoll(shape + 1, NULL, 10) : 0;
    require((array.is_float || strstr(header, "<f8")) && strstr(header, "False") && array.rows > 0,
            "an array must hold little-endian floats or doubles, in C order");
    array.values = array.bytes + start;
    array.columns = (size - start) / (array.is_float ? 4 : 8) / array.rows;
    return array;
}

static double entry(const Array *array, int64_t at) {
    return array->is_float ? ((const float *)array->values)[at] : ((const double *)array->values)[at];
}

static gfb_codec *new_codec(const char *graph_path, const char *coordinates_path) {
    gfb_graph *graph;
    gfb_codec *codec;
    Array points = read_array(coordinates_path);
    require(!points.is_float, "the coordinates must be doubles");
    check(gfb_graph_read(graph_path, &graph));
    check(gfb_graph_set_coordinates(graph, points.values, points.rows, (int32_t)points.columns));
    check(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    gfb_graph_free(graph);
    free(points.bytes);
    return codec;
}

/* What a simulation does after each step. */
static void write_run(gfb_series *series, const Array *run, double bound, const char *path) {
    int64_t capacity, size, count = run->columns;
    check(gfb_series_bound(series, &capacity));
    uint8_t *frame = allocate(capacity);
    FILE *file = fopen(path, "wb");
    require(file != NULL, "cannot create the output");
    for (int64_t step = 0; step < run->rows; step++) {
        check(run->is_float ? gfb_series_compress_f32(series, (const float *)run->values + step * count, count,
                                                      GFB_BOUND_ABSOLUTE, bound, frame, capacity, &size)
                            : gfb_series_compress(series, (const double *)run->values + step * count, count,
                                                  GFB_BOUND_ABSOLUTE, bound, frame, capacity, &size));
        require(fwrite(frame, 1, (size_t)size, file) == (size_t)size && fflush(file) == 0, "cannot write the output");
    }
    fclose(file);
    free(frame);
}

/* Returns the file's size. */
static int64_t check_run(gfb_series *series, const Array *run, double bound, const char *path) {
    int64_t size, length, step = -1, count = run->columns;
    int32_t is_key;
    uint8_t *frames = read_file(path, &size);
    double *restored = allocate(count * (int64_t)sizeof(double));
    for (int64_t at = 0; at < size; at += length) {
        check(gfb_frame_info(frames + at, size - at, &length, &step, &is_key));
        check(gfb_series_decompress(series, frames + at, length, restored, count));
        for (int64_t i = 0; i < count; i++) {
            double value = entry(run, step * count + i);
            require(isnan(value) ? isnan(restored[i]) : value == restored[i] || fabs(value - restored[i]) <= bound,
                    "a value is outside the bound");
        }
    }
    require(step + 1 == run->rows, "steps are missing");
    free(frames);
    free(restored);
    return size;
}

int main(int argc, char **argv) {
    require(argc == 6, "usage: series GRAPH.mtx COORDINATES.npy FIELD.npy FRACTION OUTPUT");
    gfb_codec *codec = new_codec(argv[1], argv[2]);
    Array run = read_array(argv[3]);
    int64_t n, count = run.rows * run.columns;
    check(gfb_codec_size(codec, &n));
    double low = INFINITY, high = -INFINITY;
    for (int64_t i = 0; i < count; i++)
        if (isfinite(entry(&run, i))) {
            low = fmin(low, entry(&run, i));
            high = fmax(high, entry(&run, i));
        }
    double bound = strtod(argv[4], NULL) * fmax(high - low, 0);

    gfb_series *series;
    check(gfb_series_new(codec, run.columns / n, &series));
    write_run(series, &run, bound, argv[5]);
    check(gfb_series_restart(series)); /* to read from a key frame */
    double bits = 8 * (double)check_run(series, &run, bound, argv[5]) / (double)count;
    printf("%.3f bits per value, in %lld steps within %g\n", bits, (long long)run.rows, bound);
    gfb_series_free(series);
    gfb_codec_free(codec);
    free(run.bytes);
    return 0;
}
