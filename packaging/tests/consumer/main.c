#include <gfb.h>
#include <stdio.h>

// On a path of four vertices, a constant has one coefficient: its norm.
int main(void) {
    const int64_t shape[] = {4};
    double values[] = {3, 3, 3, 3};
    gfb_graph *graph = NULL;
    gfb_plan *plan = NULL;
    const int failed = gfb_graph_from_lattice(shape, 1, &graph) || gfb_build(graph, GFB_DEFAULT, 0, &plan) ||
                       gfb_forward(plan, values, values, 4);
    printf("gfb %s: %g%s\n", gfb_version(), values[0], gfb_last_error());
    gfb_free(plan);
    gfb_graph_free(graph);
    return failed;
}
