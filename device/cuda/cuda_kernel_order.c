/* The kernels that a tile goes through, in their order. */
#include "cuda_state.h"

static swl_status queue_decoding(swl_pass *pass, swl_error *error) {
    const swl_scene *scene = &pass->arguments.scene;
    pass->queue.marked = 0;
    if (!scene->shape.is_stored)
        return SWL_OK;
    SWL_QUEUE_KERNEL(&pass->queue, decode, scene->tile_capacity, &pass->decode);
    return swl_queue_mark(&pass->queue, SWL_STAGE_DECODE, error);
}

swl_status swl_cuda_queue_survey(swl_lane *lane, swl_error *error) {
    swl_queue *queue = &lane->survey.queue;
    swl_tile_arguments *arguments = &lane->survey.arguments;
    const swl_scene *scene = &arguments->scene;
    const size_t cells = swl_cells_in_rows(&scene->findings, scene->shape.rows);
    SWL_TRY(queue_decoding(&lane->survey, error));
    SWL_QUEUE_KERNEL(queue, survey, scene->tile_capacity, arguments);
    SWL_QUEUE_KERNEL(queue, keep, scene->tile_capacity, arguments);
    SWL_QUEUE_KERNEL(queue, sum, cells, arguments);
    SWL_QUEUE_KERNEL(queue, spread, cells, arguments);
    return swl_queue_mark(queue, SWL_STAGE_SURVEY, error);
}

static swl_status queue_classification(swl_queue *queue, swl_tile_arguments *arguments, swl_error *error) {
    const swl_scene *scene = &arguments->scene;
    SWL_TRY(swl_queue_zeros(queue, arguments->summary, sizeof *arguments->summary, error));
    if (scene->shape.has_neighbours) {
        SWL_QUEUE_KERNEL(queue, fetch, scene->shape.bordered_capacity, arguments);
        if (scene->list_classes[SWL_CLOUD_LIST])
            SWL_QUEUE_KERNEL(queue, estimate, swl_cells_in_rows(&scene->findings, scene->shape.rows), arguments);
        SWL_QUEUE_KERNEL(queue, gather, scene->shape.bordered_capacity, arguments);
        SWL_QUEUE_KERNEL(queue, settle, scene->shape.bordered_capacity, arguments);
    }
    SWL_QUEUE_KERNEL(queue, classify, scene->tile_capacity, arguments);
    return swl_queue_mark(queue, SWL_STAGE_CLASSIFY, error);
}

static swl_status queue_retrieval(swl_queue *queue, int list, swl_tile_arguments *arguments, swl_error *error) {
#define RETRIEVAL(ID, name)                                                                                            \
    if (list == SWL_##ID##_LIST)                                                                                       \
        SWL_QUEUE_KERNEL(queue, name, arguments->scene.tile_capacity, arguments);
#include "catalogue.def"
    return swl_queue_mark(queue, swl_stage_of_list(list), error);
}

static swl_status queue_deflation(const swl_cuda_backend *cuda, swl_lane *lane, swl_error *error) {
    const swl_job *job = cuda->job;
    swl_queue *queue = &lane->tile.queue;
    swl_deflate_arguments deflate = lane->deflate;
    swl_tally_arguments tally = {swl_tallied_planes_of(job->deflated, deflate.results, job->scene.tile_capacity),
                                 deflate.place, deflate.columns, deflate.summary};
    const size_t planes = (size_t)deflate.plane_count, segments = planes * (size_t)deflate.segments;
    SWL_QUEUE_KERNEL(queue, tally, SWL_MIN(job->scene.tile_capacity, (size_t)SWL_TALLY_THREADS), &tally);
    SWL_TRY(swl_queue_zeros(queue, deflate.codes, planes * sizeof *deflate.codes, error));
    SWL_TRY(swl_queue_zeros(queue, deflate.stream, swl_stream_room(cuda), error));
    SWL_QUEUE_KERNEL(queue, shuffle, job->scene.tile_capacity / 4, &deflate);
    for (int round = 0; round < 2; round++) {
        deflate.of_sample = round == 0;
        SWL_QUEUE_KERNEL(queue, count, segments, &deflate);
    }
    SWL_QUEUE_KERNEL(queue, code, planes, &deflate);
    SWL_QUEUE_KERNEL(queue, measure, segments, &deflate);
    SWL_QUEUE_KERNEL(queue, lay_out, planes, &deflate);
    SWL_QUEUE_KERNEL(queue, place, 1, &deflate);
    SWL_QUEUE_KERNEL(queue, write, segments, &deflate);
    return swl_queue_mark(queue, SWL_STAGE_DEFLATE, error);
}

swl_status swl_cuda_queue_tile(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane, swl_error *error) {
    swl_pass *pass = &lane->tile;
    SWL_TRY(queue_decoding(pass, error));
    SWL_TRY(queue_classification(&pass->queue, &pass->arguments, error));
    for (int list = 0; list < SWL_LISTS; list++)
        if (pass->arguments.scene.list_classes[list])
            SWL_TRY(list == SWL_NET_LIST ? swl_cuda_queue_water(cuda, share, lane, error)
                                         : queue_retrieval(&pass->queue, list, &pass->arguments, error));
    return cuda->byte_plane_count ? queue_deflation(cuda, lane, error) : SWL_OK;
}
