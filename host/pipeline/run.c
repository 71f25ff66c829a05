#include "run.h"

#include "netcdf_access.h"
#include "survey.h"
#include "turns.h"
#include "views.h"

#include <pthread.h>
#include <string.h>

/* What a worker has on the host. */
typedef struct host_state {
    swl_positions positions;
    swl_tile_views views;
    void *combined; /* the results of those views' pixels */
    int64_t pixels[SWL_CLASSES], converged;
    int pixel_flags; /* all that any valid pixel has */
} host_state;

typedef struct runner {
    swl_plan *plan;
    const swl_sink *sink;
    swl_backend *backend;
    host_state *states;
    swl_survey *survey;
    swl_turn turn;
    pthread_mutex_t lock;
    pthread_cond_t advanced;
    bool *has_run; /* [tile], with one more that never has */
    size_t first_unfinished;
    bool has_failed;
} runner;

static size_t count_tiles(const swl_plan *plan) {
    return (size_t)(plan->window.rows - 1) / (size_t)plan->strip.rows + 1;
}

static void add_tally(swl_tally tally, host_state *own) {
    for (int pixel_class = 0; pixel_class < SWL_CLASSES; pixel_class++)
        own->pixels[pixel_class] += tally.pixels[pixel_class];
    own->converged += tally.converged;
    own->pixel_flags |= tally.pixel_flags;
}

static void await_room(runner *r, size_t tile) {
    pthread_mutex_lock(&r->lock);
    while (tile >= r->first_unfinished + swl_most_lead(r->backend->worker_count))
        pthread_cond_wait(&r->advanced, &r->lock);
    pthread_mutex_unlock(&r->lock);
}

/* Tiles before the first unfinished one have also surveyed all that lies before it, though only for their own stores.
 * After a failure, that is not so, and the input is kept. */
static void finish_with_input(runner *r, size_t tile, swl_status status) {
    swl_source *source = r->plan->source;
    pthread_mutex_lock(&r->lock);
    r->has_run[tile] = true;
    r->has_failed |= status != SWL_OK;
    const bool releases = tile == r->first_unfinished && !r->has_failed;
    while (r->has_run[r->first_unfinished])
        r->first_unfinished++;
    const int behind = r->backend->store_count > 1 ? SWL_SURVEY_BORDER + r->plan->job.survey.shape.rows : 0,
              row = r->first_unfinished == count_tiles(r->plan)
                        ? r->plan->source->rows
                        : r->plan->window.row + (int)r->first_unfinished * r->plan->strip.rows - behind;
    pthread_cond_broadcast(&r->advanced);
    pthread_mutex_unlock(&r->lock);
    if (releases && source->release)
        source->release(source, row);
}

static swl_status read_tile(runner *r, size_t worker, swl_region strip, swl_error *error) {
    swl_source *source = r->plan->source;
    const swl_tile_shape *shape = &r->plan->job.scene.shape;
    const swl_tile *tile = &r->backend->workers[worker].tile;
    host_state *own = &r->states[worker];
    if (source->views) {
        SWL_TRY(source->read_views(source, strip, shape, tile, &own->views, error));
        *tile->place = (swl_tile_place){0, ((int)own->views.count + strip.columns - 1) / strip.columns};
        return source->read_positions(source, strip, &own->positions, error);
    }
    if (r->survey)
        SWL_TRY(swl_survey_reach(r->survey, worker, strip, error));
    *tile->place = (swl_tile_place){strip.row, strip.rows};
    SWL_TRY(source->read(source, strip, shape, tile, source->is_table ? NULL : &own->positions, error));
    return r->plan->albedo_map ? swl_blame_settings(swl_albedo_map_fill(r->plan->albedo_map, &own->positions,
                                                                        swl_region_pixels(strip), tile, error))
                               : SWL_OK;
}

static swl_status read_and_run(runner *r, size_t worker_index, swl_region strip, swl_error *error) {
    swl_worker *worker = &r->backend->workers[worker_index];
    const double start = swl_clock_seconds() - worker->surveying_seconds;
    SWL_TRY(read_tile(r, worker_index, strip, error));
    swl_stage_add(&worker->totals, SWL_STAGE_READ, swl_clock_seconds() - worker->surveying_seconds - start,
                  (int64_t)swl_region_pixels(strip));
    return worker->tile.place->rows ? r->backend->run(r->backend, worker_index, error) : SWL_OK;
}

