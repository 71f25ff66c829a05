#include "run.h"

#include "netcdf_access.h"
#include "survey.h"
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
    pthread_mutex_t lock;
    bool *is_read; /* [tile], with one more that never is */
    size_t first_unread;
} runner;

static const int16_t *plane_of(const swl_plan *plan, const void *results, swl_result_id id) {
    const swl_result *result = swl_result_find(&plan->results, (int)id);
    return (const int16_t *)((const char *)results + result->plane_offset * swl_tile_capacity(&plan->strip));
}

static void count_pixels(const swl_plan *plan, const void *results, size_t pixels, host_state *own) {
    const int16_t *classes = plane_of(plan, results, SWL_PIXEL_CLASS);
    for (int pixel_class = 0; pixel_class < SWL_CLASSES; pixel_class++) {
        int count = 0;
        for (size_t i = 0; i < pixels; i++)
            count += classes[i] == pixel_class;
        own->pixels[pixel_class] += count;
    }
    const int16_t *pixel_flags = plane_of(plan, results, SWL_PIXEL_FLAGS);
    int raised = 0;
    for (size_t i = 0; i < pixels; i++)
        raised |= classes[i] == SWL_CLASS_INVALID ? 0 : pixel_flags[i];
    own->pixel_flags |= raised;
    if (!(plan->products & SWL_PRODUCT_CLOUD))
        return;
    const int16_t *flags = plane_of(plan, results, SWL_CLOUD_FLAGS);
    int converged = 0;
    for (size_t i = 0; i < pixels; i++)
        converged += (flags[i] & (SWL_CLOUD_NO_SOLUTION | SWL_CLOUD_NOT_CONVERGED)) == 0;
    own->converged += converged;
}

/* Tiles before the first unread one have also surveyed all that lies before it. */
static void release_input(runner *r, size_t tile) {
    swl_source *source = r->plan->source;
    pthread_mutex_lock(&r->lock);
    r->is_read[tile] = true;
    const bool advances = tile == r->first_unread;
    while (r->is_read[r->first_unread])
        r->first_unread++;
    const int row = r->plan->window.row + (int)r->first_unread * r->plan->strip.rows;
    pthread_mutex_unlock(&r->lock);
    if (advances && source->release)
        source->release(source, row);
    if (advances && r->survey)
        swl_survey_release(r->survey, row);
}

/* Gives the rows of the tile that it has filled. */
static swl_status read_tile(runner *r, size_t worker, swl_region strip, int *rows, swl_error *error) {
    swl_source *source = r->plan->source;
    const swl_tile_shape *shape = &r->plan->job.scene.shape;
    const swl_tile *tile = &r->backend->workers[worker].tile;
    host_state *own = &r->states[worker];
    if (source->views) {
        SWL_TRY(source->read_views(source, strip, shape, tile, &own->views, error));
        *rows = ((int)own->views.count + strip.columns - 1) / strip.columns;
        return source->read_positions(source, strip, &own->positions, error);
    }
    *rows = strip.rows;
    if (r->survey)
        SWL_TRY(swl_survey_reach(r->survey, worker, strip, error));
    SWL_TRY(source->read(source, strip, shape, tile, source->is_table ? NULL : &own->positions, error));
    if (r->survey)
        SWL_TRY(swl_survey_fill(r->survey, strip, tile, error));
    return r->plan->albedo_map ? swl_blame_settings(swl_albedo_map_fill(r->plan->albedo_map, &own->positions,
                                                                        swl_region_pixels(strip), tile, error))
                               : SWL_OK;
}

/* What a back end may book while a tile is read. */
static double surveying_seconds(const swl_stage_totals *totals) {
    return totals->seconds[SWL_STAGE_SURVEY] + totals->seconds[SWL_STAGE_UPLOAD] + totals->seconds[SWL_STAGE_DOWNLOAD];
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

    const double held_before = swl_netcdf_held_seconds(), surveying_before = surveying_seconds(&worker->totals);
    double start = swl_clock_seconds();
    int tile_rows;
    SWL_TRY(read_tile(r, worker_index, strip, &tile_rows, error));
    release_input(r, index);
    swl_stage_add(&worker->totals, SWL_STAGE_READ,
                  swl_clock_seconds() - start - (surveying_seconds(&worker->totals) - surveying_before),
                  (int64_t)pixels);
    if (tile_rows)
        SWL_TRY(r->backend->run(r->backend, worker_index, tile_rows, error));
    start = swl_clock_seconds();
    if (own->combined)
        swl_combine_tile_views(plan, &own->views, worker->results, pixels, own->combined);
    const swl_finished_tile finished = {strip, own->combined ? own->combined : worker->results, own->positions,
                                        worker_index};
    count_pixels(plan, finished.results, pixels, own);
    SWL_TRY(r->sink->take(r->sink->context, &finished, error));
    swl_stage_add(&worker->totals, SWL_STAGE_WRITE, swl_clock_seconds() - start, (int64_t)pixels);
    swl_stage_add(&worker->totals, SWL_STAGE_LOCKED, swl_netcdf_held_seconds() - held_before, (int64_t)pixels);
    return SWL_OK;
}

