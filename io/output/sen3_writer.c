#include "sen3_writer.h"

#include "files.h"
#include "timestamp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define ROW_SECONDS 0.044
enum { AGENCY_DEFLATE_LEVEL = 2 };

typedef struct file_plan {
    const swl_sen3_layout *layout;
    int (*define_contents)(int file, const struct file_plan *plan);
    int band, dimensions[2];
    bool on_tie_grid;
} file_plan;

int swl_sen3_tie_columns(int columns) {
    return (columns + SWL_SEN3_TIE_STEP - 2) / SWL_SEN3_TIE_STEP + 1;
}

static swl_path radiance_name(int band) {
    return swl_path_format("Oa%02d_radiance", band + 1);
}

/* `fill` is of the variable's type, and may be NULL; a `step` of 0 means no scaling. */
static int define_image(int file, const file_plan *plan, const char *name, nc_type type, const void *fill, double step,
                        const char *units) {
    int variable;
    NC_TRY(swl_define_image(file, name, type, plan->dimensions, plan->layout->chunk_rows, plan->layout->chunk_columns,
                            AGENCY_DEFLATE_LEVEL, &variable));
    if (fill)
        NC_TRY(nc_def_var_fill(file, variable, NC_FILL, fill));
    if (step > 0)
        NC_TRY(nc_put_att_double(file, variable, "scale_factor", type == NC_INT ? NC_DOUBLE : NC_FLOAT, 1, &step));
    return swl_put_text(file, variable, "units", units);
}

static int define_radiance(int file, const file_plan *plan) {
    const uint16_t fill = SWL_NO_COUNT;
    return define_image(file, plan, radiance_name(plan->band).text, NC_USHORT, &fill,
                        plan->layout->radiance_step[plan->band], "mW.m-2.sr-1.nm-1");
}

static int define_flags(int file, const file_plan *plan) {
    return define_image(file, plan, "quality_flags", NC_UINT, NULL, 0, NULL);
}

static int define_geo(int file, const file_plan *plan) {
    const int32_t no_position = INT32_MIN;
    const int16_t no_altitude = INT16_MIN;
    NC_TRY(define_image(file, plan, "latitude", NC_INT, &no_position, 1e-6, "degrees_north"));
    NC_TRY(define_image(file, plan, "longitude", NC_INT, &no_position, 1e-6, "degrees_east"));
    return define_image(file, plan, "altitude", NC_SHORT, &no_altitude, 0, "m");
}

static int define_truth(int file, const file_plan *plan) {
    const float fill = NAN;
    for (size_t i = 0; i < plan->layout->truth_count; i++)
        NC_TRY(
            define_image(file, plan, plan->layout->truths[i].name, NC_FLOAT, &fill, 0, plan->layout->truths[i].units));
    return NC_NOERR;
}

static int define_instrument(int file, const file_plan *plan) {
    static const char *const names[] = {
        [SWL_DETECTOR_FLUX] = "solar_flux", [SWL_DETECTOR_WAVELENGTH_NM] = "lambda0", [SWL_DETECTOR_WIDTH_NM] = "FWHM"};
    const swl_detectors *detectors = &plan->layout->detectors;
    const int16_t fill = -1;
    int dimensions[2], variable;
    NC_TRY(define_image(file, plan, "detector_index", NC_SHORT, &fill, 0, NULL));
    NC_TRY(nc_def_dim(file, "bands", SWL_MAX_BANDS, &dimensions[0]));
    NC_TRY(nc_def_dim(file, "detectors", (size_t)detectors->count, &dimensions[1]));
    for (swl_detector_property property = 0; property < SWL_COUNT(names); property++) {
        NC_TRY(swl_define_image(file, names[property], NC_FLOAT, dimensions, SWL_MAX_BANDS, detectors->count, 1,
                                &variable));
        NC_TRY(swl_put_text(file, variable, "units", property == SWL_DETECTOR_FLUX ? "mW.m-2.nm-1" : "nm"));
        NC_TRY(nc_put_var_float(file, variable, swl_detector_row(detectors, property, 0)));
    }
    return NC_NOERR;
}

