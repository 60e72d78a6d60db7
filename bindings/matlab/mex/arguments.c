// Errors, and checked steps between the interpreter's arrays and C's.

#include "gateway.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const option identifiers[] = {
    {"gfb:argument", GFB_ERROR_ARGUMENT}, {"gfb:memory", GFB_ERROR_MEMORY},
    {"gfb:limit", GFB_ERROR_LIMIT},       {"gfb:io", GFB_ERROR_IO},
    {"gfb:syntax", GFB_ERROR_SYNTAX},     {"gfb:capacity", GFB_ERROR_CAPACITY},
    {"gfb:corrupt", GFB_ERROR_CORRUPT},   {"gfb:version", GFB_ERROR_VERSION},
    {"gfb:mismatch", GFB_ERROR_MISMATCH}, {"gfb:internal", GFB_ERROR_INTERNAL},
    {NULL, 0}};

static const char *find_name(int32_t code, const option *options, const char *otherwise) {
    while (options->name && options->code != code) options++;
    return options->name ? options->name : otherwise;
}

// A message may quote a file's name or text, so it is never a format.
static void raise_error(gfb_status status, const char *message) {
    mexErrMsgIdAndTxt(find_name(status, identifiers, "gfb:unknown"), "%s", message);
}

void check(gfb_status status) {
    if (status == GFB_ERROR_ARGUMENT) raise_error(status, reword(gfb_last_error()));
    if (status != GFB_OK) raise_error(status, gfb_last_error());
}

void fail(gfb_status status, const char *format, ...) {
    char message[256];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    raise_error(status, message);
}

char *text(const mxArray *array, const char *name) {
    char *letters = mxIsChar(array) && mxGetM(array) <= 1 ? mxArrayToString(array) : NULL;
    if (!letters) fail(GFB_ERROR_ARGUMENT, "%s must be text", name);
    // MATLAB leaves this one allocation to the caller, even after an error.
    const size_t size = letters ? strlen(letters) + 1 : 0;
    char *copy = memcpy(scratch((int64_t)size, 1), letters, size);
    mxFree(letters);
    return copy;
}

int32_t code_of(const mxArray *array, const char *name, const option *options) {
    const char *given = text(array, name);
    char known[128] = "";
    for (; options->name; options++) {
        if (strcmp(options->name, given) == 0) return options->code;
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, " '%s'", options->name);
    }
    fail(GFB_ERROR_ARGUMENT, "%s is '%.40s'; it must be one of%s", name, given, known);
    return -1;
}

mxArray *name_of(int32_t code, const option *options) {
    return mxCreateString(find_name(code, options, "unknown"));
}

int64_t length(const mxArray *array) { return (int64_t)mxGetNumberOfElements(array); }

static int is_plain(const mxArray *array) { return !mxIsComplex(array) && !mxIsSparse(array); }

static int is_vector(const mxArray *array) {
    const int flat = mxGetNumberOfDimensions(array) == 2;
    return flat && (mxGetM(array) <= 1 || mxGetN(array) <= 1);
}

double real_scalar(const mxArray *array, const char *name) {
    if (!mxIsNumeric(array) || !is_plain(array) || length(array) != 1) {
        fail(GFB_ERROR_ARGUMENT, "%s must be one real number", name);
    }
    return mxGetScalar(array);
}

int64_t whole(double value, const char *name) {
    const double exact_below = 9007199254740992.0;
    if (!(value > -exact_below && value < exact_below) || value != (double)(int64_t)value) {
        fail(GFB_ERROR_ARGUMENT, "%s is %g; it must be a whole number below 2^53", name, value);
    }
    return (int64_t)value;
}

int64_t integer(const mxArray *array, const char *name) {
    const double value = real_scalar(array, name);
    return mxIsInt64(array) ? *(const int64_t *)mxGetData(array) : whole(value, name);
}

