#include "albedo_survey.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { CELL = SWL_SURVEY_CELL, REACH = SWL_SURVEY_REACH, ROW_STEP = 8 };
/* Land and sea are surveyed apart, the sea for its ice. Snow on land has sums of its own. */
enum { SEA, LAND, SURFACES, SNOW = SURFACES, COVERS };
enum { WEIGHT, SUM, SQUARES, MOMENTS };

/* The weight of a clear pixel falls by this for each cell. That of the usual albedo is constant. */
#define FALL_PER_CELL 0.5f
#define USUAL_WEIGHT 0.1f
/* Sea that is brighter than this is partly frozen, and taken to be Lambertian. */
#define ICY_ALBEDO 0.1f

/* Patchy snow lies on peaks and cloud mostly beside them, so snow counts only from this share of the land, and fully
 * from the next. A mean of the two would be right for neither. */
#define SNOW_FIRST_SHARE 0.6f
#define SNOW_FULL_SHARE 0.9f

typedef float cell_sums[COVERS][MOMENTS];
typedef struct cell_row {
    cell_sums *sums; /* spread along the row; NULL until it is surveyed */
    bool claimed;
} cell_row;

/* Albedo and its error, for each surface. */
typedef float estimate[SURFACES][2];

struct swl_albedo_survey {
    const swl_plan *plan;
    swl_job job;
    swl_result_list results;
    swl_slot slots[SWL_RESULT_IDS];
    swl_backend *backend;
    int first_cell, cells, row_count, released; /* cells along a row, one more than the surroundings on each side */
    cell_row *rows;
    estimate *estimates; /* [worker][3][cell]: above, below and between */
    pthread_mutex_t lock;
    pthread_cond_t surveyed;
};

/* The cell whose centre is at or before a pixel; -1 at the very start. */
static int cell_before(int pixel) {
    return (pixel + CELL / 2) / CELL - 1;
}

static float weight_of_next(int pixel) {
    return ((float)((pixel + CELL / 2) % CELL) + 0.5f) / CELL;
}

swl_status swl_albedo_survey_open(swl_plan *plan, size_t workers, swl_albedo_survey **opened, swl_error *error) {
    swl_albedo_survey *s = *opened = SWL_NEW(&plan->arena, swl_albedo_survey, 1);
    if (!s)
        return SWL_NO_MEMORY(error);
    pthread_mutex_init(&s->lock, NULL);
    pthread_cond_init(&s->surveyed, NULL);
    const swl_region around = plan->surroundings;
    s->plan = plan;
    s->first_cell = around.column / CELL - 1;
    s->cells = (around.column + around.columns - 1) / CELL + 2 - s->first_cell;
    s->rows = SWL_NEW(&plan->arena, cell_row, (size_t)(plan->source->rows - 1) / CELL + 1);
    s->estimates = SWL_NEW(&plan->arena, estimate, workers * 3 * (size_t)s->cells);
    if (plan->arena.failed)
        return SWL_NO_MEMORY(error);
    s->row_count = (plan->source->rows - 1) / CELL + 1;
    swl_result_add(&s->results, NULL, swl_quantity_named("pixel_class"), -1, true, false);
    swl_result_add(&s->results, NULL, swl_quantity_named("surface_albedo"), -1, true, false);
    swl_plan_slots(&s->results, s->slots);
    s->job = (swl_job){.scene = plan->job.scene, .grids = plan->job.grids};
    swl_scene *scene = &s->job.scene;
    const swl_band_roles *roles = &scene->roles;
    scene->slots = s->slots;
    scene->makes_diagnostics = false;
    memset(scene->list_classes, 0, sizeof scene->list_classes);
    scene->shape = (swl_tile_shape){
        .bands = scene->shape.bands & (swl_classification_bands(roles) | 1U << roles->ice_absorption |
                                       1U << roles->window_below | 1U << roles->first_o2 | 1U << roles->window_above)};
    SWL_TRY(swl_plan_tiles(plan, around, 1, scene, error));
    s->job.result_bytes = scene->tile_capacity * s->results.bytes_per_pixel;
    return swl_cpu_open(&s->job, workers, plan->options->instruction_set, &s->backend, error);
}

static int surface_of(uint32_t flags) {
    return (flags & (SWL_L1_LAND | SWL_L1_INLAND_WATER)) == SWL_L1_LAND ? LAND : SEA;
}

