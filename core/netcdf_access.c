#include "netcdf_access.h"

#include "files.h"
#include "parallel.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local double held_seconds;

/* The calling program's error handler, set aside while the lock is held. HDF5 has two generations of them. */
static struct {
    unsigned is_second_generation;
    H5E_auto2_t second;
#ifndef H5_NO_DEPRECATED_SYMBOLS
    H5E_auto1_t first;
#endif
    void *context;
    int netcdf_had_silenced;
} handler;

/* netCDF silences HDF5 once, at its first use, and notes that here. If that use is ours and we undo it, it must do so
 * again at the program's first, or each of the program's reads would print pages. Weak, since it is not public. */
extern int nc4_hdf5_initialized __attribute__((weak));

/* Failures come back to us as codes, and HDF5 would print them too. */
static void set_handler_aside(void) {
    if (&nc4_hdf5_initialized)
        handler.netcdf_had_silenced = nc4_hdf5_initialized;
    H5Eauto_is_v2(H5E_DEFAULT, &handler.is_second_generation);
    if (handler.is_second_generation)
        H5Eget_auto2(H5E_DEFAULT, &handler.second, &handler.context);
#ifndef H5_NO_DEPRECATED_SYMBOLS
    else
        H5Eget_auto1(&handler.first, &handler.context);
#endif
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static void put_handler_back(void) {
    /* A thread that ends with errors on its stack makes HDF5 1.10 complain of an endless loop at exit. */
    H5Eclear2(H5E_DEFAULT);
    if (&nc4_hdf5_initialized)
        nc4_hdf5_initialized = handler.netcdf_had_silenced;
    if (handler.is_second_generation)
        H5Eset_auto2(H5E_DEFAULT, handler.second, handler.context);
#ifndef H5_NO_DEPRECATED_SYMBOLS
    else
        H5Eset_auto1(handler.first, handler.context);
#endif
}

void swl_netcdf_lock(void) {
    pthread_mutex_lock(&lock);
    held_seconds -= swl_clock_seconds();
    set_handler_aside();
}

void swl_netcdf_unlock(void) {
    put_handler_back();
    held_seconds += swl_clock_seconds();
    pthread_mutex_unlock(&lock);
}

double swl_netcdf_held_seconds(void) {
    return held_seconds;
}

/* netCDF would read a backslash as a slash, so such a file goes by the name of a descriptor. */
static int open_or_create(const char *path, bool create, int mode, int *file) {
    const int descriptor = strchr(path, '\\') ? open(path, O_RDONLY | O_CLOEXEC | (create ? O_CREAT : 0), 0666) : -1;
    const swl_path name =
        descriptor < 0 ? swl_path_format("%s", path) : swl_path_format("/proc/self/fd/%d", descriptor);
    const int code = create ? nc_create(name.text, mode, file) : nc_open(name.text, mode, file);
    if (descriptor >= 0)
        close(descriptor);
    return code;
}

int swl_nc_open(const char *path, int mode, int *file) {
    return open_or_create(path, false, mode, file);
}

int swl_nc_create(const char *path, int *file) {
    return open_or_create(path, true, NC_NETCDF4 | NC_CLOBBER, file);
}

swl_status swl_netcdf_open(const char *path, int *file, swl_error *error) {
    /* netCDF would fetch anything that looks like a URL, which a resolved path cannot. */
    swl_path resolved;
    if (!realpath(path, resolved.text))
        return SWL_BAD_INPUT(error, "%s: %s", path, strerror(errno));
    if (!swl_is_regular_file(resolved.text))
        return SWL_BAD_INPUT(error, "%s: not a regular file", path);
    const int code = swl_nc_open(resolved.text, NC_NOWRITE, file);
    if (code != NC_NOERR)
        return SWL_BAD_INPUT(error, "%s: not a readable NetCDF file; it may be cut short or damaged (%s)", path,
                             nc_strerror(code));
    return SWL_OK;
}
