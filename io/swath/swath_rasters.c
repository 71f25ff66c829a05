/* Opens a swath's rasters, and checks that they belong to its image. */
#include "swath.h"

#include "tie_patch.h"
#include "units.h"

#include <math.h>

/* SNAP's subsets keep some tie points beyond their edge. */
enum { MOST_SPARE_STEPS = 1, MOST_SPARE_STEPS_IN_SUBSET = 3, COMPARED_PIXELS = 33 };
/* 17 km. Correcting a position for terrain moves it by up to 13. */
#define MOST_APART_DEG 0.15

static bool covers(swl_sampling sampling, int samples, int pixels) {
    return sampling.step > 0 && isfinite(sampling.step) && sampling.first < sampling.step &&
           sampling.first + sampling.step * samples >= pixels;
}

/* By how many steps the last tie point lies beyond the last pixel. */
static double spare_steps(swl_sampling sampling, int samples, int pixels) {
    return samples - 1 - (pixels - 1 - sampling.first) / sampling.step;
}

static swl_status check_geometry(swl_swath *swath, swl_raster *raster, swl_error *error) {
    swl_source *source = &swath->base;
    if (!raster->is_tie_grid) {
        raster->across = raster->along = (swl_sampling){0, 1};
        if (raster->columns == source->columns && raster->rows == source->rows)
            return SWL_OK;
        return SWL_BAD_INPUT(error, "%s: %s is %d x %d, but the image is %d x %d", raster->path, raster->name,
                             raster->columns, raster->rows, source->columns, source->rows);
    }
    raster->across.first -= swath->convention->first_pixel_centre;
    raster->along.first -= swath->convention->first_pixel_centre;
    if (!covers(raster->across, raster->columns, source->columns) || !covers(raster->along, raster->rows, source->rows))
        return SWL_BAD_INPUT(error, "%s: the tie grid %s does not cover the image", raster->path, raster->name);
    const double spare = fmax(spare_steps(raster->across, raster->columns, source->columns),
                              spare_steps(raster->along, raster->rows, source->rows));
    if (swath->container->is_agency_layout && spare > MOST_SPARE_STEPS)
        return SWL_BAD_INPUT(error, "%s: the tie grid %s is for a larger image than this of %d x %d; cut both alike",
                             raster->path, raster->name, source->columns, source->rows);
    if (spare > MOST_SPARE_STEPS_IN_SUBSET)
        swl_note(&source->notes, "the tie grids are for a larger image, and were taken to start where this one does");
    return SWL_OK;
}

swl_status swl_swath_open_if_present(swl_swath *swath, const char *name, swl_raster **raster, swl_error *error) {
    SWL_TRY(swath->container->open_raster(swath->container, name, raster, error));
    return *raster ? check_geometry(swath, *raster, error) : SWL_OK;
}

swl_status swl_swath_require(swl_swath *swath, const char *name, swl_raster **raster, swl_error *error) {
    SWL_TRY(swl_swath_open_if_present(swath, name, raster, error));
    if (*raster)
        return SWL_OK;
    const swl_path place = swath->container->place_of(swath->container, name);
    return swl_stored_exists(swath->container->archive, place.text)
               ? SWL_BAD_INPUT(error, "%s: has no %s", place.text, name)
               : SWL_BAD_INPUT(error, "%s: No such file", place.text);
}

swl_status swl_swath_convert(swl_swath *swath, swl_raster *raster, const char *usual, const char *wanted,
                             swl_error *error) {
    swl_conversion conversion, from_usual;
    if (!raster)
        return SWL_OK;
    swl_convert_unit(usual, wanted, &from_usual);
    if (!swl_convert_unit(*raster->units ? raster->units : usual, wanted, &conversion))
        return SWL_BAD_INPUT(error, "%s: %s has the unit '%s', which cannot be converted to %s", raster->path,
                             raster->name, raster->units, usual);
    if (conversion.factor != from_usual.factor || conversion.offset != from_usual.offset)
        swl_note(&swath->base.notes, "%s was converted from %s",
                 strcmp(wanted, SWL_RADIANCE_UNIT) == 0 ? "radiance" : raster->name, raster->units);
    raster->scale *= conversion.factor;
    raster->offset = raster->offset * conversion.factor + conversion.offset;
    return SWL_OK;
}

/* Gives whether most of the compared pixels lie away from where the tie grid puts them. */
static swl_status compare_latitudes(swl_arena *arena, swl_raster *pixels, swl_raster *ties, swl_region row,
                                    bool *are_apart, swl_error *error) {
    swl_tie_patch patch;
    double *degrees;
    int balance = 0;
    SWL_TRY(swl_raster_values(arena, pixels, row, &degrees, error));
    SWL_TRY(swl_tie_patch_read(arena, ties, row, &patch, error));
    for (int i = 0; i < COMPARED_PIXELS; i++) {
        const int column = i * (row.columns - 1) / (COMPARED_PIXELS - 1);
        const double apart_deg = fabs(degrees[column] - swl_tie_patch_at(&patch, row.column + column, row.row));
        balance += (apart_deg > MOST_APART_DEG) - (apart_deg <= MOST_APART_DEG);
    }
    *are_apart = balance > 0;
    return SWL_OK;
}

/* By latitude alone: a grid from the same latitude has much the same angles, and longitudes part near the poles. */
swl_status swl_swath_check_ties(swl_swath *swath, swl_region window, swl_error *error) {
    swl_raster *pixels = swath->layers[SWL_LAYER_LATITUDE], *ties = NULL;
    /* AMORGOS's positions come from the same product as its tie grids. */
    if (pixels->is_tie_grid || swath->convention->envisat_flags || !swath->layers[SWL_LAYER_VZA]->is_tie_grid)
        return SWL_OK;
    swl_arena arena = {0};
    bool are_apart = false;
    window.rows = 1;
    swl_status status =
        swl_swath_open_if_present(swath, swath->convention->layers[SWL_LAYER_LATITUDE][1], &ties, error);
    if (status == SWL_OK)
        status = swl_swath_convert(swath, ties, "degree", "degree", error);
    if (status == SWL_OK && ties)
        status = compare_latitudes(&arena, pixels, ties, window, &are_apart, error);
    if (are_apart)
        status = SWL_BAD_INPUT(
            error, "%s: the tie grids do not belong to the image: their latitudes differ from its own", ties->path);
    swl_raster_close(ties);
    swl_arena_free(&arena);
    return status;
}
