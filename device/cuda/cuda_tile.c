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
static swl_status mark(swl_device_worker *worker, swl_stage stage, swl_error *error) {
    worker->marks[worker->marked].stage = stage;
    return swl_cuda_check(cudaEventRecord(worker->marks[worker->marked++].event, worker->stream), "cudaEventRecord",
                          error);
}

static swl_status queue_net(const swl_cuda_backend *cuda, swl_device_worker *worker, const swl_net *net, int count,
                            swl_error *error) {
    const float one = 1, zero = 0;
    float *buffers[2] = {worker->rows, worker->rows + (size_t)cuda->job->water.net_width * SWL_WATER_BATCH};
    for (int i = 0; i < net->layer_count; i++) {
        const swl_net_layer *layer = &net->layers[i];
        swl_activation_arguments arguments = {buffers[(i + 1) % 2], layer->biases, layer->outputs, count};
        /* Column-major, rows of pixels are a pixels x inputs matrix, and the weights an inputs x outputs one. */
        SWL_TRY(
            swl_cublas_check(cuda->cublas.sgemm(worker->cublas, CUBLAS_OP_N, CUBLAS_OP_N, SWL_WATER_BATCH,
                                                layer->outputs, layer->inputs, &one, buffers[i % 2], SWL_WATER_BATCH,
                                                layer->weights, layer->inputs, &zero, arguments.sums, SWL_WATER_BATCH),
                             "cublasSgemm", error));
        SWL_LAUNCH(swl_activation_kernel, layer->outputs * SWL_WATER_BATCH, &arguments, worker->stream);
    }
    return mark(worker, SWL_STAGE_NETS, error);
}

/* One kernel runs each stretch of instructions between two nets. */
static swl_status queue_water_batch(const swl_cuda_backend *cuda, swl_device_worker *worker, int first, int count,
                                    swl_error *error) {
    const swl_program *program = &cuda->job->water;
    swl_water_arguments arguments = {
        worker->card->scene, worker->arguments.span, worker->arguments.lists[SWL_NET_LIST] + first, count, NULL, 0,
        worker->rows};
    for (int start = 0, end = 0; end <= program->instruction_count; end++) {
        const bool is_net = end < program->instruction_count && program->instructions[end].opcode == SWL_OP_NET;
        if (!is_net && end < program->instruction_count)
            continue;
        arguments.instructions = worker->card->instructions + start;
        arguments.instruction_count = end - start;
        SWL_LAUNCH(swl_water_kernel, count, &arguments, worker->stream);
        SWL_TRY(mark(worker, SWL_STAGE_WATER, error));
        if (is_net)
            SWL_TRY(queue_net(cuda, worker, &worker->card->nets[program->instructions[end].a], count, error));
        start = end + 1;
    }
    return SWL_OK;
}

static swl_status queue_upload(swl_device_worker *worker, const swl_tile_shape *shape, swl_error *error) {
    worker->marked = 0;
    SWL_TRY(mark(worker, SWL_STAGE_READ, error));
    SWL_CUDA_TRY(cudaMemcpyAsync, worker->device_block, worker->host_block, swl_tile_bytes(shape),
                 cudaMemcpyHostToDevice, worker->stream);
    return mark(worker, SWL_STAGE_UPLOAD, error);
}

static swl_status queue_neighbourhood(swl_device_worker *worker, int rows, swl_error *error) {
    const swl_stretch along_rows = swl_stretch_of_pass(&worker->arguments.scene.shape, rows, false),
                      along_columns = swl_stretch_of_pass(&worker->arguments.scene.shape, rows, true);
    swl_pass_arguments pass = {worker->arguments.scene, worker->arguments.span, along_rows.first, along_rows.end};
    SWL_LAUNCH(swl_gather_kernel, pass.end - pass.first, &pass, worker->stream);
    pass.first = along_columns.first;
    pass.end = along_columns.end;
    SWL_LAUNCH(swl_settle_kernel, pass.end - pass.first, &pass, worker->stream);
    return SWL_OK;
}

static swl_status queue_classification(swl_device_worker *worker, int rows, swl_error *error) {
    swl_tile_arguments *arguments = &worker->arguments;
    const size_t counts_bytes = SWL_LISTS * sizeof(int32_t);
    SWL_TRY(queue_upload(worker, &arguments->scene.shape, error));
    if (arguments->scene.shape.has_neighbours)
        SWL_TRY(queue_neighbourhood(worker, rows, error));
    SWL_CUDA_TRY(cudaMemsetAsync, arguments->list_counts, 0, counts_bytes, worker->stream);
    SWL_LAUNCH(swl_classify_kernel, arguments->pixels, arguments, worker->stream);
    /* cuBLAS takes its sizes from the host. */
    SWL_CUDA_TRY(cudaMemcpyAsync, worker->host_counts, arguments->list_counts, counts_bytes, cudaMemcpyDeviceToHost,
                 worker->stream);
    return mark(worker, SWL_STAGE_CLASSIFY, error);
}

