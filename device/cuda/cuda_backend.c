/* Each lane has its own stream, cuBLAS handle and pinned buffers, so one lane's copies overlap another's kernels. */
#include "backend.h"

#include "cublas_loader.h"
#include "cuda_resources.h"
#include "kernels.h"
#include "parallel.h"

#include <stdio.h>

/* More lanes than this only hold memory: about 100 MB each on the device. */
enum { MOST_LANES = 32, OLDEST_CAPABILITY = 75 };

typedef struct device_lane {
    cudaStream_t stream;
    cudaEvent_t counted, finished;
    cublasHandle_t cublas;
    void *host_block, *device_block;
    int32_t *host_counts;
    swl_tile_arguments arguments;
    float *rows;
} device_lane;

typedef struct cuda_backend {
    swl_backend base;
    swl_arena arena;
    swl_cuda_resources resources;
    swl_cublas cublas;
    const swl_job *job;
    swl_scene scene;               /* with device pointers */
    swl_net *nets;                 /* likewise */
    swl_instruction *instructions; /* on the device */
    swl_lane lanes[MOST_LANES];
    device_lane device_lanes[MOST_LANES];
} cuda_backend;

static swl_status check_cublas(cublasStatus_t code, const char *call, swl_error *error) {
    return code == CUBLAS_STATUS_SUCCESS
               ? SWL_OK
               : SWL_FAIL(error, SWL_ERROR_DEVICE, "cuBLAS: %s failed with status %d", call, (int)code);
}

static swl_status launch(const void *kernel, const char *name, int items, void *arguments, cudaStream_t stream,
                         swl_error *error) {
    const dim3 blocks = {(unsigned)(items + SWL_THREADS_PER_BLOCK - 1) / SWL_THREADS_PER_BLOCK, 1, 1},
               threads = {SWL_THREADS_PER_BLOCK, 1, 1};
    return swl_cuda_check(cudaLaunchKernel(kernel, blocks, threads, &arguments, 0, stream), name, error);
}