static swl_status add_clear_pixels(swl_albedo_survey *s, size_t worker, int row, cell_sums *sums, swl_error *error) {
    const swl_region strip = {s->plan->surroundings.column, row, s->plan->surroundings.columns, 1};
    const swl_worker *buffers = &s->backend->workers[worker];
    SWL_TRY(s->plan->source->read(s->plan->source, strip, &s->job.scene.shape, &buffers->tile, NULL, error));
    SWL_TRY(s->backend->run(s->backend, worker, 1, error));
    const int16_t *classes = buffers->results;
    const float *albedos = (const float *)(classes + s->job.scene.tile_capacity);
    for (int i = 0; i < strip.columns; i++) {
        const int surface = surface_of(buffers->tile.flags[i]);
        const float albedo = classes[i] == SWL_CLASS_WATER ? SWL_WATER_ALBEDO : albedos[i];
        /* Shores that the land mask misses say nothing of the sea. */
        if (isnan(albedo) || (surface == SEA && classes[i] == SWL_CLASS_LAND))
            continue;
        float *moments = sums[(strip.column + i) / CELL - s->first_cell]
                             [surface == LAND && classes[i] == SWL_CLASS_SNOW ? SNOW : surface];
        moments[WEIGHT] += 1;
        moments[SUM] += albedo;
        moments[SQUARES] += albedo * albedo;
    }
    return SWL_OK;
}

static void add_from_afar(const cell_sums *from, int distance, int cells, cell_sums *to) {
    const float weight = powf(FALL_PER_CELL, (float)abs(distance)), *in = &from[0][0][0];
    float *out = &to[0][0][0];
    for (int i = 0; i < cells * COVERS * MOMENTS; i++)
        out[i] += weight * in[i];
}

/* Gives the sums of a row of cells, each with its neighbours' along the row. The caller frees them. */
static swl_status survey_row(swl_albedo_survey *s, size_t worker, int index, cell_sums **spread, swl_error *error) {
    cell_sums *padded = calloc((size_t)s->cells + 2 * (size_t)REACH, sizeof *padded);
    *spread = calloc((size_t)s->cells, sizeof **spread);
    swl_status status = padded && *spread ? SWL_OK : SWL_NO_MEMORY(error);
    for (int row = index * CELL; row < SWL_MIN((index + 1) * CELL, s->plan->source->rows) && status == SWL_OK;
         row += ROW_STEP)
        status = add_clear_pixels(s, worker, row, padded + REACH, error);
    for (int distance = -REACH; distance <= REACH && status == SWL_OK; distance++)
        add_from_afar((const cell_sums *)padded + REACH + distance, distance, s->cells, *spread);
    free(padded);
    if (status != SWL_OK) {
        free(*spread);
        *spread = NULL;
    }
    return status;
}

/* Without `wait`, a row that another worker has claimed is left to it. */
static swl_status obtain_row(swl_albedo_survey *s, size_t worker, int index, bool wait, swl_error *error) {
    cell_row *row = &s->rows[index];
    swl_status status = SWL_OK;
    pthread_mutex_lock(&s->lock);
    while (row->claimed && wait)
        pthread_cond_wait(&s->surveyed, &s->lock);
    if (!row->sums && !row->claimed) {
        cell_sums *sums;
        row->claimed = true;
        pthread_mutex_unlock(&s->lock);
        status = survey_row(s, worker, index, &sums, error);
        pthread_mutex_lock(&s->lock);
        *row = (cell_row){sums, false};
        pthread_cond_broadcast(&s->surveyed);
    }
    pthread_mutex_unlock(&s->lock);
    return status;
}

