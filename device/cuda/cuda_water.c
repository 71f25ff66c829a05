/* A net set on a GPU: by its fused kernel, or by an interpreter of its program with cuBLAS for the layers. */
#include "cuda_state.h"

#include "fused_layout.h"

const void *swl_fused_kernel_of(const swl_program *program) {
#define FUSED_SET(name, generated_from)                                                                                \
    if (program->fingerprint == (generated_from))                                                                      \
        return (const void *)swl_fused_##name##_kernel;
#include "fused_sets.def"
    return NULL;
}

bool swl_cuda_can_fuse(const swl_program *program) {
    return swl_fused_kernel_of(program) != NULL;
}

static swl_status upload_fused_weights(swl_cuda_backend *cuda, swl_share *share, swl_error *error) {
    const swl_program *program = &cuda->job->water;
    const size_t quads = swl_fused_offset(program, program->net_count);
    float *next = SWL_NEW(&cuda->arena, float, 4 * quads);
    if (!(share->fused_weights = (const float4 *)next))
        return SWL_NO_MEMORY(error);
    for (const swl_net *net = program->nets; net < program->nets + program->net_count; net++)
        for (const swl_net_layer *layer = net->layers; layer < net->layers + net->layer_count; layer++)
            for (int input = -1; input < layer->inputs; input++, next += (size_t)(layer->outputs + 3) / 4 * 4)
                for (int output = 0; output < layer->outputs; output++)
                    next[output] = input < 0 ? layer->biases[output] : layer->weights[output * layer->inputs + input];
    return swl_cuda_move_to_device(&share->resources, quads * sizeof(float4), &share->fused_weights, error);
}

swl_status swl_cuda_upload_water(swl_cuda_backend *cuda, swl_share *share, swl_error *error) {
    const swl_program *program = &cuda->job->water;
    if (cuda->fused_kernel)
        return upload_fused_weights(cuda, share, error);
    share->instructions = program->instructions;
    SWL_TRY(swl_cuda_move_to_device(&share->resources, (size_t)program->instruction_count * sizeof(swl_instruction),
                                    &share->instructions, error));
    if (!(share->nets = SWL_NEW(&cuda->arena, swl_net, (size_t)program->net_count)))
        return SWL_NO_MEMORY(error);
    for (int i = 0; i < program->net_count; i++) {
        swl_net *net = &share->nets[i];
        *net = program->nets[i];
        for (swl_net_layer *layer = net->layers;
             (program->nets_run >> i & 1U) && layer < net->layers + net->layer_count; layer++) {
            const size_t bias_bytes = (size_t)layer->outputs * sizeof(float);
            SWL_TRY(swl_cuda_move_to_device(&share->resources, bias_bytes, &layer->biases, error));
            SWL_TRY(
                swl_cuda_move_to_device(&share->resources, bias_bytes * (size_t)layer->inputs, &layer->weights, error));
        }
    }
    return SWL_OK;
}

size_t swl_cuda_water_marks(const swl_cuda_backend *cuda) {
    const swl_job *job = cuda->job;
    size_t in_a_batch = 1;
    for (int i = 0; i < job->water.instruction_count; i++)
        in_a_batch += job->water.instructions[i].opcode == SWL_OP_NET ? 2 : 0;
    return swl_needs_cublas(cuda) ? (job->scene.tile_capacity / (size_t)job->cublas_pixels + 1) * in_a_batch : 1;
}

/* Column-major, rows of pixels are a pixels x inputs matrix, and the weights an inputs x outputs one. The pixels beyond
 * a short batch go through it too, and are never read. */
static swl_status multiply(const swl_cuda_backend *cuda, const swl_share *share, const swl_lane *lane,
                           const swl_net_layer *layer, const float *inputs, float *sums, swl_error *error) {
    const float one = 1, zero = 0;
    const int pixels = cuda->job->cublas_pixels;
    return swl_cublas_check(share->card->cublas.sgemm(lane->own->cublas, CUBLAS_OP_N, CUBLAS_OP_N, pixels,
                                                      layer->outputs, layer->inputs, &one, inputs, pixels,
                                                      layer->weights, layer->inputs, &zero, sums, pixels),
                            "cublasSgemm", error);
}

