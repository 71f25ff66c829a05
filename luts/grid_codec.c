/* A plane is a zlib stream of 16-bit words [node 1][node 0][slab][component]: all low bytes, then all high ones. A
 * float is two words. Words are second differences, along both axes and modulo 2^16, plus 128. */
#include "grid_codec.h"

#include <libdeflate.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Leaves the high byte of a small difference 0. */
enum { BIAS = 128 };

static bool is_packed(const swl_grid *grid) {
    return grid->component_step[0] > 0;
}

static size_t plane_floats(const swl_grid *grid) {
    return swl_grid_texels(grid) / (size_t)grid->nodes[2] * SWL_TEXEL_COMPONENTS;
}

static size_t plane_words(const swl_grid *grid) {
    return plane_floats(grid) * (is_packed(grid) ? 1 : 2);
}

static size_t stride_of_axis(const swl_grid *grid, int axis) {
    return plane_words(grid) / (size_t)grid->nodes[1] / (axis ? 1 : (size_t)grid->nodes[0]);
}

size_t swl_plane_room(const swl_grid *grid) {
    return 3 * plane_words(grid) + 1024;
}

static bool quantise(const swl_grid *grid, const float *values, uint16_t *words) {
    for (size_t i = 0; i < plane_floats(grid); i++) {
        const float step = grid->component_step[i % SWL_TEXEL_COMPONENTS];
        if (!isfinite(values[i]) || (is_packed(grid) && fabsf(values[i]) > INT16_MAX * step))
            return false;
        if (is_packed(grid))
            words[i] = (uint16_t)lroundf(values[i] / step);
        else
            memcpy(words + 2 * i, values + i, sizeof *values);
    }
    return true;
}

size_t swl_plane_encode(const swl_grid *grid, size_t plane, void *stream) {
    const size_t count = plane_words(grid);
    uint16_t *words = calloc(2 * count, sizeof *words);
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(9);
    size_t size = 0;
    if (words && compressor && quantise(grid, grid->texels + plane * plane_floats(grid), words)) {
        for (int axis = 0; axis < 2; axis++)
            for (size_t i = count, stride = stride_of_axis(grid, axis); i-- > stride;)
                words[i] = (uint16_t)(words[i] - words[i - stride]);
        uint8_t *bytes = (uint8_t *)(words + count);
        for (size_t i = 0; i < count; i++) {
            bytes[i] = (uint8_t)(words[i] + BIAS);
            bytes[count + i] = (uint8_t)((words[i] + BIAS) >> 8);
        }
        size = libdeflate_zlib_compress(compressor, bytes, 2 * count, stream, swl_plane_room(grid));
    }
    libdeflate_free_compressor(compressor);
    free(words);
    return size;
}

/* `up` and `sum` are running sums along the two axes. */
static void restore_node(const uint8_t *restrict low, const uint8_t *restrict high, size_t count, uint16_t *restrict up,
                         uint16_t *restrict sum) {
    for (size_t i = 0; i < count; i++) {
        up[i] = (uint16_t)(up[i] + (low[i] | high[i] << 8) - BIAS);
        sum[i] = (uint16_t)(sum[i] + up[i]);
    }
}

/* One NaN texel would spoil every cell that touches it. */
static bool to_floats(const swl_grid *grid, const uint16_t *restrict words, float *restrict values) {
    const size_t count = (size_t)grid->slabs * SWL_TEXEL_COMPONENTS;
    const swl_grid local = *grid;
    bool finite = true;
    if (is_packed(grid)) {
        for (size_t i = 0; i < count; i += SWL_TEXEL_COMPONENTS)
            for (size_t component = 0; component < SWL_TEXEL_COMPONENTS; component++)
                values[i + component] = local.component_step[component] * (float)(int16_t)words[i + component];
        return true;
    }
    memcpy(values, words, count * sizeof *values);
    for (size_t i = 0; i < count; i++)
        finite &= isfinite(values[i]) != 0;
    return finite;
}

bool swl_plane_decode(const swl_grid *grid, size_t plane, const void *stream, size_t stream_bytes) {
    const size_t count = plane_words(grid), node = stride_of_axis(grid, 0), row = stride_of_axis(grid, 1);
    uint8_t *bytes = malloc(2 * count);
    uint16_t *sums = calloc(row + node, sizeof *sums);
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    bool whole =
        bytes && sums && inflater &&
        libdeflate_zlib_decompress(inflater, stream, stream_bytes, bytes, 2 * count, NULL) == LIBDEFLATE_SUCCESS;
    float *values = grid->texels + plane * plane_floats(grid);
    for (size_t first = 0; first < count && whole;
         first += node, values += (size_t)grid->slabs * SWL_TEXEL_COMPONENTS) {
        restore_node(bytes + first, bytes + count + first, node, sums + first % row, sums + row);
        whole = to_floats(grid, sums + row, values);
    }
    libdeflate_free_decompressor(inflater);
    free(sums);
    free(bytes);
    return whole;
}
