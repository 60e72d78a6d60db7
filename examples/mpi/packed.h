// Writes gfb's packed file from all ranks through parallel HDF5, as docs/packed-file.md lays it out.
// Every call is collective, and ends the program if it fails. Nothing here knows the simulation.

#ifndef PACKED_H
#define PACKED_H

#include <hdf5.h>
#include <stdint.h>

struct packed {
    hid_t file, records, index, collective;
    hsize_t bytes, rows;
    int rank, ranks;
};

// `contents` is the JSON text that says what each stream holds. It must be the same on every rank.
struct packed packed_create(const char *path, const char *contents);

// Appends one record from each rank to a stream. `is_key` marks a key frame, and is 0 for all else.
void packed_append(struct packed *out, int stream, const void *bytes, int64_t size, int is_key);

// After this the file holds all that was appended, even if the program goes no further.
void packed_flush(struct packed *out);

void packed_close(struct packed *out);

// Ends all ranks with this message, unless the condition holds.
void require(int holds, const char *message);

#endif
