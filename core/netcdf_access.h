/* netCDF-C is not thread-safe even on different files, so every netCDF and HDF5 call is made under this lock.
 * It guards those libraries' global state, and is the only global of ours. */
#pragma once
#include "status.h"

#include <netcdf.h>

void swl_netcdf_lock(void);
void swl_netcdf_unlock(void);
/* How long the calling thread has held it so far. */
double swl_netcdf_held_seconds(void);

/* Opens a local file for reading, and never a URL. Call it under the lock. */
swl_status swl_netcdf_open(const char *path, int *file, swl_error *error);

/* As nc_open and nc_create for NetCDF-4, but a backslash in the name stays one. */
int swl_nc_open(const char *path, int mode, int *file);
int swl_nc_create(const char *path, int *file);

#define NC_TRY(call)                                                                                                   \
    do {                                                                                                               \
        const int code_ = (call);                                                                                      \
        if (code_ != NC_NOERR)                                                                                         \
            return code_;                                                                                              \
    } while (0)
