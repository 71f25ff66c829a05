#include "pixel_table.h"

#include "csv.h"
#include "numbers.h"

#include <limits.h>
#include <math.h>
#include <strings.h>

enum { IMAGE_COLUMNS = 256 };

typedef enum column {
    SZA,
    SAA,
    VZA,
    VAA,
    FIRST_OPTIONAL,
    DETECTOR = FIRST_OPTIONAL,
    ORBIT,
    PRESSURE,
    OZONE,
    WIND,
    ALTITUDE,
    LAND,
    ALBEDO,
    T2M,
    TEMPERATURE,
    SALINITY,
    COLUMNS
} column;

/* Beyond these bounds a value is surely in another unit. Angles have none: a bad one only makes its pixel invalid. */
static const struct column_rule {
    const char *name;
    double least, most;
    const char *unit;
} RULES[COLUMNS] = {{"sza", -INFINITY, INFINITY, ""},
                    {"saa", -INFINITY, INFINITY, ""},
                    {"vza", -INFINITY, INFINITY, ""},
                    {"vaa", -INFINITY, INFINITY, ""},
                    {"detector", -1, 3699, ""},
                    {"orbit", 1, 1e6, ""},
                    {"pressure", 300, 1200, " hPa"},
                    {"ozone", 0, 1000, " DU"},
                    {"wind", 0, 100, " m/s"},
                    {"altitude", -INFINITY, INFINITY, " m"},
                    {"land", 0, 1, ""},
                    {"albedo", 0, 1, ""},
                    {"t2m", 180, 340, " K"},
                    {"temperature", -5, 60, " degrees Celsius"},
                    {"salinity", 0, 400, ""}};

typedef struct pixel_table {
    swl_source base;
    swl_arena arena;
    swl_csv csv;
    double *values[COLUMNS]; /* NaN where not given */
    double *radiance[SWL_MAX_BANDS];
} pixel_table;

static size_t band_column(const swl_csv *csv, const char *prefix, int band) {
    return swl_csv_find(csv, swl_path_format("%s_%d", prefix, band + 1).text);
}

static swl_status read_column(pixel_table *table, size_t position, const struct column_rule *rule, double **values,
                              swl_error *error) {
    const swl_csv *csv = &table->csv;
    if (!(*values = SWL_NEW(&table->arena, double, csv->rows)))
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < csv->rows; row++) {
        double value = NAN;
        if (position != SWL_NO_COLUMN)
            SWL_TRY(swl_csv_number(csv, row, position, &value, error));
        if (rule && (value < rule->least || value > rule->most))
            return SWL_BAD_INPUT(error, "%s: line %zu, column '%s': %s is not between %g and %g%s", csv->path,
                                 csv->lines[row], csv->names[position], swl_csv_text(csv, row, position), rule->least,
                                 rule->most, rule->unit);
        (*values)[row] = value;
    }
    return SWL_OK;
}

static swl_status read_property(pixel_table *table, const char *prefix, const struct column_rule *rule,
                                swl_detector_property property, int band, swl_error *error) {
    double *values;
    SWL_TRY(read_column(table, band_column(&table->csv, prefix, band), rule, &values, error));
    for (size_t row = 0; row < table->csv.rows; row++)
        swl_detector_row(&table->base.detectors, property, band)[row] = (float)values[row];
    return SWL_OK;
}

static swl_status read_band(pixel_table *table, int band, swl_error *error) {
    const swl_instrument *instrument = table->base.sensor->instrument;
    const double mean_nm = instrument->wavelength_nm[band];
    const struct column_rule near_mean = {"", round(mean_nm - 6), round(mean_nm + 6), " nm; is --sensor right?"},
                             width = {"", 1, 60, " nm"};
    SWL_TRY(read_property(table, "lambda", &near_mean, SWL_DETECTOR_WAVELENGTH_NM, band, error));
    SWL_TRY(read_property(table, "fwhm", &width, SWL_DETECTOR_WIDTH_NM, band, error));
    const size_t reflectance = band_column(&table->csv, "rho", band);
    SWL_TRY(read_column(table, reflectance != SWL_NO_COLUMN ? reflectance : band_column(&table->csv, "rad", band), NULL,
                        &table->radiance[band], error));
    if (reflectance == SWL_NO_COLUMN)
        return read_property(table, "flux", NULL, SWL_DETECTOR_FLUX, band, error);
    /* A reflectance is passed on as the radiance that it would be under a flux of pi. */
    for (size_t row = 0; row < table->csv.rows; row++) {
        table->radiance[band][row] *= cos(table->values[SZA][row] * SWL_RAD_PER_DEG);
        swl_detector_row(&table->base.detectors, SWL_DETECTOR_FLUX, band)[row] = (float)SWL_PI;
    }
    return SWL_OK;
}

