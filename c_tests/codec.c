/* The codec from C: its arguments, buffers and errors, and a host that flushes subnormals to zero. */
#include "support.h"
#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

enum { SIDE = 30, N = SIDE * SIDE, CAPACITY = 8 * N + 40 };

static uint8_t stream[CAPACITY], other[CAPACITY];
static double values[3 * N];

/* Coordinates in units of `cell`, or none if it is 0. */
static gfb_codec *new_codec(double cell) {
    gfb_graph *graph = new_lattice(SIDE, SIDE);
    gfb_codec *codec = NULL;
    for (int v = 0; v < N; v++) {
        values[2 * v] = v / SIDE * cell;
        values[2 * v + 1] = v % SIDE * cell;
    }
    if (cell > 0) EXPECT_OK(gfb_graph_set_coordinates(graph, values, N, 2));
    EXPECT_ERROR(gfb_codec_build(graph, GFB_WAVELET, &codec), GFB_ERROR_ARGUMENT, "flags is 2");
    EXPECT(codec == NULL);
    EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    gfb_graph_free(graph);
    return codec;
}

static void round_trip(const gfb_codec *codec, const double *signal) {
    int64_t size, needed, n;
    int32_t type, mode, version;
    double bound;
    char words[32];
    EXPECT(gfb_codec_size(codec, &n) == GFB_OK && n == N);
    EXPECT(gfb_codec_bytes(codec, &size) == GFB_OK && size > 64 * N && size < 256 * N);
    EXPECT(gfb_compress_bound(N, &size) == GFB_OK && size == CAPACITY);
    EXPECT_OK(gfb_compress(codec, signal, N, GFB_BOUND_ABSOLUTE, 1e-3, NULL, 0, &needed));
    EXPECT_OK(gfb_compress(codec, signal, N, GFB_BOUND_ABSOLUTE, 1e-3, stream, needed, &size));
    EXPECT(size == needed && size < 2 * N);
    EXPECT(gfb_decompress(codec, stream, size, values, N) == GFB_OK && near(values, signal, N, 1e-3));
    EXPECT_OK(gfb_stream_info(stream, size, &n, &type, &mode, &bound, &version));
    EXPECT(n == N && type == GFB_TYPE_DOUBLE && mode == GFB_BOUND_ABSOLUTE && bound == 1e-3 && version == 2);

    uint8_t *one_short = zeroed(needed - 1, 1);
    snprintf(words, sizeof words, "needs %d", (int)needed);
    size = 0;
    EXPECT_ERROR(gfb_compress(codec, signal, N, GFB_BOUND_ABSOLUTE, 1e-3, one_short, needed - 1, &size),
                 GFB_ERROR_CAPACITY, words);
    EXPECT(size == needed && one_short[0] == 0);
    free(one_short);
}

static void floats_strides_and_fill(const gfb_codec *codec, const double *signal) {
    static float pairs[2 * N], back[2 * N];
    const float fill = 9.96921e36f;
    int64_t size, plain;
    for (int v = 0; v < N; v++) pairs[2 * v + 1] = v < 100 ? fill : (float)signal[v];
    EXPECT_OK(gfb_compress_strided_f32(codec, pairs + 1, N, 2, fill, GFB_BOUND_RANGE, 1e-3, stream, CAPACITY, &size));
    EXPECT_OK(gfb_decompress_strided_f32(codec, stream, size, back + 1, N, 2));
    EXPECT_OK(gfb_decompress_strided(codec, stream, size, values + 2, N, 3));
    for (int v = 0; v < N; v++) {
        EXPECT(back[2 * v] == 0 && values[3 * v + 2] == back[2 * v + 1]);
        EXPECT(v < 100 ? back[2 * v + 1] == fill : fabs(back[2 * v + 1] - signal[v]) < 2.1e-3);
    }

    EXPECT_OK(gfb_compress_f32(codec, pairs, N, GFB_BOUND_L2, 0, stream, CAPACITY, &size));
    EXPECT(gfb_decompress_f32(codec, stream, size, back, N) == GFB_OK && !memcmp(back, pairs, N * sizeof(float)));
    EXPECT_OK(gfb_compress(codec, signal, N, GFB_BOUND_L2, 1e-3, stream, CAPACITY, &plain));
    EXPECT_OK(gfb_compress_strided(codec, signal, N, 1, NAN, GFB_BOUND_L2, 1e-3, other, CAPACITY, &size));
    EXPECT(size == plain && !memcmp(stream, other, (size_t)size));
    EXPECT_ERROR(gfb_decompress_f32(codec, stream, size, back, N), GFB_ERROR_MISMATCH, "doubles");
}

