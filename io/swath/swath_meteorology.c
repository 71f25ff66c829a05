/* A swath's pressure, ozone, wind and temperatures: their units, their levels, and what cannot be true. */
#include "swath.h"

#include <math.h>

enum { SCAN_ROWS = 64, MOST_STATED_LEVELS = 200 };

/* The bounds lie beyond the records. The last row serves for all levels. */
static const struct field {
    const char *name, *unit;
    double least, most;
    const char *stand_in;
} FIELDS[] = {{"sea-level pressure", "hPa", SWL_LEAST_REAL_SEA_LEVEL_HPA, 1100, SWL_USUAL_PRESSURE_TEXT},
              {"ozone", "DU", SWL_LEAST_REAL_OZONE_DU, 800, SWL_USUAL_OZONE_TEXT},
              {"wind", "m s-1", -70, 70, SWL_USUAL_WIND_TEXT},
              {"wind", "m s-1", -70, 70, SWL_USUAL_WIND_TEXT},
              {"temperature", "K", 150, 360, "a climatology"}};

static const struct field *field_of(int layer) {
    return &FIELDS[SWL_MIN(layer, (int)SWL_LAYER_TEMPERATURE) - SWL_LAYER_PRESSURE];
}

static bool is_possible(const struct field *field, double value) {
    return value >= field->least && value <= field->most;
}

bool swl_swath_screen(swl_swath *swath, int layer, double *values, size_t count) {
    const struct field *field = field_of(layer);
    bool whole = count > 0;
    for (size_t i = 0; i < count; i++) {
        whole &= is_possible(field, values[i]);
        values[i] = is_possible(field, values[i]) ? values[i] : NAN;
    }
    if (!whole)
        swath->layers_with_holes |= 1U << layer;
    return whole;
}

void swl_swath_note_meteorology(swl_swath *swath) {
    for (int layer = SWL_LAYER_PRESSURE; layer < SWL_SWATH_LAYERS; layer++) {
        const struct field *field = field_of(layer);
        if (!(swath->layers_with_holes >> layer & 1U))
            continue;
        if (swath->layers[layer])
            swl_note(&swath->base.notes, "meteorology: where the %s is missing or impossible, the run assumed %s",
                     field->name, field->stand_in);
        else
            swl_note(&swath->base.notes, "meteorology: the input has no %s, so the run assumed %s", field->name,
                     field->stand_in);
    }
}

/* A granule without its meteorology is damaged, and no subset. The first rows nearly always settle it. */
static swl_status require_some_value(swl_swath *swath, int layer, swl_error *error) {
    swl_raster *raster = swath->layers[layer];
    const struct field *field = field_of(layer);
    const char *name = swath->convention->layers[layer][0];
    bool found = false;
    for (int row = 0; raster && row < raster->rows && !found; row += SCAN_ROWS) {
        const swl_region strip = {0, row, raster->columns, SWL_MIN(SCAN_ROWS, raster->rows - row)};
        swl_arena arena = {0};
        double *values;
        const swl_status status = swl_raster_values(&arena, raster, strip, &values, error);
        for (size_t i = 0; status == SWL_OK && i < swl_region_pixels(strip); i++)
            found |= is_possible(field, values[i]);
        swl_arena_free(&arena);
        SWL_TRY(status);
    }
    return found ? SWL_OK
                 : SWL_BAD_INPUT(error, "%s: has no usable meteorology: %s is missing, or nowhere between %g and %g %s",
                                 swath->container->place_of(swath->container, name).text, name, field->least,
                                 field->most, field->unit);
}

/* Leaves *count 0 if the product states none. */
static swl_status read_levels(swl_swath *swath, double **hpa, int *count, swl_error *error) {
    swl_raster *levels;
    *count = 0;
    SWL_TRY(swath->container->open_raster(swath->container, SWL_PRESSURE_LEVELS, &levels, error));
    swl_status status = swl_swath_convert(swath, levels, "hPa", "hPa", error);
    if (status == SWL_OK && levels && levels->columns == 1 && levels->rows <= MOST_STATED_LEVELS)
        status = swl_raster_values(&swath->arena, levels, (swl_region){0, 0, 1, *count = levels->rows}, hpa, error);
    swl_raster_close(levels);
    return status;
}

static swl_status open_level(swl_swath *swath, int number, swl_raster **raster, swl_error *error) {
    SWL_TRY(swl_swath_open_if_present(swath, swl_path_format(SWL_TEMPERATURE_PREFIX "%d", number).text, raster, error));
    return swl_swath_convert(swath, *raster, "K", "K", error);
}

/* Linear in the logarithm of pressure. Leaves *raster NULL beyond the stated levels. */
static swl_status open_between_levels(swl_swath *swath, const double *hpa, int count, double wanted_hpa,
                                      swl_raster **raster, swl_error *error) {
    int below = -1, above = -1;
    for (int i = 0; i < count; i++) {
        if (fabs(hpa[i] - wanted_hpa) < 0.01)
            return open_level(swath, i + 1, raster, error);
        below = hpa[i] > wanted_hpa && (below < 0 || hpa[i] < hpa[below]) ? i : below;
        above = hpa[i] < wanted_hpa && hpa[i] > 0 && (above < 0 || hpa[i] > hpa[above]) ? i : above;
    }
    if (below < 0 || above < 0)
        return SWL_OK;
    swl_raster *parts[2] = {NULL, NULL};
    swl_status status = open_level(swath, below + 1, &parts[0], error);
    if (status == SWL_OK)
        status = open_level(swath, above + 1, &parts[1], error);
    if (status == SWL_OK && parts[0] && parts[1] && parts[0]->columns == parts[1]->columns &&
        parts[0]->rows == parts[1]->rows)
        return swl_raster_blend(parts[0], parts[1], log(wanted_hpa / hpa[below]) / log(hpa[above] / hpa[below]), raster,
                                error);
    swl_raster_close(parts[0]);
    swl_raster_close(parts[1]);
    return status;
}

static swl_status open_temperatures(swl_swath *swath, swl_error *error) {
    static const int olci_levels[SWL_LEVELS] = SWL_OLCI_LEVELS;
    static const double wanted_hpa[SWL_LEVELS] = SWL_LEVEL_HPA;
    double *hpa = NULL;
    int count;
    SWL_TRY(read_levels(swath, &hpa, &count, error));
    swath->base.expects_forecast = count > 0 || swath->convention->has_olci_levels;
    for (int level = 0; level < SWL_LEVELS && swath->base.expects_forecast; level++) {
        swl_raster **raster = &swath->layers[SWL_LAYER_TEMPERATURE + level];
        SWL_TRY(count ? open_between_levels(swath, hpa, count, wanted_hpa[level], raster, error)
                      : open_level(swath, olci_levels[level], raster, error));
    }
    return SWL_OK;
}

swl_status swl_swath_open_meteorology(swl_swath *swath, swl_error *error) {
    for (int layer = SWL_LAYER_PRESSURE; layer < SWL_LAYER_TEMPERATURE; layer++) {
        const char *unit = field_of(layer)->unit;
        SWL_TRY(swl_swath_convert(swath, swath->layers[layer],
                                  layer == SWL_LAYER_OZONE ? swath->convention->ozone_unit : unit, unit, error));
        if (swath->container->is_agency_layout)
            SWL_TRY(require_some_value(swath, layer, error));
    }
    return open_temperatures(swath, error);
}
