/* An HDF5 file in which HDF5 only places the chunks. Their bytes are then written outside the netCDF lock. */
#pragma once
#include <hdf5.h>
#include <stdbool.h>

/* It must stay where it is while it is open. */
typedef struct swl_placing_file {
    hid_t id, driver;
    int descriptor;
    /* The bytes that are being placed, and where they belong. */
    const void *held;
    haddr_t address;
} swl_placing_file;

/* Call these three under the lock. All four leave the cause of a failure in errno, if the system gave one. */
bool swl_placing_open(const char *path, swl_placing_file *file);
/* Gives the address for swl_placing_write. */
bool swl_placing_reserve(swl_placing_file *file, hid_t dataset, const hsize_t *origin, const void *chunk, size_t bytes,
                         haddr_t *address);
bool swl_placing_close(swl_placing_file *file);
/* Thread-safe. */
bool swl_placing_write(const swl_placing_file *file, haddr_t address, const void *chunk, size_t bytes);
