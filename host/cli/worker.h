/* Granules are processed in a child process that lives on, with its tables, from one to the next. If a file crashes or
 * hangs a library, that costs one granule and not the chain. */
#pragma once
#include "commands.h"

#include <sys/types.h>

typedef struct worker {
    swl_options *options;
    double timeout_seconds; /* 0 for none */
    pid_t child;            /* 0 while there is none */
    int socket;
    char request[4096]; /* from swl_options_check() */
} worker;

typedef struct outcome {
    swl_status status; /* SWL_ERROR_INPUT only if the granule is at fault */
    swl_error error;
    bool timed_out;
    int64_t pixels;
    double seconds;
    char device[128];
} outcome;

/* Checks the options, and all that they name. Stop the worker also after a failure. */
swl_status worker_start(worker *worker, const arguments *arguments, swl_error *error);
outcome worker_process(worker *worker, const char *input, const char *output);
void worker_stop(worker *worker);
