#include "grid_fetch.h"
#include "kernels.h"

#include "all_products.h"
#include "classify/albedo_survey.h"
#include "classify/classify.h"
#include "prepare.h"

SWL_PIXEL int thread_item() {
    return (int)(blockIdx.x * blockDim.x + threadIdx.x);
}

#include "deflate_kernels.h"
#include "fused_water.h"

#include "fused_kernels.def"

SWL_PIXEL int pixels_of(const swl_tile_arguments *arguments) {
    return arguments->span.tile.place->rows * arguments->scene.shape.columns;
}

SWL_PIXEL uint32_t unshuffled(const void *planes, int capacity, int bytes) {
    uint32_t value = 0;
    SWL_EACH (byte, bytes)
        value |= (uint32_t)((const uint8_t *)planes)[byte * capacity + thread_item()] << 8 * byte;
    return value;
}

/* What io/swath does on the host for all other inputs. */
SWL_KERNEL swl_decode_kernel(SWL_SHARED swl_decode_arguments arguments) {
    const swl_tile *stored = &arguments.stored, *decoded = &arguments.decoded;
    const int pixel = thread_item();
    if (pixel >= stored->place->rows * arguments.columns)
        return;
    SWL_EACH (band, SWL_MAX_BANDS)
        if (stored->radiance[band])
            ((uint16_t *)decoded->radiance[band])[pixel] =
                (uint16_t)unshuffled(stored->radiance[band], arguments.capacity, 2);
    const int detector = (int16_t)unshuffled(stored->detector, arguments.capacity, 2),
              altitude_m = (int16_t)unshuffled(stored->altitude_m, arguments.capacity, 2);
    const bool known = detector >= 0 && detector < arguments.detectors;
    decoded->detector[pixel] = known ? detector : 0;
    decoded->flags[pixel] =
        (unshuffled(stored->flags, arguments.capacity, 4) & ~SWL_L1_ASSUMED_ALTITUDE) | (known ? 0 : SWL_L1_INVALID);
    decoded->altitude_m[pixel] = altitude_m == arguments.altitude_fill ? SWL_NAN : (float)altitude_m;
}

SWL_KERNEL swl_survey_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const swl_scene *scene = &arguments.scene;
    const int pixel = thread_item();
    if (pixel >= pixels_of(&arguments))
        return;
    swl_place_among_ties(scene, &arguments.span, pixel, pixel / scene->shape.columns, pixel % scene->shape.columns);
    const swl_pixels px = swl_pixels_at(scene, &arguments.span, pixel);
    swl_prepare(&px);
    swl_survey(&px);
}

SWL_KERNEL swl_keep_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const int row = thread_item() / arguments.scene.shape.columns,
              column = thread_item() % arguments.scene.shape.columns;
    if (row < arguments.span.tile.place->rows)
        swl_keep_findings(&arguments.scene, &arguments.span, row, column, column + 1);
}

SWL_KERNEL swl_sum_kernel(SWL_SHARED swl_tile_arguments arguments) {
    if (thread_item() < swl_summed_cells(&arguments.scene, arguments.span.tile.place))
        swl_sum_cell(&arguments.scene, &arguments.span, thread_item());
}

SWL_KERNEL swl_spread_kernel(SWL_SHARED swl_tile_arguments arguments) {
    if (thread_item() < swl_summed_cells(&arguments.scene, arguments.span.tile.place))
        swl_spread_cell(&arguments.scene, &arguments.span, thread_item());
}

SWL_KERNEL swl_fetch_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const int columns = swl_bordered_columns(&arguments.scene.shape), row = thread_item() / columns,
              column = thread_item() % columns;
    if (row < arguments.span.tile.place->rows + 2 * SWL_BORDER)
        swl_fetch_findings(&arguments.scene, &arguments.span, row, column, column + 1);
}

SWL_KERNEL swl_estimate_kernel(SWL_SHARED swl_tile_arguments arguments) {
    if (thread_item() < swl_estimated_cells(&arguments.scene, arguments.span.tile.place))
        swl_estimate_cell(&arguments.scene, &arguments.span, thread_item());
}

SWL_KERNEL swl_gather_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const swl_stretch pass = swl_stretch_of_pass(&arguments.scene.shape, arguments.span.tile.place->rows, false);
    if (pass.first + thread_item() < pass.end)
        swl_gather_along_row(&arguments.scene, &arguments.span, pass.first + thread_item());
}

