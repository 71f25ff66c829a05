/* Writes a NetCDF-4 file whose images are deflated on the caller's threads. netCDF defines the file; it is then
 * reopened with HDF5, which places finished chunks. */
#pragma once
#include "chunk_codec.h"
#include "netcdf_access.h"
#include "raster.h"

typedef struct swl_chunk_writer swl_chunk_writer;

/* Called under the netCDF lock, to define the file and write anything small. Returns a netCDF code. */
typedef int (*swl_file_definer)(int file, const void *context);

/* `label` is the name to use in messages. */
swl_status swl_chunk_writer_open(const char *path, const char *label, swl_file_definer define, const void *context,
                                 swl_chunk_writer **writer, swl_error *error);
/* Thread-safe. `chunk` gives the origin and the full chunk shape; `rows` of its rows are in `samples`. */
swl_status swl_chunk_writer_put(swl_chunk_writer *writer, swl_deflater *deflater, const char *variable,
                                swl_region chunk, int rows, size_t element_bytes, const void *samples,
                                swl_error *error);
/* The same for a chunk that is already shuffled and deflated. */
swl_status swl_chunk_writer_put_stream(swl_chunk_writer *writer, const char *variable, swl_region chunk,
                                       const void *stream, size_t bytes, swl_error *error);
/* Passes on a failed `status`, or else reports a failure to finish the file. Accepts NULL. */
swl_status swl_chunk_writer_close(swl_chunk_writer *writer, swl_status status, swl_error *error);

/* Lets `define` add to a file that has been closed. */
swl_status swl_chunk_writer_amend(const char *path, const char *label, swl_file_definer define, const void *context,
                                  swl_error *error);

/* For definers. */
int swl_define_image(int file, const char *name, nc_type type, const int dimensions[2], int chunk_rows,
                     int chunk_columns, int level, int *variable);
/* Does nothing if `text` is NULL. */
int swl_put_text(int file, int variable, const char *name, const char *text);
