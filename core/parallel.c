#include "parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>

static int pass_progress_on(double fraction, void *context) {
    const swl_job_part *part = context;
    return part->whole.progress(fraction == 1 ? part->to : part->from + fraction * (part->to - part->from),
                                part->whole.progress_context);
}

swl_workers swl_workers_of_part(swl_job_part *part) {
    return (swl_workers){part->whole.threads, part->whole.progress ? pass_progress_on : NULL, part};
}

swl_status swl_report_progress(const swl_workers *workers, double fraction, swl_error *error) {
    return workers->progress && workers->progress(fraction, workers->progress_context)
               ? SWL_FAIL(error, SWL_CANCELLED, "cancelled")
               : SWL_OK;
}

typedef struct queue {
    const swl_workers *workers;
    swl_task task;
    void *context;
    size_t items, next_item, finished, next_worker;
    swl_status status;
    swl_error *error;
    pthread_mutex_t lock;
} queue;

static void *drain(void *argument) {
    queue *q = argument;
    pthread_mutex_lock(&q->lock);
    const size_t worker = q->next_worker++;
    while (q->status == SWL_OK && q->next_item < q->items) {
        const size_t item = q->next_item++;
        pthread_mutex_unlock(&q->lock);
        swl_error error = {{0}};
        swl_status status = q->task(q->context, item, worker, &error);
        pthread_mutex_lock(&q->lock);
        const double fraction = (double)++q->finished / (double)q->items;
        if (status == SWL_OK)
            status = swl_report_progress(q->workers, fraction, &error);
        if (status != SWL_OK && q->status == SWL_OK)
            q->status = SWL_FAIL(q->error, status, "%s", error.message);
    }
    pthread_mutex_unlock(&q->lock);
    return NULL;
}

swl_status swl_parallel_for(const swl_workers *workers, size_t items, swl_task task, void *context, swl_error *error) {
    queue q = {.workers = workers, .task = task, .context = context, .items = items, .error = error};
    const size_t wanted = SWL_MIN(workers->threads, items);
    pthread_t *helpers = calloc(wanted + 1, sizeof *helpers);
    if (!helpers)
        return SWL_NO_MEMORY(error);
    pthread_mutex_init(&q.lock, NULL);
    /* The caller works too, so a refused thread only costs speed. */
    size_t started = 0;
    while (started + 1 < wanted && pthread_create(&helpers[started], NULL, drain, &q) == 0)
        started++;
    drain(&q);
    for (size_t i = 0; i < started; i++)
        pthread_join(helpers[i], NULL);
    pthread_mutex_destroy(&q.lock);
    free(helpers);
    return q.status;
}

size_t swl_available_cores(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

double swl_clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