static float *second_buffer(const swl_cuda_backend *cuda, const swl_lane *lane) {
    return lane->rows + (size_t)cuda->job->water.net_width * (size_t)cuda->job->cublas_pixels;
}

swl_status swl_cuda_warm_cublas(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane,
                                swl_error *error) {
    const uint32_t nets_run = cuda->job->water.nets_run;
    if (lane->own->has_multiplied || !nets_run)
        return SWL_OK;
    SWL_TRY(multiply(cuda, share, lane, share->nets[__builtin_ctz(nets_run)].layers, lane->rows,
                     second_buffer(cuda, lane), error));
    lane->own->has_multiplied = true;
    return SWL_OK;
}

static swl_status queue_net(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane, const swl_net *net,
                            int count, swl_error *error) {
    float *const buffers[2] = {lane->rows, second_buffer(cuda, lane)};
    for (int i = 0; i < net->layer_count; i++) {
        const swl_net_layer *layer = &net->layers[i];
        swl_activation_arguments arguments = {buffers[(i + 1) % 2], layer->biases, layer->outputs, count,
                                              cuda->job->cublas_pixels};
        SWL_TRY(multiply(cuda, share, lane, layer, buffers[i % 2], arguments.sums, error));
        SWL_QUEUE_KERNEL(&lane->tile.queue, activation, (size_t)layer->outputs * (size_t)count, &arguments);
    }
    return swl_queue_mark(&lane->tile.queue, SWL_STAGE_NETS, error);
}

/* One kernel runs each stretch of instructions between two nets. */
static swl_status queue_batch(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane, int first,
                              int count, swl_error *error) {
    const swl_program *program = &cuda->job->water;
    swl_water_arguments arguments = {lane->tile.arguments, first, count, NULL, 0, cuda->job->cublas_pixels, lane->rows};
    for (int start = 0, end = 0; end <= program->instruction_count; end++) {
        const bool is_net = end < program->instruction_count && program->instructions[end].opcode == SWL_OP_NET;
        if (!is_net && end < program->instruction_count)
            continue;
        arguments.instructions = share->instructions + start;
        arguments.instruction_count = end - start;
        SWL_QUEUE_KERNEL(&lane->tile.queue, water, (size_t)count, &arguments);
        SWL_TRY(swl_queue_mark(&lane->tile.queue, SWL_STAGE_WATER, error));
        if (is_net)
            SWL_TRY(queue_net(cuda, share, lane, &share->nets[program->instructions[end].a], count, error));
        start = end + 1;
    }
    return SWL_OK;
}

swl_status swl_cuda_queue_water(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane,
                                swl_error *error) {
    const swl_job *job = cuda->job;
    swl_queue *queue = &lane->tile.queue;
    if (cuda->fused_kernel) {
        swl_fused_arguments arguments = {lane->tile.arguments, share->fused_weights, job->water.nets_run, false};
        for (const swl_instruction *step = job->water.instructions;
             step < job->water.instructions + job->water.instruction_count; step++)
            arguments.makes_unusual |= step->opcode == SWL_OP_STORE && !swl_is_usual_result(step->out);
        SWL_TRY(swl_queue_kernel(queue, cuda->fused_kernel, "the fused water kernel", job->scene.tile_capacity,
                                 &arguments, error));
        return swl_queue_mark(queue, SWL_STAGE_WATER, error);
    }
    /* cuBLAS takes its sizes from the host, so these tiles cannot be graphs. Other lanes fill the wait. */
    int32_t *counts = lane->host_summary->list_counts;
    SWL_CUDA_TRY(cudaMemcpyAsync, counts, lane->tile.arguments.summary, SWL_LISTS * sizeof *counts,
                 cudaMemcpyDeviceToHost, queue->stream);
    SWL_CUDA_TRY(cudaEventRecord, lane->done, queue->stream);
    SWL_CUDA_TRY(cudaEventSynchronize, lane->done);
    for (int first = 0; first < counts[SWL_NET_LIST]; first += job->cublas_pixels)
        SWL_TRY(
            queue_batch(cuda, share, lane, first, SWL_MIN(counts[SWL_NET_LIST] - first, job->cublas_pixels), error));
    return SWL_OK;
}
