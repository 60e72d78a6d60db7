/* A host that traps on NaN and rounds upwards, as Fortran codes may, gets the usual results. */
#define _GNU_SOURCE
#include "support.h"
#include <fenv.h>

#ifndef __GLIBC__ /* Standard C has no way to switch traps on. */
#define feenableexcept(traps) (void)(traps)
#define fedisableexcept(traps) (void)(traps)
#endif

int main(void) {
    enum { SIDE = 13, N = SIDE * SIDE };
    const int traps = FE_INVALID | FE_OVERFLOW | FE_DIVBYZERO;
    double *signal = new_wave(N), expected[N], coeffs[N], infinite[N];
    for (int i = 0; i < N; i++) infinite[i] = INFINITY;
    gfb_plan *plan = new_lattice_plan(SIDE, SIDE, GFB_CLASSIC);
    EXPECT_OK(gfb_forward(plan, signal, expected, N));
    gfb_free(plan);

    /* Valgrind and some CPUs have no traps; the rest of the test still applies there. */
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(traps);
    EXPECT(fesetround(FE_UPWARD) == 0);
    plan = new_lattice_plan(SIDE, SIDE, GFB_CLASSIC);
    EXPECT_OK(gfb_forward(plan, signal, coeffs, N));
    EXPECT_OK(gfb_forward(plan, infinite, infinite, N));
    EXPECT(fetestexcept(FE_ALL_EXCEPT) == 0);
    volatile double one = 1, tiny = 1e-30;
    EXPECT(under_valgrind() || one + tiny > one);
    fedisableexcept(traps);
    fesetround(FE_TONEAREST);

    EXPECT(near(coeffs, expected, N, 0) && isnan(infinite[N - 1]));
    gfb_free(plan);
    free(signal);
    return 0;
}
