/* The least that any transform must do: read each value in the hierarchy's order and write it once. */
#include <stdint.h>

void gather(const double *signal, const uint32_t *order, double *out, int64_t n) {
    for (int64_t i = 0; i < n; i++) out[i] = signal[order[i]];
}

/* On a small mesh, a call from Python takes longer than the transform, so these repeat it in C. */
typedef int32_t batch(const void *plan, const double *input, double *output, int64_t n, int64_t count,
                      int64_t stride, int64_t distance);
typedef int32_t filter(const void *plan, const double *input, double *output, int64_t n, int64_t k);

int32_t repeat_batch(int64_t times, batch *call, const void *plan, const double *input, double *output,
                     int64_t n, int64_t count, int64_t stride, int64_t distance) {
    int32_t status = 0;
    while (times--) status |= call(plan, input, output, n, count, stride, distance);
    return status;
}

int32_t repeat_filter(int64_t times, filter *call, const void *plan, const double *input, double *output,
                      int64_t n, int64_t k) {
    int32_t status = 0;
    while (times--) status |= call(plan, input, output, n, k);
    return status;
}

void repeat_fftw(void (*execute)(const void *plan), const void *plan, int64_t times) {
    while (times--) execute(plan);
}
