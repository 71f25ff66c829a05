#include "calibration.h"
#include "netcdf_file.h"
#include "sky.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define PRODUCT_NAME                                                                                                   \
    "S3A_OL_1_EFR____20210601T100000_20210601T100300_20210601T120000_0179_072_236_2160_SIM_O_NT_002.SEN3"
#define START_UNIX_S 1622541600.0
/* The noise at a reflectance of 0.1 is a thousandth of the signal, and grows as its root. */
#define NOISE_PER_ROOT_REFLECTANCE 3.2e-4f
#define LARGEST_REFLECTANCE 1.3f
enum { CHUNK_COLUMNS = 1217, CHUNK_ROWS = 512 };

/* mW/m2/nm, rounded. */
static const float SOLAR_FLUX[SWL_MAX_BANDS] = {1510, 1710, 1890, 1940, 1920, 1800, 1650, 1530, 1500, 1470, 1400,
                                                1270, 1250, 1240, 1230, 1170, 960,  930,  900,  830,  700};

enum { TRUE_CLASS, TRUE_CTP, TRUE_COT, TRUE_RHOW };
static const swl_sen3_truth TRUTHS[] = {{"pixel_class", "1"}, {"ctp", "hPa"}, {"cot", "1"}, {"rhow_6", "1"}};

typedef struct simulator {
    swl_arena arena;
    swl_landscape landscape;
    swl_sky sky;
    swl_sen3_layout layout;
    swl_sen3_writer writer;
    swl_view *views; /* [column] */
    swl_sen3_block *blocks;
} simulator;

static double across_of(const simulator *s, int column) {
    return (double)column / SWL_MAX(s->layout.columns - 1, 1);
}

/* As in real granules, the outer columns see no detector. */
static int detector_of(const simulator *s, int column) {
    const int first = s->layout.columns * 3 / 100, end = s->layout.columns - s->layout.columns / 100;
    return column < first || column >= end ? -1 : (column - first) * s->layout.sensor->detectors / (end - first);
}

static void fill_invalid(swl_sen3_block *block, size_t at) {
    block->flags[at] = SWL_L1_INVALID;
    block->detector[at] = -1;
    block->altitude_m[at] = 0;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        block->counts[band][at] = SWL_NO_COUNT;
    for (size_t i = 0; i < SWL_COUNT(TRUTHS); i++)
        block->truths[i][at] = i == TRUE_CLASS ? (float)SWL_CLASS_INVALID : NAN;
}

static void fill_pixel(const simulator *s, swl_sen3_block *block, size_t at, int column, int row) {
    block->latitude[at] = (int32_t)lround(1e6 * asin(sin(0.85 - 4.6e-5 * row - 9e-6 * column)) / SWL_RAD_PER_DEG);
    block->longitude[at] = (int32_t)lround(1e6 * remainder(-12 + 0.0037 * column - 0.0009 * row, 360));
    const int detector = column < s->layout.columns ? detector_of(s, column) : -1;
    if (detector < 0) {
        fill_invalid(block, at);
        return;
    }
    const swl_view *view = &s->views[column];
    const swl_place place = swl_landscape_at(&s->landscape, column, row);
    const float irradiance_share = cosf((float)(view->angles.sun_zenith * SWL_RAD_PER_DEG)) / (float)SWL_PI;
    float reflectance[SWL_MAX_BANDS];
    swl_sky_reflectance(&s->sky, view, &place, reflectance);
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        const float noisy = reflectance[band] + NOISE_PER_ROOT_REFLECTANCE * sqrtf(reflectance[band]) *
                                                    swl_landscape_noise(&s->landscape, column, row, band);
        const float counts = noisy * SOLAR_FLUX[band] * irradiance_share / s->layout.radiance_step[band] + 0.5f;
        block->counts[band][at] = (uint16_t)SWL_MIN(SWL_MAX(counts, 0), SWL_NO_COUNT - 1);
    }
    block->flags[at] = place.is_land ? SWL_L1_LAND : 0;
    block->detector[at] = (int16_t)detector;
    block->altitude_m[at] = (int16_t)place.altitude_m;
    block->truths[TRUE_CLASS][at] = (float)(place.is_cloud  ? SWL_CLASS_CLOUD
                                            : place.is_land ? SWL_CLASS_LAND
                                                            : SWL_CLASS_WATER);
    block->truths[TRUE_CTP][at] = place.is_cloud ? place.top_hpa : NAN;
    block->truths[TRUE_COT][at] = place.is_cloud ? place.optical_thickness : NAN;
    block->truths[TRUE_RHOW][at] =
        place.is_cloud || place.is_land ? NAN : place.reflectance[s->sky.instrument->roles.green];
}

