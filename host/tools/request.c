/* What a set of options asks for, and whether it can be done at all. */
#include "request.h"

#include "aerosol_table.h"
#include "areas.h"
#include "footprint.h"
#include "netcdf_file.h"
#include "numbers.h"
#include "product_choice.h"
#include "run.h"

#include <math.h>
#include <string.h>

enum { MOST_SUMMED_BYTES = 1 << 24 };

/* A folder of nets stands by its description. */
static swl_path identity_of(const swl_path *path) {
    swl_arena arena = {0};
    const swl_path file = swl_is_folder(path->text) ? swl_path_format("%s/" SWL_NET_SET_FILE, path->text) : *path;
    swl_path identity = swl_path_format("%.200s", swl_path_name(path->text).text);
    char *bytes;
    size_t size;
    if (swl_read_file(&arena, file.text, MOST_SUMMED_BYTES, &bytes, &size, NULL) == SWL_OK)
        identity = swl_path_format("%s:%08x", identity.text, swl_checksum(0, bytes, size));
    swl_arena_free(&arena);
    return identity;
}

static void add(swl_path *text, const char *name, const char *value) {
    if (*value)
        *text = swl_path_format("%s %s=%.1000s", text->text, name, value);
}

swl_path swl_describe_request(const swl_options *o) {
    const swl_region w = o->window;
    swl_path text = swl_path_format("products=%s", o->products ? swl_list_products(o->products).text : "all");
    add(&text, "variables", o->variables.text);
    add(&text, "diagnostics", o->diagnostics ? "on" : "");
    add(&text, "window", w.columns ? swl_path_format("%d,%d,%d,%d", w.column, w.row, w.columns, w.rows).text : "");
    add(&text, "bbox", o->box.is_set ? swl_format_box(o->box).text : "");
    add(&text, "polygon", identity_of(&o->polygon).text);
    add(&text, "sensor", o->sensor ? o->sensor->name : "");
    add(&text, "collection", o->collection ? swl_path_format("%03d", o->collection).text : "");
    add(&text, "calibration", identity_of(&o->calibration).text);
    add(&text, "nets", identity_of(&o->nets).text);
    add(&text, "parameters", o->parameters.text);
    add(&text, "cloud-types", identity_of(&o->cloud_types).text);
    add(&text, "albedo-map", identity_of(&o->albedo_map).text);
    add(&text, "aerosol-models", SWL_FAMILY[o->aerosol_family].name);
    add(&text, "aot-765", isnan(o->aot_765) ? "" : swl_format_number(o->aot_765, 6).text);
    /* Left out at its default, so that what an earlier release finished still counts as finished. */
    add(&text, "height-threshold",
        o->height_threshold == swl_options_or_defaults(NULL)->height_threshold
            ? ""
            : swl_format_number(o->height_threshold, 6).text);
    add(&text, "reduced-resolution", o->reduced_resolution ? "on" : "");
    add(&text, "smile", o->smile ? "on" : "off");
    add(&text, "temperature", swl_format_number(o->water_celsius, 6).text);
    add(&text, "salinity", swl_format_number(o->salinity, 6).text);
    return text;
}

/* A swath of one pixel with every band, which is planned for and never read. */
typedef struct stand_in {
    swl_source base;
    swl_arena arena;
} stand_in;

static swl_status prepare(swl_source *source, swl_band_set bands, swl_region window, swl_error *error) {
    (void)bands, (void)window;
    return swl_detectors_create(&((stand_in *)source)->arena, 1, &source->detectors, error);
}

static void close_stand_in(swl_source *source) {
    swl_arena_free(&((stand_in *)source)->arena);
}

static swl_status try_sensor(swl_options options, const swl_sensor *sensor, swl_error *error) {
    const bool has_views = sensor->detectors == 1;
    stand_in swath = {.base = {.path = {"the settings"},
                               .name = swl_path_format("%s", sensor->name),
                               .sensor = sensor,
                               .has_neighbours = !has_views,
                               .has_views = has_views,
                               .views = has_views,
                               .start_unix_s = NAN,
                               .orbit = NAN,
                               .columns = 1,
                               .rows = 1,
                               .bands = (1U << sensor->instrument->bands) - 1,
                               .tie_columns = 1,
                               .tie_across = {0, 1},
                               .prepare = prepare,
                               .close = close_stand_in}};
    swl_plan *plan;
    options.window = (swl_region){0};
    options.box.is_set = false;
    options.polygon.text[0] = '\0';
    SWL_TRY(swl_plan_create(&swath.base, &options, &plan, error));
    const swl_status status =
        swl_try_device(plan, strcmp(options.device, "cuda") == 0 ? SWL_ON_GPU : SWL_ON_CPU, error);
    swl_plan_destroy(plan);
    return status;
}

/* They must suit some sensor. PARASOL reads neither nets nor cloud tables, so it vouches for none unless it is named.
 */
static swl_status check(const swl_options *options, swl_error *error) {
    swl_areas *areas = NULL;
    SWL_TRY(swl_check_one_region(options, error));
    if (options->polygon.text[0])
        SWL_TRY(swl_blame_settings(swl_areas_read(options->polygon.text, &(swl_notes){""}, &areas, error)));
    swl_areas_destroy(areas);
    if (options->forced_class != SWL_CLASSIFY)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--as applies only to pixel tables");
    const swl_sensor *sensor = options->sensor ? options->sensor : swl_sensor_at(0);
    const swl_status status = try_sensor(*options, sensor, error);
    for (size_t i = 1; status != SWL_OK && !options->sensor && (sensor = swl_sensor_at(i)); i++) {
        const bool may_vouch =
            sensor->instrument->water_bands ||
            (options->variables.text[0] && status == SWL_ERROR_USAGE && !options->parameters.text[0]);
        if (sensor == swl_sensor_with(sensor->instrument->name) && may_vouch &&
            try_sensor(*options, sensor, NULL) == SWL_OK)
            return SWL_OK;
    }
    return status;
}

swl_status swl_options_check(const swl_options *options, char **request, swl_error *error) {
    options = swl_options_or_defaults(options);
    SWL_TRY(swl_public_status(options, check(options, error)));
    const swl_path text = swl_path_format("%.4000s\nwhole-only=%s", swl_describe_request(options).text,
                                          options->whole_only ? "on" : "off");
    return !request || (*request = strdup(text.text)) ? SWL_OK : SWL_NO_MEMORY(error);
}

swl_status swl_product_attribute(const char *product, const char *name, char **text, swl_error *error) {
    swl_netcdf_file *file;
    if (!product || !name || !text)
        return SWL_FAIL(error, SWL_ERROR_USAGE,
                        "swl_product_attribute needs a product, a name and a place for the text");
    SWL_TRY(swl_netcdf_file_open(NULL, product, &file, error));
    const double number = swl_netcdf_number(file, name);
    *text = strdup(isnan(number) ? swl_netcdf_text(file, name).text : swl_format_number(number, 9).text);
    swl_netcdf_file_close(file);
    return *text ? SWL_OK : SWL_NO_MEMORY(error);
}
