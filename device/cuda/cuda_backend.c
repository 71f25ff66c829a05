/* Setting the CUDA back end up for a swath, and taking it down. */
#include "cuda_state.h"

#include <stdio.h>
#include <string.h>

static void close_backend(swl_backend *backend) {
    swl_cuda_backend *cuda = (swl_cuda_backend *)backend;
    for (swl_card *card = cuda->cards; card < cuda->cards + cuda->card_count; card++) {
        cudaSetDevice(card->number);
        for (const swl_device_worker *worker = cuda->device_workers; worker < cuda->device_workers + SWL_MOST_WORKERS;
             worker++)
            if (worker->card == card && worker->cublas)
                cuda->cublas.destroy(worker->cublas);
        swl_cuda_release(&card->resources);
    }
    swl_arena_free(&cuda->arena);
}

static swl_status upload_scene(const swl_job *job, swl_card *card, swl_error *error) {
    swl_cuda_resources *resources = &card->resources;
    swl_scene *scene = &card->scene;
    *scene = job->scene;
    const size_t detectors = (size_t)scene->detectors.count, columns = (size_t)scene->shape.columns;
    SWL_TRY(swl_cuda_move_to_device(resources, detectors * SWL_DETECTOR_PROPERTIES * SWL_MAX_BANDS * sizeof(float),
                                    &scene->detectors.properties, error));
    SWL_TRY(swl_cuda_move_to_device(resources, detectors * sizeof(int32_t), &scene->detectors.index, error));
    SWL_TRY(swl_cuda_move_to_device(resources, columns * sizeof(int32_t), &scene->tie_cell, error));
    SWL_TRY(swl_cuda_move_to_device(resources, columns * sizeof(float), &scene->tie_weight, error));
    SWL_TRY(swl_cuda_move_to_device(resources, SWL_RESULT_IDS * sizeof(swl_slot), &scene->slots, error));
    if (scene->cloud_type_count)
        SWL_TRY(swl_cuda_move_to_device(resources, (size_t)scene->cloud_type_count * sizeof(swl_cloud_type),
                                        &scene->cloud_types, error));
    for (int i = 0; i < SWL_GRIDS; i++) {
        scene->grids[i] = swl_view_of(&job->grids[i]);
        scene->grids[i].texels = NULL;
        if (job->grids[i].texels)
            SWL_TRY(swl_cuda_stage_grid(resources, &job->grids[i], &scene->grids[i].texture, error));
    }
    return SWL_OK;
}

/* It shares the scene's tables. */
static swl_status upload_survey(const swl_job *job, swl_card *card, swl_error *error) {
    swl_scene *survey = &card->survey;
    const size_t columns = (size_t)job->survey.shape.columns;
    *survey = job->survey;
    survey->detectors = card->scene.detectors;
    survey->slots = card->scene.slots;
    survey->cloud_types = card->scene.cloud_types;
    memcpy(survey->grids, card->scene.grids, sizeof survey->grids);
    SWL_TRY(swl_cuda_move_to_device(&card->resources, columns * sizeof(int32_t), &survey->tie_cell, error));
    return swl_cuda_move_to_device(&card->resources, columns * sizeof(float), &survey->tie_weight, error);
}

static swl_status upload_program(const swl_program *program, swl_card *card, swl_error *error) {
    card->instructions = program->instructions;
    SWL_TRY(swl_cuda_move_to_device(&card->resources, (size_t)program->instruction_count * sizeof(swl_instruction),
                                    &card->instructions, error));
    if (!(card->nets = SWL_NEW(card->resources.arena, swl_net, (size_t)program->net_count)))
        return SWL_NO_MEMORY(error);
    for (int i = 0; i < program->net_count; i++) {
        swl_net *net = &card->nets[i];
        *net = program->nets[i];
        for (swl_net_layer *layer = net->layers; layer < net->layers + net->layer_count; layer++) {
            const size_t bias_bytes = (size_t)layer->outputs * sizeof(float);
            SWL_TRY(swl_cuda_move_to_device(&card->resources, bias_bytes, &layer->biases, error));
            SWL_TRY(
                swl_cuda_move_to_device(&card->resources, bias_bytes * (size_t)layer->inputs, &layer->weights, error));
        }
    }
    return SWL_OK;
}

static swl_status open_water_worker(const swl_cuda_backend *cuda, swl_device_worker *worker, swl_error *error) {
    const size_t bytes = (size_t)cuda->job->water.rows * SWL_WATER_BATCH * sizeof(float);
    SWL_TRY(swl_cuda_allocate(&worker->card->resources, bytes, &worker->rows, error));
    /* The columns beyond a short batch go through the products too. */
    SWL_CUDA_TRY(cudaMemsetAsync, worker->rows, 0, bytes, worker->stream);
    SWL_TRY(swl_cublas_check(cuda->cublas.create(&worker->cublas), "cublasCreate", error));
    return swl_cublas_check(cuda->cublas.set_stream(worker->cublas, worker->stream), "cublasSetStream", error);
}

