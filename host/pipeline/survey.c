#include "survey.h"

#include "shadows.h"

#include <pthread.h>
#include <string.h>

/* The albedo is taken from some rows only. */
enum { BLOCK_ROWS = SWL_SURVEY_CELL, ALBEDO_ROW_STEP = 8 };

typedef struct block {
    swl_arena arena;
    enum { WAITING, CLAIMED, SURVEYED } state;
    uint16_t *planes; /* [bordered plane][row][column] */
    swl_shadows shadows;
} block;

struct swl_survey {
    const swl_plan *plan;
    swl_backend *backend;
    swl_albedo_cells cells;
    int block_count, released;
    block *blocks;
    swl_albedo_sums **albedo; /* [block] */
    pthread_mutex_t lock;
    pthread_cond_t surveyed;
};

swl_status swl_survey_open(swl_plan *plan, swl_backend *backend, swl_survey **opened, swl_error *error) {
    const size_t blocks = (size_t)(plan->source->rows - 1) / BLOCK_ROWS + 1;
    swl_survey *s = SWL_NEW(&plan->arena, swl_survey, 1);
    block *list = SWL_NEW(&plan->arena, block, blocks);
    swl_albedo_sums **albedo = SWL_NEW(&plan->arena, swl_albedo_sums *, blocks);
    if (plan->arena.failed)
        return SWL_NO_MEMORY(error);
    *s = (swl_survey){plan,
                      backend,
                      swl_albedo_cells_of(plan->surroundings),
                      (int)blocks,
                      0,
                      list,
                      albedo,
                      PTHREAD_MUTEX_INITIALIZER,
                      PTHREAD_COND_INITIALIZER};
    *opened = s;
    return SWL_OK;
}

/* `planes` are those of swl_surveyed_plane, for the whole block. */
static swl_status judge_rows(const swl_survey *s, size_t worker, swl_region whole,
                             uint16_t *const planes[SWL_SURVEYED_PLANES], swl_albedo_sums *sums, swl_error *error) {
    const swl_scene *scene = &s->plan->job.survey;
    const swl_worker *buffers = &s->backend->workers[worker];
    const uint16_t *found = buffers->results;
    for (swl_region strip = whole; strip.row < whole.row + whole.rows; strip.row += strip.rows) {
        strip.rows = SWL_MIN(scene->shape.rows, whole.row + whole.rows - strip.row);
        SWL_TRY(s->plan->source->read(s->plan->source, strip, &scene->shape, &buffers->survey_tile, NULL, error));
        SWL_TRY(s->backend->survey(s->backend, worker, strip.rows, error));
        for (size_t plane = 0; plane < SWL_SURVEYED_PLANES; plane++)
            if (planes[plane])
                memcpy(planes[plane] + (size_t)(strip.row - whole.row) * (size_t)whole.columns,
                       found + plane * scene->tile_capacity, swl_region_pixels(strip) * sizeof *found);
        for (int row = 0; row < strip.rows; row++) {
            const size_t first = (size_t)row * (size_t)strip.columns;
            if ((strip.row + row) % ALBEDO_ROW_STEP == 0)
                swl_albedo_add_row(s->cells, strip, buffers->survey_tile.flags + first, found + first,
                                   found + SWL_SURVEYED_ALBEDO * scene->tile_capacity + first, sums);
        }
    }
    return SWL_OK;
}

static swl_status survey_block(swl_survey *s, swl_arena *scratch, size_t worker, int index, swl_error *error) {
    block *b = &s->blocks[index];
    const swl_region around = s->plan->surroundings,
                     whole = {around.column, index * BLOCK_ROWS, around.columns,
                              SWL_MIN(BLOCK_ROWS, s->plan->source->rows - index * BLOCK_ROWS)};
    const size_t pixels = swl_region_pixels(whole);
    uint16_t *planes[SWL_SURVEYED_PLANES] = {[SWL_SURVEYED_SHADOW_EAST] = SWL_NEW(scratch, uint16_t, pixels),
                                             [SWL_SURVEYED_SHADOW_NORTH] = SWL_NEW(scratch, uint16_t, pixels)};
    swl_albedo_sums *sums = SWL_NEW(scratch, swl_albedo_sums, (size_t)s->cells.count);
    b->planes = SWL_NEW(&b->arena, uint16_t, SWL_BORDERED_PLANES * pixels);
    b->shadows = (swl_shadows){.region = whole, .steps = SWL_NEW(&b->arena, swl_shadow_step, pixels)};
    s->albedo[index] = SWL_NEW(&b->arena, swl_albedo_sums, (size_t)s->cells.count);
    if (scratch->failed || b->arena.failed)
        return SWL_NO_MEMORY(error);
    for (size_t plane = 0; plane < SWL_BORDERED_PLANES; plane++)
        planes[plane] = b->planes + plane * pixels;
    SWL_TRY(judge_rows(s, worker, whole, planes, sums, error));
    swl_albedo_spread(s->cells, (const swl_albedo_sums *)sums, s->albedo[index]);
    return swl_shadows_aim(s->plan->source, planes[SWL_SURVEYED_SHADOW_EAST], planes[SWL_SURVEYED_SHADOW_NORTH],
                           &b->shadows, error);
}

