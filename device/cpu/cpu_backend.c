#include "backend.h"

#include "cpu_kernels.h"
#include "parallel.h"

#include <stdio.h>
#include <string.h>

/* Pixels taken through all stages together, so that their reflectances stay in the second-level cache.
 * The stride is one line longer, which keeps the planes out of each other's cache sets. */
enum { SPAN_PIXELS = 2048, WORK_STRIDE = SPAN_PIXELS + 16 };

typedef struct loops {
    const char *name;
    swl_survey_loop *survey;
    swl_tile_loop *keep, *neighbourhood;
    swl_classify_loop *classify;
    swl_retrieval_loop *const *retrievals; /* [list] */
    swl_cloud_loop *cloud;
    swl_water_loop *water;
} loops;

#define LOOPS(isa)                                                                                                     \
    {                                                                                                                  \
#isa, swl_survey_##isa, swl_keep_##isa, swl_neighbourhood_##isa, swl_classify_##isa, swl_retrievals_##isa,     \
            swl_cloud_##isa, swl_water_##isa                                                                           \
    }

/* Fastest last. */
static const loops INSTRUCTION_SETS[] = {LOOPS(portable),
#ifdef __x86_64__
                                         LOOPS(avx2), LOOPS(avx512)
#endif
};

static size_t supported_instruction_sets(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")
                   ? 3
                   : 2;
#endif
    return 1;
}

typedef struct workspace {
    swl_span span;
    swl_pixel_list lists[SWL_LISTS];
    float *rows, *cloud_scratch;
} workspace;

typedef struct cpu_backend {
    swl_backend base;
    swl_arena arena;
    swl_scene scene, survey;
    swl_program water; /* with its weights laid out for swl_layer_loop */
    const loops *loops;
    workspace *spaces;
} cpu_backend;

/* Books the time since *clock to a stage. */
static void lap(swl_stage_totals *totals, swl_stage stage, int pixels, double *clock) {
    const double now = swl_clock_seconds();
    swl_stage_add(totals, stage, now - *clock, pixels);
    *clock = now;
}

static swl_status run(swl_backend *backend, size_t worker, swl_error *error) {
    (void)error;
    const cpu_backend *cpu = (cpu_backend *)backend;
    const swl_scene *scene = &cpu->scene;
    workspace *w = &cpu->spaces[worker];
    swl_stage_totals *totals = &backend->workers[worker].totals;
    const int tile_pixels = w->span.tile.place->rows * scene->shape.columns;
    if (scene->shape.has_neighbours) {
        double clock = swl_clock_seconds();
        cpu->loops->neighbourhood(scene, &w->span);
        lap(totals, SWL_STAGE_CLASSIFY, 0, &clock);
    }
    for (w->span.first_pixel = 0; w->span.first_pixel < tile_pixels; w->span.first_pixel += SPAN_PIXELS) {
        const int pixels = SWL_MIN(SPAN_PIXELS, tile_pixels - w->span.first_pixel);
        const swl_pixel_list *lists = w->lists;
        double clock = swl_clock_seconds();
        cpu->loops->classify(scene, &w->span, pixels, w->lists);
        lap(totals, SWL_STAGE_CLASSIFY, pixels, &clock);
        for (int list = 0; list < SWL_LISTS; list++) {
            if (list == SWL_NET_LIST) {
                const double net_seconds = cpu->loops->water(scene, &w->span, &cpu->water, &lists[list], w->rows);
                swl_stage_add(totals, SWL_STAGE_NETS, net_seconds, lists[list].count);
                clock += net_seconds;
            } else if (list == SWL_CLOUD_LIST) {
                cpu->loops->cloud(scene, &w->span, &lists[list], w->cloud_scratch);
            } else {
                cpu->loops->retrievals[list](scene, &w->span, &lists[list]);
            }
            lap(totals, swl_stage_of_list(list), lists[list].count, &clock);
        }
    }
    return SWL_OK;
}

static swl_status survey(swl_backend *backend, size_t worker, swl_error *error) {
    (void)error;
    const cpu_backend *cpu = (cpu_backend *)backend;
    const int pixels = backend->workers[worker].survey_tile.place->rows * cpu->survey.shape.columns;
    swl_span span = cpu->spaces[worker].span;
    double clock = swl_clock_seconds();
    span.tile = backend->workers[worker].survey_tile;
    for (span.first_pixel = 0; span.first_pixel < pixels; span.first_pixel += SPAN_PIXELS)
        cpu->loops->survey(&cpu->survey, &span, SWL_MIN(SPAN_PIXELS, pixels - span.first_pixel));
    cpu->loops->keep(&cpu->survey, &span);
    lap(&backend->workers[worker].totals, SWL_STAGE_SURVEY, pixels, &clock);
    return SWL_OK;
}

static void close_backend(swl_backend *backend) {
    swl_arena_free(&((cpu_backend *)backend)->arena);
}

