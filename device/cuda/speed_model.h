/* A model of how long a GPU takes, which no measurement has confirmed. docs/speed.md gives its rules. */
#pragma once
#include "backend.h"

typedef struct swl_gpu_figures {
    int capability, multiprocessors; /* 80 for 8.0 */
    double hertz, bytes_per_second;
} swl_gpu_figures;

/* Of a stage's kernels for one of its pixels, by the interpreter of the tests, which checks these. */
typedef struct swl_stage_work {
    swl_stage stage;
    const char *name;
    double instructions, fetches, bytes;
    int registers, shared_bytes; /* of its longest kernel, for a thread and for a block */
} swl_stage_work;

/* NULL past the last. */
const swl_stage_work *swl_stage_work_at(size_t index);
/* On one multiprocessor. */
int swl_modelled_warps(const swl_gpu_figures *gpu, const swl_stage_work *work);
double swl_modelled_seconds(const swl_gpu_figures *gpu, const swl_stage_work *work, int64_t pixels);
