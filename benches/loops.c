/* The least that any transform must do: read each value in the hierarchy's order and write it once. */
#include <stdint.h>

void gather(const double *signal, const uint32_t *order, double *out, int64_t n) {
    for (int64_t i = 0; i < n; i++) out[i] = signal[order[i]];
}
