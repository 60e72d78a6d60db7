#include <gfb.h>
#include <stdio.h>

int main(void) {
    const int64_t offsets[] = {0, 1, 3, 5, 6}, neighbors[] = {1, 0, 2, 1, 3, 2}; /* a path */
    double signal[] = {1, 2, 4, 8}, coeffs[4];
    gfb_graph *graph = NULL;
    gfb_plan *plan = NULL;
    int failed = gfb_graph_from_csr(4, offsets, neighbors, NULL, 0, &graph) ||
                 gfb_build(graph, GFB_DEFAULT, 0, &plan) ||
                 gfb_forward(plan, signal, coeffs, 4) || gfb_inverse(plan, coeffs, signal, 4);
    if (failed) fprintf(stderr, "%s\n", gfb_last_error());
    else printf("%g %g %g %g\n", coeffs[0], coeffs[1], coeffs[2], coeffs[3]); /* 7.5 -4.5 -2.5 1.5 */
    gfb_free(plan);
    gfb_graph_free(graph);
    return failed;
}
