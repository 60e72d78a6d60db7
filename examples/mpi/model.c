#include "model.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { RINGS = 80 };
static const double inner_radius = 0.3, outer_radius = 1.0;

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

// From -0.2 to 0.2.
static double jitter(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return 0.4 * ((double)(*state >> 40) / (1 << 24) - 0.5);
}

static void connect(struct node *from, int to, double conductance) {
    int at = 0;
    while (at < from->degree && from->neighbor[at] != to) at++;
    if (at == from->degree) from->neighbor[from->degree++] = to;
    from->conductance[at] += conductance;
}

// Each corner adds half its cotangent to the opposite edge, and takes a third of the area.
static void add_triangle(struct mesh *mesh, const int corners[3]) {
    struct node *nodes = mesh->nodes;
    int *listed = &mesh->corners[3 * mesh->triangles++];
    for (int k = 0; k < 3; k++) {
        listed[k] = corners[k];
        const int i = corners[(k + 1) % 3], j = corners[(k + 2) % 3];
        struct node *corner = &nodes[corners[k]];
        const double ax = nodes[i].x - corner->x, ay = nodes[i].y - corner->y;
        const double bx = nodes[j].x - corner->x, by = nodes[j].y - corner->y;
        const double twice_area = fabs(ax * by - ay * bx);
        const double conductance = (ax * bx + ay * by) / (2 * twice_area);
        connect(&nodes[i], j, conductance);
        connect(&nodes[j], i, conductance);
        corner->area += twice_area / 6;
    }
}

// Triangulates the band between two rings, walking round both and taking the shorter diagonal.
static void stitch(struct mesh *mesh, int inner, int outer, int end) {
    const struct node *nodes = mesh->nodes;
    const int inner_count = outer - inner, outer_count = end - outer;
    for (int i = 0, j = 0; i < inner_count || j < outer_count;) {
        const int a = inner + i % inner_count, next_a = inner + (i + 1) % inner_count;
        const int b = outer + j % outer_count, next_b = outer + (j + 1) % outer_count;
        const double via_inner = hypot(nodes[next_a].x - nodes[b].x, nodes[next_a].y - nodes[b].y);
        const double via_outer = hypot(nodes[next_b].x - nodes[a].x, nodes[next_b].y - nodes[a].y);
        const int step_inner = j == outer_count || (i < inner_count && via_inner < via_outer);
        add_triangle(mesh, (int[]){a, b, step_inner ? next_a : next_b});
        if (step_inner) i++;
        else j++;
    }
}

// Rings of nodes, each with more than the one before, pushed off their places at random.
struct mesh make_mesh(void) {
    const double spacing = (outer_radius - inner_radius) / (RINGS - 1);
    int first[RINGS + 1] = {0};
    for (int ring = 0; ring < RINGS; ring++) {
        first[ring + 1] = first[ring] + (int)(2 * PI * (inner_radius / spacing + ring));
    }
    // A plane triangulation has fewer than two triangles for each node.
    const size_t n = (size_t)first[RINGS];
    struct mesh mesh = {first[RINGS], allocate(n, sizeof(struct node)), INFINITY, 0, allocate(6 * n, sizeof(int))};
    uint64_t state = 1;
    for (int ring = 0; ring < RINGS; ring++) {
        const int count = first[ring + 1] - first[ring], wall = ring == 0 || ring == RINGS - 1;
        for (int k = 0; k < count; k++) {
            const double angle = 2 * PI * (k + jitter(&state)) / count;
            const double radius = inner_radius + spacing * (ring + (wall ? 0 : jitter(&state)));
            mesh.nodes[first[ring] + k].x = radius * cos(angle);
            mesh.nodes[first[ring] + k].y = radius * sin(angle);
        }
        if (ring > 0) stitch(&mesh, first[ring - 1], first[ring], first[ring + 1]);
    }
    // A step that is stable by Gershgorin's theorem.
    for (const struct node *node = mesh.nodes; node < mesh.nodes + mesh.count; node++) {
        double total = 0;
        for (int k = 0; k < node->degree; k++) total += fabs(node->conductance[k]);
        mesh.time_step = fmin(mesh.time_step, 0.9 * node->area / total);
    }
    return mesh;
}

// The walls are insulated, and a torch goes once round the pipe.
void advance(const struct mesh *mesh, int step, double *u, double *scratch) {
    const double angle = 2 * PI * step / (SNAPSHOTS * STEPS_PER_SNAPSHOT);
    const double torch_x = 0.7 * cos(angle), torch_y = 0.7 * sin(angle);
    const double torch_radius = 0.15, torch_power = 2e5;
    for (int v = 0; v < mesh->count; v++) {
        const struct node *node = &mesh->nodes[v];
        double flux = 0;
        for (int k = 0; k < node->degree; k++) flux += node->conductance[k] * (u[node->neighbor[k]] - u[v]);
        const double dx = (node->x - torch_x) / torch_radius, dy = (node->y - torch_y) / torch_radius;
        const double glow = 1 - dx * dx - dy * dy;
        scratch[v] = flux / node->area + (glow > 0 ? torch_power * glow * glow : 0);
    }
    for (int v = 0; v < mesh->count; v++) u[v] += mesh->time_step * scratch[v];
}
