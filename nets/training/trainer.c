#include "trainer.h"

#include "numbers.h"
#include "set_writer.h"

#include <pthread.h>

enum { INSTRUMENTS = 2 };

typedef struct trainer {
    const swl_training_request *request;
    const swl_workers *workers;
    pthread_mutex_t progress_lock;
    swl_atmosphere_set atmospheres;
    swl_water_table water_table;
    swl_training_plan plans[INSTRUMENTS];
    const char *recipe;
    char *chain;
} trainer;

/* The caller's callback expects one thread at a time. */
static int relay_progress(double fraction, void *context) {
    trainer *t = context;
    pthread_mutex_lock(&t->progress_lock);
    const int cancelled = t->workers->progress && t->workers->progress(fraction, t->workers->progress_context);
    pthread_mutex_unlock(&t->progress_lock);
    return cancelled;
}

static swl_status train_instrument(void *context, size_t index, size_t worker, swl_error *error) {
    (void)worker;
    const trainer *t = context;
    const swl_training_bands *bands = &t->plans[index].sampler.bands;
    swl_arena arena = {0};
    swl_trained_set set;
    swl_status status = swl_train_set(&arena, &t->plans[index], &set, error);
    if (status == SWL_OK)
        status =
            swl_trained_set_write(swl_path_format("%s/%s", t->request->output_folder, bands->instrument->name).text,
                                  bands, &set, t->recipe, t->chain, error);
    swl_arena_free(&arena);
    return status;
}

static swl_path range_text(const double limits[2]) {
    return swl_path_format("%s,%s", swl_format_number(limits[0], 6).text, swl_format_number(limits[1], 6).text);
}

static swl_status train(swl_arena *arena, trainer *t, swl_error *error) {
    const swl_training_request *r = t->request;
    const swl_instrument *const instruments[INSTRUMENTS] = {swl_sensor_named("olci-a")->instrument,
                                                            swl_sensor_named("meris-rr")->instrument};
    swl_inputs water_inputs = {.folder = r->input_folder}, air_inputs = water_inputs;
    size_t count = 0;
    SWL_TRY(swl_trained_chain_read(arena, &t->chain, error));
    for (int i = 0; i < INSTRUMENTS; i++) {
        if (r->instrument && r->instrument != instruments[i])
            continue;
        t->plans[count] = (swl_training_plan){{.water_table = &t->water_table, .limits = r->limits},
                                              &t->atmospheres,
                                              (size_t)r->samples,
                                              r->epochs,
                                              (uint64_t)r->seed,
                                              relay_progress,
                                              t};
        SWL_TRY(swl_training_bands_read(&water_inputs, instruments[i], &t->plans[count++].sampler.bands, error));
    }
    t->atmospheres.count = (size_t)r->atmospheres;
    SWL_TRY(swl_atmosphere_set_make(arena, &air_inputs, r->output_folder, (uint64_t)r->seed, t->workers,
                                    &t->atmospheres, error));
    SWL_TRY(swl_water_table_build(&t->water_table, error));
    t->recipe = swl_arena_format(arena,
                                 "swathlight %s train --atmospheres %d --samples %d --epochs %d --seed %d\n--chl %s "
                                 "--tsm %s --a-gd %s\ninputs, with their CRC-32:\n%s%s",
                                 swl_version(), r->atmospheres, r->samples, r->epochs, r->seed,
                                 range_text(r->limits.chlorophyll).text, range_text(r->limits.suspended_g_per_m3).text,
                                 range_text(r->limits.a_gd).text, air_inputs.record, water_inputs.record);
    return t->recipe
               ? swl_parallel_for(&(swl_workers){.threads = t->workers->threads}, count, train_instrument, t, error)
               : SWL_NO_MEMORY(error);
}

swl_status swl_train_sets(const swl_training_request *request, const swl_workers *workers, swl_error *error) {
    swl_arena arena = {0};
    trainer *t = SWL_NEW(&arena, trainer, 1);
    if (!t)
        return SWL_NO_MEMORY(error);
    t->request = request;
    t->workers = workers;
    pthread_mutex_init(&t->progress_lock, NULL);
    const swl_status status = train(&arena, t, error);
    pthread_mutex_destroy(&t->progress_lock);
    swl_arena_free(&arena);
    return status;
}