static swl_status run_tile(void *context, size_t index, size_t worker_index, swl_error *error) {
    runner *r = context;
    const swl_plan *plan = r->plan;
    swl_worker *worker = &r->backend->workers[worker_index];
    host_state *own = &r->states[worker_index];
    swl_region strip = plan->window;
    strip.row += (int)index * plan->strip.rows;
    strip.rows = SWL_MIN(plan->strip.rows, plan->window.row + plan->window.rows - strip.row);
    const size_t pixels = swl_region_pixels(strip);

    const double held_before = swl_netcdf_held_seconds();
    /* A GPU would idle while the last tiles are written and the next swath's first are inflated. */
    if (index + 1 == count_tiles(plan) && r->turn.gpu)
        swl_pass_turn(&r->turn);
    await_room(r, index);
    const swl_status status = read_and_run(r, worker_index, strip, error);
    finish_with_input(r, index, status);
    SWL_TRY(status);
    const double start = swl_clock_seconds();
    if (own->combined)
        swl_combine_tile_views(plan, &own->views, worker->results, pixels, own->combined);
    const swl_finished_tile finished = {strip, own->combined ? own->combined : worker->results, worker->chunks,
                                        own->positions, worker_index};
    add_tally(worker->chunks ? worker->tally
                             : swl_tally_of(swl_tallied_planes_of(&plan->results, finished.results,
                                                                  swl_tile_capacity(&plan->strip)),
                                            0, (int)pixels, 1),
              own);
    SWL_TRY(r->sink->take(r->sink->context, &finished, error));
    swl_stage_add(&worker->totals, SWL_STAGE_WRITE, swl_clock_seconds() - start, (int64_t)pixels);
    swl_stage_add(&worker->totals, SWL_STAGE_LOCKED, swl_netcdf_held_seconds() - held_before, (int64_t)pixels);
    return SWL_OK;
}

/* Where device memory is short, tiles are halved down to a size that still fills a GPU, then workers, then tiles again.
 */
static swl_status open_fitting_gpu(swl_plan *plan, size_t workers, uint32_t gpus, swl_backend **backend,
                                   swl_error *error) {
    enum { FILLING_PIXELS = 1 << 15 };
    for (;;) {
        workers = SWL_MIN(workers, count_tiles(plan));
        const swl_status status =
            swl_cuda_open(&plan->job, workers, gpus, swl_kept_gpus(plan->options->tables), backend, error);
        if (status != SWL_ERROR_MEMORY || (workers == 1 && plan->strip.rows == 1))
            return status == SWL_ERROR_MEMORY ? SWL_ERROR_DEVICE : status;
        if (plan->strip.rows > 1 && (workers == 1 || plan->job.scene.tile_capacity > FILLING_PIXELS))
            swl_plan_strips(plan, plan->strip.rows / 2);
        else
            workers /= 2;
    }
}

static swl_status open_gpu(runner *r, swl_error *error) {
    swl_plan *plan = r->plan;
    const swl_options *options = plan->options;
    uint32_t gpus = options->gpus;
    size_t threads = swl_options_workers(options).threads;
    SWL_TRY(swl_cuda_find(&gpus, error));
    if (options->takes_turns) {
        threads = (threads - 1) / (size_t)__builtin_popcount(gpus) + 1;
        r->turn = swl_queue_for_turn(swl_kept_turns(options->tables), gpus);
        gpus = r->turn.gpu;
    }
    swl_plan_tiles(plan, true);
    const bool deflates =
        r->sink && r->sink->takes_chunks && !plan->source->views && plan->job.result_bytes < INT32_MAX;
    plan->job.deflated = deflates ? &plan->results : NULL;
    /* A lone worker would leave the GPU idle while it reads and writes. */
    return open_fitting_gpu(plan, options->threads ? threads : threads + 1, gpus, &r->backend, error);
}

