#pragma once
#include "atmospheres.h"

typedef struct swl_atmosphere_set {
    swl_atmosphere *atmospheres;
    size_t count;
} swl_atmosphere_set;

/* Solves set->count atmospheres. They are kept under `cache_folder`, and those already there are not solved again. */
swl_status swl_atmosphere_set_make(swl_arena *arena, swl_inputs *inputs, const char *cache_folder, uint64_t seed,
                                   const swl_workers *workers, swl_atmosphere_set *set, swl_error *error);
