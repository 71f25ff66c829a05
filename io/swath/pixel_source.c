#include "pixel_source.h"

#include "numbers.h"
#include "pixel_columns.h"
#include "temperatures.h"
#include "text.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { IMAGE_COLUMNS = 256, HIGHEST_GEOID_M = 90 };

typedef struct pixel_source {
    swl_source base;
    swl_arena arena;
    const swl_table *table;
    /* NULL where not given. */
    const double *values[SWL_PIXEL_COLUMNS], *level_kelvin[SWL_LEVELS], *reflectance[SWL_MAX_BANDS],
        *radiance[SWL_MAX_BANDS], *saturated[SWL_MAX_BANDS];
} pixel_source;

static double value_at(const double *values, size_t row) {
    return values ? values[row] : NAN;
}

static swl_path band_column(const pixel_source *s, const char *prefix, int band) {
    return swl_path_format("%s_%d", prefix, swl_band_number(s->base.sensor->instrument, band));
}

static swl_path place_of_cell(const swl_table *table, const char *name, size_t row) {
    return swl_path_format("%s: %s %zu, column '%s'", table->origin, table->lines ? "line" : "row",
                           table->lines ? table->lines[row] : row, swl_table_find(table, name)->label);
}

static swl_status checked_column(const swl_table *table, const swl_column_rule *rule, const double **values,
                                 swl_error *error) {
    *values = swl_table_get(table, rule->name);
    for (size_t row = 0; *values && row < table->rows; row++)
        if ((*values)[row] < rule->least || (*values)[row] > rule->most)
            return SWL_BAD_INPUT(error, "%s: %s is not between %g and %g%s", place_of_cell(table, rule->name, row).text,
                                 swl_format_number((*values)[row], 7).text, rule->least, rule->most, rule->unit);
    return SWL_OK;
}

static swl_status read_band(pixel_source *s, int band, swl_error *error) {
    const double mean_nm = s->base.sensor->instrument->wavelength_nm[band];
    const swl_path names[] = {band_column(s, "flux", band), band_column(s, "lambda", band),
                              band_column(s, "fwhm", band)};
    const swl_column_rule rules[] = {[SWL_DETECTOR_FLUX] = {names[0].text, SWL_ANY_VALUE, ""},
                                     [SWL_DETECTOR_WAVELENGTH_NM] = {names[1].text, round(mean_nm - 6),
                                                                     round(mean_nm + 6), " nm; is --sensor right?"},
                                     [SWL_DETECTOR_WIDTH_NM] = {names[2].text, 1, 60, " nm"}};
    s->reflectance[band] = swl_table_get(s->table, band_column(s, "rho", band).text);
    s->radiance[band] = swl_table_get(s->table, band_column(s, "rad", band).text);
    s->saturated[band] = swl_table_get(s->table, band_column(s, "saturated", band).text);
    for (swl_detector_property property = 0; property < SWL_COUNT(rules); property++) {
        const double *values;
        SWL_TRY(checked_column(s->table, &rules[property], &values, error));
        /* A reflectance is passed on as the radiance that it would be under a flux of pi. */
        for (size_t row = 0; row < s->table->rows; row++)
            swl_detector_row(&s->base.detectors, property, band)[row] =
                (float)(property == SWL_DETECTOR_FLUX && s->reflectance[band] ? SWL_PI : value_at(values, row));
    }
    return SWL_OK;
}

static void note_unlikely_values(pixel_source *s) {
    const double *const *given = s->values;
    for (size_t row = 0; row < s->table->rows; row++)
        if (value_at(given[SWL_COLUMN_PRESSURE], row) < SWL_LEAST_REAL_SEA_LEVEL_HPA) {
            swl_note(&s->base.notes, "pressure under %d hPa was taken as given, though it should be that at sea level",
                     SWL_LEAST_REAL_SEA_LEVEL_HPA);
            break;
        }
    for (size_t row = 0; row < s->table->rows; row++)
        if (value_at(given[SWL_COLUMN_OZONE], row) < SWL_LEAST_REAL_OZONE_DU) {
            swl_note(&s->base.notes, "ozone under %d DU was taken as given, though only a simulation can have it",
                     SWL_LEAST_REAL_OZONE_DU);
            break;
        }
}

