#pragma once
#include "status.h"

/* One item of work. `worker` (from 0) tells which thread runs it, for per-thread buffers. */
typedef swl_status (*swl_task)(void *context, size_t item, size_t worker, swl_error *error);

typedef struct swl_workers {
    size_t threads;
    swl_progress_callback progress; /* may be NULL */
    void *progress_context;
} swl_workers;

/* Hands out items in order. The first failure, or a cancellation, stops the hand-out and is returned. */
swl_status swl_parallel_for(const swl_workers *workers, size_t items, swl_task task, void *context, swl_error *error);

/* Cores that this process may run on. */
size_t swl_available_cores(void);
double swl_clock_seconds(void);