#define LAUNCH(kernel, items, arguments)                                                                               \
    SWL_TRY(launch((const void *)(kernel), #kernel, items, arguments, lane->stream, error))

static swl_status queue_net(const cuda_backend *cuda, const device_lane *lane, const swl_net *net, int count,
                            swl_error *error) {
    const float one = 1, zero = 0;
    float *buffers[2] = {lane->rows, lane->rows + (size_t)cuda->job->water.net_width * SWL_WATER_BATCH};
    for (int i = 0; i < net->layer_count; i++) {
        const swl_net_layer *layer = &net->layers[i];
        swl_activation_arguments arguments = {buffers[(i + 1) % 2], layer->biases, layer->outputs, count};
        /* Column-major, rows of pixels are a pixels x inputs matrix, and the weights an inputs x outputs one. */
        SWL_TRY(check_cublas(cuda->cublas.sgemm(lane->cublas, CUBLAS_OP_N, CUBLAS_OP_N, SWL_WATER_BATCH, layer->outputs,
                                                layer->inputs, &one, buffers[i % 2], SWL_WATER_BATCH, layer->weights,
                                                layer->inputs, &zero, arguments.sums, SWL_WATER_BATCH),
                             "cublasSgemm", error));
        LAUNCH(swl_activation_kernel, layer->outputs * SWL_WATER_BATCH, &arguments);
    }
    return SWL_OK;
}

/* One kernel runs each stretch of instructions between two nets. */
static swl_status queue_water_batch(const cuda_backend *cuda, const device_lane *lane, int first, int count,
                                    swl_error *error) {
    const swl_program *program = &cuda->job->water;
    swl_water_arguments arguments = {
        cuda->scene, lane->arguments.span, lane->arguments.lists[SWL_WATER_LIST] + first, count, NULL, 0, lane->rows};
    for (int start = 0, end = 0; end <= program->instruction_count; end++) {
        const bool is_net = end < program->instruction_count && program->instructions[end].opcode == SWL_OP_NET;
        if (!is_net && end < program->instruction_count)
            continue;
        arguments.instructions = cuda->instructions + start;
        arguments.instruction_count = end - start;
        LAUNCH(swl_water_kernel, count, &arguments);
        if (is_net)
            SWL_TRY(queue_net(cuda, lane, &cuda->nets[program->instructions[end].a], count, error));
        start = end + 1;
    }
    return SWL_OK;
}

static swl_status run(swl_backend *backend, size_t index, int rows, swl_error *error) {
    cuda_backend *cuda = (cuda_backend *)backend;
    device_lane *lane = &cuda->device_lanes[index];
    swl_tile_arguments *arguments = &lane->arguments;
    const size_t counts_bytes = SWL_LISTS * sizeof(int32_t);
    const double start = swl_clock_seconds();
    arguments->pixels = rows * cuda->scene.shape.columns;
    SWL_CUDA_TRY(cudaMemcpyAsync, lane->device_block, lane->host_block, swl_tile_bytes(&cuda->scene.shape),
                 cudaMemcpyHostToDevice, lane->stream);
    SWL_CUDA_TRY(cudaMemsetAsync, arguments->list_counts, 0, counts_bytes, lane->stream);
    LAUNCH(swl_classify_kernel, arguments->pixels, arguments);
    SWL_CUDA_TRY(cudaMemcpyAsync, lane->host_counts, arguments->list_counts, counts_bytes, cudaMemcpyDeviceToHost,
                 lane->stream);
    SWL_CUDA_TRY(cudaEventRecord, lane->counted, lane->stream);
    if (cuda->scene.makes_cloud)
        LAUNCH(swl_cloud_kernel, arguments->pixels, arguments);
    /* The clouds keep the device busy while the host learns how much water there is. */
    SWL_CUDA_TRY(cudaEventSynchronize, lane->counted);
    const int water = lane->host_counts[SWL_WATER_LIST];
    for (int first = 0; first < water; first += SWL_WATER_BATCH)
        SWL_TRY(queue_water_batch(cuda, lane, first, SWL_MIN(water - first, SWL_WATER_BATCH), error));
    SWL_CUDA_TRY(cudaMemcpyAsync, cuda->lanes[index].results, arguments->span.results, cuda->job->result_bytes,
                 cudaMemcpyDeviceToHost, lane->stream);
    SWL_CUDA_TRY(cudaEventRecord, lane->finished, lane->stream);
    SWL_CUDA_TRY(cudaEventSynchronize, lane->finished);
    swl_stage_add(&cuda->lanes[index].totals, SWL_STAGE_GPU, swl_clock_seconds() - start, arguments->pixels);
    return SWL_OK;
}

static void close_backend(swl_backend *backend) {
    cuda_backend *cuda = (cuda_backend *)backend;
    /* After a failure, work may still be queued on what is about to be freed. */
    cudaDeviceSynchronize();
    for (size_t i = 0; i < MOST_LANES; i++)
        if (cuda->device_lanes[i].cublas)
            cuda->cublas.destroy(cuda->device_lanes[i].cublas);
    swl_cuda_release(&cuda->resources);
    swl_arena_free(&cuda->arena);
}

static swl_status find_device(struct cudaDeviceProp *device, swl_error *error) {
    int driver = 0, count = 0;
    /* With no driver at all, the runtime's own message blames the driver's version. */
    if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "no usable GPU: no NVIDIA driver is installed");
    const cudaError_t code = cudaGetDeviceCount(&count);
    if (code != cudaSuccess || count == 0)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "no usable GPU: %s",
                        cudaGetErrorString(code == cudaSuccess ? cudaErrorNoDevice : code));
    SWL_CUDA_TRY(cudaGetDeviceProperties, device, 0);
    if (10 * device->major + device->minor < OLDEST_CAPABILITY)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "no usable GPU: %s has compute capability %d.%d, and 7.5 is needed",
                        device->name, device->major, device->minor);
    return SWL_OK;
}

static swl_status upload_scene(cuda_backend *cuda, swl_error *error) {
    swl_cuda_resources *resources = &cuda->resources;
    swl_scene *scene = &cuda->scene;
    const size_t detectors = (size_t)scene->detectors.count, columns = (size_t)scene->shape.columns;
    SWL_TRY(swl_cuda_move_to_device(resources, detectors * SWL_DETECTOR_PROPERTIES * SWL_MAX_BANDS * sizeof(float),
                                    &scene->detectors.properties, error));
    SWL_TRY(swl_cuda_move_to_device(resources, detectors * sizeof(int32_t), &scene->detectors.index, error));
    SWL_TRY(swl_cuda_move_to_device(resources, columns * sizeof(int32_t), &scene->tie_cell, error));
    SWL_TRY(swl_cuda_move_to_device(resources, columns * sizeof(float), &scene->tie_weight, error));
    SWL_TRY(swl_cuda_move_to_device(resources, SWL_RESULT_IDS * sizeof(swl_slot), &scene->slots, error));
    for (int i = 0; i < SWL_CLOUD_GRIDS; i++) {
        const swl_grid *grid = &cuda->job->grids[i];
        scene->grids[i] = swl_view_of(grid);
        scene->grids[i].texels = NULL;
        if (grid->texels)
            SWL_TRY(swl_cuda_stage_grid(resources, grid, &scene->grids[i].texture, error));
    }
    return SWL_OK;
}

