/* The file of cloud types, which a user can replace. */
#pragma once
#include "cloud_type.h"
#include "csv.h"

typedef struct swl_cloud_types {
    swl_cloud_type types[SWL_MOST_CLOUD_TYPES]; /* the last has no limits */
    int count;
    const char *names; /* "none", then each type's, with spaces between */
    uint32_t checksum;
} swl_cloud_types;

swl_status swl_cloud_types_read(swl_arena *arena, const char *path, swl_cloud_types *types, swl_error *error);
/* Reads the columns that the files of types and of profiles share: `format`, `phase` and `profile`. */
swl_status swl_cloud_model_in_row(const swl_csv *table, size_t row, int *model, swl_error *error);