/* Without `wait`, a block that another worker has claimed is left to it. */
static swl_status obtain_block(swl_survey *s, size_t worker, int index, bool wait, swl_error *error) {
    block *b = &s->blocks[index];
    swl_status status = SWL_OK;
    pthread_mutex_lock(&s->lock);
    while (b->state == CLAIMED && wait)
        pthread_cond_wait(&s->surveyed, &s->lock);
    if (b->state == WAITING) {
        swl_arena scratch = {0};
        b->state = CLAIMED;
        pthread_mutex_unlock(&s->lock);
        status = survey_block(s, &scratch, worker, index, error);
        swl_arena_free(&scratch);
        pthread_mutex_lock(&s->lock);
        b->state = status == SWL_OK ? SURVEYED : WAITING;
        pthread_cond_broadcast(&s->surveyed);
    }
    pthread_mutex_unlock(&s->lock);
    return status;
}

/* The albedo reaches furthest. */
static void blocks_needed(const swl_survey *s, swl_region strip, int *first, int *last) {
    swl_albedo_rows_needed(strip, first, last);
    *first = SWL_MAX(*first, 0);
    *last = SWL_MIN(*last, s->block_count - 1);
}

swl_status swl_survey_reach(swl_survey *s, size_t worker, swl_region strip, swl_error *error) {
    int first, last;
    blocks_needed(s, strip, &first, &last);
    for (int wait = 0; wait < 2; wait++)
        for (int index = first; index <= last; index++)
            SWL_TRY(obtain_block(s, worker, index, wait, error));
    return SWL_OK;
}

/* Beyond the swath there is nothing. */
static void copy_planes(const swl_survey *s, swl_region strip, const swl_tile *tile) {
    const swl_source *source = s->plan->source;
    const swl_region bordered = swl_region_widened(strip, SWL_BORDER),
                     inside = swl_region_within(bordered, source->columns, source->rows);
    const size_t capacity = s->plan->job.scene.shape.bordered_capacity;
    for (size_t plane = 0; plane < SWL_BORDERED_PLANES; plane++) {
        uint16_t *to = tile->surveyed + plane * capacity;
        memset(to, 0, swl_region_pixels(bordered) * sizeof *to);
        for (int row = inside.row; row < inside.row + inside.rows; row++) {
            const block *b = &s->blocks[row / BLOCK_ROWS];
            const swl_region from = b->shadows.region;
            memcpy(to + (size_t)(row - bordered.row) * (size_t)bordered.columns + (inside.column - bordered.column),
                   b->planes + plane * swl_region_pixels(from) + (size_t)(row - from.row) * (size_t)from.columns +
                       (inside.column - from.column),
                   (size_t)inside.columns * sizeof *to);
        }
    }
}

swl_status swl_survey_fill(const swl_survey *s, swl_region strip, const swl_tile *tile, swl_error *error) {
    int first, last;
    blocks_needed(s, strip, &first, &last);
    copy_planes(s, strip, tile);
    for (int index = first; index <= last; index++)
        swl_shadows_cast(&s->blocks[index].shadows, strip, tile->surveyed);
    return tile->albedo ? swl_albedo_fill(s->cells, s->albedo, s->block_count, strip, tile, error) : SWL_OK;
}

static void free_blocks_before(swl_survey *s, int end) {
    for (; s->released < end; s->released++)
        swl_arena_free(&s->blocks[s->released].arena);
}

void swl_survey_release(swl_survey *s, int row) {
    int first, last;
    blocks_needed(s, (swl_region){0, row, 1, 1}, &first, &last);
    pthread_mutex_lock(&s->lock);
    free_blocks_before(s, SWL_MIN(first, s->block_count));
    pthread_mutex_unlock(&s->lock);
}

void swl_survey_close(swl_survey *s) {
    if (!s)
        return;
    free_blocks_before(s, s->block_count);
    pthread_cond_destroy(&s->surveyed);
    pthread_mutex_destroy(&s->lock);
}
