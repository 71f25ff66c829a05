/* A file's bytes, which may be a part of another file. */
#pragma once
#include "status.h"

typedef struct swl_extent {
    int descriptor; /* negative for none */
    size_t offset, size;
} swl_extent;

/* Thread-safe. False unless all the bytes are there. */
bool swl_extent_read(const swl_extent *extent, size_t first, size_t count, void *bytes);
void swl_extent_close(swl_extent *extent);

/* An empty file with no name, which is gone once closed, also after a kill. It lies in TMPDIR or /var/tmp, or failing
 * that in memory. `label` is for messages. */
swl_status swl_scratch_create(const char *label, swl_extent *scratch, swl_error *error);
swl_status swl_scratch_append(const char *label, swl_extent *scratch, const void *bytes, size_t count,
                              swl_error *error);

/* For libraries that read only whole files or memory. */
typedef struct swl_mapping {
    void *pages, *bytes; /* NULL for none */
    size_t page_bytes, size;
} swl_mapping;

swl_status swl_mapping_open(const char *label, const swl_extent *extent, swl_mapping *mapping, swl_error *error);
/* Gives back the memory of what has been read. It can be read again. */
void swl_mapping_forget(const swl_mapping *mapping);
void swl_mapping_close(swl_mapping *mapping);