static size_t count_tiles(const swl_plan *plan) {
    return (size_t)(plan->window.rows - 1) / (size_t)plan->strip.rows + 1;
}

/* Where device memory is short, tiles are halved down to a size that still fills a GPU, then workers, then tiles again.
 */
static swl_status open_gpu(swl_plan *plan, size_t workers, swl_backend **backend, swl_error *error) {
    enum { FILLING_PIXELS = 1 << 15 };
    for (;;) {
        workers = SWL_MIN(workers, count_tiles(plan));
        const swl_status status = swl_cuda_open(&plan->job, workers, plan->options->gpus, backend, error);
        if (status != SWL_ERROR_MEMORY || (workers == 1 && plan->strip.rows == 1))
            return status == SWL_ERROR_MEMORY ? SWL_ERROR_DEVICE : status;
        if (plan->strip.rows > 1 && (workers == 1 || plan->job.scene.tile_capacity > FILLING_PIXELS))
            swl_plan_strips(plan, plan->strip.rows / 2);
        else
            workers /= 2;
    }
}

static swl_status open_backend(swl_plan *plan, swl_device device, size_t threads, swl_backend **backend,
                               swl_error *error) {
    const swl_options *options = plan->options;
    if (device != SWL_ON_CPU) {
        swl_error reason;
        /* A lone worker would leave the GPU idle while it reads and writes. */
        const swl_status status = open_gpu(plan, options->threads ? threads : threads + 1, backend, &reason);
        if (status == SWL_OK)
            return SWL_OK;
        if (device == SWL_ON_GPU)
            return SWL_FAIL(error, status, "--device cuda: %s", reason.message);
        swl_notify(options, "using the CPU (%s)", reason.message);
    }
    return swl_cpu_open(&plan->job, SWL_MIN(threads, count_tiles(plan)), options->instruction_set, backend, error);
}

static void summarise(const runner *r, swl_report *report) {
    *report = (swl_report){.converged = r->plan->products & SWL_PRODUCT_CLOUD ? 0 : -1,
                           .threads = (int)r->backend->worker_count};
    memcpy(report->device, r->backend->name, sizeof report->device);
    for (size_t i = 0; i < r->backend->worker_count; i++) {
        const swl_stage_totals *totals = &r->backend->workers[i].totals;
        report->converged += r->states[i].converged;
        for (int pixel_class = 0; pixel_class < SWL_CLASSES; pixel_class++)
            report->pixels[pixel_class] += r->states[i].pixels[pixel_class];
        for (swl_stage stage = 0; stage < SWL_STAGES; stage++)
            swl_stage_add(&report->stages, stage, totals->seconds[stage], totals->pixels[stage]);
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
    r->is_read = SWL_NEW(arena, bool, tiles + 1);
    for (size_t i = 0; i < workers.threads && !arena->failed; i++)
        prepare_state(r->plan, &r->states[i]);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    if (r->plan->job.scene.shape.has_neighbours)
        SWL_TRY(swl_survey_open(r->plan, r->backend, &r->survey, error));
    SWL_TRY(r->sink->begin(r->sink->context, r->backend->name, workers.threads, error));
    const double start = swl_clock_seconds();
    SWL_TRY(swl_parallel_for(&workers, tiles, run_tile, r, error));
    summarise(r, report);
    conclude(r);
    report->tile_seconds = swl_clock_seconds() - start;
    return SWL_OK;
}

swl_status swl_run(swl_plan *plan, swl_device device, const swl_sink *sink, swl_report *report, swl_error *error) {
    const swl_workers workers = swl_options_workers(plan->options);
    runner r = {.plan = plan, .sink = sink, .lock = PTHREAD_MUTEX_INITIALIZER};
    SWL_TRY(open_backend(plan, device, workers.threads, &r.backend, error));
    const swl_status status = run_tiles(&r, workers, count_tiles(plan), report, error);
    swl_survey_close(r.survey);
    r.backend->close(r.backend);
    return status;
}

swl_status swl_try_device(swl_plan *plan, swl_device device, swl_error *error) {
    swl_backend *backend;
    SWL_TRY(open_backend(plan, device, 1, &backend, error));
    backend->close(backend);
    return SWL_OK;
}
