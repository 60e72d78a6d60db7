// Heat flow in the wall of a pipe, by linear finite elements on triangles. No MPI and no gfb here.

#ifndef MODEL_H
#define MODEL_H

#include <stddef.h>

enum { MAX_DEGREE = 12, SNAPSHOTS = 40, STEPS_PER_SNAPSHOT = 50 };

#define INITIAL_TEMPERATURE 300.0
#define PI 3.14159265358979323846

struct node {
    double x, y, area;
    int degree;
    int neighbor[MAX_DEGREE];
    double conductance[MAX_DEGREE];
};

struct mesh {
    int count;
    struct node *nodes;
    double time_step;
    int triangles, *corners;
};

// The same unstructured mesh on every call. Free its `nodes` and `corners`.
struct mesh make_mesh(void);

// Takes one explicit step at the mesh's nodes. `u` must also hold any neighbours beyond them.
void advance(const struct mesh *mesh, int step, double *u, double *scratch);

// Zeroed memory, or the end of the program.
void *allocate(size_t count, size_t size);

#endif