static void bad_arguments(const gfb_codec *codec, const double *signal) {
    const gfb_status bad = GFB_ERROR_ARGUMENT;
    int64_t size = -7, n;
    int32_t number, mode;
    double bound;
    EXPECT_ERROR(gfb_compress(NULL, signal, N, 0, 1, stream, CAPACITY, &size), bad, "codec is NULL");
    EXPECT_ERROR(gfb_compress(codec, NULL, N, 0, 1, stream, CAPACITY, &size), bad, "signal is NULL");
    EXPECT_ERROR(gfb_compress(codec, signal, N, 0, 1, NULL, CAPACITY, &size), bad, "stream is NULL");
    EXPECT_ERROR(gfb_compress(codec, signal, N, 0, 1, stream, CAPACITY, NULL), bad, "written is NULL");
    EXPECT_ERROR(gfb_compress(codec, signal, N - 1, 0, 1, stream, CAPACITY, &size), bad, "n is 899");
    EXPECT_ERROR(gfb_compress(codec, signal, N, 4, 1, stream, CAPACITY, &size), bad, "mode is 4");
    EXPECT_ERROR(gfb_compress(codec, signal, N, 0, -1, stream, CAPACITY, &size), bad, "bound is -1");
    EXPECT_ERROR(gfb_compress(codec, signal, N, 0, NAN, stream, CAPACITY, &size), bad, "bound is NaN");
    EXPECT_ERROR(gfb_compress(codec, signal, N, 0, 1, stream, -1, &size), bad, "capacity is -1");
    EXPECT_ERROR(gfb_compress(codec, values, N, 0, 1, (uint8_t *)(values + 5), 99, &size), bad, "overlap");
    EXPECT_ERROR(gfb_compress_strided(codec, signal, N, 0, NAN, 0, 1, stream, CAPACITY, &size), bad, "stride is 0");
    EXPECT_ERROR(gfb_decompress_strided(codec, stream, CAPACITY, values, N, INT64_MAX), bad, "no array");
    EXPECT_ERROR(gfb_decompress(codec, stream, CAPACITY, NULL, N), bad, "signal is NULL");
    EXPECT_ERROR(gfb_decompress(codec, NULL, 0, values, N), GFB_ERROR_CORRUPT, "cut short");
    EXPECT_ERROR(gfb_stream_info(stream, CAPACITY, &n, &number, &mode, &bound, NULL), bad, "version is NULL");
    EXPECT_ERROR(gfb_compress_bound(-1, &size), bad, "n is -1");
    EXPECT(gfb_compress_bound((int64_t)GFB_MAX_VERTICES + 1, &size) == GFB_ERROR_LIMIT && size == -7);
}

static void saving(const gfb_codec *codec, const double *signal) {
    int64_t size, saved_size;
    gfb_codec *loaded, *moved = new_codec(1.1);
    EXPECT_OK(gfb_compress(codec, signal, N, GFB_BOUND_ABSOLUTE, 1e-3, stream, CAPACITY, &size));
    EXPECT_ERROR(gfb_decompress(moved, stream, size, values, N), GFB_ERROR_MISMATCH, "other coordinates");
    EXPECT_OK(gfb_codec_save(codec, NULL, 0, &saved_size));
    uint8_t *saved = zeroed(saved_size, 1);
    EXPECT(gfb_codec_save(codec, saved, saved_size - 1, &saved_size) == GFB_ERROR_CAPACITY);
    EXPECT_OK(gfb_codec_save(codec, saved, saved_size, &saved_size));
    EXPECT_ERROR(gfb_codec_load(saved, saved_size - 1, &loaded), GFB_ERROR_CORRUPT, "cut short");
    EXPECT_OK(gfb_codec_load(saved, saved_size, &loaded));
    free(saved);
    EXPECT(gfb_decompress(loaded, stream, size, values, N) == GFB_OK && near(values, signal, N, 1e-3));
    gfb_codec_free(loaded);
    gfb_codec_free(moved);
}

static void an_empty_rank(void) {
    const int64_t offsets[] = {0};
    gfb_graph *graph;
    gfb_codec *codec;
    int64_t size;
    EXPECT_OK(gfb_graph_from_csr(0, offsets, NULL, NULL, 0, &graph));
    EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    EXPECT_OK(gfb_compress(codec, NULL, 0, GFB_BOUND_RANGE, 0.123456789, stream, 40, &size));
    EXPECT_OK(gfb_decompress(codec, stream, size, NULL, 0));
    gfb_codec_free(codec);
    gfb_codec_free(NULL);
    gfb_graph_free(graph);
}

#if defined(__SSE2__)
/* Subnormal coordinates and values, which such a host takes for zeros. */
static void flush_to_zero(const double *signal) {
    static double tiny[N], usual[N];
    const unsigned usual_mode = _mm_getcsr(), flushing = usual_mode | 0x8040;
    gfb_graph *graph = new_lattice(SIDE, SIDE);
    gfb_codec *codecs[2];
    int64_t sizes[2];
    for (int v = 0; v < N; v++) tiny[v] = signal[v] * 1e-306 * (v % 2 ? 1 : 1e-4);
    EXPECT_OK(gfb_graph_set_coordinates(graph, tiny, N, 1));
    for (int flush = 0; flush < 2; flush++) {
        uint8_t *own = flush ? other : stream;
        _mm_setcsr(flush ? flushing : usual_mode);
        EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, &codecs[flush]));
        EXPECT_OK(gfb_compress(codecs[flush], tiny, N, GFB_BOUND_ABSOLUTE, 3e-308, own, CAPACITY, &sizes[flush]));
        EXPECT_OK(gfb_decompress(codecs[flush], stream, sizes[0], flush ? values : usual, N));
        gfb_codec_free(codecs[flush]);
    }
    EXPECT(under_valgrind() || (_mm_getcsr() & 0x8040) == 0x8040);
    _mm_setcsr(usual_mode);
    EXPECT(sizes[0] == sizes[1] && sizes[0] < 2 * N && !memcmp(stream, other, (size_t)sizes[0]));
    EXPECT(!memcmp(usual, values, sizeof usual) && near(values, tiny, N, 3e-308));
    gfb_graph_free(graph);
}
#endif

int main(void) {
    double *signal = new_wave(N);
    for (int cell = 0; cell < 2; cell++) {
        gfb_codec *codec = new_codec(cell);
        round_trip(codec, signal);
        floats_strides_and_fill(codec, signal);
        bad_arguments(codec, signal);
        if (cell) saving(codec, signal);
        gfb_codec_free(codec);
    }
    an_empty_rank();
#if defined(__SSE2__)
    flush_to_zero(signal);
#endif
    free(signal);
    return 0;
}
