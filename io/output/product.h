/* The NetCDF-CF product. */
#pragma once
#include "bounds.h"
#include "chunk_writer.h"
#include "netcdf_file.h"
#include "results.h"

#include <math.h>

enum { SWL_PRODUCT_FORMAT = 2 };
/* The origin of its times. */
#define SWL_UNIX_S_OF_2000 946684800.0
/* A satellite returns to a place after 100 minutes at the soonest. */
#define SWL_SAME_OVERPASS_S 600

typedef struct swl_attribute {
    const char *name, *text; /* left out if `text` is NULL */
} swl_attribute;

typedef struct swl_product_layout {
    const swl_source *source;
    swl_region window;
    const swl_tile_shape *shape; /* a tile is a chunk */
    const swl_result_list *results;
    int compression;
} swl_product_layout;

/* What is known only once all tiles are written. */
typedef struct swl_product_record {
    const swl_product_layout *layout;
    swl_box footprint;
    const swl_attribute *provenance;
    size_t provenance_count;
    const char *users_attributes; /* name, NUL, value, NUL, and so on */
} swl_product_record;

swl_status swl_product_create(const swl_pending_file *file, const swl_product_layout *layout, swl_chunk_writer **writer,
                              swl_error *error);
/* Both are thread-safe. `strip` is in the input's coordinates. `degrees` is room for one plane. */
swl_status swl_product_write_positions(swl_chunk_writer *writer, const swl_product_layout *layout,
                                       swl_deflater *deflater, swl_region strip, const swl_positions *positions,
                                       float *degrees, swl_error *error);
/* With `chunks`, the results are already deflated. */
swl_status swl_product_write(swl_chunk_writer *writer, const swl_product_layout *layout, swl_deflater *deflater,
                             swl_region strip, const void *results, const swl_chunk_place *chunks, swl_error *error);
/* Adds the global attributes, after the writer is closed. */
swl_status swl_product_finish(const swl_pending_file *file, const swl_product_record *record, swl_error *error);

/* Refuses a file that is not a product in a released format. */
swl_status swl_product_sensor(const swl_netcdf_file *file, const char *path, const swl_sensor **sensor,
                              swl_error *error);

/* For a definer: the values or masks of a class or of flags, and what they mean. */
int swl_define_meanings(int file, int variable, const char *meanings, bool are_bits);
/* Likewise seconds since 2000, along one dimension or with NULL along none. */
int swl_define_time(int file, const int *dimension, const char *long_name, int *variable);

static inline bool swl_has_times(const swl_source *source) {
    return isfinite(source->start_unix_s) && isfinite(source->stop_unix_s);
}

static inline double swl_time_of_row(const swl_source *source, int row) {
    return source->start_unix_s + (source->stop_unix_s - source->start_unix_s) * row / SWL_MAX(source->rows - 1, 1);
}
