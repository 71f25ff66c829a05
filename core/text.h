/* Text that a tool writes for a person, and hands to its caller. */
#pragma once
#include "files.h"

#include <stdio.h>

typedef struct swl_text {
    FILE *stream;
    char *bytes;
    size_t size;
} swl_text;

swl_status swl_text_begin(swl_text *text, swl_error *error);
/* Passes on `status`. On success *delivered, unless that is NULL, gets the text to free. */
swl_status swl_text_end(swl_text *text, swl_status status, char **delivered, swl_error *error);

/* The names that a function gives for 0, 1, 2 ... until it gives NULL. */
swl_path swl_join_names(const char *(*name_at)(size_t), const char *between, const char *before_last);
/* Of ASCII letters alone, whatever the locale. */
swl_path swl_in_lower_case(const char *text);