/* A tie variable whose rows all equal `row`, with a third dimension if `depth` is not 0. */
static int put_tie_variable(int file, const file_plan *plan, const char *name, nc_type type, const char *depth_name,
                            size_t depth, const double *row) {
    int dimensions[3] = {plan->dimensions[0], plan->dimensions[1], 0}, variable;
    const size_t columns = (size_t)swl_sen3_tie_columns(plan->layout->columns), count[3] = {1, columns, depth};
    const size_t chunk[3] = {(size_t)SWL_MIN(plan->layout->rows, 4096), columns, depth};
    const double step = 1e-6;
    if (depth)
        NC_TRY(nc_def_dim(file, depth_name, depth, &dimensions[2]));
    NC_TRY(nc_def_var(file, name, type, depth ? 3 : 2, dimensions, &variable));
    NC_TRY(nc_def_var_chunking(file, variable, NC_CHUNKED, chunk));
    NC_TRY(nc_def_var_deflate(file, variable, 1, 1, 2));
    NC_TRY(nc_set_var_chunk_cache(file, variable, 2 * chunk[0] * columns * SWL_MAX(depth, 1U) * sizeof(float), 7, 1));
    if (type != NC_FLOAT)
        NC_TRY(nc_put_att_double(file, variable, "scale_factor", NC_DOUBLE, 1, &step));
    for (size_t start[3] = {0}; start[0] < (size_t)plan->layout->rows; start[0]++)
        NC_TRY(nc_put_vara_double(file, variable, start, count, row));
    return NC_NOERR;
}

enum { MOST_TIE_COLUMNS = SWL_MAX_COLUMNS / SWL_SEN3_TIE_STEP + 2, PRESSURE_LEVELS = 25 };

static int define_angles(int file, const file_plan *plan) {
    static const char *const names[] = {"SZA", "SAA", "OZA", "OAA"};
    for (size_t angle = 0; angle < SWL_COUNT(names); angle++) {
        double row[MOST_TIE_COLUMNS];
        for (int i = 0; i < swl_sen3_tie_columns(plan->layout->columns); i++) {
            const swl_sen3_angles *a = &plan->layout->angles[i];
            row[i] = round(1e6 * (double[]){a->sun_zenith, a->sun_azimuth, a->view_zenith, a->view_azimuth}[angle]);
        }
        NC_TRY(put_tie_variable(file, plan, names[angle], angle % 2 ? NC_INT : NC_UINT, NULL, 0, row));
    }
    return NC_NOERR;
}

static int define_weather(int file, const file_plan *plan) {
    const swl_sen3_layout *layout = plan->layout;
    static const double hpa[PRESSURE_LEVELS] = {1000, 950, 925, 900, 850, 800, 700, 600, 500, 400, 300, 250, 200,
                                                150,  100, 70,  50,  30,  20,  10,  7,   5,   3,   2,   1};
    struct {
        const char *name, *depth_name;
        size_t depth;
        double values[PRESSURE_LEVELS];
    } fields[] = {{"sea_level_pressure", NULL, 0, {layout->sea_level_hpa}},
                  {"total_ozone", NULL, 0, {layout->ozone_du * 2.1415e-5}},
                  {"horizontal_wind", "wind_vectors", 2, {0.6 * layout->wind_m_per_s, 0.8 * layout->wind_m_per_s}},
                  {"atmospheric_temperature_profile", "tie_pressure_levels", PRESSURE_LEVELS, {0}}};
    /* A standard troposphere under an isothermal stratosphere. */
    for (size_t i = 0; i < PRESSURE_LEVELS; i++)
        fields[3].values[i] = fmax(layout->sea_level_kelvin * pow(hpa[i] / layout->sea_level_hpa, 1 / 5.25588), 216.65);
    for (size_t field = 0; field < SWL_COUNT(fields); field++) {
        double row[MOST_TIE_COLUMNS * PRESSURE_LEVELS];
        for (size_t i = 0; i < SWL_COUNT(row); i++)
            row[i] = fields[field].values[i % SWL_MAX(fields[field].depth, 1U)];
        NC_TRY(put_tie_variable(file, plan, fields[field].name, NC_FLOAT, fields[field].depth_name, fields[field].depth,
                                row));
    }
    return NC_NOERR;
}

static int define(int file, const void *context) {
    file_plan plan = *(const file_plan *)context;
    const swl_sen3_layout *layout = plan.layout;
    const unsigned short across = SWL_SEN3_TIE_STEP, along = 1;
    NC_TRY(swl_put_text(file, NC_GLOBAL, "product_name", layout->product_name));
    NC_TRY(swl_put_text(file, NC_GLOBAL, "comment", SWL_SIMULATED_COMMENT));
    NC_TRY(swl_put_text(file, NC_GLOBAL, "start_time", swl_format_time(layout->start_unix_s).text));
    NC_TRY(swl_put_text(file, NC_GLOBAL, "stop_time",
                        swl_format_time(layout->start_unix_s + ROW_SECONDS * (layout->rows - 1)).text));
    NC_TRY(nc_put_att_uint(file, NC_GLOBAL, "absolute_orbit_number", NC_UINT, 1, &layout->orbit));
    NC_TRY(nc_put_att_ushort(file, NC_GLOBAL, "ac_subsampling_factor", NC_USHORT, 1, &across));
    NC_TRY(nc_put_att_ushort(file, NC_GLOBAL, "al_subsampling_factor", NC_USHORT, 1, &along));
    NC_TRY(nc_def_dim(file, plan.on_tie_grid ? "tie_rows" : "rows", (size_t)layout->rows, &plan.dimensions[0]));
    NC_TRY(nc_def_dim(file, plan.on_tie_grid ? "tie_columns" : "columns",
                      (size_t)(plan.on_tie_grid ? swl_sen3_tie_columns(layout->columns) : layout->columns),
                      &plan.dimensions[1]));
    return plan.define_contents(file, &plan);
}

