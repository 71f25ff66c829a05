/* Sets one lane up for a swath. The survey's tiles and the others use the same memory by turns. */
#include "cuda_state.h"

#define ALLOCATE(pointer, count) SWL_TRY(swl_cuda_allocate(resources, (count) * sizeof *(pointer), &(pointer), error))

static size_t decoded_bytes(swl_tile_shape shape) {
    const bool is_stored = shape.is_stored;
    shape.is_stored = false;
    return is_stored ? swl_tile_bytes(&shape) : 0;
}

/* What is not stored as byte planes is used where it arrives. */
static void lay_out_pass(const swl_job *job, const swl_scene *scene, void *uploaded, void *decoded, swl_pass *pass) {
    const swl_tile sent = swl_tile_over(&scene->shape, uploaded);
    swl_tile tile = sent;
    if (scene->shape.is_stored) {
        swl_tile_shape shape = scene->shape;
        shape.is_stored = false;
        tile = swl_tile_over(&shape, decoded);
        tile.place = sent.place;
        tile.ties = sent.ties;
        tile.aims = sent.aims;
    }
    pass->arguments.scene = *scene;
    pass->arguments.span.tile = tile;
    pass->decode = (swl_decode_arguments){
        sent, tile, scene->shape.columns, (int)scene->tile_capacity, scene->detectors.count, job->stored_altitude_fill};
}

static swl_status allocate_passes(const swl_job *job, swl_share *share, swl_lane *lane, swl_error *error) {
    swl_cuda_resources *resources = &share->resources;
    const swl_findings *findings = &job->scene.findings;
    const size_t capacity = SWL_MAX(job->scene.tile_capacity, job->survey.tile_capacity),
                 bordered = job->scene.shape.bordered_capacity;
    swl_tile_arguments *arguments = &lane->tile.arguments;
    swl_span *span = &arguments->span;
    char *decoded;
    SWL_TRY(swl_cuda_allocate(resources, swl_job_tile_bytes(job), &lane->uploaded, error));
    ALLOCATE(decoded, SWL_MAX(decoded_bytes(job->scene.shape), decoded_bytes(job->survey.shape)));
    ALLOCATE(span->results, swl_job_result_bytes(job));
    ALLOCATE(span->work, SWL_WORK_PLANES * capacity);
    ALLOCATE(span->tie_index, capacity);
    ALLOCATE(span->surveyed, SWL_BORDERED_PLANES * bordered);
    ALLOCATE(span->gathered, SWL_GATHERED_PLANES * bordered);
    ALLOCATE(span->settled, bordered);
    ALLOCATE(span->cell_sums, swl_cells_in_rows(findings, job->survey.shape.rows));
    ALLOCATE(span->estimates, swl_cells_in_rows(findings, job->scene.shape.rows) * SWL_SURFACES * 2);
    ALLOCATE(arguments->summary, 1);
    for (int list = 0; list < SWL_LISTS; list++)
        ALLOCATE(arguments->lists[list], job->scene.list_classes[list] ? job->scene.tile_capacity : 0);
    span->work_stride = (int)capacity;
    lane->survey.arguments = *arguments;
    lay_out_pass(job, &share->scene, lane->uploaded, decoded, &lane->tile);
    lay_out_pass(job, &share->survey, lane->uploaded, decoded, &lane->survey);
    return swl_cuda_allocate_pinned(resources, sizeof *lane->host_summary, &lane->host_summary, error);
}

static swl_status allocate_encoder(const swl_cuda_backend *cuda, swl_share *share, swl_lane *lane, swl_error *error) {
    swl_cuda_resources *resources = &share->resources;
    const swl_tile_arguments *tile = &lane->tile.arguments;
    const swl_scene *scene = &tile->scene;
    const int plane_bytes = scene->shape.columns * scene->shape.rows;
    const size_t planes = (size_t)cuda->byte_plane_count;
    swl_deflate_arguments *deflate = &lane->deflate;
    *deflate = (swl_deflate_arguments){.place = tile->span.tile.place,
                                       .columns = scene->shape.columns,
                                       .capacity = (int)scene->tile_capacity,
                                       .plane_bytes = plane_bytes,
                                       .plane_count = cuda->byte_plane_count,
                                       .segments = swl_segments_of(plane_bytes),
                                       .planes = share->byte_planes,
                                       .results = (const uint8_t *)tile->span.results,
                                       .summary = tile->summary};
    ALLOCATE(deflate->shuffled, planes * scene->tile_capacity);
    ALLOCATE(deflate->codes, planes);
    ALLOCATE(deflate->notes, planes * (size_t)deflate->segments);
    ALLOCATE(deflate->stream, swl_stream_room(cuda) / 4);
    return SWL_OK;
}

static swl_status open_queue(swl_cuda_backend *cuda, swl_share *share, const swl_lane *lane, size_t marks,
                             bool as_graph, swl_queue *queue, swl_error *error) {
    *queue = (swl_queue){.stream = lane->own->stream, .marks = SWL_NEW(&cuda->arena, swl_mark, marks)};
    if (!queue->marks)
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < marks; i++)
        SWL_TRY(swl_cuda_create_event(&share->resources, &queue->marks[i].event, error));
    return as_graph ? swl_cuda_create_graph(&share->resources, &queue->graph, error) : SWL_OK;
}

static swl_status build_graphs(swl_cuda_backend *cuda, swl_share *share, swl_lane *lane, swl_error *error) {
    enum { SURVEY_MARKS = 2, MARKS_BESIDE_WATER = SWL_LISTS + 2 };
    swl_queue *survey = &lane->survey.queue, *tile = &lane->tile.queue;
    if (cuda->job->survey.tile_capacity) {
        SWL_TRY(open_queue(cuda, share, lane, SURVEY_MARKS, true, survey, error));
        SWL_TRY(swl_cuda_queue_survey(lane, error));
        SWL_TRY(swl_cuda_instantiate(&share->resources, survey->graph, &survey->ready, error));
    }
    SWL_TRY(open_queue(cuda, share, lane, MARKS_BESIDE_WATER + swl_cuda_water_marks(cuda), !swl_needs_cublas(cuda),
                       tile, error));
    if (!tile->graph)
        return SWL_OK;
    SWL_TRY(swl_cuda_queue_tile(cuda, share, lane, error));
    return swl_cuda_instantiate(&share->resources, tile->graph, &tile->ready, error);
}

swl_status swl_cuda_open_lane(swl_cuda_backend *cuda, swl_share *share, int index, swl_error *error) {
    swl_cuda_resources *resources = &share->resources;
    swl_lane *lane = &share->lanes[index];
    lane->own = &share->card->streams[index];
    SWL_TRY(swl_card_prepare_stream(share->card, index, swl_needs_cublas(cuda), error));
    cudaEvent_t *const events[] = {&lane->started, &lane->sent, &lane->asked, &lane->done};
    for (size_t i = 0; i < sizeof events / sizeof(void *); i++)
        SWL_TRY(swl_cuda_create_event(resources, events[i], error));
    SWL_TRY(allocate_passes(cuda->job, share, lane, error));
    if (cuda->byte_plane_count)
        SWL_TRY(allocate_encoder(cuda, share, lane, error));
    if (swl_needs_cublas(cuda))
        ALLOCATE(lane->rows, (size_t)cuda->job->water.rows * (size_t)cuda->job->cublas_pixels);
    return build_graphs(cuda, share, lane, error);
}
