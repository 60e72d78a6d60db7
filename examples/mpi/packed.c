#include "packed.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT = 1, COLUMNS = 3 };

void require(int holds, const char *message) {
    if (holds) return;
    fprintf(stderr, "heat: %s\n", message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

// HDF5 has by then printed the cause.
static hid_t checked(hid_t result) {
    require(result >= 0, "cannot write the packed file");
    return result;
}

// An empty dataset of 1 or 2 axes that grows along the first, with a checksum on each chunk.
static hid_t create(hid_t file, const char *name, hid_t type, int axes, hsize_t chunk_rows) {
    const hsize_t empty[] = {0, COLUMNS}, limits[] = {H5S_UNLIMITED, COLUMNS}, chunk[] = {chunk_rows, COLUMNS};
    const hid_t space = checked(H5Screate_simple(axes, empty, limits)), storage = checked(H5Pcreate(H5P_DATASET_CREATE));
    checked(H5Pset_chunk(storage, axes, chunk));
    checked(H5Pset_fletcher32(storage));
    const hid_t dataset = checked(H5Dcreate2(file, name, type, space, H5P_DEFAULT, storage, H5P_DEFAULT));
    H5Pclose(storage);
    H5Sclose(space);
    return dataset;
}

// Grows a dataset to `total` rows, and writes this rank's `count` rows from `start`.
static void write_rows(const struct packed *out, hid_t dataset, hid_t type, const void *values, hsize_t start,
                       hsize_t count, hsize_t total) {
    const hsize_t extent[] = {total, COLUMNS}, corner[] = {start, 0}, shape[] = {count, COLUMNS};
    checked(H5Dset_extent(dataset, extent));
    const hid_t space = checked(H5Dget_space(dataset));
    const hid_t memory = checked(H5Screate_simple(H5Sget_simple_extent_ndims(space), shape, NULL));
    checked(count ? H5Sselect_hyperslab(space, H5S_SELECT_SET, corner, NULL, shape, NULL) : H5Sselect_none(space));
    checked(H5Dwrite(dataset, type, memory, space, out->collective, values));
    H5Sclose(memory);
    H5Sclose(space);
}

struct packed packed_create(const char *path, const char *contents) {
    struct packed out = {.collective = checked(H5Pcreate(H5P_DATASET_XFER))};
    MPI_Comm_rank(MPI_COMM_WORLD, &out.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &out.ranks);
    checked(H5Pset_dxpl_mpio(out.collective, H5FD_MPIO_COLLECTIVE));

    // The layout of HDF5 1.10 would mark the file as in use, and so lock it if the run is killed.
    const hid_t access = checked(H5Pcreate(H5P_FILE_ACCESS));
    checked(H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL));
    checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    out.file = checked(H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    H5Pclose(access);

    const int32_t format = FORMAT;
    const hid_t scalar = checked(H5Screate(H5S_SCALAR));
    const hid_t version = checked(H5Acreate2(out.file, "gfb_format", H5T_STD_I32LE, scalar, H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(version, H5T_NATIVE_INT32, &format));
    H5Aclose(version);
    H5Sclose(scalar);

    const hsize_t length = strlen(contents);
    const hid_t text = create(out.file, "contents", H5T_STD_U8LE, 1, length);
    write_rows(&out, text, H5T_NATIVE_UINT8, contents, 0, out.rank == 0 ? length : 0, length);
    H5Dclose(text);
    out.records = create(out.file, "records", H5T_STD_U8LE, 1, 1 << 16);
    out.index = create(out.file, "index", H5T_STD_I64LE, 2, 256);
    return out;
}

void packed_append(struct packed *out, int stream, const void *bytes, int64_t size, int is_key) {
    int64_t through = 0, total = 0;
    MPI_Scan(&size, &through, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(&size, &total, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    const hsize_t start = out->bytes + (hsize_t)(through - size);
    out->bytes += (hsize_t)total;
    if (total > 0) write_rows(out, out->records, H5T_NATIVE_UINT8, bytes, start, (hsize_t)size, out->bytes);

    const int64_t row[COLUMNS] = {stream, size, is_key};
    const hsize_t mine = out->rows + (hsize_t)out->rank;
    out->rows += (hsize_t)out->ranks;
    write_rows(out, out->index, H5T_NATIVE_INT64, row, mine, 1, out->rows);
}

void packed_flush(struct packed *out) { checked(H5Fflush(out->file, H5F_SCOPE_GLOBAL)); }

void packed_close(struct packed *out) {
    checked(H5Dclose(out->records));
    checked(H5Dclose(out->index));
    H5Pclose(out->collective);
    checked(H5Fclose(out->file));
}