static swl_status open_backend(runner *r, swl_device device, swl_error *error) {
    const swl_options *options = r->plan->options;
    if (device != SWL_ON_CPU) {
        swl_error reason;
        const swl_status status = open_gpu(r, &reason);
        if (status == SWL_OK)
            return SWL_OK;
        swl_pass_turn(&r->turn);
        if (device == SWL_ON_GPU)
            return SWL_FAIL(error, status, "--device cuda: %s", reason.message);
        swl_notify(options, "using the CPU (%s)", reason.message);
    }
    r->turn = swl_queue_for_turn(options->takes_turns ? swl_kept_turns(options->tables) : NULL, 0);
    swl_plan_tiles(r->plan, false);
    return swl_cpu_open(&r->plan->job, SWL_MIN(swl_options_workers(options).threads, count_tiles(r->plan)),
                        options->instruction_set, &r->backend, error);
}

static void summarise(const runner *r, swl_report *report) {
    *report = (swl_report){.converged = r->plan->products & SWL_PRODUCT_CLOUD ? 0 : -1,
                           .threads = (int)r->backend->worker_count};
    memcpy(report->device, r->backend->name, sizeof report->device);
    for (size_t i = 0; i < r->backend->worker_count; i++) {
        report->converged += r->states[i].converged;
        for (int pixel_class = 0; pixel_class < SWL_CLASSES; pixel_class++)
            report->pixels[pixel_class] += r->states[i].pixels[pixel_class];
        swl_stage_totals_add(&report->stages, &r->backend->workers[i].totals);
    }
}

static void conclude(const runner *r) {
    swl_source *source = r->plan->source;
    if (source->conclude)
        source->conclude(source);
    for (size_t i = 0; i < r->backend->worker_count; i++)
        if (r->states[i].pixel_flags & SWL_PIXEL_ASSUMED_ALTITUDE)
            swl_note(&source->notes,
                     "sea level was assumed where the altitude is missing, impossible, or not that of land");
}

static void prepare_state(swl_plan *plan, host_state *own) {
    swl_arena *arena = &plan->arena;
    const size_t pixels = swl_tile_capacity(&plan->strip);
    if (!plan->source->is_table)
        own->positions = (swl_positions){SWL_NEW(arena, int32_t, pixels), SWL_NEW(arena, int32_t, pixels)};
    if (!plan->source->views)
        return;
    own->views = (swl_tile_views){0, SWL_NEW(arena, int32_t, plan->job.scene.tile_capacity),
                                  SWL_NEW(arena, int16_t, pixels), SWL_NEW(arena, int16_t, pixels)};
    own->combined = swl_arena_alloc(arena, pixels, plan->results.bytes_per_pixel);
}

static swl_status run_tiles(runner *r, swl_workers workers, size_t tiles, swl_report *report, swl_error *error) {
    swl_arena *arena = &r->plan->arena;
    workers.threads = r->backend->worker_count;
    r->states = SWL_NEW(arena, host_state, workers.threads);
    r->has_run = SWL_NEW(arena, bool, tiles + 1);
    for (size_t i = 0; i < workers.threads && !arena->failed; i++)
        prepare_state(r->plan, &r->states[i]);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    if (r->plan->job.scene.shape.has_neighbours)
        SWL_TRY(swl_survey_open(r->plan, r->backend, &r->survey, error));
    SWL_TRY(r->sink->begin(r->sink->context, r->backend->name, workers.threads, error));
    const double ready = swl_clock_seconds();
    swl_await_turn(&r->turn);
    const double start = swl_clock_seconds();
    SWL_TRY(swl_parallel_for(&workers, tiles, run_tile, r, error));
    summarise(r, report);
    conclude(r);
    report->waiting_seconds = start - ready;
    report->tile_seconds = swl_clock_seconds() - start;
    return SWL_OK;
}

swl_status swl_run(swl_plan *plan, swl_device device, const swl_sink *sink, swl_report *report, swl_error *error) {
    runner r = {.plan = plan, .sink = sink, .lock = PTHREAD_MUTEX_INITIALIZER, .advanced = PTHREAD_COND_INITIALIZER};
    swl_status status = open_backend(&r, device, error);
    if (status == SWL_OK && sink)
        status = run_tiles(&r, swl_options_workers(plan->options), count_tiles(plan), report, error);
    swl_pass_turn(&r.turn);
    swl_survey_close(r.survey);
    if (r.backend)
        r.backend->close(r.backend);
    return status;
}

swl_status swl_try_device(swl_plan *plan, swl_device device, swl_error *error) {
    return swl_run(plan, device, NULL, NULL, error);
}
