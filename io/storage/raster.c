#include "raster.h"

#include <math.h>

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
