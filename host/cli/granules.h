/* What batch and watch share: the name of a granule's product, and making it exactly once. */
#pragma once
#include "worker.h"

typedef struct path {
    char text[PATH_MAX];
} path;

__attribute__((format(printf, 1, 2))) path format_path(const char *format, ...);
/* The input's name without the endings of its format. */
path granule_name(const char *input);
bool is_same_file(const char *first, const char *second);
/* Creates it if need be. */
swl_status prepare_output_folder(const char *folder, swl_error *error);

/* A product's global attribute; empty if it has none, or cannot be read. */
path attribute_of(const char *product, const char *name);

typedef enum claim { CLAIM_PROCESSED, CLAIM_FINISHED, CLAIM_BUSY } claim;

/* Makes FOLDER/NAME.nc under a lock, unless it exists or, without `wait`, another run is making it. *result is set for
 * CLAIM_PROCESSED. */
claim make_product(worker *worker, const arguments *arguments, const char *input, bool wait, outcome *result);
