/* The folder of outside files that tables are built from, and a record of those that were used. */
#pragma once
#include "files.h"

typedef struct swl_inputs {
    const char *folder;
    char record[4096]; /* "name crc32" lines */
} swl_inputs;

/* The path of an input, which is added to the record. */
swl_path swl_input(swl_inputs *inputs, const char *name);
