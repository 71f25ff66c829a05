#include "raster.h"

#include <math.h>
#include <stdlib.h>

size_t swl_sample_bytes(swl_sample_type type) {
    return type == SWL_REAL64 ? 8 : type >= SWL_UINT32 ? 4 : type >= SWL_UINT16 ? 2 : 1;
}

void swl_raster_decode(const swl_raster *raster, const void *samples, size_t count, double *restrict values) {
    const double scale = raster->scale, offset = raster->offset;
    const double fill = raster->type == SWL_REAL32 ? (double)(float)raster->fill : raster->fill;
#define DECODE(tag, type)                                                                                              \
    case tag:                                                                                                          \
        for (size_t i = 0; i < count; i++) {                                                                           \
            const double stored = ((const type *)samples)[i];                                                          \
            values[i] = stored == fill ? NAN : stored * scale + offset;                                                \
        }                                                                                                              \
        break
    switch (raster->type) {
        DECODE(SWL_UINT8, uint8_t);
        DECODE(SWL_INT8, int8_t);
        DECODE(SWL_UINT16, uint16_t);
        DECODE(SWL_INT16, int16_t);
        DECODE(SWL_UINT32, uint32_t);
        DECODE(SWL_INT32, int32_t);
        DECODE(SWL_REAL32, float);
        DECODE(SWL_REAL64, double);
    }
}

swl_status swl_raster_values(swl_arena *arena, swl_raster *raster, swl_region region, double **values,
                             swl_error *error) {
    const size_t count = swl_raster_samples(raster, region);
    void *samples = swl_arena_alloc(arena, count, swl_sample_bytes(raster->type));
    *values = SWL_NEW(arena, double, count);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    SWL_TRY(raster->read(raster, region, samples, NULL, error));
    swl_raster_decode(raster, samples, count, *values);
    return SWL_OK;
}

void swl_raster_close(swl_raster *raster) {
    if (raster)
        raster->close(raster);
}

typedef struct blended_raster {
    swl_raster base, *parts[2];
    double share;
} blended_raster;

static swl_status read_blend(swl_raster *raster, swl_region region, void *samples, bool *done, swl_error *error) {
    const blended_raster *blend = (blended_raster *)raster;
    swl_arena arena = {0};
    double *values[2];
    swl_status status = SWL_OK;
    for (int part = 0; part < 2 && status == SWL_OK; part++)
        status = swl_raster_values(&arena, blend->parts[part], region, &values[part], error);
    for (size_t i = 0; status == SWL_OK && i < swl_region_pixels(region); i++)
        ((double *)samples)[i] = values[0][i] + blend->share * (values[1][i] - values[0][i]);
    swl_arena_free(&arena);
    if (done)
        *done = true;
    return status;
}

static void close_blend(swl_raster *raster) {
    for (int part = 0; part < 2; part++)
        swl_raster_close(((blended_raster *)raster)->parts[part]);
    free(raster);
}

swl_status swl_raster_blend(swl_raster *first, swl_raster *second, double share, swl_raster **made, swl_error *error) {
    blended_raster *blend = malloc(sizeof *blend);
    *made = blend ? &blend->base : NULL;
    if (!blend) {
        swl_raster_close(first);
        swl_raster_close(second);
        return SWL_NO_MEMORY(error);
    }
    *blend = (blended_raster){{.path = first->path,
                               .name = first->name,
                               .columns = first->columns,
                               .rows = first->rows,
                               .type = SWL_REAL64,
                               .scale = 1,
                               .fill = NAN,
                               .is_tie_grid = first->is_tie_grid,
                               .across = first->across,
                               .along = first->along,
                               .read = read_blend,
                               .close = close_blend},
                              {first, second},
                              share};
    return SWL_OK;
}
