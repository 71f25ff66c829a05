/* Setting the CUDA back end up for a swath, and taking it down. */
#include "cuda_state.h"

#include <stdio.h>
#include <string.h>

static void close_backend(swl_backend *backend) {
    swl_cuda_backend *cuda = (swl_cuda_backend *)backend;
    for (swl_share *share = cuda->shares; share < cuda->shares + cuda->base.store_count; share++) {
        cudaSetDevice(share->card->number);
        /* Work may then still be queued on what is about to be released. */
        if (cuda->has_failed)
            cudaDeviceSynchronize();
        swl_cuda_release(&share->resources);
        swl_card_leave(share->card, cuda->has_failed);
    }
    swl_gpu_cache_destroy(cuda->own_cache);
    swl_arena_free(&cuda->arena);
}

static swl_status upload_scene(const swl_job *job, swl_share *share, swl_error *error) {
    swl_cuda_resources *resources = &share->resources;
    swl_scene *scene = &share->scene;
    *scene = job->scene;
    const size_t detectors = (size_t)scene->detectors.count, columns = (size_t)scene->shape.columns;
    SWL_TRY(swl_cuda_move_to_device(resources, detectors * SWL_DETECTOR_PROPERTIES * SWL_MAX_BANDS * sizeof(float),
                                    &scene->detectors.properties, error));
    SWL_TRY(swl_cuda_move_to_device(resources, detectors * sizeof(int32_t), &scene->detectors.index, error));
    SWL_TRY(swl_cuda_move_to_device(resources, columns * sizeof(int32_t), &scene->tie_cell, error));
    SWL_TRY(swl_cuda_move_to_device(resources, columns * sizeof(float), &scene->tie_weight, error));
    SWL_TRY(swl_cuda_move_to_device(resources, SWL_RESULT_IDS * sizeof(swl_slot), &scene->slots, error));
    SWL_TRY(swl_cuda_move_to_device(resources, (size_t)scene->cloud_type_count * sizeof(swl_cloud_type),
                                    &scene->cloud_types, error));
    for (int i = 0; i < SWL_GRIDS; i++) {
        scene->grids[i] = swl_view_of(&job->grids[i]);
        scene->grids[i].texels = NULL;
        if (job->grids[i].texels)
            SWL_TRY(swl_card_texture(share->card, &job->grids[i], &scene->grids[i].texture, error));
    }
    return SWL_OK;
}

/* It shares the scene's tables and findings. */
static swl_status upload_survey(const swl_cuda_backend *cuda, swl_share *share, swl_error *error) {
    swl_cuda_resources *resources = &share->resources;
    swl_scene *survey = &share->survey;
    swl_findings *findings = &share->scene.findings;
    *findings = swl_findings_for(cuda->job, cuda->base.worker_count);
    const size_t columns = (size_t)findings->columns, ring_bytes = swl_ring_pixels(findings) * sizeof(uint16_t);
    SWL_TRY(swl_cuda_allocate(resources, SWL_BORDERED_PLANES * ring_bytes, &findings->planes, error));
    SWL_TRY(swl_cuda_allocate(resources, ring_bytes, &findings->shadows, error));
    SWL_TRY(swl_cuda_allocate(resources, swl_cells_in_rows(findings, findings->ring_rows) * sizeof(swl_albedo_sums),
                              &findings->albedo, error));
    *survey = cuda->job->survey;
    survey->findings = *findings;
    survey->detectors = share->scene.detectors;
    survey->slots = share->scene.slots;
    survey->cloud_types = share->scene.cloud_types;
    memcpy(survey->grids, share->scene.grids, sizeof survey->grids);
    SWL_TRY(swl_cuda_move_to_device(resources, columns * sizeof(int32_t), &survey->tie_cell, error));
    return swl_cuda_move_to_device(resources, columns * sizeof(float), &survey->tie_weight, error);
}

static swl_status upload_byte_planes(swl_cuda_backend *cuda, swl_share *share, swl_error *error) {
    const swl_result_list *list = cuda->job->deflated;
    swl_byte_plane *planes = SWL_NEW(&cuda->arena, swl_byte_plane, list->bytes_per_pixel);
    if (!(share->byte_planes = planes))
        return SWL_NO_MEMORY(error);
    int count = 0, chunk = 0;
    for (const swl_result *result = list->results; result < list->results + list->count; chunk += !result++->hidden)
        for (int byte = 0; byte < (int)swl_result_bytes(result) && !result->hidden; byte++)
            planes[count++] = (swl_byte_plane){chunk, (int)result->plane_offset, (int)swl_result_bytes(result), byte};
    cuda->byte_plane_count = count;
    return swl_cuda_move_to_device(&share->resources, (size_t)count * sizeof *planes, &share->byte_planes, error);
}

