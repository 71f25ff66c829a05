#include "gpu_check.h"

#include "open_swath.h"
#include "pixel_source.h"
#include "random.h"
#include "table_sink.h"

#include <math.h>
#include <string.h>

enum { SHORT_PIXELS = 256 };
/* A pixel on a threshold, of its class or of its cloud's type, can fall either way. */
#define MOST_SHARE_APART 0.02

static const struct tolerance {
    const char *name, *sigma;
    double absolute, relative;
} TOLERANCES[] = {{"pixel_class", NULL, 0, 0},
                  {"ctp", "ctp_uncertainty", 1.5, 0},
                  {"cot", "cot_uncertainty", 0.01, 0.01},
                  {"rhow_3", NULL, 1.1e-5, 2e-4},
                  {"chl", NULL, 0, 2e-3},
                  {"aot_865", NULL, 1e-3, 0.02},
                  {"aerosol_height", "aerosol_height_uncertainty", 30, 0}};

/* Not physics, only near enough for the retrievals: clouds in even rows and hazy sea in odd ones. */
static double made_up_reflectance(const swl_instrument *instrument, int band, bool cloud, double brightness,
                                  double pressure_share) {
    static const double o2_depths[SWL_MAX_O2_BANDS] = {1.35, 0.72, 0.11};
    const double blueness = 865 / instrument->wavelength_nm[band];
    const int k = band - instrument->roles.first_o2;
    const double continuum =
        0.006 * pow(blueness, 4) + (cloud ? 0.2 + 0.6 * brightness : (0.005 + 0.03 * brightness) * sqrt(blueness));
    return continuum * (k >= 0 && k < instrument->roles.o2_count
                            ? exp(-o2_depths[k] * (instrument->roles.o2_share_of_window > 0 ? 0.3 : 1) * pressure_share)
                            : 1);
}

static swl_table *made_up_pixels(const swl_instrument *instrument, size_t rows) {
    static const struct {
        const char *name;
        double least, most;
    } ranges[] = {{"sza", 25, 65},
                  {"vza", 0, 50},
                  {"saa", 0, 0},
                  {"vaa", 0, 100},
                  {"wind", 2, 9},
                  {"brightness", 0, 1},
                  {"pressure_share", 0.4, 0.85}};
    swl_table *pixels = swl_table_create(rows);
    swl_random random = swl_random_stream(1, 0);
    for (size_t i = 0; pixels && i < SWL_COUNT(ranges) + (size_t)instrument->bands; i++) {
        const int band = (int)i - (int)SWL_COUNT(ranges);
        const swl_column *column = swl_table_column(
            pixels, band < 0 ? ranges[i].name : swl_path_format("rho_%d", swl_band_number(instrument, band)).text);
        if (!column) {
            swl_table_destroy(pixels);
            return NULL;
        }
        for (size_t row = 0; row < rows; row++)
            column->values[row] =
                band < 0 ? swl_uniform(&random, ranges[i].least, ranges[i].most)
                         : made_up_reflectance(instrument, band, row % 2 == 0, pixels->columns[5].values[row],
                                               pixels->columns[6].values[row]);
    }
    return pixels;
}

/* `out` may be NULL. */
static swl_status compare(const char *label, const swl_table *cpu, const swl_table *gpu, FILE *out, swl_error *error) {
    for (const struct tolerance *t = TOLERANCES; t < TOLERANCES + SWL_COUNT(TOLERANCES); t++) {
        const double *a = swl_table_get(cpu, t->name), *b = swl_table_get(gpu, t->name),
                     *sigma = t->sigma ? swl_table_get(cpu, t->sigma) : NULL;
        size_t compared = 0, apart = 0;
        for (size_t row = 0; a && b && row < cpu->rows; row++) {
            if (isnan(a[row]) && isnan(b[row]))
                continue;
            compared++;
            apart += fabs(a[row] - b[row]) <= t->absolute + t->relative * fabs(a[row]) + (sigma ? 0.2 * sigma[row] : 0)
                         ? 0U
                         : 1U;
        }
        if (!a)
            continue;
        if (!compared)
            return SWL_FAIL(error, SWL_ERROR_DEVICE, "the GPU fails its self-test: no pixel has %s to compare",
                            t->name);
        if (out)
            fprintf(out, "%-10s %-15s %6zu pixels, %zu beyond the tolerance\n", label, t->name, compared, apart);
        if ((double)apart > MOST_SHARE_APART * (double)compared)
            return SWL_FAIL(error, SWL_ERROR_DEVICE,
                            "the GPU fails its self-test: %s differs from the CPU's in %zu of %zu pixels", t->name,
                            apart, compared);
    }
    return SWL_OK;
}