static swl_status prepare(swl_source *source, swl_band_set bands, swl_region window, swl_error *error) {
    (void)window;
    pixel_table *table = (pixel_table *)source;
    const swl_csv *csv = &table->csv;
    for (column c = 0; c < COLUMNS; c++) {
        struct column_rule rule = RULES[c];
        if (c == DETECTOR)
            rule.most = source->sensor->detectors - 1;
        SWL_TRY(read_column(table, swl_csv_find(csv, rule.name), &rule, &table->values[c], error));
    }
    SWL_TRY(swl_detectors_create(&table->arena, (int)csv->rows, &source->detectors, error));
    for (size_t row = 0; row < csv->rows; row++) {
        source->detectors.index[row] = table->values[DETECTOR][row] >= 0 ? (int32_t)table->values[DETECTOR][row] : -1;
        if (table->values[OZONE][row] > 0 && table->values[OZONE][row] < 1)
            return SWL_BAD_INPUT(error, "%s: line %zu, column 'ozone': must be in DU; multiply kg/m2 by 46696",
                                 csv->path, csv->lines[row]);
    }
    source->detector_orbits = table->values[ORBIT];
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        source->radiance_step[band] = 1;
        if (swl_has_band(bands, band))
            SWL_TRY(read_band(table, band, error));
    }
    return SWL_OK;
}

static void fill_pixel(const pixel_table *table, size_t row, const swl_tile *tile, size_t pixel,
                       double fields[SWL_TIE_FIELDS]) {
    double given[COLUMNS];
    for (column c = 0; c < COLUMNS; c++)
        given[c] = table->values[c][row];
    const bool land = given[LAND] >= 0.5;
    const double altitude_m = land && !isnan(given[ALTITUDE]) ? given[ALTITUDE] : 0;
    tile->flags[pixel] = land ? SWL_L1_LAND : 0;
    tile->detector[pixel] = (int32_t)row;
    tile->altitude_m[pixel] = (float)altitude_m;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (tile->radiance[band])
            ((float *)tile->radiance[band])[pixel] = (float)table->radiance[band][row];
    swl_direction(given[SZA], given[SAA], fields + SWL_TIE_SUN_EAST);
    swl_direction(given[VZA], given[VAA], fields + SWL_TIE_VIEW_EAST);
    fields[SWL_TIE_SEA_LEVEL_HPA] = given[PRESSURE];
    fields[SWL_TIE_SEA_LEVEL_KELVIN] = given[T2M] + 0.0065 * altitude_m;
    fields[SWL_TIE_OZONE_DU] = given[OZONE];
    fields[SWL_TIE_WIND_M_PER_S] = given[WIND];
    fields[SWL_TIE_ALBEDO] = given[ALBEDO];
    fields[SWL_TIE_WATER_CELSIUS] = given[TEMPERATURE];
    fields[SWL_TIE_SALINITY] = given[SALINITY];
}

static swl_status read_strip(swl_source *source, swl_region strip, const swl_tile_shape *shape, const swl_tile *tile,
                             const swl_positions *positions, swl_error *error) {
    (void)positions;
    (void)error;
    const pixel_table *table = (pixel_table *)source;
    for (int pixel = 0; pixel < strip.rows * strip.columns; pixel++) {
        const size_t row = (size_t)strip.row * (size_t)strip.columns + (size_t)pixel;
        double fields[SWL_TIE_FIELDS];
        fill_pixel(table, SWL_MIN(row, table->csv.rows - 1), tile, (size_t)pixel, fields);
        if (row >= table->csv.rows)
            tile->flags[pixel] = SWL_L1_INVALID;
        swl_tile_set_ties(shape, tile, pixel / strip.columns, pixel % strip.columns, fields);
    }
    return SWL_OK;
}

static swl_path place_of_band(const swl_source *source, int band) {
    (void)band;
    return source->path;
}