/* With no `writer` to keep, the file is complete once defined. */
static swl_status create_file(const char *folder, const char *name, file_plan plan, swl_chunk_writer **writer,
                              swl_error *error) {
    const swl_path path = swl_path_format("%s/%s.nc", folder, name);
    swl_chunk_writer *finished = NULL;
    plan.on_tie_grid = !writer;
    SWL_TRY(swl_chunk_writer_open(path.text, path.text, define, &plan, writer ? writer : &finished, error));
    return swl_chunk_writer_close(finished, SWL_OK, error);
}

static const struct {
    const char *name;
    int (*define_contents)(int, const file_plan *);
} OTHER_FILES[] = {{"qualityFlags", define_flags},    {"instrument_data", define_instrument},
                   {"geo_coordinates", define_geo},   {"truth", define_truth},
                   {"tie_geometries", define_angles}, {"tie_meteo", define_weather}};

bool swl_is_sen3_file_name(const char *name) {
    bool known = false;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        known |= strcmp(name, swl_path_format("%s.nc", radiance_name(band).text).text) == 0;
    for (size_t i = 0; i < SWL_COUNT(OTHER_FILES); i++)
        known |= strcmp(name, swl_path_format("%s.nc", OTHER_FILES[i].name).text) == 0;
    return known;
}

swl_status swl_sen3_create(const char *folder, const swl_sen3_layout *layout, swl_sen3_writer *writer,
                           swl_error *error) {
    *writer = (swl_sen3_writer){.layout = layout};
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        SWL_TRY(create_file(folder, radiance_name(band).text,
                            (file_plan){.layout = layout, .define_contents = define_radiance, .band = band},
                            &writer->radiances[band], error));
    swl_chunk_writer **writers[SWL_COUNT(OTHER_FILES)] = {&writer->flags, &writer->instrument, &writer->geo,
                                                          &writer->truth};
    for (size_t i = 0; i < SWL_COUNT(OTHER_FILES); i++)
        SWL_TRY(create_file(folder, OTHER_FILES[i].name,
                            (file_plan){.layout = layout, .define_contents = OTHER_FILES[i].define_contents},
                            writers[i], error));
    return SWL_OK;
}

swl_sen3_block swl_sen3_block_create(swl_arena *arena, const swl_sen3_layout *layout) {
    const size_t pixels = (size_t)layout->chunk_columns * (size_t)layout->chunk_rows;
    swl_sen3_block block = {.flags = SWL_NEW(arena, uint32_t, pixels),
                            .detector = SWL_NEW(arena, int16_t, pixels),
                            .altitude_m = SWL_NEW(arena, int16_t, pixels),
                            .latitude = SWL_NEW(arena, int32_t, pixels),
                            .longitude = SWL_NEW(arena, int32_t, pixels),
                            .deflater = swl_deflater_create(arena, pixels * sizeof(float), AGENCY_DEFLATE_LEVEL)};
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        block.counts[band] = SWL_NEW(arena, uint16_t, pixels);
    for (size_t i = 0; i < layout->truth_count; i++)
        block.truths[i] = SWL_NEW(arena, float, pixels);
    return block;
}

swl_status swl_sen3_write(const swl_sen3_writer *writer, swl_sen3_block *block, swl_region chunk, swl_error *error) {
#define PUT(file, name, plane)                                                                                         \
    SWL_TRY(swl_chunk_writer_put(file, &block->deflater, name, chunk, chunk.rows, sizeof *(plane), plane, error))
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        PUT(writer->radiances[band], radiance_name(band).text, block->counts[band]);
    for (size_t i = 0; i < writer->layout->truth_count; i++)
        PUT(writer->truth, writer->layout->truths[i].name, block->truths[i]);
    PUT(writer->flags, "quality_flags", block->flags);
    PUT(writer->instrument, "detector_index", block->detector);
    PUT(writer->geo, "latitude", block->latitude);
    PUT(writer->geo, "longitude", block->longitude);
    PUT(writer->geo, "altitude", block->altitude_m);
    return SWL_OK;
}

swl_status swl_sen3_close(swl_sen3_writer *writer, swl_status status, swl_error *error) {
    swl_chunk_writer *others[] = {writer->flags, writer->instrument, writer->geo, writer->truth};
    for (size_t i = 0; i < SWL_MAX_BANDS + SWL_COUNT(others); i++)
        status =
            swl_chunk_writer_close(i < SWL_MAX_BANDS ? writer->radiances[i] : others[i - SWL_MAX_BANDS], status, error);
    return status;
}