static size_t chunks_across(const swl_sen3_layout *layout) {
    return (size_t)(layout->columns - 1) / (size_t)layout->chunk_columns + 1;
}

static swl_status simulate_chunk(void *context, size_t index, size_t worker, swl_error *error) {
    const simulator *s = context;
    const swl_sen3_layout *layout = &s->layout;
    const swl_region chunk = {(int)(index % chunks_across(layout)) * layout->chunk_columns,
                              (int)(index / chunks_across(layout)) * layout->chunk_rows, layout->chunk_columns,
                              layout->chunk_rows};
    size_t at = 0;
    for (int row = chunk.row; row < chunk.row + chunk.rows; row++)
        for (int column = chunk.column; column < chunk.column + chunk.columns; column++)
            fill_pixel(s, &s->blocks[worker], at++, row < layout->rows ? column : layout->columns, row);
    return swl_sen3_write(&s->writer, &s->blocks[worker], chunk, error);
}

/* Detectors get the wavelengths that the default calibration would give them. */
static swl_status describe_instrument(simulator *s, swl_error *error) {
    swl_sen3_layout *layout = &s->layout;
    swl_source source = {.sensor = layout->sensor, .orbit = layout->orbit};
    swl_path description;
    SWL_TRY(swl_detectors_create(&s->arena, layout->sensor->detectors, &source.detectors, error));
    SWL_TRY(swl_calibrate(&source, (1U << SWL_MAX_BANDS) - 1, 0, swl_options_or_defaults(NULL), &description, error));
    layout->detectors = source.detectors;
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        layout->radiance_step[band] = LARGEST_REFLECTANCE * SOLAR_FLUX[band] / (float)SWL_PI / SWL_NO_COUNT;
        for (int detector = 0; detector < source.detectors.count; detector++)
            swl_detector_row(&layout->detectors, SWL_DETECTOR_FLUX, band)[detector] = SOLAR_FLUX[band];
    }
    return SWL_OK;
}

static swl_status simulate_into(simulator *s, const char *folder, const swl_options *options, swl_error *error) {
    const swl_sensor *sensor = swl_sensor_named("olci-a");
    const int columns = options->columns, rows = options->rows, tie_columns = swl_sen3_tie_columns(columns);
    swl_sen3_angles *angles = SWL_NEW(&s->arena, swl_sen3_angles, (size_t)tie_columns);
    s->landscape = (swl_landscape){(uint32_t)options->seed, (float)columns / 5, (float)options->cloud_cover};
    s->layout = (swl_sen3_layout){.product_name = PRODUCT_NAME,
                                  .sensor = sensor,
                                  .start_unix_s = START_UNIX_S,
                                  .orbit = (unsigned)swl_sensor_orbit(sensor, START_UNIX_S),
                                  .columns = columns,
                                  .rows = rows,
                                  .chunk_columns = SWL_MIN(columns, CHUNK_COLUMNS),
                                  .chunk_rows = SWL_MIN(rows, CHUNK_ROWS),
                                  .angles = angles,
                                  .sea_level_hpa = (float)SWL_STANDARD_PRESSURE_HPA,
                                  .sea_level_kelvin = SWL_SKY_SEA_LEVEL_KELVIN,
                                  .ozone_du = SWL_SKY_OZONE_DU,
                                  .wind_m_per_s = SWL_SKY_WIND_M_PER_S,
                                  .truths = TRUTHS,
                                  .truth_count = SWL_COUNT(TRUTHS)};
    const size_t chunks = chunks_across(&s->layout) * ((size_t)(rows - 1) / (size_t)s->layout.chunk_rows + 1);
    swl_workers workers = swl_options_workers(options);
    workers.threads = SWL_MIN(workers.threads, chunks);
    s->views = SWL_NEW(&s->arena, swl_view, (size_t)columns);
    s->blocks = SWL_NEW(&s->arena, swl_sen3_block, workers.threads);
    for (size_t i = 0; i < workers.threads && s->blocks; i++)
        s->blocks[i] = swl_sen3_block_create(&s->arena, &s->layout);
    if (s->arena.failed)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_sky_create(&s->arena, sensor->instrument, &s->sky, error));
    SWL_TRY(describe_instrument(s, error));
    for (int tie = 0; tie < tie_columns; tie++)
        angles[tie] = swl_sky_angles(fmin(across_of(s, tie * SWL_SEN3_TIE_STEP), 2));
    for (int column = 0; column < columns; column++)
        s->views[column] =
            swl_sky_view(&s->sky, across_of(s, column), &s->layout.detectors, SWL_MAX(detector_of(s, column), 0));
    SWL_TRY(swl_sen3_create(folder, &s->layout, &s->writer, error));
    return swl_parallel_for(&workers, chunks, simulate_chunk, s, error);
}