static void close_table(swl_source *source) {
    swl_arena_free(&((pixel_table *)source)->arena);
}

static swl_status inspect(pixel_table *table, swl_error *error) {
    swl_source *source = &table->base;
    const swl_csv *csv = &table->csv;
    SWL_TRY(swl_csv_read(&table->arena, source->path.text, &table->csv, error));
    for (column c = 0; c < FIRST_OPTIONAL; c++)
        if (swl_csv_find(csv, RULES[c].name) == SWL_NO_COLUMN)
            return SWL_BAD_INPUT(error, "%s: no column '%s'", csv->path, RULES[c].name);
    if (csv->rows == 0 || csv->rows > INT_MAX / 2)
        return SWL_BAD_INPUT(error, "%s: the table has %zu rows", csv->path, csv->rows);
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        const bool has_reflectance = band_column(csv, "rho", band) != SWL_NO_COLUMN;
        if (!has_reflectance && band_column(csv, "rad", band) == SWL_NO_COLUMN)
            continue;
        if (band >= source->sensor->instrument->bands)
            return SWL_BAD_INPUT(error, "%s: has a band %d, which the sensor %s does not", csv->path, band + 1,
                                 source->sensor->name);
        if (!has_reflectance && band_column(csv, "flux", band) == SWL_NO_COLUMN)
            return SWL_BAD_INPUT(error, "%s: has 'rad_%d' but no column 'flux_%d'", csv->path, band + 1, band + 1);
        source->bands |= 1U << band;
    }
    source->tie_columns = source->columns = (int)SWL_MIN(csv->rows, (size_t)IMAGE_COLUMNS);
    source->rows = ((int)csv->rows - 1) / source->columns + 1;
    return SWL_OK;
}

swl_status swl_pixel_table_open(const char *path, const swl_sensor *sensor, swl_source **source, swl_error *error) {
    swl_arena arena = {0};
    pixel_table *table = SWL_NEW(&arena, pixel_table, 1);
    if (!table)
        return SWL_NO_MEMORY(error);
    table->arena = arena;
    table->base = (swl_source){.path = swl_path_format("%s", path),
                               .name = swl_path_name(path),
                               .sensor = sensor,
                               .is_table = true,
                               .start_unix_s = NAN,
                               .stop_unix_s = NAN,
                               .orbit = NAN,
                               .float_radiance = true,
                               .tie_across = {0, 1},
                               .prepare = prepare,
                               .read = read_strip,
                               .place_of_band = place_of_band,
                               .close = close_table};
    const swl_status status = inspect(table, error);
    if (status == SWL_OK)
        *source = &table->base;
    else
        close_table(&table->base);
    return status;
}

size_t swl_pixel_table_rows(const swl_source *source) {
    return ((const pixel_table *)source)->csv.rows;
}

static bool is_result_name(const swl_result_list *results, const char *name) {
    for (size_t i = 0; i < results->count; i++)
        if (strcasecmp(results->results[i].name, name) == 0)
            return true;
    return false;
}

void swl_pixel_table_write(const swl_source *source, const swl_result_list *results, const float *values,
                           FILE *stream) {
    const swl_csv *csv = &((const pixel_table *)source)->csv;
    for (size_t c = 0; c < csv->columns; c++) {
        /* A table that has been through before already has the prefixed name too. */
        swl_path name = swl_path_format("%s", csv->names[c]);
        if (is_result_name(results, name.text))
            do
                name = swl_path_format("in_%s", name.text);
            while (*name.text && swl_csv_find(csv, name.text) != SWL_NO_COLUMN);
        swl_csv_write_cell(stream, name.text);
        fputc(',', stream);
    }
    for (size_t i = 0; i < results->count; i++)
        fprintf(stream, "%s%c", results->results[i].name, i + 1 < results->count ? ',' : '\n');
    for (size_t row = 0; row < csv->rows; row++) {
        for (size_t c = 0; c < csv->columns; c++) {
            swl_csv_write_cell(stream, swl_csv_text(csv, row, c));
            fputc(',', stream);
        }
        for (size_t i = 0; i < results->count; i++, values++) {
            if (isfinite(*values))
                fputs(swl_format_number(*values, 7).text, stream);
            fputc(i + 1 < results->count ? ',' : '\n', stream);
        }
    }
}
