// Codecs and their streams.

#include "gateway.h"

static const option bounds[] = {{"absolute", GFB_BOUND_ABSOLUTE},
                                {"range", GFB_BOUND_RANGE},
                                {"l2", GFB_BOUND_L2},
                                {"pointwise", GFB_BOUND_POINTWISE},
                                {NULL, 0}};
static const option value_types[] = {{"double", GFB_TYPE_DOUBLE}, {"single", GFB_TYPE_FLOAT}, {NULL, 0}};

int32_t bound_mode(const mxArray *name) { return code_of(name, "mode", bounds); }

typedef struct {
    int64_t n;
    int32_t value_type, mode, version;
    double bound;
} stream_info;

static stream_info read_info(const mxArray *stream) {
    stream_info info;
    check(gfb_stream_info(bytes(stream, "a stream"), length(stream), &info.n, &info.value_type, &info.mode,
                          &info.bound, &info.version));
    return info;
}

static int64_t codec_size(const gfb_codec *codec) {
    int64_t n;
    check(gfb_codec_size(codec, &n));
    return n;
}

static mxArray *build(arguments in) {
    mxArray *id = reserve_handle();
    gfb_codec *codec;
    check(gfb_codec_build(find_handle(in[0], GRAPH), GFB_DEFAULT, &codec));
    return keep_handle(id, CODEC, codec);
}

static mxArray *save(arguments in) { RETURN_BYTES(gfb_codec_save, find_handle(in[0], CODEC)); }

static mxArray *load(arguments in) {
    mxArray *id = reserve_handle();
    gfb_codec *codec;
    check(gfb_codec_load(bytes(in[0], "a saved codec"), length(in[0]), &codec));
    return keep_handle(id, CODEC, codec);
}

static mxArray *size(arguments in) { return new_number(codec_size(find_handle(in[0], CODEC))); }

static mxArray *memory(arguments in) {
    int64_t held;
    check(gfb_codec_bytes(find_handle(in[0], CODEC), &held));
    return new_number(held);
}

static mxArray *compress(arguments in) {
    const gfb_codec *codec = find_handle(in[0], CODEC);
    const int64_t n = codec_size(codec);
    check_signal(in[1], n);
    const int32_t mode = bound_mode(in[2]);
    const double bound = real_scalar(in[3], "bound"), fill = real_scalar(in[4], "Fill");
    int64_t capacity, written;
    check(gfb_compress_bound(n, &capacity));
    uint8_t *room = scratch(capacity, 1);
    TYPED(in[1], gfb_compress_strided, codec, REALS(in[1]), n, 1, (real)fill, mode, bound, room, capacity, &written);
    return new_bytes(room, written);
}

static mxArray *decompress(arguments in) {
    const gfb_codec *codec = find_handle(in[0], CODEC);
    const int single = read_info(in[1]).value_type == GFB_TYPE_FLOAT;
    mxArray *signal = new_column(codec_size(codec), single ? mxSINGLE_CLASS : mxDOUBLE_CLASS);
    TYPED(signal, gfb_decompress_strided, codec, bytes(in[1], "a stream"), length(in[1]), REALS(signal),
          length(signal), 1);
    return signal;
}

static mxArray *describe_stream(arguments in) {
    const stream_info info = read_info(in[0]);
    mxArray *facts[] = {new_number(info.n), name_of(info.value_type, value_types), name_of(info.mode, bounds),
                        mxCreateDoubleScalar(info.bound), new_number(info.version)};
    return new_cell(facts, 5);
}

const command codec_commands[] = {{"codec_build", 1, build},
                                  {"codec_save", 1, save},
                                  {"codec_load", 1, load},
                                  {"codec_size", 1, size},
                                  {"codec_bytes", 1, memory},
                                  {"compress", 5, compress},
                                  {"decompress", 2, decompress},
                                  {"stream_info", 1, describe_stream},
                                  {NULL, 0, NULL}};
