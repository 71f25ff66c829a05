/* One tile's way through a GPU. Nothing is allocated, and the host waits only on events of its own stream. */
#include "cuda_state.h"

swl_status swl_cublas_check(cublasStatus_t code, const char *call, swl_error *error) {
    return code == CUBLAS_STATUS_SUCCESS
               ? SWL_OK
               : SWL_FAIL(error, code == CUBLAS_STATUS_ALLOC_FAILED ? SWL_ERROR_MEMORY : SWL_ERROR_DEVICE,
                          "cuBLAS: %s failed with status %d", call, (int)code);
}

size_t swl_cuda_marks_needed(const swl_job *job) {
    size_t in_a_batch = 1;
    for (int i = 0; i < job->water.instruction_count; i++)
        in_a_batch += job->water.instructions[i].opcode == SWL_OP_NET ? 2 : 0;
    return SWL_STAGES + (job->scene.tile_capacity / SWL_WATER_BATCH + 1) * in_a_batch;
}

/* What was queued since the last mark belongs to this stage. */
static swl_status mark(swl_device_lane *lane, swl_stage stage, swl_error *error) {
    lane->marks[lane->marked].stage = stage;
    return swl_cuda_check(cudaEventRecord(lane->marks[lane->marked++].event, lane->stream), "cudaEventRecord", error);
}

static swl_status queue_net(const swl_cuda_backend *cuda, swl_device_lane *lane, const swl_net *net, int count,
                            swl_error *error) {
    const float one = 1, zero = 0;
    float *buffers[2] = {lane->rows, lane->rows + (size_t)cuda->job->water.net_width * SWL_WATER_BATCH};
    for (int i = 0; i < net->layer_count; i++) {
        const swl_net_layer *layer = &net->layers[i];
        swl_activation_arguments arguments = {buffers[(i + 1) % 2], layer->biases, layer->outputs, count};
        /* Column-major, rows of pixels are a pixels x inputs matrix, and the weights an inputs x outputs one. */
        SWL_TRY(
            swl_cublas_check(cuda->cublas.sgemm(lane->cublas, CUBLAS_OP_N, CUBLAS_OP_N, SWL_WATER_BATCH, layer->outputs,
                                                layer->inputs, &one, buffers[i % 2], SWL_WATER_BATCH, layer->weights,
                                                layer->inputs, &zero, arguments.sums, SWL_WATER_BATCH),
                             "cublasSgemm", error));
        SWL_LAUNCH(swl_activation_kernel, layer->outputs * SWL_WATER_BATCH, &arguments, lane->stream);
    }
    return mark(lane, SWL_STAGE_NETS, error);
}

/* One kernel runs each stretch of instructions between two nets. */
static swl_status queue_water_batch(const swl_cuda_backend *cuda, swl_device_lane *lane, int first, int count,
                                    swl_error *error) {
    const swl_program *program = &cuda->job->water;
    swl_water_arguments arguments = {
        lane->card->scene, lane->arguments.span, lane->arguments.lists[SWL_NET_LIST] + first, count, NULL, 0,
        lane->rows};
    for (int start = 0, end = 0; end <= program->instruction_count; end++) {
        const bool is_net = end < program->instruction_count && program->instructions[end].opcode == SWL_OP_NET;
        if (!is_net && end < program->instruction_count)
            continue;
        arguments.instructions = lane->card->instructions + start;
        arguments.instruction_count = end - start;
        SWL_LAUNCH(swl_water_kernel, count, &arguments, lane->stream);
        SWL_TRY(mark(lane, SWL_STAGE_WATER, error));
        if (is_net)
            SWL_TRY(queue_net(cuda, lane, &lane->card->nets[program->instructions[end].a], count, error));
        start = end + 1;
    }
    return SWL_OK;
}

static swl_status queue_classification(swl_device_lane *lane, swl_error *error) {
    swl_tile_arguments *arguments = &lane->arguments;
    const size_t counts_bytes = SWL_LISTS * sizeof(int32_t);
    lane->marked = 0;
    SWL_TRY(mark(lane, SWL_STAGE_READ, error));
    SWL_CUDA_TRY(cudaMemcpyAsync, lane->device_block, lane->host_block, swl_tile_bytes(&arguments->scene.shape),
                 cudaMemcpyHostToDevice, lane->stream);
    SWL_TRY(mark(lane, SWL_STAGE_UPLOAD, error));
    SWL_CUDA_TRY(cudaMemsetAsync, arguments->list_counts, 0, counts_bytes, lane->stream);
    SWL_LAUNCH(swl_classify_kernel, arguments->pixels, arguments, lane->stream);
    /* cuBLAS takes its sizes from the host. */
    SWL_CUDA_TRY(cudaMemcpyAsync, lane->host_counts, arguments->list_counts, counts_bytes, cudaMemcpyDeviceToHost,
                 lane->stream);
    return mark(lane, SWL_STAGE_CLASSIFY, error);
}

