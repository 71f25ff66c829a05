/* The flux, wavelength and width of each detector, from whichever form a product has them in. */
#include "swath.h"

#include <math.h>

static const char *const TABLES[] = {
    [SWL_DETECTOR_FLUX] = "solar_flux", [SWL_DETECTOR_WAVELENGTH_NM] = "lambda0", [SWL_DETECTOR_WIDTH_NM] = "FWHM"};
static const char *const UNITS[] = {
    [SWL_DETECTOR_FLUX] = "mW m-2 nm-1", [SWL_DETECTOR_WAVELENGTH_NM] = "nm", [SWL_DETECTOR_WIDTH_NM] = "nm"};
enum { SCAN_ROWS = 64 };

static float positive_or_nan(double value) {
    return value > 0 && value < 1e6 ? (float)value : NAN;
}

static swl_status take_band_fluxes(swl_swath *swath, swl_band_set bands, swl_error *error) {
    const swl_detectors *detectors = &swath->base.detectors;
    swath->base.flux_is_band_mean = true;
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        if (!swl_has_band(bands, band))
            continue;
        const swl_raster *radiance = swath->radiances[band];
        if (!(radiance->solar_flux > 0))
            return SWL_BAD_INPUT(error, "%s: %s has no solar flux", swath->base.path.text, radiance->name);
        for (int detector = 0; detector < detectors->count; detector++)
            swl_detector_row(detectors, SWL_DETECTOR_FLUX, band)[detector] = (float)radiance->solar_flux;
    }
    return SWL_OK;
}

static swl_status copy_table(swl_arena *arena, swl_swath *swath, swl_raster *table, swl_detector_property property,
                             swl_error *error) {
    const swl_detectors *detectors = &swath->base.detectors;
    const int bands = swath->base.sensor->instrument->bands;
    if (!table || table->rows != bands || table->columns != detectors->count)
        return SWL_BAD_INPUT(error, "%s: has no %s for %d bands and %d detectors",
                             swath->container->place_of(swath->container, TABLES[property]).text, TABLES[property],
                             bands, detectors->count);
    double *values;
    const swl_region all = {0, 0, table->columns, table->rows};
    SWL_TRY(swl_swath_convert(swath, table, UNITS[property], UNITS[property], error));
    SWL_TRY(swl_raster_values(arena, table, all, &values, error));
    for (size_t i = 0; i < swl_region_pixels(all); i++)
        swl_detector_row(detectors, property, 0)[i] = positive_or_nan(values[i]);
    return SWL_OK;
}

static swl_status read_tables(swl_arena *arena, swl_swath *swath, swl_error *error) {
    for (swl_detector_property property = 0; property < SWL_COUNT(TABLES); property++) {
        swl_raster *table;
        SWL_TRY(swath->container->open_raster(swath->container, TABLES[property], &table, error));
        const swl_status status = copy_table(arena, swath, table, property, error);
        swl_raster_close(table);
        SWL_TRY(status);
    }
    return SWL_OK;
}

/* The first pixel of the window that each detector saw, in the order found. */
typedef struct sighting {
    int detector, column, row;
} sighting;

typedef struct sightings {
    sighting *list;
    bool *seen;
    size_t count;
} sightings;

static swl_status find_detectors(swl_raster *index, int detectors, swl_region window, sightings *found,
                                 swl_error *error) {
    for (swl_region strip = window; strip.row < window.row + window.rows; strip.row += SCAN_ROWS) {
        strip.rows = SWL_MIN(SCAN_ROWS, window.row + window.rows - strip.row);
        if (index->release)
            index->release(index, strip.row);
        swl_arena arena = {0};
        double *values;
        const swl_status status = swl_raster_values(&arena, index, strip, &values, error);
        for (int i = 0; status == SWL_OK && i < strip.rows * strip.columns; i++)
            if (values[i] >= 0 && values[i] < detectors && !found->seen[(int)values[i]]) {
                found->seen[(int)values[i]] = true;
                found->list[found->count++] =
                    (sighting){(int)values[i], i % strip.columns, strip.row + i / strip.columns};
            }
        swl_arena_free(&arena);
        SWL_TRY(status);
    }
    return SWL_OK;
}

static swl_status sample_plane(swl_raster *plane, swl_region window, const sightings *found, float *by_detector,
                               swl_error *error) {
    for (size_t i = 0; i < found->count;) {
        const swl_region row = {window.column, found->list[i].row, window.columns, 1};
        swl_arena arena = {0};
        double *values;
        const swl_status status = swl_raster_values(&arena, plane, row, &values, error);
        for (; status == SWL_OK && i < found->count && found->list[i].row == row.row; i++)
            by_detector[found->list[i].detector] = positive_or_nan(values[found->list[i].column]);
        swl_arena_free(&arena);
        SWL_TRY(status);
    }
    return SWL_OK;
}

/* Exports spread the tables over 63 images. One pixel of each detector is enough, and most are in the first row. */
static swl_status rebuild_tables(swl_arena *arena, swl_swath *swath, swl_band_set bands, swl_region window,
                                 swl_error *error) {
    const swl_detectors *detectors = &swath->base.detectors;
    sightings found = {SWL_NEW(arena, sighting, (size_t)detectors->count),
                       SWL_NEW(arena, bool, (size_t)detectors->count), 0};
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    swl_raster *raster = NULL;
    swl_status status = swl_swath_require(swath, swath->convention->layers[SWL_LAYER_DETECTOR][0], &raster, error);
    if (status == SWL_OK)
        status = find_detectors(raster, detectors->count, window, &found, error);
    swl_raster_close(raster);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        for (swl_detector_property property = 0; property < SWL_COUNT(TABLES) && status == SWL_OK; property++) {
            const swl_path name = swl_path_format("%s_band_%d", TABLES[property], band + 1);
            if (!swl_has_band(bands, band))
                continue;
            if (property != SWL_DETECTOR_FLUX && !swath->container->has_raster(swath->container, name.text)) {
                swath->base.unstated_wavelengths |= property == SWL_DETECTOR_WAVELENGTH_NM ? 1U << band : 0;
                continue;
            }
            raster = NULL;
            status = swl_swath_require(swath, name.text, &raster, error);
            if (status == SWL_OK && raster->is_tie_grid)
                status = SWL_BAD_INPUT(error, "%s: %s is not an image", raster->path, raster->name);
            if (status == SWL_OK)
                status = swl_swath_convert(swath, raster, UNITS[property], UNITS[property], error);
            if (status == SWL_OK)
                status = sample_plane(raster, window, &found, swl_detector_row(detectors, property, band), error);
            swl_raster_close(raster);
        }
    return status;
}

swl_status swl_swath_read_detectors(swl_swath *swath, swl_band_set bands, swl_region window, swl_error *error) {
    SWL_TRY(swl_detectors_create(&swath->arena, swath->base.sensor->detectors, &swath->base.detectors, error));
    if (!swath->convention->has_detector_tables)
        return take_band_fluxes(swath, bands, error);
    swl_arena arena = {0};
    const swl_status status = swath->container->has_raster(swath->container, TABLES[SWL_DETECTOR_FLUX])
                                  ? read_tables(&arena, swath, error)
                                  : rebuild_tables(&arena, swath, bands, window, error);
    swl_arena_free(&arena);
    return status;
}
