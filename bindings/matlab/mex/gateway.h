// The MEX gateway behind the classes of +gfb: gfb_mex('command', arguments...).
//
// It uses only what MATLAB and Octave share. An error leaves the gateway at once, so it is raised
// only between library calls, and scratch memory comes from the interpreter, which reclaims it.

#ifndef GFB_GATEWAY_H
#define GFB_GATEWAY_H

#include <gfb.h>
#include <mex.h>

// These short names must not meet the interpreter's own symbols.
#ifdef __GNUC__
#pragma GCC visibility push(hidden)
#endif

// A command gets its arguments without its name, and gives one result or NULL.
typedef const mxArray *const *arguments;
typedef struct {
    const char *name;
    int argument_count;
    mxArray *(*run)(arguments in);
} command;

// Each list ends in a NULL name.
extern const command graph_commands[], plan_commands[], signal_commands[], codec_commands[], series_commands[];

// The name that M code uses for a constant. A list ends in a NULL name.
typedef struct {
    const char *name;
    int32_t code;
} option;

// arguments.c
void check(gfb_status status);
void fail(gfb_status status, const char *format, ...);
char *text(const mxArray *array, const char *name);
int32_t code_of(const mxArray *array, const char *name, const option *options);
mxArray *name_of(int32_t code, const option *options);
int64_t length(const mxArray *array);
double real_scalar(const mxArray *array, const char *name);
int64_t whole(double value, const char *name);
int64_t integer(const mxArray *array, const char *name);
int32_t small_integer(const mxArray *array, const char *name);
int64_t from_zero(int64_t number, const char *name, int64_t last);
int64_t *integers(const mxArray *array, const char *name);
const double *doubles(const mxArray *array, const char *name);
const uint8_t *bytes(const mxArray *array, const char *name);
mxClassID class_named(const mxArray *name);
void check_signals(const mxArray *array, int64_t n);
void check_signal(const mxArray *array, int64_t n);
void *scratch(int64_t count, size_t size);
mxArray *new_column(int64_t count, mxClassID type);
mxArray *new_like(const mxArray *array);
mxArray *new_bytes(const uint8_t *values, int64_t count);
mxArray *new_number(int64_t number);
mxArray *new_indices(const int64_t *from_zero, int64_t count);
mxArray *new_cell(mxArray **items, int count);

// messages.c
char *reword(const char *message);

// handles.c
typedef enum { GRAPH, PLAN, CODEC, SERIES } kind;
mxArray *reserve_handle(void);
mxArray *keep_handle(mxArray *id, kind type, void *object);
void *find_handle(const mxArray *id, kind type);
mxArray *free_handle(arguments in);
mxArray *count_handles(arguments in);

// Runs `call` or its float twin, as suits `array`. In the arguments, REALS gives an array's values.
#define TYPED(array, call, ...)                                                                    \
    do {                                                                                           \
        if (mxIsSingle(array)) {                                                                   \
            typedef float real;                                                                    \
            check(call##_f32(__VA_ARGS__));                                                        \
        } else {                                                                                   \
            typedef double real;                                                                   \
            check(call(__VA_ARGS__));                                                              \
        }                                                                                          \
    } while (0)
#define REALS(array) ((real *)mxGetData(array))

// Returns what a call with a buffer, a capacity and a size writes.
#define RETURN_BYTES(call, object)                                                                 \
    do {                                                                                           \
        int64_t size;                                                                              \
        check(call(object, NULL, 0, &size));                                                       \
        mxArray *buffer = new_column(size, mxUINT8_CLASS);                                         \
        check(call(object, mxGetData(buffer), size, &size));                                       \
        return buffer;                                                                             \
    } while (0)

// codecs.c
int32_t bound_mode(const mxArray *name);

// plans.c
int64_t plan_size(const gfb_plan *plan);
int32_t plan_levels(const gfb_plan *plan);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#endif