/* Those of a file are noted as it is read, so these are of a table in memory. */
static void note_unknown_columns(pixel_source *s) {
    swl_name_list unknown = {""};
    for (const swl_column *c = s->table->columns; c < s->table->columns + s->table->count; c++)
        if (!swl_pixel_column_unit(c->name) && strcasecmp(c->name, "pixel") != 0)
            swl_list_add(&unknown, "%.60s", c->name);
    if (*unknown.text)
        swl_note(&s->base.notes, "columns not used: %s", unknown.text);
}

static swl_status prepare(swl_source *source, swl_band_set bands, swl_region window, swl_error *error) {
    (void)window;
    pixel_source *s = (pixel_source *)source;
    const int level_hpa[SWL_LEVELS] = SWL_LEVEL_HPA;
    for (swl_pixel_column c = 0; c < SWL_PIXEL_COLUMNS; c++) {
        swl_column_rule rule = SWL_COLUMN_RULES[c];
        if (c == SWL_COLUMN_DETECTOR)
            rule.most = source->sensor->detectors - 1;
        SWL_TRY(checked_column(s->table, &rule, &s->values[c], error));
    }
    for (int level = 0; level < SWL_LEVELS; level++)
        SWL_TRY(checked_column(s->table,
                               &(swl_column_rule){swl_path_format("kelvin_%d", level_hpa[level]).text, 150, 340, " K"},
                               &s->level_kelvin[level], error));
    SWL_TRY(swl_detectors_create(&s->arena, (int)s->table->rows, &source->detectors, error));
    for (size_t row = 0; row < s->table->rows; row++) {
        const double detector = value_at(s->values[SWL_COLUMN_DETECTOR], row),
                     ozone = value_at(s->values[SWL_COLUMN_OZONE], row);
        source->detectors.index[row] = detector >= 0 ? (int32_t)detector : -1;
        if (ozone > 0 && ozone < 1)
            return SWL_BAD_INPUT(error, "%s: must be in DU; multiply kg/m2 by 46696",
                                 place_of_cell(s->table, "ozone", row).text);
    }
    note_unlikely_values(s);
    note_unknown_columns(s);
    source->expects_forecast = s->level_kelvin[0] != NULL;
    source->detector_orbits = s->values[SWL_COLUMN_ORBIT];
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        source->radiance_step[band] = 1;
        if (swl_has_band(bands, band))
            SWL_TRY(read_band(s, band, error));
    }
    return SWL_OK;
}

