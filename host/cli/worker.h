/* Granules are processed in a child process that lives on, with its tables, from one to the next. If a file crashes a
 * library, that costs one granule and not the chain. */
#pragma once
#include "commands.h"

#include <sys/types.h>

typedef struct worker {
    const swl_options *options;
    pid_t child; /* 0 while there is none */
    int socket;
} worker;

typedef struct outcome {
    swl_status status;
    swl_error error;
    int64_t pixels;
    double seconds;
    char device[128];
} outcome;

outcome worker_process(worker *worker, const char *input, const char *output);
void worker_stop(worker *worker);
