#pragma once
#include "status.h"

/* One item of work. `worker` (from 0) tells which thread runs it, for per-thread buffers. */
typedef swl_status (*swl_task)(void *context, size_t item, size_t worker, swl_error *error);

typedef struct swl_workers {
    size_t threads;
    swl_progress_callback progress; /* may be NULL */
    void *progress_context;
} swl_workers;

/* A part of a longer job, whose own progress from 0 to 1 is passed on as that from `from` to `to`. */
typedef struct swl_job_part {
    swl_workers whole;
    double from, to;
} swl_job_part;

/* `part` must outlive them. */
swl_workers swl_workers_of_part(swl_job_part *part);
/* Reports progress, and fails if that cancels the job. */
swl_status swl_report_progress(const swl_workers *workers, double fraction, swl_error *error);

/* Hands out items in order. The first failure, or a cancellation, stops the hand-out and is returned. */
swl_status swl_parallel_for(const swl_workers *workers, size_t items, swl_task task, void *context, swl_error *error);

/* Cores that this process may run on. */
size_t swl_available_cores(void);
double swl_clock_seconds(void);