int32_t small_integer(const mxArray *array, const char *name) {
    const int64_t value = integer(array, name);
    if (value < INT32_MIN || value > INT32_MAX) {
        fail(GFB_ERROR_ARGUMENT, "%s is %" PRId64 ", far out of range", name, value);
    }
    return (int32_t)value;
}

// Checked here, since the library's message would count from 0.
int64_t from_zero(int64_t number, const char *name, int64_t last) {
    if (number < 1 || number > last) {
        fail(GFB_ERROR_ARGUMENT, "%s is %" PRId64 "; it must be from 1 to %" PRId64, name, number, last);
    }
    return number - 1;
}

const double *doubles(const mxArray *array, const char *name) {
    if (!mxIsDouble(array) || !is_plain(array)) {
        fail(GFB_ERROR_ARGUMENT, "%s must be real and full", name);
    }
    return mxGetData(array);
}

int64_t *integers(const mxArray *array, const char *name) {
    const double *values = doubles(array, name);
    const int64_t count = length(array);
    int64_t *numbers = scratch(count, sizeof *numbers);
    for (int64_t at = 0; at < count; at++) numbers[at] = whole(values[at], name);
    return numbers;
}

const uint8_t *bytes(const mxArray *array, const char *name) {
    if (!mxIsUint8(array) || !is_plain(array) || !is_vector(array)) {
        fail(GFB_ERROR_ARGUMENT, "%s must be a uint8 vector", name);
    }
    return mxGetData(array);
}

mxClassID class_named(const mxArray *name) {
    static const option classes[] = {{"double", mxDOUBLE_CLASS}, {"single", mxSINGLE_CLASS}, {NULL, 0}};
    return (mxClassID)code_of(name, "the class", classes);
}

// A vector of n values, or a matrix of n rows.
void check_signals(const mxArray *array, int64_t n) {
    if (!(mxIsDouble(array) || mxIsSingle(array)) || !is_plain(array)) {
        fail(GFB_ERROR_ARGUMENT, "a signal must be real, full, and double or single");
    }
    const int columns = mxGetNumberOfDimensions(array) == 2 && (int64_t)mxGetM(array) == n;
    if (!columns && !(is_vector(array) && length(array) == n)) {
        fail(GFB_ERROR_ARGUMENT, "a signal must have %" PRId64 " values, but the array is %" PRId64 "-by-%" PRId64,
             n, (int64_t)mxGetM(array), (int64_t)mxGetN(array));
    }
}

void check_signal(const mxArray *array, int64_t n) {
    check_signals(array, n);
    if (length(array) != n) fail(GFB_ERROR_ARGUMENT, "this call takes one signal at a time");
}

// Never NULL, even for no entries.
void *scratch(int64_t count, size_t size) { return mxMalloc((size_t)(count + 1) * size); }

mxArray *new_column(int64_t count, mxClassID type) {
    return mxCreateNumericMatrix((mwSize)count, 1, type, mxREAL);
}

mxArray *new_like(const mxArray *array) {
    return mxCreateNumericMatrix((mwSize)mxGetM(array), (mwSize)mxGetN(array), mxGetClassID(array), mxREAL);
}

mxArray *new_bytes(const uint8_t *values, int64_t count) {
    mxArray *column = new_column(count, mxUINT8_CLASS);
    memcpy(mxGetData(column), values, (size_t)count);
    return column;
}

mxArray *new_number(int64_t number) { return mxCreateDoubleScalar((double)number); }

mxArray *new_indices(const int64_t *from_zero, int64_t count) {
    mxArray *indices = new_column(count, mxDOUBLE_CLASS);
    double *from_one = mxGetData(indices);
    for (int64_t at = 0; at < count; at++) from_one[at] = (double)(from_zero[at] + 1);
    return indices;
}

mxArray *new_cell(mxArray **items, int count) {
    mxArray *cell = mxCreateCellMatrix(1, (mwSize)count);
    for (int at = 0; at < count; at++) mxSetCell(cell, (mwIndex)at, items[at]);
    return cell;
}