static swl_status open_worker(swl_cuda_backend *cuda, swl_worker *host, swl_device_worker *worker, swl_error *error) {
    swl_cuda_resources *resources = &worker->card->resources;
    const swl_job *job = cuda->job;
    const swl_tile_shape *shape = &job->scene.shape;
    const size_t capacity = SWL_MAX(job->scene.tile_capacity, job->survey.tile_capacity),
                 plane_bytes = capacity * sizeof(float), marks = swl_cuda_marks_needed(job);
    swl_tile_arguments *arguments = &worker->arguments;
    if (!(worker->marks = SWL_NEW(&cuda->arena, swl_mark, marks)))
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_cuda_create_stream(resources, &worker->stream, error));
    for (size_t i = 0; i < marks; i++)
        SWL_TRY(swl_cuda_create_event(resources, &worker->marks[i].event, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, swl_job_tile_bytes(job), &worker->host_block, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, swl_job_result_bytes(job), &host->results, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, SWL_LISTS * sizeof(int32_t), &worker->host_counts, error));
    SWL_TRY(swl_cuda_allocate(resources, swl_job_tile_bytes(job), &worker->device_block, error));
    SWL_TRY(swl_cuda_allocate(resources, swl_job_result_bytes(job), &arguments->span.results, error));
    SWL_TRY(swl_cuda_allocate(resources, SWL_WORK_PLANES * plane_bytes, &arguments->span.work, error));
    SWL_TRY(swl_cuda_allocate(resources, plane_bytes, &arguments->span.tie_index, error));
    SWL_TRY(swl_cuda_allocate(resources, SWL_LISTS * sizeof(int32_t), &arguments->list_counts, error));
    for (int list = 0; list < SWL_LISTS; list++)
        SWL_TRY(swl_cuda_allocate(resources, plane_bytes, &arguments->lists[list], error));
    if (shape->has_neighbours) {
        SWL_TRY(swl_cuda_allocate(resources, SWL_GATHERED_PLANES * shape->bordered_capacity * sizeof(float),
                                  &arguments->span.gathered, error));
        SWL_TRY(
            swl_cuda_allocate(resources, shape->bordered_capacity * sizeof(uint16_t), &arguments->span.settled, error));
    }
    host->tile = swl_tile_over(shape, worker->host_block);
    host->survey_tile = swl_tile_over(&job->survey.shape, worker->host_block);
    arguments->scene = worker->card->scene;
    arguments->span.tile = swl_tile_over(shape, worker->device_block);
    arguments->span.work_stride = (int)capacity;
    worker->survey = *arguments;
    worker->survey.scene = worker->card->survey;
    worker->survey.span.tile = swl_tile_over(&job->survey.shape, worker->device_block);
    return job->water.bands ? open_water_worker(cuda, worker, error) : SWL_OK;
}

/* It takes every `cards`-th worker. */
static swl_status open_card(swl_cuda_backend *cuda, int number, size_t cards, swl_error *error) {
    struct cudaDeviceProp device;
    SWL_CUDA_TRY(cudaSetDevice, number);
    SWL_CUDA_TRY(cudaGetDeviceProperties, &device, number);
    snprintf(cuda->base.name, sizeof cuda->base.name, cards > 1 ? "cuda (%s, %zu GPUs)" : "cuda (%s)", device.name,
             cards);
    swl_card *card = &cuda->cards[cuda->card_count++];
    *card = (swl_card){.number = number, .resources.arena = &cuda->arena};
    SWL_TRY(upload_scene(cuda->job, card, error));
    if (cuda->job->survey.tile_capacity)
        SWL_TRY(upload_survey(cuda->job, card, error));
    if (cuda->job->water.bands)
        SWL_TRY(upload_program(&cuda->job->water, card, error));
    for (size_t i = cuda->card_count - 1; i < cuda->base.worker_count; i += cards) {
        cuda->device_workers[i].card = card;
        SWL_TRY(open_worker(cuda, &cuda->workers[i], &cuda->device_workers[i], error));
    }
    /* Copies from pageable memory may return before they arrive, and non-blocking streams do not wait for them. */
    return swl_cuda_check(cudaDeviceSynchronize(), "cudaDeviceSynchronize", error);
}

swl_status swl_cuda_open(const swl_job *job, size_t workers, uint32_t gpus, swl_backend **backend, swl_error *error) {
    SWL_TRY(swl_cuda_find(&gpus, error));
    swl_arena arena = {0};
    swl_cuda_backend *cuda = SWL_NEW(&arena, swl_cuda_backend, 1);
    if (!cuda)
        return SWL_NO_MEMORY(error);
    cuda->base = (swl_backend){.workers = cuda->workers,
                               .worker_count = SWL_MIN(workers, SWL_MOST_WORKERS),
                               .run = swl_cuda_run_tile,
                               .survey = swl_cuda_survey_tile,
                               .close = close_backend};
    cuda->arena = arena;
    cuda->job = job;
    const size_t cards = SWL_MIN((size_t)__builtin_popcount(gpus), cuda->base.worker_count);
    swl_status status = job->water.bands ? swl_cublas_load(&cuda->cublas, error) : SWL_OK;
    for (; cuda->card_count < cards && status == SWL_OK; gpus &= gpus - 1)
        status = open_card(cuda, __builtin_ctz(gpus), cards, error);
    if (status == SWL_OK)
        *backend = &cuda->base;
    else
        close_backend(&cuda->base);
    return status;
}