/* With no pixels, it runs the swath at `path`. */
static swl_status run_on(swl_device device, const swl_options *options, const swl_table *pixels, const char *path,
                         swl_table **results, swl_error *error) {
    swl_report report;
    swl_source *source;
    swl_plan *plan;
    SWL_TRY(pixels ? swl_pixel_source_open(pixels, options->sensor, &source, error)
                   : swl_swath_open(path, NULL, &source, error));
    SWL_TRY(swl_plan_create(source, options, &plan, error));
    const swl_status status = swl_run_to_table(plan, device, pixels ? pixels->rows : swl_region_pixels(plan->window),
                                               results, &report, error);
    swl_plan_destroy(plan);
    return status;
}

static swl_status run_both(const char *label, const swl_options *options, const swl_table *pixels, const char *path,
                           FILE *out, swl_error *error) {
    swl_table *cpu = NULL, *gpu = NULL;
    swl_status status = run_on(SWL_ON_GPU, options, pixels, path, &gpu, error);
    if (status == SWL_OK)
        status = run_on(SWL_ON_CPU, options, pixels, path, &cpu, error);
    if (status == SWL_OK)
        status = compare(label, cpu, gpu, out, error);
    swl_table_destroy(cpu);
    swl_table_destroy(gpu);
    return status;
}

swl_options swl_gpu_check_options(const swl_options *given) {
    swl_options options = *swl_options_or_defaults(NULL);
    options.tables = given->tables;
    options.threads = given->threads;
    options.gpus = given->gpus;
    options.aerosol_family = given->aerosol_family;
    return options;
}

swl_status swl_check_gpu_on_pixels(const swl_options *options, const swl_sensor *sensor, size_t rows, FILE *out,
                                   swl_error *error) {
    swl_table *pixels = made_up_pixels(sensor->instrument, rows);
    swl_options of_sensor = *options;
    of_sensor.sensor = sensor;
    const swl_status status =
        pixels ? run_both(sensor->name, &of_sensor, pixels, NULL, out, error) : SWL_NO_MEMORY(error);
    swl_table_destroy(pixels);
    return status;
}

swl_status swl_check_gpu_on_swath(const swl_options *options, const char *path, FILE *out, swl_error *error) {
    return run_both("granule", options, NULL, path, out, error);
}

swl_status swl_check_gpu_textures(const swl_options *options, FILE *out, swl_error *error) {
    const int gpu = __builtin_ctz(options->gpus);
    swl_texture_probe probe;
    SWL_TRY(swl_cuda_probe_textures(gpu, &probe, error));
    if (out)
        fprintf(out, "GPU %d, %s: %d texture weights between two nodes, off by at most 1/%ld\n", gpu, probe.device,
                probe.levels, lround(1 / fmax(probe.worst_error, 1e-9)));
    return probe.worst_error <= 1.0 / 256
               ? SWL_OK
               : SWL_FAIL(error, SWL_ERROR_DEVICE,
                          "the GPU fails its self-test: its texture weights are off by more than 1/256");
}

static swl_status short_check(const swl_plan *plan, swl_error *error) {
    swl_options options = swl_gpu_check_options(plan->options);
    uint32_t gpus = options.gpus;
    if ((gpus & ~swl_trusted_gpus(options.tables, 0)) == 0)
        return SWL_OK;
    options.products = plan->products;
    SWL_TRY(swl_cuda_find(&gpus, error));
    for (; gpus; gpus &= gpus - 1) {
        options.gpus = 1U << __builtin_ctz(gpus);
        SWL_TRY(swl_check_gpu_textures(&options, NULL, error));
        SWL_TRY(swl_check_gpu_on_pixels(&options, plan->source->sensor, SHORT_PIXELS, NULL, error));
    }
    swl_trusted_gpus(options.tables, plan->options->gpus);
    return SWL_OK;
}

swl_device swl_choose_device(const swl_plan *plan) {
    swl_error reason;
    if (strcmp(plan->options->device, "auto") != 0)
        return strcmp(plan->options->device, "cuda") == 0 ? SWL_ON_GPU : SWL_ON_CPU;
    if (short_check(plan, &reason) == SWL_OK)
        return SWL_ON_GPU_OR_CPU;
    swl_notify(plan->options, "using the CPU (%s)", reason.message);
    return SWL_ON_CPU;
}