static swl_status queue_retrievals(const swl_cuda_backend *cuda, swl_device_lane *lane, swl_error *error) {
    swl_tile_arguments *arguments = &lane->arguments;
    const int32_t *counts = lane->host_counts;
    cudaEvent_t counted = lane->marks[lane->marked - 1].event;
    if (arguments->scene.makes_cloud)
        SWL_LAUNCH(swl_cloud_kernel, arguments->pixels, arguments, lane->stream);
    SWL_TRY(mark(lane, SWL_STAGE_CLOUD, error));
    /* The clouds keep the device busy while the host learns how long the other lists are. */
    SWL_CUDA_TRY(cudaEventSynchronize, counted);
    if (counts[SWL_GROUND_LIST])
        SWL_LAUNCH(swl_ground_kernel, counts[SWL_GROUND_LIST], arguments, lane->stream);
    SWL_TRY(mark(lane, SWL_STAGE_GROUND, error));
    for (int first = 0; first < counts[SWL_NET_LIST]; first += SWL_WATER_BATCH)
        SWL_TRY(queue_water_batch(cuda, lane, first, SWL_MIN(counts[SWL_NET_LIST] - first, SWL_WATER_BATCH), error));
    if (counts[SWL_AEROSOL_LIST])
        SWL_LAUNCH(swl_aerosol_kernel, counts[SWL_AEROSOL_LIST], arguments, lane->stream);
    return mark(lane, SWL_STAGE_AEROSOL, error);
}

static swl_status book_times(const swl_device_lane *lane, swl_stage_totals *totals, swl_error *error) {
    const int32_t *counts = lane->host_counts, all = lane->arguments.pixels;
    const int32_t pixels[SWL_STAGES] = {[SWL_STAGE_UPLOAD] = all,
                                        [SWL_STAGE_CLASSIFY] = all,
                                        [SWL_STAGE_CLOUD] = counts[SWL_CLOUD_LIST],
                                        [SWL_STAGE_GROUND] = counts[SWL_GROUND_LIST],
                                        [SWL_STAGE_WATER] = counts[SWL_NET_LIST],
                                        [SWL_STAGE_NETS] = counts[SWL_NET_LIST],
                                        [SWL_STAGE_AEROSOL] = counts[SWL_AEROSOL_LIST],
                                        [SWL_STAGE_DOWNLOAD] = all};
    for (swl_stage stage = 0; stage < SWL_STAGES; stage++)
        swl_stage_add(totals, stage, 0, pixels[stage]);
    for (size_t i = 1; i < lane->marked; i++) {
        float milliseconds;
        SWL_CUDA_TRY(cudaEventElapsedTime, &milliseconds, lane->marks[i - 1].event, lane->marks[i].event);
        swl_stage_add(totals, lane->marks[i].stage, milliseconds * 1e-3, 0);
    }
    return SWL_OK;
}

swl_status swl_cuda_run_tile(swl_backend *backend, size_t index, int rows, swl_error *error) {
    swl_cuda_backend *cuda = (swl_cuda_backend *)backend;
    swl_device_lane *lane = &cuda->device_lanes[index];
    lane->arguments.pixels = rows * lane->arguments.scene.shape.columns;
    SWL_CUDA_TRY(cudaSetDevice, lane->card->number);
    SWL_TRY(queue_classification(lane, error));
    SWL_TRY(queue_retrievals(cuda, lane, error));
    SWL_CUDA_TRY(cudaMemcpyAsync, cuda->lanes[index].results, lane->arguments.span.results, cuda->job->result_bytes,
                 cudaMemcpyDeviceToHost, lane->stream);
    SWL_TRY(mark(lane, SWL_STAGE_DOWNLOAD, error));
    SWL_CUDA_TRY(cudaEventSynchronize, lane->marks[lane->marked - 1].event);
    return book_times(lane, &cuda->lanes[index].totals, error);
}
