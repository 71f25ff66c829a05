/* One two-dimensional variable of an input, in whatever format. Reads may come from several threads at once. */
#pragma once
#include "arena.h"
#include "status.h"

typedef enum swl_sample_type {
    SWL_UINT8,
    SWL_INT8,
    SWL_UINT16,
    SWL_INT16,
    SWL_UINT32,
    SWL_INT32,
    SWL_REAL32,
    SWL_REAL64
} swl_sample_type;

/* Far above any real swath: a full-resolution orbit is 4865 by 60,000. */
enum { SWL_MAX_COLUMNS = 1 << 16, SWL_MAX_ROWS = 1 << 24 };

typedef struct swl_region {
    int column, row, columns, rows;
} swl_region;

static inline size_t swl_region_pixels(swl_region region) {
    return (size_t)region.columns * (size_t)region.rows;
}

static inline swl_region swl_region_widened(swl_region region, int border) {
    const swl_region wider = {region.column - border, region.row - border, region.columns + 2 * border,
                              region.rows + 2 * border};
    return wider;
}

/* The part of a region that lies in an image. */
static inline swl_region swl_region_within(swl_region region, int columns, int rows) {
    const int left = SWL_MAX(region.column, 0), top = SWL_MAX(region.row, 0);
    const swl_region part = {left, top, SWL_MIN(region.column + region.columns, columns) - left,
                             SWL_MIN(region.row + region.rows, rows) - top};
    return part;
}

/* Sample i of an axis lies at pixel `first + i * step`. */
typedef struct swl_sampling {
    double first, step;
} swl_sampling;

typedef struct swl_raster {
    const char *path, *name;
    int columns, rows;
    int views; /* samples for each pixel, side by side; 0 for just one */
    swl_sample_type type;
    double scale, offset, fill;       /* `fill` is a stored value, or NaN */
    double solar_flux, wavelength_nm; /* of a band, or 0 */
    char units[64];                   /* as stated, or empty */
    bool is_tie_grid;
    swl_sampling across, along; /* of a tie grid, as the file states them */
    /* Samples in this machine's byte order. With `done`, it may decline to wait for another thread, and say so. */
    swl_status (*read)(struct swl_raster *raster, swl_region region, void *samples, bool *done, swl_error *error);
    /* The same as byte planes, the lowest first and `plane_bytes` apart. NULL unless they are stored so. */
    swl_status (*read_planes)(struct swl_raster *raster, swl_region region, void *planes, size_t plane_bytes,
                              bool *done, swl_error *error);
    /* A promise that no row before this one is read again, which lets a reader drop what it has cached. May be NULL. */
    void (*release)(struct swl_raster *raster, int row);
    void (*close)(struct swl_raster *raster);
} swl_raster;

static inline size_t swl_raster_samples(const swl_raster *raster, swl_region region) {
    return swl_region_pixels(region) * (size_t)SWL_MAX(raster->views, 1);
}

size_t swl_sample_bytes(swl_sample_type type);
/* Scaled, with NaN for fill. */
void swl_raster_decode(const swl_raster *raster, const void *samples, size_t count, double *values);
swl_status swl_raster_values(swl_arena *arena, swl_raster *raster, swl_region region, double **values,
                             swl_error *error);
/* Takes over two rasters of one grid, also on failure, and gives first + share * (second - first). */
swl_status swl_raster_blend(swl_raster *first, swl_raster *second, double share, swl_raster **blend, swl_error *error);
/* Accepts NULL. */
void swl_raster_close(swl_raster *raster);