static void fill_planes(const pixel_source *s, size_t row, const double given[SWL_PIXEL_COLUMNS], const swl_tile *tile,
                        size_t pixel) {
    const bool land = given[SWL_COLUMN_LAND] >= 0.5;
    uint32_t flags = (land ? SWL_L1_LAND : 0) | (given[SWL_COLUMN_INLAND_WATER] >= 0.5 ? SWL_L1_INLAND_WATER : 0) |
                     (given[SWL_COLUMN_BRIGHT] >= 0.5 ? SWL_L1_BRIGHT : 0) |
                     (given[SWL_COLUMN_INVALID] >= 0.5 ? SWL_L1_INVALID : 0) |
                     (given[SWL_COLUMN_DUBIOUS] >= 0.5 ? SWL_L1_DUBIOUS : 0);
    /* At sea, an altitude may be that of the geoid or of the sea floor. */
    if (land ? isnan(given[SWL_COLUMN_ALTITUDE]) : given[SWL_COLUMN_ALTITUDE] > HIGHEST_GEOID_M)
        flags |= SWL_L1_ASSUMED_ALTITUDE;
    tile->detector[pixel] = (int32_t)row;
    tile->altitude_m[pixel] = land && !isnan(given[SWL_COLUMN_ALTITUDE]) ? (float)given[SWL_COLUMN_ALTITUDE] : 0;
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        if (tile->radiance[band])
            ((float *)tile->radiance[band])[pixel] =
                (float)(s->reflectance[band] ? s->reflectance[band][row] * cos(given[SWL_COLUMN_SZA] * SWL_RAD_PER_DEG)
                                             : value_at(s->radiance[band], row));
        flags |= value_at(s->saturated[band], row) >= 0.5 ? SWL_L1_SATURATED(band) : 0;
    }
    tile->flags[pixel] = flags;
    if (!tile->albedo)
        return;
    const bool known = !isnan(given[SWL_COLUMN_ALBEDO]), ground = land && !(flags & SWL_L1_INLAND_WATER);
    const float usual_sigma = ground && !known ? SWL_LAND_ALBEDO_SIGMA : SWL_KNOWN_ALBEDO_SIGMA;
    tile->albedo[pixel] = known    ? swl_pack_albedo((float)given[SWL_COLUMN_ALBEDO])
                          : ground ? swl_pack_albedo(SWL_LAND_ALBEDO)
                                   : (uint16_t)SWL_ROUGH_SEA;
    tile->albedo_sigma[pixel] =
        swl_pack_albedo(isnan(given[SWL_COLUMN_ALBEDO_SIGMA]) ? usual_sigma : (float)given[SWL_COLUMN_ALBEDO_SIGMA]);
}

static void fill_fields(const pixel_source *s, size_t row, const double given[SWL_PIXEL_COLUMNS], double altitude_m,
                        double fields[SWL_TIE_FIELDS]) {
    double level_kelvin[SWL_LEVELS];
    for (int level = 0; level < SWL_LEVELS; level++)
        level_kelvin[level] = value_at(s->level_kelvin[level], row);
    swl_set_temperatures(
        &(swl_known_temperatures){
            level_kelvin, isnan(given[SWL_COLUMN_T2M]) ? level_kelvin[0] : given[SWL_COLUMN_T2M] + 0.0065 * altitude_m,
            NAN, NAN},
        fields);
    swl_direction(given[SWL_COLUMN_SZA], given[SWL_COLUMN_SAA], fields + SWL_TIE_SUN_EAST);
    swl_direction(given[SWL_COLUMN_VZA], given[SWL_COLUMN_VAA], fields + SWL_TIE_VIEW_EAST);
    fields[SWL_TIE_SEA_LEVEL_HPA] = given[SWL_COLUMN_PRESSURE];
    fields[SWL_TIE_OZONE_DU] = given[SWL_COLUMN_OZONE];
    fields[SWL_TIE_WIND_M_PER_S] = isnan(given[SWL_COLUMN_WIND])
                                       ? hypot(given[SWL_COLUMN_EAST_WIND], given[SWL_COLUMN_NORTH_WIND])
                                       : given[SWL_COLUMN_WIND];
    fields[SWL_TIE_WATER_CELSIUS] = given[SWL_COLUMN_TEMPERATURE];
    fields[SWL_TIE_SALINITY] = given[SWL_COLUMN_SALINITY];
    fields[SWL_TIE_WATER_ALBEDO] = given[SWL_COLUMN_ALBEDO];
    fields[SWL_TIE_AOT_765] = given[SWL_COLUMN_AOT_765];
}