static swl_status upload_program(cuda_backend *cuda, swl_error *error) {
    const swl_program *program = &cuda->job->water;
    SWL_TRY(swl_cublas_load(&cuda->cublas, error));
    cuda->instructions = program->instructions;
    SWL_TRY(swl_cuda_move_to_device(&cuda->resources, (size_t)program->instruction_count * sizeof(swl_instruction),
                                    &cuda->instructions, error));
    if (!(cuda->nets = SWL_NEW(&cuda->arena, swl_net, (size_t)program->net_count)))
        return SWL_NO_MEMORY(error);
    for (int i = 0; i < program->net_count; i++) {
        swl_net *net = &cuda->nets[i];
        *net = program->nets[i];
        for (swl_net_layer *layer = net->layers; layer < net->layers + net->layer_count; layer++) {
            const size_t bias_bytes = (size_t)layer->outputs * sizeof(float);
            SWL_TRY(swl_cuda_move_to_device(&cuda->resources, bias_bytes, &layer->biases, error));
            SWL_TRY(
                swl_cuda_move_to_device(&cuda->resources, bias_bytes * (size_t)layer->inputs, &layer->weights, error));
        }
    }
    return SWL_OK;
}

static swl_status open_water_lane(cuda_backend *cuda, device_lane *lane, swl_error *error) {
    const size_t bytes = (size_t)cuda->job->water.rows * SWL_WATER_BATCH * sizeof(float);
    SWL_TRY(swl_cuda_allocate(&cuda->resources, bytes, &lane->rows, error));
    /* The columns beyond a short batch go through the products too. */
    SWL_CUDA_TRY(cudaMemsetAsync, lane->rows, 0, bytes, lane->stream);
    SWL_TRY(check_cublas(cuda->cublas.create(&lane->cublas), "cublasCreate", error));
    return check_cublas(cuda->cublas.set_stream(lane->cublas, lane->stream), "cublasSetStream", error);
}

static swl_status open_lane(cuda_backend *cuda, swl_lane *host, device_lane *lane, swl_error *error) {
    swl_cuda_resources *resources = &cuda->resources;
    const swl_tile_shape *shape = &cuda->scene.shape;
    const size_t plane_bytes = cuda->scene.tile_capacity * sizeof(float);
    swl_tile_arguments *arguments = &lane->arguments;
    SWL_TRY(swl_cuda_create_stream(resources, &lane->stream, error));
    SWL_TRY(swl_cuda_create_event(resources, &lane->counted, error));
    SWL_TRY(swl_cuda_create_event(resources, &lane->finished, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, swl_tile_bytes(shape), &lane->host_block, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, cuda->job->result_bytes, &host->results, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, SWL_LISTS * sizeof(int32_t), &lane->host_counts, error));
    SWL_TRY(swl_cuda_allocate(resources, swl_tile_bytes(shape), &lane->device_block, error));
    SWL_TRY(swl_cuda_allocate(resources, cuda->job->result_bytes, &arguments->span.results, error));
    SWL_TRY(swl_cuda_allocate(resources, SWL_WORK_PLANES * plane_bytes, &arguments->span.work, error));
    SWL_TRY(swl_cuda_allocate(resources, plane_bytes, &arguments->span.tie_index, error));
    SWL_TRY(swl_cuda_allocate(resources, SWL_LISTS * sizeof(int32_t), &arguments->list_counts, error));
    for (int list = 0; list < SWL_LISTS; list++)
        SWL_TRY(swl_cuda_allocate(resources, plane_bytes, &arguments->lists[list], error));
    host->tile = swl_tile_over(shape, lane->host_block);
    arguments->scene = cuda->scene;
    arguments->span.tile = swl_tile_over(shape, lane->device_block);
    arguments->span.work_stride = (int)cuda->scene.tile_capacity;
    return cuda->scene.makes_water ? open_water_lane(cuda, lane, error) : SWL_OK;
}

static swl_status set_up(cuda_backend *cuda, swl_error *error) {
    SWL_TRY(upload_scene(cuda, error));
    if (cuda->scene.makes_water)
        SWL_TRY(upload_program(cuda, error));
    for (size_t i = 0; i < cuda->base.lane_count; i++)
        SWL_TRY(open_lane(cuda, &cuda->lanes[i], &cuda->device_lanes[i], error));
    /* Copies from pageable memory may return before they arrive, and non-blocking streams do not wait for them. */
    return swl_cuda_check(cudaDeviceSynchronize(), "cudaDeviceSynchronize", error);
}

swl_status swl_cuda_open(const swl_job *job, size_t lanes, swl_backend **backend, swl_error *error) {
    struct cudaDeviceProp device;
    SWL_TRY(find_device(&device, error));
    swl_arena arena = {0};
    cuda_backend *cuda = SWL_NEW(&arena, cuda_backend, 1);
    if (!cuda)
        return SWL_NO_MEMORY(error);
    cuda->base = (swl_backend){
        .lanes = cuda->lanes, .lane_count = SWL_MIN(lanes, MOST_LANES), .run = run, .close = close_backend};
    snprintf(cuda->base.name, sizeof cuda->base.name, "cuda (%s)", device.name);
    cuda->arena = arena;
    cuda->resources.arena = &cuda->arena;
    cuda->job = job;
    cuda->scene = job->scene;
    const swl_status status = set_up(cuda, error);
    if (status == SWL_OK)
        *backend = &cuda->base;
    else
        close_backend(&cuda->base);
    return status;
}
