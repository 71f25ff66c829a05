/* The product's global attributes: CF's, ACDD's for discovery, and the record of the run. */
#include "product.h"

#include "numbers.h"
#include "timestamp.h"

#include <string.h>
#include <time.h>

static int put_all(int file, const swl_attribute *attributes, size_t count) {
    for (size_t i = 0; i < count; i++)
        NC_TRY(swl_put_text(file, NC_GLOBAL, attributes[i].name, attributes[i].text));
    return NC_NOERR;
}

static swl_path credit_for(const swl_source *source) {
    if (!strstr(source->sensor->platform, "Sentinel"))
        return swl_path_format("Contains modified %s data from %s", source->sensor->instrument->label,
                               source->sensor->instrument->water_bands ? "ESA" : "CNES");
    return swl_path_format("Contains modified Copernicus Sentinel data%s%.4s", swl_has_times(source) ? " " : "",
                           swl_has_times(source) ? swl_format_time(source->start_unix_s).text : "");
}

static int define_discovery(int file, const swl_source *source) {
    const char *instrument = source->sensor->instrument->label;
    const swl_time_text now = swl_format_whole_time((double)time(NULL));
    const swl_path title = swl_path_format("Cloud, water and aerosol products from %s", instrument),
                   program = swl_path_format("swathlight %s", swl_version()),
                   history = swl_path_format("%s: %s process %s", now.text, program.text, source->name.text),
                   summary = swl_path_format(
                       "Retrievals for each pixel of one Level-1 swath of %s on %s, in the swath's own rows and "
                       "columns. Each result has flags, which say why it is missing or doubtful.",
                       instrument, source->sensor->platform),
                   credit = credit_for(source),
                   terms = swl_path_format("The terms of the input data apply. %s", credit.text);
    const swl_attribute attributes[] = {
        {"Conventions", "CF-1.8, ACDD-1.3"},
        {"title", title.text},
        {"summary", summary.text},
        {"keywords",
         "cloud-top pressure, cloud optical thickness, ocean colour, water-leaving reflectance, chlorophyll, "
         "aerosol optical thickness, aerosol height"},
        {"source", program.text},
        {"history", history.text},
        {"references",
         "Fischer and Preusker (2015), cloud-top pressure; Doerffer (2011), atmospheric correction over water; "
         "Santer (2008), aerosol optical thickness; Dubuisson et al. (2009), aerosol height"},
        {"acknowledgement", credit.text},
        {"license", terms.text},
        {"processing_level", "2"},
        {"cdm_data_type", "Swath"},
        {"date_created", now.text},
        {"platform", source->sensor->platform},
        {"instrument", instrument}};
    return put_all(file, attributes, SWL_COUNT(attributes));
}

/* Whole seconds, because SNAP cannot read a fraction before a Z. */
static int define_coverage(int file, const swl_product_layout *layout) {
    if (!swl_has_times(layout->source))
        return NC_NOERR;
    const double start_s = swl_time_of_row(layout->source, layout->window.row),
                 end_s = swl_time_of_row(layout->source, layout->window.row + layout->window.rows - 1);
    NC_TRY(swl_put_text(file, NC_GLOBAL, "time_coverage_start", swl_format_whole_time(start_s).text));
    return swl_put_text(file, NC_GLOBAL, "time_coverage_end", swl_format_whole_time(ceil(end_s)).text);
}

/* Latitude first, as EPSG:4326 has it. */
static swl_path ring_of(swl_box box, double west_deg, double east_deg) {
    const swl_number_text south = swl_format_fixed(box.south, 6), north = swl_format_fixed(box.north, 6),
                          west = swl_format_fixed(west_deg, 6), east = swl_format_fixed(east_deg, 6);
    return swl_path_format("((%s %s, %s %s, %s %s, %s %s, %s %s))", south.text, west.text, north.text, west.text,
                           north.text, east.text, south.text, east.text, south.text, west.text);
}

static int define_bounds(int file, swl_box box) {
    if (!box.is_set)
        return NC_NOERR;
    const struct {
        const char *name;
        double degrees;
    } edges[] = {{"geospatial_lat_min", box.south},
                 {"geospatial_lat_max", box.north},
                 {"geospatial_lon_min", box.west},
                 {"geospatial_lon_max", box.east}};
    /* As floats, so that they equal the extreme positions. */
    for (size_t i = 0; i < SWL_COUNT(edges); i++)
        NC_TRY(nc_put_att_double(file, NC_GLOBAL, edges[i].name, NC_FLOAT, 1, &edges[i].degrees));
    const swl_path outline = box.west <= box.east
                                 ? swl_path_format("POLYGON %s", ring_of(box, box.west, box.east).text)
                                 : swl_path_format("MULTIPOLYGON (%s, %s)", ring_of(box, box.west, 180).text,
                                                   ring_of(box, -180, box.east).text);
    const swl_attribute attributes[] = {{"geospatial_lat_units", "degrees_north"},
                                        {"geospatial_lon_units", "degrees_east"},
                                        {"geospatial_bounds", outline.text},
                                        {"geospatial_bounds_crs", "EPSG:4326"}};
    return put_all(file, attributes, SWL_COUNT(attributes));
}

static int define_input(int file, const swl_product_layout *layout) {
    const swl_source *source = layout->source;
    const swl_region window = layout->window;
    const swl_path collection = swl_path_format("%03d", source->collection);
    const swl_attribute attributes[] = {{"sensor", source->sensor->name},
                                        {"input_product", source->name.text},
                                        {"collection", source->collection ? collection.text : "unknown"},
                                        {"timeliness", *source->timeliness ? source->timeliness : NULL},
                                        {"assumptions", *source->notes.text ? source->notes.text : NULL},
                                        {"swathlight_version", swl_version()}};
    const int format = SWL_PRODUCT_FORMAT, place[] = {window.column, window.row, window.columns, window.rows};
    NC_TRY(put_all(file, attributes, SWL_COUNT(attributes)));
    if (source->orbit > 0 && source->orbit < INT32_MAX)
        NC_TRY(nc_put_att_double(file, NC_GLOBAL, "orbit", NC_INT, 1, &source->orbit));
    NC_TRY(nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &format));
    return nc_put_att_int(file, NC_GLOBAL, "input_window", NC_INT, SWL_COUNT(place), place);
}

static int define(int file, const void *context) {
    const swl_product_record *record = context;
    NC_TRY(define_discovery(file, record->layout->source));
    NC_TRY(define_coverage(file, record->layout));
    NC_TRY(define_bounds(file, record->footprint));
    NC_TRY(define_input(file, record->layout));
    NC_TRY(put_all(file, record->provenance, record->provenance_count));
    for (const char *name = record->users_attributes, *value; *name; name = value + strlen(value) + 1) {
        value = name + strlen(name) + 1;
        NC_TRY(swl_put_text(file, NC_GLOBAL, name, value));
    }
    return NC_NOERR;
}

swl_status swl_product_finish(const swl_pending_file *file, const swl_product_record *record, swl_error *error) {
    return swl_chunk_writer_amend(file->temporary.text, file->final.text, define, record, error);
}

swl_status swl_product_sensor(const swl_netcdf_file *file, const char *path, const swl_sensor **sensor,
                              swl_error *error) {
    *sensor = swl_sensor_named(swl_netcdf_text(file, "sensor").text);
    if (!*sensor || !(swl_netcdf_number(file, "format_version") <= SWL_PRODUCT_FORMAT))
        return SWL_BAD_INPUT(error, "%s: not a swathlight product in a format up to %d", path, SWL_PRODUCT_FORMAT);
    return SWL_OK;
}