static bool is_simulated(const char *path) {
    swl_netcdf_file *file;
    if (!swl_is_sen3_file_name(swl_path_name(path).text) || swl_netcdf_file_open(NULL, path, &file, NULL) != SWL_OK)
        return false;
    const bool says_so = strcmp(swl_netcdf_text(file, "comment").text, SWL_SIMULATED_COMMENT) == 0;
    swl_netcdf_file_close(file);
    return says_so;
}

/* Only an earlier simulation is ever replaced, and only if nothing else has been put with it. */
static swl_status check_destination(const char *folder, bool overwrite, swl_error *error) {
    if (!swl_exists(folder))
        return SWL_OK;
    struct stat about;
    const swl_path own = swl_path_format("%s/%s", swl_path_folder(folder).text, swl_path_name(folder).text);
    const bool is_plain = lstat(own.text, &about) == 0 && S_ISDIR(about.st_mode) &&
                          strspn(swl_path_name(folder).text, ".") < strlen(swl_path_name(folder).text);
    DIR *listing = is_plain && swl_exists(swl_path_format("%s/truth.nc", folder).text) ? opendir(folder) : NULL;
    if (!listing)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: exists and is not a simulated granule", folder);
    swl_status status = SWL_OK;
    for (const struct dirent *entry; status == SWL_OK && (entry = readdir(listing));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
            !is_simulated(swl_path_format("%s/%s", folder, entry->d_name).text))
            status =
                SWL_FAIL(error, SWL_ERROR_OUTPUT,
                         "%s: exists and is not a simulated granule: simulate did not write %s", folder, entry->d_name);
    closedir(listing);
    SWL_TRY(status);
    return overwrite ? SWL_OK
                     : SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: already exists; use --overwrite to replace it", folder);
}

swl_status swl_simulate(const char *output_folder, const swl_options *options, swl_error *error) {
    if (!output_folder)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_simulate needs an output folder");
    options = swl_options_or_defaults(options);
    SWL_TRY(check_destination(output_folder, options->overwrite, error));
    swl_path temporary;
    SWL_TRY(swl_temporary_name(output_folder, &temporary, error));
    if (mkdir(temporary.text, 0777) != 0)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot write: %s", output_folder, strerror(errno));
    simulator s = {0};
    swl_status status = swl_sen3_close(&s.writer, simulate_into(&s, temporary.text, options, error), error);
    swl_arena_free(&s.arena);
    /* Again, since the simulation may have taken minutes. */
    if (status == SWL_OK)
        status = check_destination(output_folder, options->overwrite, error);
    if (status == SWL_OK && options->overwrite)
        swl_remove_folder(output_folder);
    if (status == SWL_OK && rename(temporary.text, output_folder) != 0)
        status = SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot write: %s", output_folder, strerror(errno));
    swl_remove_folder(temporary.text);
    return status;
}
