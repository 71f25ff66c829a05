/* The child's side of a worker, and what the two sides say to each other. */
#pragma once
#include "commands.h"

#include <sys/types.h>

typedef struct outcome {
    swl_status status; /* SWL_ERROR_INPUT only if the granule is at fault */
    swl_error error;
    bool timed_out;
    int64_t pixels;
    double seconds;
    char device[128];
} outcome;

/* With no input, it asks for a check of the options. */
typedef struct request {
    size_t slot;
    char input[PATH_MAX], output[PATH_MAX];
} request;

typedef struct answer {
    size_t slot;
    bool is_final; /* otherwise it only says that the granule's tiles have begun */
    outcome result;
    /* Of a check. */
    int devices;
    char request[4096];
} answer;

/* Takes each request on a thread of its own. */
_Noreturn void serve_requests(const swl_options *options, int socket, pid_t parent);
