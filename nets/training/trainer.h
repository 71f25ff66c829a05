#pragma once
#include "parallel.h"
#include "waters.h"

typedef struct swl_training_request {
    const char *input_folder, *output_folder;
    const swl_instrument *instrument; /* NULL for both */
    int atmospheres, samples, epochs, seed;
    swl_water_limits limits;
} swl_training_request;

/* Writes a net set for each instrument into a folder of its name. */
swl_status swl_train_sets(const swl_training_request *request, const swl_workers *workers, swl_error *error);
