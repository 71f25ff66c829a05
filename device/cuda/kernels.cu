#include "kernels.h"

#include "classify.h"
#include "cloud.h"
#include "prepare.h"
#include "water.h"

SWL_PIXEL int thread_item() {
    return (int)(blockIdx.x * blockDim.x + threadIdx.x);
}

SWL_KERNEL swl_classify_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const swl_scene *scene = &arguments.scene;
    const swl_span *span = &arguments.span;
    const int pixel = thread_item();
    if (pixel >= arguments.pixels)
        return;
    for (int result = 0; result < SWL_RESULT_IDS; result++)
        swl_store(scene, span, result, pixel, swl_blank(scene->slots[result]));
    swl_prepare_geometry(scene, span, pixel, pixel / scene->shape.columns, pixel % scene->shape.columns);
    swl_prepare_surface(scene, span, pixel);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (scene->shape.bands >> band & 1U)
            swl_prepare_reflectance(scene, span, scene->shape.float_radiance, band, pixel);
    if (scene->makes_diagnostics)
        swl_store_prepared(scene, span, pixel);
    /* The order within a list varies from run to run, but no result depends on it. */
    const int listed = swl_classify(scene, span, pixel);
    if (listed == SWL_CLASS_CLOUD)
        arguments.lists[SWL_CLOUD_LIST][atomicAdd(arguments.list_counts + SWL_CLOUD_LIST, 1)] = pixel;
    if (listed == SWL_CLASS_WATER)
        arguments.lists[SWL_WATER_LIST][atomicAdd(arguments.list_counts + SWL_WATER_LIST, 1)] = pixel;
}

/* Started for all pixels of the tile, so that the host need not wait to learn how many are cloud. */
SWL_KERNEL swl_cloud_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const int item = thread_item();
    if (item < arguments.list_counts[SWL_CLOUD_LIST])
        swl_process_cloud(&arguments.scene, &arguments.span, arguments.lists[SWL_CLOUD_LIST][item]);
}

SWL_PIXEL float operand(const float *column, int row, float constant) {
    return row == SWL_CONSTANT_OPERAND ? constant : column[(size_t)row * SWL_WATER_BATCH];
}

SWL_KERNEL swl_water_kernel(SWL_SHARED swl_water_arguments arguments) {
    const int item = thread_item();
    if (item >= arguments.count)
        return;
    const int pixel = arguments.pixels[item];
    float *column = arguments.rows + item;
    for (int i = 0; i < arguments.instruction_count; i++) {
        const swl_instruction step = arguments.instructions[i];
        if (step.opcode == SWL_OP_STORE)
            swl_store(&arguments.scene, &arguments.span, step.out, pixel, operand(column, step.a, step.constants[0]));
        else
            column[(size_t)step.out * SWL_WATER_BATCH] =
                step.opcode == SWL_OP_LOAD
                    ? swl_water_source(&arguments.scene, &arguments.span, step.a, step.b, pixel)
                    : swl_water_arithmetic(step.opcode, operand(column, step.a, step.constants[0]),
                                           operand(column, step.b, step.constants[1]), &step);
    }
}

SWL_KERNEL swl_activation_kernel(SWL_SHARED swl_activation_arguments arguments) {
    const int item = thread_item(), output = item / SWL_WATER_BATCH;
    if (output < arguments.outputs && item % SWL_WATER_BATCH < arguments.count)
        arguments.sums[item] = swl_activation(arguments.sums[item] + arguments.biases[output]);
}
