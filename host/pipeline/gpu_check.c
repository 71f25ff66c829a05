#include "gpu_check.h"

#include "numbers.h"
#include "open_swath.h"
#include "pixel_source.h"
#include "random.h"
#include "table_sink.h"

#include <math.h>
#include <string.h>

enum { SHORT_PIXELS = 256 };
#define FAILS_TEST "the GPU fails its self-test"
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
static swl_status compare(const char *label, const char *judge, const swl_table *cpu, const swl_table *gpu, FILE *out,
                          swl_error *error) {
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
            return SWL_FAIL(error, SWL_ERROR_DEVICE, FAILS_TEST ": no pixel has %s to compare", t->name);
        if (out)
            fprintf(out, "%-10s %-15s %6zu pixels, %zu beyond the tolerance from %s\n", label, t->name, compared, apart,
                    judge);
        if ((double)apart > MOST_SHARE_APART * (double)compared)
            return SWL_FAIL(error, SWL_ERROR_DEVICE, FAILS_TEST ": %s differs from %s in %zu of %zu pixels", t->name,
                            judge, apart, compared);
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

static swl_status run_both(const char *label, const swl_options *options, swl_referee judge, const swl_table *pixels,
                           const char *path, FILE *out, swl_error *error) {
    swl_table *cpu = NULL, *gpu = NULL;
    swl_options of_judge = *options;
    of_judge.uses_cublas = true;
    swl_status status = run_on(SWL_ON_GPU, options, pixels, path, &gpu, error);
    if (status == SWL_OK)
        status = run_on(judge == SWL_BY_CPU ? SWL_ON_CPU : SWL_ON_GPU, &of_judge, pixels, path, &cpu, error);
    if (status == SWL_OK)
        status = compare(label, judge == SWL_BY_CPU ? "the CPU's" : "cuBLAS's", cpu, gpu, out, error);
    swl_table_destroy(cpu);
    swl_table_destroy(gpu);
    return status;
}

swl_options swl_gpu_check_options(const swl_options *given) {
    swl_options options = *swl_options_or_defaults(NULL);
    options.tables = given->tables;
    options.threads = given->threads;
    options.gpus = given->gpus;
    options.uses_cublas = given->uses_cublas;
    options.aerosol_family = given->aerosol_family;
    return options;
}

swl_status swl_check_gpu_on_pixels(const swl_options *options, const swl_sensor *sensor, size_t rows, swl_referee judge,
                                   FILE *out, swl_error *error) {
    swl_table *pixels = made_up_pixels(sensor->instrument, rows);
    swl_options of_sensor = *options;
    of_sensor.sensor = sensor;
    const swl_status status =
        pixels ? run_both(sensor->name, &of_sensor, judge, pixels, NULL, out, error) : SWL_NO_MEMORY(error);
    swl_table_destroy(pixels);
    return status;
}

swl_status swl_check_gpu_on_swath(const swl_options *options, const char *path, FILE *out, swl_error *error) {
    return run_both("granule", options, SWL_BY_CPU, NULL, path, out, error);
}

swl_status swl_check_gpu_textures(const swl_options *options, FILE *out, swl_error *error) {
    const int gpu = __builtin_ctz(options->gpus);
    swl_texture_probe probe;
    SWL_TRY(swl_cuda_probe_textures(gpu, &probe, error));
    if (out)
        fprintf(out, "GPU %d, %s: %d texture weights between two nodes, off by at most %s/256\n", gpu, probe.device,
                probe.levels, swl_format_fixed(256 * probe.worst_error, 2).text);
    return probe.worst_error <= 2.0 / 256
               ? SWL_OK
               : SWL_FAIL(error, SWL_ERROR_DEVICE, FAILS_TEST ": its texture weights are off by more than 2/256");
}

/* Of one GPU and one way of running the nets, unless it has passed before. */
static swl_status short_check(const swl_plan *plan, uint32_t gpu, bool uses_cublas, swl_error *error) {
    swl_options options = swl_gpu_check_options(plan->options);
    const swl_gpu_finding passed = uses_cublas ? SWL_CUBLAS_PASSED : SWL_FUSED_PASSED;
    if (swl_gpus_found(options.tables, passed, 0) & gpu)
        return SWL_OK;
    options.products = plan->products;
    options.gpus = gpu;
    options.uses_cublas = uses_cublas;
    SWL_TRY(swl_check_gpu_textures(&options, NULL, error));
    SWL_TRY(swl_check_gpu_on_pixels(&options, plan->source->sensor, SHORT_PIXELS, SWL_BY_CPU, NULL, error));
    swl_gpus_found(options.tables, passed, gpu);
    return SWL_OK;
}

/* Where only the fused kernel fails, cuBLAS stands in for it. */
static swl_status check_each_gpu(swl_plan *plan, swl_error *error) {
    swl_table_cache *cache = plan->options->tables;
    swl_job *job = &plan->job;
    uint32_t gpus = plan->options->gpus;
    SWL_TRY(swl_cuda_find(&gpus, error));
    job->uses_cublas |= job->water.bands && !swl_cuda_can_fuse(&job->water);
    job->uses_cublas |= (swl_gpus_found(cache, SWL_FUSED_FAILED, 0) & gpus) != 0;
    for (uint32_t left = gpus; left;) {
        const uint32_t gpu = left & -left;
        swl_error reason;
        const swl_status status = short_check(plan, gpu, job->uses_cublas, &reason);
        left &= ~gpu;
        if (status == SWL_OK)
            continue;
        if (job->uses_cublas || !job->water.bands || !strstr(reason.message, FAILS_TEST) ||
            short_check(plan, gpu, true, NULL) != SWL_OK)
            return SWL_FAIL(error, status, "%s", reason.message);
        swl_notify(plan->options, "using cuBLAS in place of the fused water kernel (with that, %s)", reason.message);
        swl_gpus_found(cache, SWL_FUSED_FAILED, gpu);
        job->uses_cublas = true;
        left = gpus & ~gpu;
    }
    return SWL_OK;
}

swl_status swl_choose_device(swl_plan *plan, swl_device *device, swl_error *error) {
    const bool is_asked_for = strcmp(plan->options->device, "cuda") == 0;
    swl_error reason;
    *device = SWL_ON_CPU;
    if (strcmp(plan->options->device, "cpu") == 0)
        return SWL_OK;
    const swl_status status = check_each_gpu(plan, &reason);
    /* The test's own run has already named the option. */
    const char *cause =
        reason.message + (status != SWL_OK && strncmp(reason.message, "--device cuda: ", 15) == 0 ? 15 : 0);
    if (status == SWL_OK)
        *device = is_asked_for ? SWL_ON_GPU : SWL_ON_GPU_OR_CPU;
    else if (is_asked_for)
        return SWL_FAIL(error, status, "--device cuda: %s", cause);
    else
        swl_notify(plan->options, "using the CPU (%s)", cause);
    return SWL_OK;
}
