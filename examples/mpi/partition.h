// One rank's share of the mesh, and the exchange of values across its border.

#ifndef PARTITION_H
#define PARTITION_H

#include "model.h"

#include <stdint.h>

// What a rank writes: the triangles whose first corner it owns, and their nodes in a numbering of
// its own. Nodes on a border are in the pieces of both sides.
struct piece {
    int nodes, triangles;
    double *xy;
    int32_t *corners, *global, *local;
};

// Local numbers run over the owned nodes, then over the ghosts by owner.
struct part {
    struct mesh owned;
    struct piece piece;
    int ghosts, sent;
    int *send_nodes, *send_counts, *send_starts, *receive_counts, *receive_starts;
    double *send_values;
};

// Cuts the mesh into equal sectors for the last `sectors` ranks. Any earlier ranks stay empty.
struct part take_part(const struct mesh *whole, int sectors, int rank, int ranks);

// Fetches the ghosts' values. Collective.
void exchange(const struct part *part, double *u);

void free_part(struct part *part);

#endif
