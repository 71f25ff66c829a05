/* The NetCDF-CF product. */
#pragma once
#include "chunk_writer.h"
#include "results.h"
#include "source.h"

enum { SWL_PRODUCT_FORMAT = 1 };
/* The origin of its times. */
#define SWL_UNIX_S_OF_2000 946684800.0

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

swl_status swl_product_create(const swl_pending_file *file, const swl_product_layout *layout,
                              const swl_attribute *provenance, size_t provenance_count, swl_chunk_writer **writer,
                              swl_error *error);
/* Thread-safe. `strip` is in the input's coordinates. */
swl_status swl_product_write(swl_chunk_writer *writer, const swl_product_layout *layout, swl_deflater *deflater,
                             swl_region strip, const void *results, const swl_positions *positions, swl_error *error);
