#include "chunk_writer.h"

#include "files.h"
#include "hdf5_placing.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VARIABLES = 512 };
/* The disk is set to work on each stretch of this size, once the next is full too. The final fsync then finds little.
 */
enum { WRITE_BACK_BYTES = 1 << 23 };

struct swl_chunk_writer {
    swl_path label;
    swl_placing_file file;
    haddr_t written_back;
    size_t open_count;
    struct {
        char name[64];
        hid_t dataset;
    } open[MOST_VARIABLES];
};

static swl_status cannot_write(const char *label, const char *library_says, swl_error *error) {
    const bool system_knows =
        errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO || errno == EROFS || errno == EACCES;
    return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot write: %s", label,
                    system_knows ? strerror(errno) : library_says);
}

static int define_and_close(int file, swl_file_definer define, const void *context) {
    const int code = define(file, context), closed = nc_close(file);
    return code != NC_NOERR ? code : closed;
}

static swl_status open_locked(const char *path, swl_file_definer define, const void *context, swl_chunk_writer *writer,
                              swl_error *error) {
    int file;
    errno = 0;
    int code = swl_nc_create(path, &file);
    if (code == NC_NOERR)
        code = define_and_close(file, define, context);
    if (code != NC_NOERR)
        return cannot_write(writer->label.text, nc_strerror(code), error);
    return swl_placing_open(path, &writer->file)
               ? SWL_OK
               : cannot_write(writer->label.text, "HDF5 cannot reopen the file", error);
}

swl_status swl_chunk_writer_open(const char *path, const char *label, swl_file_definer define, const void *context,
                                 swl_chunk_writer **opened, swl_error *error) {
    swl_chunk_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return SWL_NO_MEMORY(error);
    writer->label = swl_path_format("%s", label);
    swl_netcdf_lock();
    const swl_status status = open_locked(path, define, context, writer, error);
    swl_netcdf_unlock();
    if (status == SWL_OK)
        *opened = writer;
    else
        free(writer);
    return status;
}

static hid_t dataset_named(swl_chunk_writer *writer, const char *name) {
    for (size_t i = 0; i < writer->open_count; i++)
        if (strcmp(writer->open[i].name, name) == 0)
            return writer->open[i].dataset;
    if (writer->open_count == MOST_VARIABLES)
        return H5I_INVALID_HID;
    snprintf(writer->open[writer->open_count].name, sizeof writer->open[0].name, "%s", name);
    return writer->open[writer->open_count++].dataset = H5Dopen2(writer->file.id, name, H5P_DEFAULT);
}

swl_status swl_chunk_writer_put_stream(swl_chunk_writer *writer, const char *variable, swl_region chunk,
                                       const void *stream, size_t bytes, swl_error *error) {
    const hsize_t origin[2] = {(hsize_t)chunk.row, (hsize_t)chunk.column};
    haddr_t address;
    swl_netcdf_lock();
    errno = 0;
    const bool placed = bytes > 0 && swl_placing_reserve(&writer->file, dataset_named(writer, variable), origin, stream,
                                                         bytes, &address);
    const swl_status status = placed ? SWL_OK : cannot_write(writer->label.text, "HDF5 refused a chunk", error);
    const haddr_t stretch = writer->written_back;
    const bool writes_back = placed && address > stretch + 2 * (haddr_t)WRITE_BACK_BYTES;
    writer->written_back += writes_back ? WRITE_BACK_BYTES : 0;
    swl_netcdf_unlock();
    if (placed && !swl_placing_write(&writer->file, address, stream, bytes))
        return cannot_write(writer->label.text, strerror(errno), error);
    if (writes_back)
        sync_file_range(writer->file.descriptor, (off_t)stretch, WRITE_BACK_BYTES, SYNC_FILE_RANGE_WRITE);
    return status;
}

swl_status swl_chunk_writer_put(swl_chunk_writer *writer, swl_deflater *deflater, const char *variable,
                                swl_region chunk, int rows, size_t element_bytes, const void *samples,
                                swl_error *error) {
    const size_t bytes = swl_deflate(deflater, samples, element_bytes, (size_t)rows * (size_t)chunk.columns,
                                     swl_region_pixels(chunk), false);
    return swl_chunk_writer_put_stream(writer, variable, chunk, deflater->stream, bytes, error);
}

swl_status swl_chunk_writer_close(swl_chunk_writer *writer, swl_status status, swl_error *error) {
    if (!writer)
        return status;
    bool closed = true;
    swl_netcdf_lock();
    errno = 0;
    for (size_t i = 0; i < writer->open_count; i++)
        closed &= H5Dclose(writer->open[i].dataset) >= 0;
    closed &= swl_placing_close(&writer->file);
    if (status == SWL_OK && !closed)
        status = cannot_write(writer->label.text, "HDF5 cannot finish the file", error);
    swl_netcdf_unlock();
    free(writer);
    return status;
}

swl_status swl_chunk_writer_amend(const char *path, const char *label, swl_file_definer define, const void *context,
                                  swl_error *error) {
    int file;
    swl_netcdf_lock();
    errno = 0;
    const int opened = swl_nc_open(path, NC_WRITE, &file),
              code = opened == NC_NOERR ? define_and_close(file, define, context) : opened;
    const swl_status status = code == NC_NOERR ? SWL_OK : cannot_write(label, nc_strerror(code), error);
    swl_netcdf_unlock();
    return status;
}

int swl_define_image(int file, const char *name, nc_type type, const int dimensions[2], int chunk_rows,
                     int chunk_columns, int level, int *variable) {
    const size_t chunk[2] = {(size_t)chunk_rows, (size_t)chunk_columns};
    NC_TRY(nc_def_var(file, name, type, 2, dimensions, variable));
    NC_TRY(nc_def_var_chunking(file, *variable, NC_CHUNKED, chunk));
    return level ? nc_def_var_deflate(file, *variable, 1, 1, level) : NC_NOERR;
}

int swl_put_text(int file, int variable, const char *name, const char *text) {
    return text ? nc_put_att_text(file, variable, name, strlen(text), text) : NC_NOERR;
}
