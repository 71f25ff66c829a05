/* Trains one feed-forward net by Adam, on BLAS. The result is an ordinary net of the .net format. */
#pragma once
#include "net.h"

typedef struct swl_matrix {
    float *values; /* [row][column] */
    size_t rows, columns;
} swl_matrix;

typedef struct swl_training_task {
    swl_matrix inputs, targets;
    int hidden[SWL_NET_MAX_LAYERS]; /* ends with 0 */
    const float *weights;           /* of each target in the loss; NULL for all equal */
    /* Errors beyond this count linearly, so that the net learns medians and hopeless cases do not dominate. */
    float robust_scale;
    size_t presentations; /* rows shown in all */
    uint64_t seed;
    /* Asked now and then; training stops with SWL_CANCELLED if it returns true. May be NULL. */
    bool (*is_cancelled)(void *context);
    void *context;
} swl_training_task;

swl_status swl_learn(swl_arena *arena, const swl_training_task *task, swl_net *net, swl_error *error);
/* `outputs` has as many rows as `inputs`. */
swl_status swl_net_apply(const swl_net *net, const swl_matrix *inputs, const swl_matrix *outputs, swl_error *error);
