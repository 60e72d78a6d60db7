/* dlopen, threaded work and dlclose in a loop, as MATLAB and plug-in hosts do. Not linked to gfb. */
#include <dlfcn.h>
#include <gfb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition) do { if (!(condition)) { fprintf(stderr, "line %d: %s\n", __LINE__, #condition); exit(1); } } while (0)
#define LOAD(name) __typeof__(gfb_##name) *name; REQUIRE((*(void **)&name = dlsym(library, "gfb_" #name)) != NULL)

enum { N = 1 << 17 };

int main(void) {
    static double values[N];
    const int64_t shape[] = {N};
    for (int round = 0; round < (getenv("GFB_VALGRIND") ? 2 : 100); round++) {
        void *library = dlopen("libgfb.so.1", RTLD_NOW | RTLD_LOCAL);
        REQUIRE(library != NULL);
        LOAD(set_threads);
        LOAD(graph_from_lattice);
        LOAD(graph_free);
        LOAD(build);
        LOAD(forward);
        LOAD(free);
        LOAD(last_error);
        gfb_graph *graph;
        gfb_plan *plan;
        for (int i = 0; i < N; i++) values[i] = 1;
        REQUIRE(!set_threads(2) && !graph_from_lattice(shape, 1, &graph) && !build(graph, 0, 0, &plan));
        REQUIRE(!forward(plan, values, values, N) && values[0] * values[0] > N - 1e-6 && values[1] == 0);
        REQUIRE(forward(plan, NULL, values, N) && strstr(last_error(), "NULL"));
        free(plan);
        graph_free(graph);
        REQUIRE(dlclose(library) == 0);
    }
    return 0;
}