/* Its tiles go up from the same memory that their results come down to. */
static swl_status open_worker(swl_cuda_backend *cuda, swl_share *share, swl_worker *worker, swl_error *error) {
    const swl_job *job = cuda->job;
    const size_t result_bytes = cuda->byte_plane_count ? swl_stream_room(cuda) : job->result_bytes;
    SWL_TRY(swl_cuda_allocate_pinned(&share->resources, SWL_MAX(swl_job_tile_bytes(job), result_bytes),
                                     &worker->results, error));
    worker->tile = swl_tile_over(&job->scene.shape, worker->results);
    worker->survey_tile = swl_tile_over(&job->survey.shape, worker->results);
    worker->store = (size_t)(share - cuda->shares);
    worker->chunks = cuda->byte_plane_count ? SWL_NEW(&cuda->arena, swl_chunk_place, SWL_RESULT_IDS) : NULL;
    return cuda->arena.failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

/* Another swath may be using the stream. */
static swl_status start_lane(const swl_cuda_backend *cuda, swl_share *share, int index, swl_error *error) {
    const swl_findings *findings = &share->scene.findings;
    swl_lane *lane = &share->lanes[index];
    swl_card_take_stream(share->card, index, index + 1);
    swl_status status = swl_needs_cublas(cuda) ? swl_cuda_warm_cublas(cuda, share, lane, error) : SWL_OK;
    if (status == SWL_OK && index == 0 && findings->shadows)
        status = swl_queue_zeros(&(swl_queue){.stream = lane->own->stream}, findings->shadows,
                                 swl_ring_pixels(findings) * sizeof *findings->shadows, error);
    swl_card_free_stream(share->card, index);
    return status;
}

/* It takes every `cards`-th worker. */
static swl_status open_share(swl_cuda_backend *cuda, swl_card *card, size_t cards, swl_error *error) {
    const swl_job *job = cuda->job;
    const size_t first_worker = cuda->base.store_count++,
                 workers = (cuda->base.worker_count - first_worker - 1) / cards + 1;
    swl_share *share = &cuda->shares[first_worker];
    share->card = card;
    share->resources.pool = &card->pool;
    share->lane_count = (int)SWL_MIN(workers, (size_t)SWL_MOST_STREAMS);
    struct cudaDeviceProp device;
    SWL_CUDA_TRY(cudaSetDevice, card->number);
    SWL_CUDA_TRY(cudaGetDeviceProperties, &device, card->number);
    snprintf(cuda->base.name, sizeof cuda->base.name, cards > 1 ? "cuda (%s, %zu GPUs)" : "cuda (%s)", device.name,
             cards);
    SWL_TRY(upload_scene(job, share, error));
    if (job->survey.tile_capacity)
        SWL_TRY(upload_survey(cuda, share, error));
    if (job->water.bands)
        SWL_TRY(swl_cuda_upload_water(cuda, share, error));
    if (job->deflated)
        SWL_TRY(upload_byte_planes(cuda, share, error));
    for (size_t i = first_worker; i < cuda->base.worker_count; i += cards)
        SWL_TRY(open_worker(cuda, share, &cuda->workers[i], error));
    for (int lane = 0; lane < share->lane_count; lane++)
        SWL_TRY(swl_cuda_open_lane(cuda, share, lane, error));
    for (int lane = 0; lane < share->lane_count; lane++)
        SWL_TRY(start_lane(cuda, share, lane, error));
    /* Copies from pageable memory may return before they arrive, and non-blocking streams do not wait for them. */
    return swl_cuda_check(cudaDeviceSynchronize(), "cudaDeviceSynchronize", error);
}

swl_status swl_cuda_open(const swl_job *job, size_t workers, uint32_t gpus, swl_gpu_cache *cache, swl_backend **backend,
                         swl_error *error) {
    const int64_t calls_before = swl_cuda_calls();
    swl_arena arena = {0};
    const size_t worker_count = SWL_MIN(workers, SWL_MOST_WORKERS),
                 cards = SWL_MIN((size_t)__builtin_popcount(gpus), worker_count);
    swl_cuda_backend *cuda = SWL_NEW(&arena, swl_cuda_backend, 1);
    swl_share *shares = SWL_NEW(&arena, swl_share, cards);
    swl_gpu_cache *own_cache = cache || arena.failed ? NULL : swl_gpu_cache_create();
    if (arena.failed || !(cache || own_cache)) {
        swl_arena_free(&arena);
        return SWL_NO_MEMORY(error);
    }
    cuda->base = (swl_backend){.workers = cuda->workers,
                               .worker_count = worker_count,
                               .run = swl_cuda_run_tile,
                               .survey = swl_cuda_survey_tile,
                               .close = close_backend};
    cuda->arena = arena;
    cuda->job = job;
    cuda->shares = shares;
    cuda->own_cache = own_cache;
    cuda->fused_kernel = job->water.bands && !job->uses_cublas ? swl_fused_kernel_of(&job->water) : NULL;
    swl_status status = SWL_OK;
    for (; cuda->base.store_count < cards && status == SWL_OK; gpus &= gpus - 1)
        status = open_share(cuda, swl_card_enter(cache ? cache : own_cache, __builtin_ctz(gpus)), cards, error);
    cuda->workers[0].totals.counts[SWL_CUDA_CALLS] = swl_cuda_calls() - calls_before;
    if ((cuda->has_failed = status != SWL_OK))
        close_backend(&cuda->base);
    else
        *backend = &cuda->base;
    return status;
}
