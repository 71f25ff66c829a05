/* What the pipeline sees of a back end. */
#pragma once
#include "grid.h"
#include "scene.h"
#include "tally.h"

/* Everything a back end needs for one swath, in host memory. It must outlive the back end. */
typedef struct swl_job {
    swl_scene scene;       /* without its grids, which the back end sets from those below */
    swl_scene survey;      /* the same for the survey's tiles; it has no capacity where there are no neighbours */
    const swl_grid *grids; /* SWL_GRIDS of them; unused ones have no texels */
    swl_program water;
    size_t result_bytes; /* of one tile */
    /* The rest is for a GPU. */
    const swl_result_list *deflated; /* if set, those that are not hidden come back as finished chunks */
    int stored_altitude_fill;
    bool uses_cublas;  /* even where the net set has a fused kernel */
    int cublas_pixels; /* in each product, whatever the tiles, so that cuBLAS keeps to one algorithm */
} swl_job;

/* A worker surveys and retrieves by turns, in the same memory. */
static inline size_t swl_job_tile_bytes(const swl_job *job) {
    return SWL_MAX(swl_tile_bytes(&job->scene.shape), swl_tile_bytes(&job->survey.shape));
}

static inline size_t swl_survey_bytes(const swl_job *job) {
    return job->survey.tile_capacity * SWL_SURVEYED_PLANES * sizeof(uint16_t);
}

static inline size_t swl_job_result_bytes(const swl_job *job) {
    return SWL_MAX(job->result_bytes, swl_survey_bytes(job));
}

/* No tile may start this many after the first unfinished one, whose findings it would overwrite. */
static inline size_t swl_most_lead(size_t workers) {
    return 2 * workers;
}

/* Still without its memory. */
static inline swl_findings swl_findings_for(const swl_job *job, size_t workers) {
    enum { LEAST_RING_ROWS = 2 * (SWL_SURVEY_BORDER + SWL_SURVEY_REACH * SWL_SURVEY_CELL) };
    swl_findings findings = job->scene.findings;
    const int step = job->survey.shape.rows,
              needed = (int)swl_most_lead(workers) * job->scene.shape.rows + LEAST_RING_ROWS + 2 * step;
    findings.ring_rows = step ? (SWL_MIN(needed, findings.rows) + step - 1) / step * step : 0;
    return findings;
}

static inline size_t swl_ring_pixels(const swl_findings *findings) {
    return (size_t)findings->ring_rows * (size_t)findings->columns;
}

/* Enough for any that a ring, the survey's tile or a tile's estimates has over these rows. */
static inline size_t swl_cells_in_rows(const swl_findings *findings, int rows) {
    return (size_t)(rows / SWL_SURVEY_CELL + 3) * (size_t)findings->cells;
}

/* The places in a tile's bordered planes that a pass of the neighbourhood makes. */
typedef struct swl_stretch {
    int first, end;
} swl_stretch;

SWL_ANYWHERE swl_stretch swl_stretch_of_pass(const swl_tile_shape *shape, int rows, bool along_columns) {
    const int columns = shape->columns + 2 * SWL_BORDER, margin = SWL_GATHER_REACH * (along_columns ? columns + 1 : 1);
    const swl_stretch stretch = {margin, (rows + 2 * SWL_BORDER) * columns - margin};
    return stretch;
}

typedef enum swl_stage {
    SWL_STAGE_READ,
    SWL_STAGE_SURVEY,
    SWL_STAGE_CLASSIFY, /* with the neighbourhood */
#define RETRIEVAL(ID, name) SWL_STAGE_##ID,
#define NETS() SWL_STAGE_WATER, /* all but the nets */ SWL_STAGE_NETS,
#include "catalogue.def"
    SWL_STAGE_UPLOAD,
    SWL_STAGE_DOWNLOAD,
    SWL_STAGE_DECODE,
    SWL_STAGE_DEFLATE,
    SWL_STAGE_WRITE,
    SWL_STAGE_LOCKED, /* the part of reading and writing that only one thread at a time can do */
    SWL_STAGE_SETUP,  /* all before the first tile and after the last */
    SWL_STAGES
} swl_stage;

static inline swl_stage swl_stage_of_list(int list) {
    return (swl_stage)(SWL_STAGE_CLASSIFY + 1 + list + (list > SWL_NET_LIST));
}

typedef enum swl_counter { SWL_CUDA_CALLS, SWL_BYTES_UP, SWL_BYTES_DOWN, SWL_COUNTERS } swl_counter;

typedef struct swl_stage_totals {
    double seconds[SWL_STAGES];
    int64_t pixels[SWL_STAGES], counts[SWL_COUNTERS];
} swl_stage_totals;

/* One worker's way through a back end: it fills `tile`, runs the worker, and finds `results`. On a GPU that overwrites
 * the tile. */
typedef struct swl_worker {
    swl_tile tile, survey_tile;
    void *results;
    /* Unless it is NULL, `results` holds these chunks, and `tally` is set. */
    swl_chunk_place *chunks;
    swl_tally tally;
    size_t store; /* of findings: there is one on each GPU */
    swl_stage_totals totals;
    double surveying_seconds; /* for which it has been inside `survey` */
} swl_worker;

typedef struct swl_backend {
    char name[320];
    swl_worker *workers;
    size_t worker_count, store_count;
    /* Different workers may run on different threads at once. */
    swl_status (*run)(struct swl_backend *backend, size_t worker, swl_error *error);
    /* The same from `survey_tile`, into the worker's store. */
    swl_status (*survey)(struct swl_backend *backend, size_t worker, swl_error *error);
    void (*close)(struct swl_backend *backend);
} swl_backend;

/* `instruction_set` is "auto", "avx512", "avx2" or "portable". */
swl_status swl_cpu_open(const swl_job *job, size_t workers, const char *instruction_set, swl_backend **backend,
                        swl_error *error);

static inline void swl_stage_add(swl_stage_totals *totals, swl_stage stage, double seconds, int64_t pixels) {
    totals->seconds[stage] += seconds;
    totals->pixels[stage] += pixels;
}

static inline void swl_stage_totals_add(swl_stage_totals *sum, const swl_stage_totals *more) {
    for (int stage = 0; stage < SWL_STAGES; stage++)
        swl_stage_add(sum, (swl_stage)stage, more->seconds[stage], more->pixels[stage]);
    for (int counter = 0; counter < SWL_COUNTERS; counter++)
        sum->counts[counter] += more->counts[counter];
}

static inline swl_grid_view swl_view_of(const swl_grid *grid) {
    const swl_grid_view view = {grid->texels, 0, {grid->nodes[0], grid->nodes[1], grid->nodes[2]}, grid->slabs};
    return view;
}
