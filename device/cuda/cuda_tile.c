/* One tile's way through a GPU. Nothing is allocated, and the host waits only on events of its lane. */
#include "cuda_state.h"

#include <string.h>

typedef struct passage {
    const swl_cuda_backend *cuda;
    const swl_share *share;
    swl_lane *lane;
    swl_worker *worker;
    int pixels;
} passage;

static swl_status copy(const passage *p, void *to, const void *from, size_t bytes, swl_counter way, swl_error *error) {
    p->worker->totals.counts[way] += (int64_t)bytes;
    return swl_cuda_check(cudaMemcpyAsync(to, from, bytes,
                                          way == SWL_BYTES_UP ? cudaMemcpyHostToDevice : cudaMemcpyDeviceToHost,
                                          p->lane->own->stream),
                          "cudaMemcpyAsync", error);
}

static swl_status finish(const swl_lane *lane, swl_error *error) {
    SWL_CUDA_TRY(cudaEventRecord, lane->done, lane->own->stream);
    return swl_cuda_check(cudaEventSynchronize(lane->done), "cudaEventSynchronize", error);
}

static swl_status book(const passage *p, swl_stage stage, cudaEvent_t from, cudaEvent_t to, swl_error *error) {
    float milliseconds;
    SWL_CUDA_TRY(cudaEventElapsedTime, &milliseconds, from, to);
    swl_stage_add(&p->worker->totals, stage, milliseconds * 1e-3, 0);
    return SWL_OK;
}

static swl_status book_times(const passage *p, const swl_queue *queue, swl_error *error) {
    SWL_TRY(book(p, SWL_STAGE_UPLOAD, p->lane->started, p->lane->sent, error));
    for (size_t i = 0; i < queue->marked; i++)
        SWL_TRY(book(p, queue->marks[i].stage, i ? queue->marks[i - 1].event : p->lane->sent, queue->marks[i].event,
                     error));
    return SWL_OK;
}

static swl_status upload_and_queue(const passage *p, swl_pass *pass, swl_error *error) {
    swl_lane *lane = p->lane;
    cudaStream_t stream = lane->own->stream;
    SWL_CUDA_TRY(cudaSetDevice, p->share->card->number);
    SWL_CUDA_TRY(cudaEventRecord, lane->started, stream);
    SWL_TRY(
        copy(p, lane->uploaded, p->worker->results, swl_tile_bytes(&pass->arguments.scene.shape), SWL_BYTES_UP, error));
    SWL_CUDA_TRY(cudaEventRecord, lane->sent, stream);
    return pass->queue.ready ? swl_cuda_check(cudaGraphLaunch(pass->queue.ready, stream), "cudaGraphLaunch", error)
                             : swl_cuda_queue_tile(p->cuda, p->share, lane, error);
}

/* What it finds stays on the device. */
static swl_status survey(const passage *p, swl_error *error) {
    SWL_TRY(upload_and_queue(p, &p->lane->survey, error));
    SWL_TRY(finish(p->lane, error));
    swl_stage_add(&p->worker->totals, SWL_STAGE_SURVEY, 0, p->pixels);
    return book_times(p, &p->lane->survey.queue, error);
}

static void book_pixels(const passage *p) {
    swl_stage_totals *totals = &p->worker->totals;
    const int32_t *counts = p->lane->host_summary->list_counts;
    const swl_stage of_all_pixels[] = {SWL_STAGE_UPLOAD, SWL_STAGE_CLASSIFY, SWL_STAGE_DOWNLOAD};
    for (size_t i = 0; i < SWL_COUNT(of_all_pixels); i++)
        swl_stage_add(totals, of_all_pixels[i], 0, p->pixels);
    for (int list = 0; list < SWL_LISTS; list++)
        swl_stage_add(totals, swl_stage_of_list(list), 0, counts[list]);
    swl_stage_add(totals, SWL_STAGE_NETS, 0, swl_needs_cublas(p->cuda) ? counts[SWL_NET_LIST] : 0);
    swl_stage_add(totals, SWL_STAGE_DECODE, 0, p->share->scene.shape.is_stored ? p->pixels : 0);
    swl_stage_add(totals, SWL_STAGE_DEFLATE, 0, p->worker->chunks ? p->pixels : 0);
}

static swl_status retrieve(const passage *p, swl_error *error) {
    swl_lane *lane = p->lane;
    swl_worker *worker = p->worker;
    const swl_tile_summary *summary = lane->host_summary;
    SWL_TRY(upload_and_queue(p, &lane->tile, error));
    SWL_TRY(copy(p, lane->host_summary, lane->tile.arguments.summary, sizeof *summary, SWL_BYTES_DOWN, error));
    if (worker->chunks) {
        SWL_TRY(finish(lane, error));
        if (summary->stream_bytes == 0 || summary->stream_bytes > swl_stream_room(p->cuda))
            return SWL_FAIL(error, SWL_ERROR_DEVICE, "CUDA: deflating failed: the chunks have an impossible size");
        memcpy(worker->chunks, summary->chunks, sizeof summary->chunks);
        worker->tally = summary->tally;
    }
    SWL_CUDA_TRY(cudaEventRecord, lane->asked, lane->own->stream);
    SWL_TRY(worker->chunks
                ? copy(p, worker->results, lane->deflate.stream, summary->stream_bytes, SWL_BYTES_DOWN, error)
                : copy(p, worker->results, lane->tile.arguments.span.results, p->cuda->job->result_bytes,
                       SWL_BYTES_DOWN, error));
    SWL_TRY(finish(lane, error));
    book_pixels(p);
    SWL_TRY(book(p, SWL_STAGE_DOWNLOAD, lane->asked, lane->done, error));
    return book_times(p, &lane->tile.queue, error);
}

static swl_status on_a_lane(swl_backend *backend, size_t index, bool is_survey, swl_error *error) {
    swl_cuda_backend *cuda = (swl_cuda_backend *)backend;
    swl_worker *worker = &cuda->workers[index];
    swl_share *share = &cuda->shares[worker->store];
    const int64_t calls_before = swl_cuda_calls();
    const int lane = swl_card_take_stream(share->card, 0, share->lane_count);
    const passage p = {cuda, share, &share->lanes[lane], worker,
                       worker->tile.place->rows * (is_survey ? &share->survey : &share->scene)->shape.columns};
    const swl_status status = is_survey ? survey(&p, error) : retrieve(&p, error);
    swl_card_free_stream(share->card, lane);
    worker->totals.counts[SWL_CUDA_CALLS] += swl_cuda_calls() - calls_before;
    if (status != SWL_OK)
        __atomic_store_n(&cuda->has_failed, true, __ATOMIC_RELAXED);
    return status;
}

swl_status swl_cuda_run_tile(swl_backend *backend, size_t worker, swl_error *error) {
    return on_a_lane(backend, worker, false, error);
}

swl_status swl_cuda_survey_tile(swl_backend *backend, size_t worker, swl_error *error) {
    return on_a_lane(backend, worker, true, error);
}