static void open_worker(swl_arena *arena, const swl_job *job, swl_worker *worker, workspace *w) {
    void *block = SWL_NEW(arena, char, swl_job_tile_bytes(job));
    if (!block)
        return;
    *worker = (swl_worker){.tile = swl_tile_over(&job->scene.shape, block),
                           .survey_tile = swl_tile_over(&job->survey.shape, block),
                           .results = SWL_NEW(arena, char, swl_job_result_bytes(job))};
    *w = (workspace){
        .span = {.tile = worker->tile,
                 .results = worker->results,
                 .work = SWL_NEW(arena, float, (size_t)SWL_WORK_PLANES *WORK_STRIDE),
                 .tie_index = SWL_NEW(arena, int32_t, SPAN_PIXELS),
                 .work_stride = WORK_STRIDE,
                 .surveyed = SWL_NEW(arena, uint16_t, SWL_BORDERED_PLANES * job->scene.shape.bordered_capacity),
                 .gathered = SWL_NEW(arena, float, SWL_GATHERED_PLANES * job->scene.shape.bordered_capacity),
                 .settled = SWL_NEW(arena, uint16_t, job->scene.shape.bordered_capacity),
                 .cell_sums =
                     SWL_NEW(arena, swl_albedo_sums, swl_cells_in_rows(&job->scene.findings, job->survey.shape.rows)),
                 .estimates = SWL_NEW(
                     arena, float, swl_cells_in_rows(&job->scene.findings, job->scene.shape.rows) * SWL_SURFACES * 2)},
        .cloud_scratch = SWL_NEW(arena, float, (size_t)SWL_CLOUD_SCRATCH_FLOATS *SPAN_PIXELS),
        .rows = SWL_NEW(arena, float, (size_t)job->water.rows *SWL_WATER_BLOCK)};
    for (int list = 0; list < SWL_LISTS; list++)
        w->lists[list].pixels = SWL_NEW(arena, int32_t, SPAN_PIXELS + SWL_WATER_BLOCK);
}

static void lay_out_layer(swl_arena *arena, swl_net_layer *layer) {
    float *laid_out = SWL_NEW(arena, float, (size_t)layer->outputs *(size_t)(layer->inputs + 1)), *next = laid_out;
    for (int first = 0, count; laid_out && first < layer->outputs; first += count) {
        count = swl_group_size(layer->outputs - first);
        for (int input = -1; input < layer->inputs; input++)
            for (int output = first; output < first + count; output++)
                *next++ = SWL_TWOS_PER_SUM *
                          (input < 0 ? layer->biases[output] : layer->weights[output * layer->inputs + input]);
    }
    layer->weights = laid_out;
}

static swl_program laid_out_program(swl_arena *arena, swl_program program) {
    swl_net *nets = SWL_NEW(arena, swl_net, (size_t)program.net_count);
    for (int i = 0; nets && i < program.net_count; i++) {
        nets[i] = program.nets[i];
        for (int layer = 0; layer < nets[i].layer_count; layer++)
            lay_out_layer(arena, &nets[i].layers[layer]);
    }
    program.nets = nets;
    return program;
}

swl_status swl_cpu_open(const swl_job *job, size_t workers, const char *instruction_set, swl_backend **backend,
                        swl_error *error) {
    const loops *chosen = NULL;
    for (size_t i = 0; i < supported_instruction_sets(); i++)
        if (strcmp(instruction_set, "auto") == 0 || strcmp(instruction_set, INSTRUCTION_SETS[i].name) == 0)
            chosen = &INSTRUCTION_SETS[i];
    if (!chosen)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "this processor does not have %s", instruction_set);
    swl_arena arena = {0};
    cpu_backend *cpu = SWL_NEW(&arena, cpu_backend, 1);
    swl_worker *worker_list = SWL_NEW(&arena, swl_worker, workers);
    workspace *spaces = SWL_NEW(&arena, workspace, workers);
    swl_findings findings = swl_findings_for(job, workers);
    findings.planes = SWL_NEW(&arena, uint16_t, SWL_BORDERED_PLANES * swl_ring_pixels(&findings));
    findings.shadows = SWL_NEW(&arena, uint16_t, swl_ring_pixels(&findings));
    findings.albedo = SWL_NEW(&arena, swl_albedo_sums, swl_cells_in_rows(&findings, findings.ring_rows));
    const swl_program water = laid_out_program(&arena, job->water);
    for (size_t i = 0; i < workers && !arena.failed; i++)
        open_worker(&arena, job, &worker_list[i], &spaces[i]);
    if (arena.failed) {
        swl_arena_free(&arena);
        return SWL_NO_MEMORY(error);
    }
    *cpu = (cpu_backend){{.workers = worker_list,
                          .worker_count = workers,
                          .store_count = 1,
                          .run = run,
                          .survey = survey,
                          .close = close_backend},
                         arena,
                         job->scene,
                         job->survey,
                         water,
                         chosen,
                         spaces};
    snprintf(cpu->base.name, sizeof cpu->base.name, "cpu (%s)", chosen->name);
    for (int i = 0; i < SWL_GRIDS; i++)
        cpu->survey.grids[i] = cpu->scene.grids[i] = swl_view_of(&job->grids[i]);
    cpu->survey.findings = cpu->scene.findings = findings;
    *backend = &cpu->base;
    return SWL_OK;
}
