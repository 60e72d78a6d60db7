// The file that heat writes and restore reads, in the machine's byte order.
//
// After the header come records. A record is one int64_t size a rank, then each rank's bytes. The
// first holds the global numbers of each rank's nodes as int32_t, the second each rank's saved
// codec, and every later one the streams of a snapshot.

#ifndef SNAPSHOTS_H
#define SNAPSHOTS_H

#include <stdint.h>

#define MAGIC "gfbheat"

struct header {
    char magic[8];
    int64_t ranks, nodes, snapshots;
    // The error bound, as a fraction of each snapshot's range over the whole mesh.
    double tolerance;
};

#endif
