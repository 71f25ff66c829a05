#include "grid_fetch.h"
#include "kernels.h"

#include "all_products.h"
#include "classify/classify.h"
#include "prepare.h"

SWL_PIXEL int thread_item() {
    return (int)(blockIdx.x * blockDim.x + threadIdx.x);
}

SWL_KERNEL swl_survey_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const swl_scene *scene = &arguments.scene;
    const int pixel = thread_item();
    if (pixel >= arguments.pixels)
        return;
    swl_place_among_ties(scene, &arguments.span, pixel, pixel / scene->shape.columns, pixel % scene->shape.columns);
    const swl_pixels px = swl_pixels_at(scene, &arguments.span, pixel);
    swl_prepare(&px);
    swl_survey(&px);
}

SWL_KERNEL swl_gather_kernel(SWL_SHARED swl_pass_arguments arguments) {
    if (arguments.first + thread_item() < arguments.end)
        swl_gather_along_row(&arguments.scene, &arguments.span, arguments.first + thread_item());
}

SWL_KERNEL swl_settle_kernel(SWL_SHARED swl_pass_arguments arguments) {
    if (arguments.first + thread_item() < arguments.end)
        swl_settle_along_column(&arguments.scene, &arguments.span, arguments.first + thread_item());
}

SWL_KERNEL swl_classify_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const swl_scene *scene = &arguments.scene;
    const swl_span *span = &arguments.span;
    const int pixel = thread_item();
    if (pixel >= arguments.pixels)
        return;
    swl_place_among_ties(scene, span, pixel, pixel / scene->shape.columns, pixel % scene->shape.columns);
    const swl_pixels px = swl_pixels_at(scene, span, pixel);
    for (int result = SWL_PIXEL_CLASS; result < SWL_RESULT_IDS; result = scene->slots[result].next_wanted)
        swl_store(&px, result, true, swl_blank(scene->slots[result]));
    bool listed[SWL_LISTS];
    swl_prepare(&px);
    swl_classify(&px, listed);
    /* The order within a list varies from run to run, but no result depends on it. */
    SWL_EACH (list, SWL_LISTS)
        if (listed[list])
            arguments.lists[list][atomicAdd(arguments.list_counts + list, 1)] = pixel;
}

/* These can be started for all pixels of the tile, so that the host need not wait to learn how many are on the list. */
#define RETRIEVAL(ID, name)                                                                                            \
    SWL_KERNEL swl_##name##_kernel(SWL_SHARED swl_tile_arguments arguments) {                                          \
        if (thread_item() >= arguments.list_counts[SWL_##ID##_LIST])                                                   \
            return;                                                                                                    \
        const swl_pixels px =                                                                                          \
            swl_pixels_at(&arguments.scene, &arguments.span, arguments.lists[SWL_##ID##_LIST][thread_item()]);         \
        swl_process_##name(&px);                                                                                       \
    }
#include "catalogue.def"

SWL_PIXEL float operand(const float *column, int row, float constant) {
    return row == SWL_CONSTANT_OPERAND ? constant : column[(size_t)row * SWL_WATER_BATCH];
}

SWL_KERNEL swl_water_kernel(SWL_SHARED swl_water_arguments arguments) {
    const int item = thread_item();
    if (item >= arguments.count)
        return;
    const swl_pixels px = swl_pixels_at(&arguments.scene, &arguments.span, arguments.pixels[item]);
    float *column = arguments.rows + item;
    for (int i = 0; i < arguments.instruction_count; i++) {
        const swl_instruction step = arguments.instructions[i];
        if (step.opcode == SWL_OP_STORE)
            swl_store(&px, step.out, true, operand(column, step.a, step.constants[0]));
        else
            column[(size_t)step.out * SWL_WATER_BATCH] =
                step.opcode == SWL_OP_LOAD
                    ? swl_water_source(&px, step.a, step.b)
                    : swl_water_arithmetic(step.opcode, operand(column, step.a, step.constants[0]),
                                           operand(column, step.b, step.constants[1]), &step);
    }
}

SWL_KERNEL swl_activation_kernel(SWL_SHARED swl_activation_arguments arguments) {
    const int item = thread_item(), output = item / SWL_WATER_BATCH;
    if (output < arguments.outputs && item % SWL_WATER_BATCH < arguments.count)
        arguments.sums[item] = swl_activation(arguments.sums[item] + arguments.biases[output]);
}

SWL_KERNEL swl_probe_kernel(SWL_SHARED swl_probe_arguments arguments) {
    const int item = thread_item();
    if (item >= arguments.count)
        return;
    swl_cursor cursor;
    float texel[4];
    swl_locate_either(&arguments.grid, &arguments.grid, false, (float)item / (float)(arguments.count - 1), 0.0f, 0.0f,
                      &cursor);
    swl_fetch(&cursor, 1, 0, texel);
    arguments.fetched[item] = texel[0];
}
