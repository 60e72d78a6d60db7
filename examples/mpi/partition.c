#include "partition.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>

static int touches(const struct node *node, const int *owner, int rank) {
    for (int k = 0; k < node->degree; k++) {
        if (owner[node->neighbor[k]] == rank) return 1;
    }
    return 0;
}

static struct piece take_piece(const struct mesh *whole, const int *owner, const int *local, int rank) {
    const size_t n = (size_t)whole->count;
    struct piece piece = {.xy = allocate(2 * n, sizeof(double)), .global = allocate(n, sizeof(int32_t))};
    piece.local = allocate(n, sizeof(int32_t));
    piece.corners = allocate(3 * (size_t)whole->triangles, sizeof(int32_t));
    // One more than a node's number in the piece, or 0 while it has none.
    int *number = allocate(n, sizeof(int));
    for (const int *corners = whole->corners; corners < whole->corners + 3 * whole->triangles; corners += 3) {
        if (owner[corners[0]] != rank) continue;
        for (int k = 0; k < 3; k++) {
            const int v = corners[k];
            if (!number[v]) {
                piece.xy[2 * piece.nodes] = whole->nodes[v].x;
                piece.xy[2 * piece.nodes + 1] = whole->nodes[v].y;
                piece.global[piece.nodes] = v;
                piece.local[piece.nodes] = local[v];
                number[v] = ++piece.nodes;
            }
            piece.corners[3 * piece.triangles + k] = number[v] - 1;
        }
        piece.triangles++;
    }
    free(number);
    return piece;
}

// A sender and its receiver both list their border by global number, so the lists agree.
struct part take_part(const struct mesh *whole, int sectors, int rank, int ranks) {
    const size_t n = (size_t)whole->count;
    int *owner = allocate(n, sizeof(int)), *local = allocate(n, sizeof(int));
    struct part part = {.owned.time_step = whole->time_step};
    for (size_t v = 0; v < n; v++) {
        const double turn = atan2(whole->nodes[v].y, whole->nodes[v].x) / (2 * PI) + 0.5;
        owner[v] = ranks - sectors + (int)(turn * sectors) % sectors;
        if (owner[v] == rank) local[v] = part.owned.count++;
    }

    const size_t owned = (size_t)part.owned.count;
    part.send_nodes = allocate(owned * MAX_DEGREE, sizeof(int));
    part.send_counts = allocate((size_t)ranks, sizeof(int));
    part.send_starts = allocate((size_t)ranks, sizeof(int));
    part.receive_counts = allocate((size_t)ranks, sizeof(int));
    part.receive_starts = allocate((size_t)ranks, sizeof(int));
    for (int other = 0; other < ranks; other++) {
        part.send_starts[other] = part.sent;
        part.receive_starts[other] = part.ghosts;
        for (size_t v = 0; v < n && other != rank; v++) {
            const struct node *node = &whole->nodes[v];
            if (owner[v] == rank && touches(node, owner, other)) part.send_nodes[part.sent++] = local[v];
            if (owner[v] == other && touches(node, owner, rank)) local[v] = part.owned.count + part.ghosts++;
        }
        part.send_counts[other] = part.sent - part.send_starts[other];
        part.receive_counts[other] = part.ghosts - part.receive_starts[other];
    }
    part.send_values = allocate((size_t)part.sent, sizeof(double));

    part.owned.nodes = allocate(owned, sizeof(struct node));
    for (size_t v = 0; v < n; v++) {
        if (owner[v] != rank) continue;
        struct node *node = &part.owned.nodes[local[v]];
        *node = whole->nodes[v];
        for (int k = 0; k < node->degree; k++) node->neighbor[k] = local[node->neighbor[k]];
    }
    part.piece = take_piece(whole, owner, local, rank);
    free(owner);
    free(local);
    return part;
}

void exchange(const struct part *part, double *u) {
    for (int k = 0; k < part->sent; k++) part->send_values[k] = u[part->send_nodes[k]];
    MPI_Alltoallv(part->send_values, part->send_counts, part->send_starts, MPI_DOUBLE, u + part->owned.count,
                  part->receive_counts, part->receive_starts, MPI_DOUBLE, MPI_COMM_WORLD);
}

void free_part(struct part *part) {
    void *arrays[] = {part->owned.nodes, part->piece.xy,       part->piece.corners,  part->piece.global,
                      part->piece.local, part->send_nodes,     part->send_counts,    part->send_starts,
                      part->send_values, part->receive_counts, part->receive_starts};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
}
