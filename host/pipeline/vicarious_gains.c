#include "vicarious_gains.h"

#include "csv.h"
#include "shipped_data.h"
#include "text.h"

#include <string.h>
#include <strings.h>

#define ALL_PRODUCTS (swl_product_bit(SWL_PRODUCTS) - swl_product_bit(0))

typedef struct gains {
    swl_csv table;
    int format;
    bool has_rows; /* for this sensor */
    float of[SWL_PRODUCTS][SWL_MAX_BANDS];
    double collection_of[SWL_PRODUCTS][SWL_MAX_BANDS]; /* that each is from; -1 if there is none */
} gains;

static swl_status read_format(gains *g, swl_error *error) {
    const size_t column = swl_csv_find(&g->table, "format");
    double format = 1, first = 1;
    for (size_t row = 0; column != SWL_NO_COLUMN && row < g->table.rows; row++) {
        const char *text = swl_csv_text(&g->table, row, column);
        if (row > 0 && !*text)
            continue;
        if (swl_csv_number(&g->table, row, column, &format, NULL) != SWL_OK ||
            (format != 1 && format != SWL_GAINS_FORMAT))
            return SWL_BAD_INPUT(error, "%s: format %.20s, but this release reads formats 1 and %d", g->table.path,
                                 text, SWL_GAINS_FORMAT);
        if ((first = row ? first : format) != format)
            return SWL_BAD_INPUT(error, "%s: line %zu is in another format than the first", g->table.path,
                                 g->table.lines[row]);
    }
    g->format = (int)first;
    return SWL_OK;
}

static swl_status read_products(const gains *g, size_t row, unsigned *products, swl_error *error) {
    const size_t column = swl_csv_find(&g->table, "products");
    const char *text = g->format == 1 ? "all" : column == SWL_NO_COLUMN ? "" : swl_csv_text(&g->table, row, column);
    bool known = true;
    *products = 0;
    for (const char *word = text; known && *(word += strspn(word, " ,+|")); word += strcspn(word, " ,+|")) {
        const swl_path name = swl_path_format("%.*s", (int)strcspn(word, " ,+|"), word);
        unsigned named = strcasecmp(name.text, "all") == 0 ? ALL_PRODUCTS : 0;
        for (size_t i = 0; i < SWL_PRODUCTS; i++)
            named |= strcasecmp(name.text, swl_product_name(i)) == 0 ? swl_product_bit(i) : 0;
        known = named != 0;
        *products |= named;
    }
    return known && *products
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: line %zu: column 'products' takes all, or some of %s, not '%.40s'",
                               g->table.path, g->table.lines[row], swl_join_names(swl_product_name, ", ", " and ").text,
                               text);
}

/* In format 1, a column that is the same in all rows never chose among them. */
static size_t choosing_column(const gains *g, const char *name) {
    const size_t column = swl_csv_find(&g->table, name);
    bool chooses = g->format > 1;
    for (size_t row = 1; column != SWL_NO_COLUMN && row < g->table.rows; row++)
        chooses |= strcmp(swl_csv_text(&g->table, row, column), swl_csv_text(&g->table, 0, column)) != 0;
    return chooses ? column : SWL_NO_COLUMN;
}

static bool is_for(const swl_sensor *sensor, const char *name) {
    return !*name || strcasecmp(name, sensor->name) == 0 || strcasecmp(name, sensor->detector_model) == 0;
}

static swl_status take_row(gains *g, const swl_source *source, size_t row, double number, double gain,
                           double collection, swl_error *error) {
    const char *path = g->table.path;
    const size_t line = g->table.lines[row];
    const int band = swl_band_with_number(source->sensor->instrument, number);
    unsigned products;
    SWL_TRY(read_products(g, row, &products, error));
    if (band < 0)
        return SWL_BAD_INPUT(error, "%s: line %zu: %s has no band %g", path, line, source->sensor->name, number);
    if (gain < 0.5 || gain > 2)
        return SWL_BAD_INPUT(error, "%s: line %zu: a gain is a factor between 0.5 and 2, not %g", path, line, gain);
    for (size_t i = 0; i < SWL_PRODUCTS; i++) {
        if (!(products & swl_product_bit(i)) || collection > source->collection ||
            collection < g->collection_of[i][band])
            continue;
        if (collection == g->collection_of[i][band])
            return SWL_BAD_INPUT(error, "%s: line %zu: band %g appears twice", path, line, number);
        g->of[i][band] = (float)gain;
        g->collection_of[i][band] = collection;
        g->has_rows = true;
    }
    return SWL_OK;
}

static gains no_gains(void) {
    gains g = {0};
    for (size_t i = 0; i < SWL_PRODUCTS; i++)
        for (int band = 0; band < SWL_MAX_BANDS; band++) {
            g.of[i][band] = 1;
            g.collection_of[i][band] = -1;
        }
    return g;
}