SWL_KERNEL swl_settle_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const swl_stretch pass = swl_stretch_of_pass(&arguments.scene.shape, arguments.span.tile.place->rows, true);
    if (pass.first + thread_item() < pass.end)
        swl_settle_along_column(&arguments.scene, &arguments.span, pass.first + thread_item());
}

SWL_KERNEL swl_classify_kernel(SWL_SHARED swl_tile_arguments arguments) {
    const swl_scene *scene = &arguments.scene;
    const swl_span *span = &arguments.span;
    const int pixel = thread_item();
    if (pixel >= pixels_of(&arguments))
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
            arguments.lists[list][atomicAdd(arguments.summary->list_counts + list, 1)] = pixel;
}

#define RETRIEVAL(ID, name)                                                                                            \
    SWL_KERNEL swl_##name##_kernel(SWL_SHARED swl_tile_arguments arguments) {                                          \
        if (thread_item() >= arguments.summary->list_counts[SWL_##ID##_LIST])                                          \
            return;                                                                                                    \
        const swl_pixels px =                                                                                          \
            swl_pixels_at(&arguments.scene, &arguments.span, arguments.lists[SWL_##ID##_LIST][thread_item()]);         \
        swl_process_##name(&px);                                                                                       \
    }
#include "catalogue.def"

SWL_PIXEL float operand(const float *column, size_t row_pixels, int row, float constant) {
    return row == SWL_CONSTANT_OPERAND ? constant : column[(size_t)row * row_pixels];
}

SWL_KERNEL swl_water_kernel(SWL_SHARED swl_water_arguments arguments) {
    const swl_tile_arguments *tile = &arguments.tile;
    const int item = thread_item();
    if (item >= arguments.count)
        return;
    const swl_pixels px = swl_pixels_at(&tile->scene, &tile->span, tile->lists[SWL_NET_LIST][arguments.first + item]);
    const size_t row_pixels = (size_t)arguments.row_pixels;
    float *column = arguments.rows + item;
    for (int i = 0; i < arguments.instruction_count; i++) {
        const swl_instruction step = arguments.instructions[i];
        if (step.opcode == SWL_OP_STORE)
            swl_store(&px, step.out, true, operand(column, row_pixels, step.a, step.constants[0]));
        else
            column[(size_t)step.out * row_pixels] =
                step.opcode == SWL_OP_LOAD
                    ? swl_water_source(&px, step.a, step.b)
                    : swl_water_arithmetic(step.opcode, operand(column, row_pixels, step.a, step.constants[0]),
                                           operand(column, row_pixels, step.b, step.constants[1]), &step);
    }
}

SWL_KERNEL swl_activation_kernel(SWL_SHARED swl_activation_arguments arguments) {
    const int output = thread_item() / arguments.count;
    if (output >= arguments.outputs)
        return;
    float *sum = arguments.sums + (size_t)output * (size_t)arguments.row_pixels + thread_item() % arguments.count;
    *sum = swl_activation(*sum + arguments.biases[output]);
}

SWL_KERNEL swl_tally_kernel(SWL_SHARED swl_tally_arguments arguments) {
    const int pixels = arguments.place->rows * arguments.columns;
    if (thread_item() >= pixels)
        return;
    const swl_tally own = swl_tally_of(arguments.planes, thread_item(), pixels, SWL_TALLY_THREADS);
    swl_tally *tally = &arguments.summary->tally;
    SWL_EACH (pixel_class, SWL_CLASSES)
        atomicAdd(&tally->pixels[pixel_class], own.pixels[pixel_class]);
    atomicAdd(&tally->converged, own.converged);
    atomicOr(&tally->pixel_flags, own.pixel_flags);
}

SWL_KERNEL swl_probe_kernel(SWL_SHARED swl_probe_arguments arguments) {
    if (thread_item() >= arguments.count)
        return;
    float *point = arguments.points + (ptrdiff_t)4 * thread_item();
    swl_cursor cursor;
    swl_locate_either(&arguments.grid, &arguments.grid, false, point[0], point[1], point[2], &cursor);
    swl_fetch(&cursor, 3, (int)point[3], point);
}
