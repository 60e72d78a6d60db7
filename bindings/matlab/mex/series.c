// Series and their frames.

#include "gateway.h"

// The arguments are the codec, the number of layers, and whether they are interleaved.
static mxArray *create(arguments in) {
    const int64_t layers = integer(in[1], "layers"), interleaved = integer(in[2], "Interleaved");
    mxArray *id = reserve_handle();
    gfb_series *series;
    check(gfb_series_new(find_handle(in[0], CODEC), layers, &series));
    const gfb_status status = interleaved ? gfb_series_set_strides(series, layers, 1) : GFB_OK;
    if (status != GFB_OK) gfb_series_free(series);
    check(status);
    return keep_handle(id, SERIES, series);
}

static mxArray *restart(arguments in) {
    check(gfb_series_restart(find_handle(in[0], SERIES)));
    return NULL;
}

static mxArray *query(arguments in, gfb_status (*call)(const gfb_series *, int64_t *)) {
    int64_t number;
    check(call(find_handle(in[0], SERIES), &number));
    return new_number(number);
}

static mxArray *step(arguments in) { return query(in, gfb_series_step); }

static mxArray *memory(arguments in) { return query(in, gfb_series_bytes); }

static mxArray *compress(arguments in) {
    gfb_series *series = find_handle(in[0], SERIES);
    check_signal(in[1], length(in[1]));
    const int32_t mode = bound_mode(in[2]);
    const double bound = real_scalar(in[3], "bound"), fill = real_scalar(in[4], "Fill");
    check(gfb_series_set_fill(series, mxIsSingle(in[1]) ? (double)(float)fill : fill));
    int64_t capacity, written;
    check(gfb_series_bound(series, &capacity));
    uint8_t *room = scratch(capacity, 1);
    TYPED(in[1], gfb_series_compress, series, REALS(in[1]), length(in[1]), mode, bound, room, capacity, &written);
    return new_bytes(room, written);
}

// The arguments after the series are the frame, the number of values and their class.
static mxArray *decompress(arguments in) {
    gfb_series *series = find_handle(in[0], SERIES);
    mxArray *signal = new_column(integer(in[2], "the count"), class_named(in[3]));
    TYPED(signal, gfb_series_decompress, series, bytes(in[1], "a frame"), length(in[1]), REALS(signal), length(signal));
    return signal;
}

// Gives {size, step, is_key} of the frame that starts at a given byte.
static mxArray *describe_frame(arguments in) {
    const uint8_t *all = bytes(in[0], "the frames");
    const int64_t skipped = from_zero(integer(in[1], "first"), "first", length(in[0]) + 1);
    int64_t size, its_step;
    int32_t is_key;
    check(gfb_frame_info(skipped > 0 ? all + skipped : all, length(in[0]) - skipped, &size, &its_step, &is_key));
    return new_cell((mxArray *[]){new_number(size), new_number(its_step), mxCreateLogicalScalar(is_key != 0)}, 3);
}

const command series_commands[] = {{"series_new", 3, create},
                                   {"series_restart", 1, restart},
                                   {"series_step", 1, step},
                                   {"series_bytes", 1, memory},
                                   {"series_compress", 5, compress},
                                   {"series_decompress", 4, decompress},
                                   {"frame_info", 2, describe_frame},
                                   {NULL, 0, NULL}};