/* The error is the spread of the clear pixels, and more where they are few or snow was left out. */
static void estimate_row(const swl_albedo_survey *s, int index, estimate *estimates) {
    static const float usual[SURFACES] = {SWL_WATER_ALBEDO, SWL_LAND_ALBEDO},
                       usual_sigma[SURFACES] = {0, SWL_LAND_ALBEDO_SIGMA};
    for (int cell = 0; cell < s->cells; cell++) {
        cell_sums sums = {{0}};
        float weight = powf(FALL_PER_CELL, REACH);
        for (int other = index - REACH; other <= index + REACH;
             weight *= other++ < index ? 1 / FALL_PER_CELL : FALL_PER_CELL)
            for (int i = 0; i < COVERS * MOMENTS && other >= 0 && other < s->row_count; i++)
                sums[i / MOMENTS][i % MOMENTS] += weight * s->rows[other].sums[cell][i / MOMENTS][i % MOMENTS];
        const float share = sums[SNOW][WEIGHT] / (sums[SNOW][WEIGHT] + sums[LAND][WEIGHT] + USUAL_WEIGHT);
        const float snowy = SWL_MIN(SWL_MAX((share - SNOW_FIRST_SHARE) / (SNOW_FULL_SHARE - SNOW_FIRST_SHARE), 0), 1);
        for (int i = 0; i < MOMENTS; i++)
            sums[LAND][i] += snowy * snowy * sums[SNOW][i];
        for (int k = 0; k < SURFACES; k++) {
            const float *m = sums[k], total = m[WEIGHT] + USUAL_WEIGHT,
                        mean = (m[SUM] + USUAL_WEIGHT * usual[k]) / total;
            const float spread = (m[SQUARES] + USUAL_WEIGHT * usual[k] * usual[k]) / total - mean * mean;
            const float unseen = usual_sigma[k] * usual_sigma[k] * (1 / (1 + m[WEIGHT]) + 4 * share * (1 - snowy));
            estimates[cell][k][0] = mean;
            estimates[cell][k][1] =
                sqrtf(SWL_MAX(spread, 0) + unseen + SWL_KNOWN_ALBEDO_SIGMA * SWL_KNOWN_ALBEDO_SIGMA);
        }
    }
}

static void fill_row(const swl_albedo_survey *s, const estimate *line, swl_region strip, size_t first,
                     const swl_tile *tile) {
    for (int i = 0; i < strip.columns; i++) {
        const size_t at = first + (size_t)i;
        const int cell = cell_before(strip.column + i) - s->first_cell, surface = surface_of(tile->flags[at]);
        const float weight = weight_of_next(strip.column + i), *left = line[cell][surface],
                    *right = line[cell + 1][surface];
        const float albedo = left[0] + weight * (right[0] - left[0]);
        const bool open_sea = surface == SEA && albedo < ICY_ALBEDO;
        tile->albedo[at] = open_sea ? (uint16_t)SWL_ROUGH_SEA : swl_pack_albedo(albedo);
        tile->albedo_sigma[at] =
            swl_pack_albedo(open_sea ? SWL_KNOWN_ALBEDO_SIGMA : left[1] + weight * (right[1] - left[1]));
    }
}

swl_status swl_albedo_survey_fill(swl_albedo_survey *s, size_t worker, swl_region strip, const swl_tile *tile,
                                  swl_error *error) {
    const int first = SWL_MAX(cell_before(strip.row) - REACH, 0);
    const int last = SWL_MIN(cell_before(strip.row + strip.rows - 1) + 1 + REACH, s->row_count - 1);
    for (int wait = 0; wait < 2; wait++)
        for (int index = first; index <= last; index++)
            SWL_TRY(obtain_row(s, worker, index, wait, error));
    const size_t cells = (size_t)s->cells;
    estimate *above = s->estimates + worker * 3 * cells, *below = above + cells, *between = below + cells;
    estimate_row(s, cell_before(strip.row), below);
    for (int row = strip.row; row < strip.row + strip.rows; row++) {
        if (row == strip.row || cell_before(row) != cell_before(row - 1)) {
            memcpy(above, below, cells * sizeof *above);
            estimate_row(s, cell_before(row) + 1, below);
        }
        const float weight = weight_of_next(row), *from = &above[0][0][0], *to = &below[0][0][0];
        float *blend = &between[0][0][0];
        for (size_t i = 0; i < cells * SURFACES * 2; i++)
            blend[i] = from[i] + weight * (to[i] - from[i]);
        fill_row(s, (const estimate *)between, strip, (size_t)(row - strip.row) * (size_t)strip.columns, tile);
    }
    return SWL_OK;
}

static void free_rows_before(swl_albedo_survey *s, int end) {
    for (; s->released < SWL_MIN(end, s->row_count); s->released++) {
        free(s->rows[s->released].sums);
        s->rows[s->released].sums = NULL;
    }
}

void swl_albedo_survey_release(swl_albedo_survey *s, int row) {
    pthread_mutex_lock(&s->lock);
    free_rows_before(s, cell_before(row) - REACH);
    pthread_mutex_unlock(&s->lock);
}

void swl_albedo_survey_close(swl_albedo_survey *s) {
    if (!s)
        return;
    free_rows_before(s, s->row_count);
    if (s->backend)
        s->backend->close(s->backend);
    pthread_cond_destroy(&s->surveyed);
    pthread_mutex_destroy(&s->lock);
}