static swl_status queue_retrieval(swl_device_worker *worker, int list, int items, swl_error *error) {
    static const struct {
        void (*kernel)(swl_tile_arguments);
        const char *name;
    } kernels[SWL_LISTS] = {
#define RETRIEVAL(ID, name) [SWL_##ID##_LIST] = {swl_##name##_kernel, "swl_" #name "_kernel"},
#include "catalogue.def"
    };
    if (items && worker->arguments.scene.list_classes[list])
        SWL_TRY(swl_cuda_launch((const void *)kernels[list].kernel, kernels[list].name, items, &worker->arguments,
                                worker->stream, error));
    return mark(worker, swl_stage_of_list(list), error);
}

static swl_status queue_retrievals(const swl_cuda_backend *cuda, swl_device_worker *worker, swl_error *error) {
    const int32_t *counts = worker->host_counts;
    cudaEvent_t counted = worker->marks[worker->marked - 1].event;
    /* Those before the nets keep the device busy while the host learns how long the other lists are. */
    for (int list = 0; list < SWL_NET_LIST; list++)
        SWL_TRY(queue_retrieval(worker, list, worker->arguments.pixels, error));
    SWL_CUDA_TRY(cudaEventSynchronize, counted);
    for (int first = 0; first < counts[SWL_NET_LIST]; first += SWL_WATER_BATCH)
        SWL_TRY(queue_water_batch(cuda, worker, first, SWL_MIN(counts[SWL_NET_LIST] - first, SWL_WATER_BATCH), error));
    for (int list = SWL_NET_LIST + 1; list < SWL_LISTS; list++)
        SWL_TRY(queue_retrieval(worker, list, counts[list], error));
    return SWL_OK;
}

static void book_pixels(const swl_device_worker *worker, swl_stage_totals *totals) {
    const swl_stage of_all_pixels[] = {SWL_STAGE_UPLOAD, SWL_STAGE_CLASSIFY, SWL_STAGE_DOWNLOAD};
    for (size_t i = 0; i < SWL_COUNT(of_all_pixels); i++)
        swl_stage_add(totals, of_all_pixels[i], 0, worker->arguments.pixels);
    for (int list = 0; list < SWL_LISTS; list++)
        swl_stage_add(totals, swl_stage_of_list(list), 0, worker->host_counts[list]);
    swl_stage_add(totals, SWL_STAGE_NETS, 0, worker->host_counts[SWL_NET_LIST]);
}

/* Waits for them, and books the times of all that was queued. */
static swl_status download(swl_device_worker *worker, swl_worker *host, size_t bytes, swl_error *error) {
    swl_stage_totals *totals = &host->totals;
    SWL_CUDA_TRY(cudaMemcpyAsync, host->results, worker->arguments.span.results, bytes, cudaMemcpyDeviceToHost,
                 worker->stream);
    SWL_TRY(mark(worker, SWL_STAGE_DOWNLOAD, error));
    SWL_CUDA_TRY(cudaEventSynchronize, worker->marks[worker->marked - 1].event);
    for (size_t i = 1; i < worker->marked; i++) {
        float milliseconds;
        SWL_CUDA_TRY(cudaEventElapsedTime, &milliseconds, worker->marks[i - 1].event, worker->marks[i].event);
        swl_stage_add(totals, worker->marks[i].stage, milliseconds * 1e-3, 0);
    }
    return SWL_OK;
}

swl_status swl_cuda_run_tile(swl_backend *backend, size_t index, int rows, swl_error *error) {
    swl_cuda_backend *cuda = (swl_cuda_backend *)backend;
    swl_device_worker *worker = &cuda->device_workers[index];
    worker->arguments.pixels = rows * worker->arguments.scene.shape.columns;
    SWL_CUDA_TRY(cudaSetDevice, worker->card->number);
    SWL_TRY(queue_classification(worker, rows, error));
    SWL_TRY(queue_retrievals(cuda, worker, error));
    book_pixels(worker, &cuda->workers[index].totals);
    return download(worker, &cuda->workers[index], cuda->job->result_bytes, error);
}

swl_status swl_cuda_survey_tile(swl_backend *backend, size_t index, int rows, swl_error *error) {
    swl_cuda_backend *cuda = (swl_cuda_backend *)backend;
    swl_device_worker *worker = &cuda->device_workers[index];
    worker->survey.pixels = rows * worker->survey.scene.shape.columns;
    SWL_CUDA_TRY(cudaSetDevice, worker->card->number);
    SWL_TRY(queue_upload(worker, &worker->survey.scene.shape, error));
    SWL_LAUNCH(swl_survey_kernel, worker->survey.pixels, &worker->survey, worker->stream);
    SWL_TRY(mark(worker, SWL_STAGE_SURVEY, error));
    swl_stage_add(&cuda->workers[index].totals, SWL_STAGE_SURVEY, 0, worker->survey.pixels);
    return download(worker, &cuda->workers[index], swl_survey_bytes(cuda->job), error);
}