static swl_status read_strip(swl_source *source, swl_region strip, const swl_tile_shape *shape, const swl_tile *tile,
                             const swl_positions *positions, swl_error *error) {
    (void)positions;
    (void)error;
    const pixel_source *s = (pixel_source *)source;
    for (int pixel = 0; pixel < strip.rows * strip.columns; pixel++) {
        const size_t place = (size_t)strip.row * (size_t)strip.columns + (size_t)pixel,
                     row = SWL_MIN(place, s->table->rows - 1);
        double given[SWL_PIXEL_COLUMNS], fields[SWL_TIE_FIELDS];
        for (swl_pixel_column c = 0; c < SWL_PIXEL_COLUMNS; c++)
            given[c] = value_at(s->values[c], row);
        given[SWL_COLUMN_INVALID] = place == row ? given[SWL_COLUMN_INVALID] : 1;
        fill_planes(s, row, given, tile, (size_t)pixel);
        fill_fields(s, row, given, tile->altitude_m[pixel], fields);
        swl_tile_set_ties(shape, tile, pixel / strip.columns, pixel % strip.columns, fields);
    }
    return SWL_OK;
}

static void close_source(swl_source *source) {
    swl_arena_free(&((pixel_source *)source)->arena);
}

static swl_status find_bands(pixel_source *s, swl_error *error) {
    const swl_table *table = s->table;
    for (const swl_column *c = table->columns; c < table->columns + table->count; c++) {
        const double number = fmax(swl_number_after(c->name, "rho"), swl_number_after(c->name, "rad"));
        if (isnan(number))
            continue;
        const int band = swl_band_with_number(s->base.sensor->instrument, number);
        if (band < 0)
            return SWL_BAD_INPUT(error, "%s: has a band %g, which the sensor %s does not", table->origin, number,
                                 s->base.sensor->name);
        const bool has_radiance = swl_table_find(table, band_column(s, "rad", band).text) != NULL;
        if (swl_table_find(table, band_column(s, "rho", band).text) ||
            (has_radiance && swl_table_find(table, band_column(s, "flux", band).text)))
            s->base.bands |= 1U << band;
        else if (has_radiance)
            return SWL_BAD_INPUT(error, "%s: has '%s' but no column 'flux_%g'", table->origin, c->label, number);
    }
    return SWL_OK;
}

swl_status swl_pixel_source_open(const swl_table *pixels, const swl_sensor *sensor, swl_source **source,
                                 swl_error *error) {
    if (!sensor)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "a pixel table needs --sensor %s",
                        swl_join_names(swl_sensor_name, "|", "|").text);
    for (swl_pixel_column c = 0; c < SWL_FIRST_OPTIONAL_COLUMN; c++)
        if (!swl_table_find(pixels, SWL_COLUMN_RULES[c].name))
            return SWL_BAD_INPUT(error, "%s: no column '%s'", pixels->origin, SWL_COLUMN_RULES[c].name);
    if (pixels->rows == 0 || pixels->rows > INT_MAX / 2)
        return SWL_BAD_INPUT(error, "%s: the table has %zu rows", pixels->origin, pixels->rows);
    swl_arena arena = {0};
    pixel_source *s = SWL_NEW(&arena, pixel_source, 1);
    if (!s)
        return SWL_NO_MEMORY(error);
    const int columns = (int)SWL_MIN(pixels->rows, (size_t)IMAGE_COLUMNS);
    s->arena = arena;
    s->table = pixels;
    s->base = (swl_source){.path = swl_path_format("%s", pixels->origin),
                           .name = swl_path_name(pixels->origin),
                           .notes = pixels->notes,
                           .sensor = sensor,
                           .is_table = true,
                           .gives_aot = swl_table_find(pixels, "aot_765") != NULL,
                           .has_views = swl_table_find(pixels, "pixel") != NULL,
                           .start_unix_s = NAN,
                           .stop_unix_s = NAN,
                           .orbit = NAN,
                           .columns = columns,
                           .rows = ((int)pixels->rows - 1) / columns + 1,
                           .float_radiance = true,
                           .tie_columns = columns,
                           .tie_across = {0, 1},
                           .prepare = prepare,
                           .read = read_strip,
                           .close = close_source};
    const swl_status status = find_bands(s, error);
    if (status == SWL_OK)
        *source = &s->base;
    else
        close_source(&s->base);
    return status;
}
