#include "survey.h"

#include "shadow_aims.h"

#include <pthread.h>

typedef enum block_state { WAITING, CLAIMED, SURVEYED } block_state;

struct swl_survey {
    const swl_plan *plan;
    swl_backend *backend;
    size_t block_count;
    block_state *states; /* [store][block] */
    pthread_mutex_t lock;
    pthread_cond_t surveyed;
};

swl_status swl_survey_open(swl_plan *plan, swl_backend *backend, swl_survey **opened, swl_error *error) {
    const size_t blocks = (size_t)((plan->job.survey.findings.rows - 1) / plan->job.survey.shape.rows) + 1;
    swl_survey *s = SWL_NEW(&plan->arena, swl_survey, 1);
    block_state *states = SWL_NEW(&plan->arena, block_state, backend->store_count * blocks);
    if (plan->arena.failed)
        return SWL_NO_MEMORY(error);
    *s = (swl_survey){plan, backend, blocks, states, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
    *opened = s;
    return SWL_OK;
}

static swl_status survey_block(const swl_survey *s, size_t worker, int index, swl_error *error) {
    const swl_scene *scene = &s->plan->job.survey;
    const swl_findings *findings = &scene->findings;
    const swl_tile *tile = &s->backend->workers[worker].survey_tile;
    const int top = index * scene->shape.rows;
    const swl_region strip = {findings->first_column, findings->first_row + top, findings->columns,
                              SWL_MIN(scene->shape.rows, findings->rows - top)};
    SWL_TRY(s->plan->source->read(s->plan->source, strip, &scene->shape, tile, NULL, error));
    SWL_TRY(swl_aim_shadows(s->plan->source, findings, strip, tile->aims, error));
    *tile->place = (swl_tile_place){strip.row, strip.rows};
    const double start = swl_clock_seconds();
    const swl_status status = s->backend->survey(s->backend, worker, error);
    s->backend->workers[worker].surveying_seconds += swl_clock_seconds() - start;
    return status;
}

/* Without `wait`, a block that another worker has claimed is left to it. */
static swl_status obtain_block(swl_survey *s, size_t worker, int index, bool wait, swl_error *error) {
    block_state *state = &s->states[s->backend->workers[worker].store * s->block_count + (size_t)index];
    swl_status status = SWL_OK;
    pthread_mutex_lock(&s->lock);
    while (*state == CLAIMED && wait)
        pthread_cond_wait(&s->surveyed, &s->lock);
    if (*state == WAITING) {
        *state = CLAIMED;
        pthread_mutex_unlock(&s->lock);
        status = survey_block(s, worker, index, error);
        pthread_mutex_lock(&s->lock);
        *state = status == SWL_OK ? SURVEYED : WAITING;
        pthread_cond_broadcast(&s->surveyed);
    }
    pthread_mutex_unlock(&s->lock);
    return status;
}

swl_status swl_survey_reach(swl_survey *s, size_t worker, swl_region strip, swl_error *error) {
    const swl_scene *scene = &s->plan->job.survey;
    const swl_region needed = swl_surveyed_around(s->plan->source, strip);
    const int top = needed.row - scene->findings.first_row;
    for (int wait = 0; wait < 2; wait++)
        for (int index = top / scene->shape.rows; index * scene->shape.rows < top + needed.rows; index++)
            SWL_TRY(obtain_block(s, worker, index, wait, error));
    return SWL_OK;
}

void swl_survey_close(swl_survey *s) {
    if (!s)
        return;
    pthread_cond_destroy(&s->surveyed);
    pthread_mutex_destroy(&s->lock);
}
