#include "netcdf_access.h"

#include "files.h"
#include "parallel.h"

#include <errno.h>
#include <hdf5.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local double held_seconds;

void swl_netcdf_lock(void) {
    pthread_mutex_lock(&lock);
    held_seconds -= swl_clock_seconds();
    /* HDF5 prints its errors unless each thread tells it not to. */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void swl_netcdf_unlock(void) {
    held_seconds += swl_clock_seconds();
    pthread_mutex_unlock(&lock);
}

double swl_netcdf_held_seconds(void) {
    return held_seconds;
}

swl_status swl_netcdf_open(const char *path, int *file, swl_error *error) {
    /* netCDF would fetch anything that looks like a URL, which a resolved path cannot. */
    swl_path resolved;
    if (!realpath(path, resolved.text))
        return SWL_BAD_INPUT(error, "%s: %s", path, strerror(errno));
    if (!swl_is_regular_file(resolved.text))
        return SWL_BAD_INPUT(error, "%s: not a regular file", path);
    const int code = nc_open(resolved.text, NC_NOWRITE, file);
    if (code != NC_NOERR)
        return SWL_BAD_INPUT(error, "%s: not a readable NetCDF file; it may be cut short or damaged (%s)", path,
                             nc_strerror(code));
    return SWL_OK;
}