/* A row holds from its collection on. */
static swl_status read_gains(swl_arena *arena, const char *path, const swl_source *source, gains *g, swl_error *error) {
    double *bands, *values;
    SWL_TRY(swl_csv_read_titled(arena, path, "band|gain", &g->table, error));
    SWL_TRY(swl_csv_numbers(arena, &g->table, "band", &bands, error));
    SWL_TRY(swl_csv_numbers(arena, &g->table, "gain", &values, error));
    SWL_TRY(read_format(g, error));
    const size_t sensors = choosing_column(g, "sensor"), collections = choosing_column(g, "collection");
    for (size_t row = 0; row < g->table.rows; row++) {
        const char *sensor = sensors == SWL_NO_COLUMN ? "" : swl_csv_text(&g->table, row, sensors);
        double collection = 0;
        if (collections != SWL_NO_COLUMN)
            SWL_TRY(swl_csv_number(&g->table, row, collections, &collection, error));
        if (is_for(source->sensor, sensor))
            SWL_TRY(take_row(g, source, row, bands[row], values[row], collection > 0 ? collection : 0, error));
    }
    return SWL_OK;
}

/* Empty if they are on. */
static swl_path why_shipped_gains_are_off(const swl_plan *plan, const gains *own) {
    if (!swl_options_calibrated(plan->options))
        return swl_path_format("--calibration is none");
    if (own->format == 1)
        return swl_path_format("%s is a gains file of format 1, which replaces them; format %d adds to them",
                               swl_path_name(own->table.path).text, SWL_GAINS_FORMAT);
    return swl_path_format(
        "%s", plan->options->nets.text[0] && !plan->nets.is_from_train ? "the nets do not come from train" : "");
}

static swl_status read_shipped(swl_plan *plan, const gains *own, gains *shipped, swl_error *error) {
    swl_source *source = plan->source;
    const swl_path reason = why_shipped_gains_are_off(plan, own);
    const bool are_used =
        (plan->products & (SWL_PRODUCT_WATER | SWL_PRODUCT_AEROSOL)) && source->sensor->instrument->water_bands;
    swl_path path;
    if (*reason.text && are_used)
        swl_note(&source->notes, "the shipped gains are off: %s", reason.text);
    if (!*reason.text) {
        SWL_TRY(swl_chosen_or_shipped(&(swl_path){""}, "nets", "gains.csv", &path, error));
        SWL_TRY(read_gains(&plan->arena, path.text, source, shipped, error));
    }
    if (!*reason.text && !shipped->has_rows && source->sensor->instrument->water_bands) {
        swl_note(&source->notes,
                 "%s has no shipped gains, spectral model or absorption scale; its stated wavelengths were used",
                 source->sensor->platform);
        source->assumed_calibration = true;
    }
    plan->calibration = shipped->has_rows
                            ? swl_path_format("%s; water gains %08x", plan->calibration.text, shipped->table.checksum)
                            : swl_path_format("%s; shipped gains off", plan->calibration.text);
    return SWL_OK;
}

swl_status swl_apply_gains(swl_plan *plan, swl_error *error) {
    swl_source *source = plan->source;
    swl_scene *scene = &plan->job.scene;
    const char *choice = plan->options->calibration.text;
    gains own = no_gains(), shipped = no_gains();
    if (swl_options_calibrated(plan->options) && strcmp(choice, "default") != 0) {
        SWL_TRY(read_gains(&plan->arena, choice, source, &own, error));
        plan->calibration = swl_path_format("%s; gains %08x", plan->calibration.text, own.table.checksum);
        if (!own.has_rows)
            swl_note(&source->notes, "%s has no gains for %s in this collection", swl_path_name(choice).text,
                     source->sensor->name);
    }
    SWL_TRY(read_shipped(plan, &own, &shipped, error));
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        /* The cloud product's gains go into the reflectance that all share, and the others take them out again. */
        const float shared = own.of[SWL_CLOUD_PRODUCT_INDEX][band];
        for (int i = 0; i < source->detectors.count && shared != 1; i++)
            swl_detector_row(&source->detectors, SWL_DETECTOR_FLUX, band)[i] /= shared;
        scene->water_gain[band] =
            shipped.of[SWL_WATER_PRODUCT_INDEX][band] * (own.of[SWL_WATER_PRODUCT_INDEX][band] / shared);
        scene->aerosol_gain[band] =
            shipped.of[SWL_AEROSOL_PRODUCT_INDEX][band] * (own.of[SWL_AEROSOL_PRODUCT_INDEX][band] / shared);
    }
    return SWL_OK;
}
