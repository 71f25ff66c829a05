#include "atmosphere_set.h"

#include "checkpoint.h"

#include <inttypes.h>

/* Raise this with any change to the atmospheres, so that stale caches are not used. */
enum { ATMOSPHERE_MODEL = 2, BATCH = 10 };

typedef struct maker {
    swl_particles particles;
    swl_path cache;
    uint64_t seed;
    swl_atmosphere *atmospheres;
} maker;

static swl_status make_batch(void *context, size_t batch, size_t worker, swl_error *error) {
    (void)worker;
    const maker *m = context;
    swl_atmosphere *first = m->atmospheres + batch * BATCH;
    if (swl_checkpoint_load(&m->cache, batch, first, BATCH * sizeof *first))
        return SWL_OK;
    for (size_t i = 0; i < BATCH; i++)
        SWL_TRY(swl_atmosphere_simulate(&m->particles, m->seed, batch * BATCH + i, first + i, error));
    return swl_checkpoint_save(&m->cache, batch, first, BATCH * sizeof *first, error);
}

static swl_status make(maker *m, swl_inputs *inputs, const char *cache_folder, size_t batches,
                       const swl_workers *workers, swl_error *error) {
    SWL_TRY(swl_particles_compute(inputs, workers, &m->particles, error));
    const swl_path recipe = swl_path_format("model %d seed %" PRIu64 "\n%s", ATMOSPHERE_MODEL, m->seed, inputs->record);
    SWL_TRY(swl_checkpoint_open(cache_folder, recipe.text, &m->cache, error));
    return swl_parallel_for(workers, batches, make_batch, m, error);
}

swl_status swl_atmosphere_set_make(swl_arena *arena, swl_inputs *inputs, const char *cache_folder, uint64_t seed,
                                   const swl_workers *workers, swl_atmosphere_set *set, swl_error *error) {
    const size_t batches = (set->count + BATCH - 1) / BATCH;
    maker *m = SWL_NEW(arena, maker, 1);
    set->atmospheres = SWL_NEW(arena, swl_atmosphere, batches * BATCH);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    m->seed = seed;
    m->atmospheres = set->atmospheres;
    const swl_status status = make(m, inputs, cache_folder, batches, workers, error);
    swl_particles_free(&m->particles);
    return status;
}
