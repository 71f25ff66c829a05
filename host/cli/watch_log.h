/* The lines of JSON that watch prints. */
#pragma once
#include "worker.h"

#include <jansson.h>

typedef struct watch_log {
    size_t lost_lines;
    bool is_mid_line, has_no_reader;
} watch_log;

/* Bytes that are not UTF-8 are printed as \udc80 to \udcff, which Python's os.fsencode() turns back. */
json_t *log_text(const char *text);
/* Takes over `details`. */
json_t *log_entry(const char *input, const char *status, double changed_unix_s, json_t *details);
/* A line that cannot be written goes to standard error. */
void log_print(watch_log *log, const json_t *entry);
