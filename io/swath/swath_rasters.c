/* Opens a swath's rasters, and checks that they belong to its image. */
#include "swath.h"

#include <math.h>

static bool covers(swl_sampling sampling, int samples, int pixels) {
    return sampling.step > 0 && isfinite(sampling.step) && sampling.first < sampling.step &&
           sampling.first + sampling.step * samples >= pixels;
}

static swl_status check_geometry(const swl_swath *swath, swl_raster *raster, swl_error *error) {
    const swl_source *source = &swath->base;
    if (!raster->is_tie_grid) {
        raster->across = raster->along = (swl_sampling){0, 1};
        if (raster->columns == source->columns && raster->rows == source->rows)
            return SWL_OK;
        return SWL_BAD_INPUT(error, "%s: %s is %d x %d, but the image is %d x %d", raster->path, raster->name,
                             raster->columns, raster->rows, source->columns, source->rows);
    }
    raster->across.first -= swath->convention->first_pixel_centre;
    raster->along.first -= swath->convention->first_pixel_centre;
    if (covers(raster->across, raster->columns, source->columns) && covers(raster->along, raster->rows, source->rows))
        return SWL_OK;
    return SWL_BAD_INPUT(error, "%s: the tie grid %s does not cover the image", raster->path, raster->name);
}

swl_status swl_swath_open_if_present(const swl_swath *swath, const char *name, swl_raster **raster, swl_error *error) {
    SWL_TRY(swath->container->open_raster(swath->container, name, raster, error));
    return *raster ? check_geometry(swath, *raster, error) : SWL_OK;
}

swl_status swl_swath_require(const swl_swath *swath, const char *name, swl_raster **raster, swl_error *error) {
    SWL_TRY(swl_swath_open_if_present(swath, name, raster, error));
    if (*raster)
        return SWL_OK;
    const swl_path place = swath->container->place_of(swath->container, name);
    return swl_exists(place.text) ? SWL_BAD_INPUT(error, "%s: has no %s", place.text, name)
                                  : SWL_BAD_INPUT(error, "%s: No such file", place.text);
}
