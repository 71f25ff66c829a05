#include "options.h"

#include "aerosol_table.h"
#include "scene.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static const swl_options DEFAULTS = {.device = "auto",
                                     .instruction_set = "auto",
                                     .calibration = {"default"},
                                     .forced_class = SWL_CLASSIFY,
                                     .smile = true,
                                     .gpus = 1,
                                     .compression = 1,
                                     .aerosol_family = SWL_CONTINUOUS_FAMILY,
                                     .matchup_minutes = 60,
                                     .least_quality = SWL_QUALITY_USABLE,
                                     .box_pixels = 3,
                                     .water_celsius = 15,
                                     .salinity = 35,
                                     .aot_765 = NAN,
                                     .height_threshold = 0.1,
                                     .columns = 1217,
                                     .rows = 1024,
                                     .seed = 1,
                                     .cloud_cover = 0.5,
                                     .atmospheres = 4000,
                                     .samples = 2500000,
                                     .epochs = 40,
                                     .chlorophyll = {0.01, 2500},
                                     .suspended_g_per_m3 = {0.008, 250},
                                     .a_gd = {0.001, 12}};

swl_options *swl_options_create(void) {
    swl_options *options = malloc(sizeof *options);
    if (!options)
        return NULL;
    *options = DEFAULTS;
    options->tables = swl_table_cache_create();
    return options;
}

swl_options *swl_options_copy(const swl_options *options) {
    swl_options *copy = malloc(sizeof *copy);
    if (!copy)
        return NULL;
    *copy = *swl_options_or_defaults(options);
    copy->tables = swl_table_cache_share(copy->tables);
    return copy;
}

int swl_options_devices(const swl_options *options) {
    uint32_t gpus = (options = swl_options_or_defaults(options))->gpus;
    return strcmp(options->device, "cpu") != 0 && swl_cuda_find(&gpus, NULL) == SWL_OK ? __builtin_popcount(gpus) : 1;
}

void swl_options_destroy(swl_options *options) {
    if (options)
        swl_table_cache_destroy(options->tables);
    free(options);
}

void swl_options_on_progress(swl_options *options, swl_progress_callback callback, void *context) {
    options->progress = callback;
    options->progress_context = context;
}

void swl_options_on_notice(swl_options *options, swl_notice_callback callback, void *context) {
    options->notice = callback;
    options->notice_context = context;
}

const swl_options *swl_options_or_defaults(const swl_options *options) {
    return options ? options : &DEFAULTS;
}

bool swl_options_calibrated(const swl_options *options) {
    return strcmp(options->calibration.text, "none") != 0;
}

swl_workers swl_options_workers(const swl_options *options) {
    return (swl_workers){options->threads ? (size_t)options->threads : swl_available_cores(), options->progress,
                         options->progress_context};
}

void swl_notify(const swl_options *options, const char *format, ...) {
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (options->notice)
        options->notice(line, options->notice_context);
}

void swl_tell_notes(const swl_options *options, const char *subject, const swl_notes *notes) {
    swl_path name = swl_path_format("%.500s", subject);
    swl_make_printable(name.text);
    for (const char *line = notes->text; *line; line += *line == '\n') {
        const size_t length = strcspn(line, "\n");
        swl_notify(options, "%s: %.*s", name.text, (int)length, line);
        line += length;
    }
}

swl_status swl_public_status(const swl_options *options, swl_status status) {
    const bool is_exact = status == SWL_ERROR_SETTINGS || status == SWL_OUTSIDE_BOX;
    return is_exact && !swl_options_or_defaults(options)->exact_status ? SWL_ERROR_INPUT : status;
}

swl_status swl_check_one_region(const swl_options *options, swl_error *error) {
    if (options->polygon.text[0] && (options->window.columns || options->box.is_set))
        return SWL_FAIL(error, SWL_ERROR_USAGE, "give --polygon or --%s, not both",
                        options->box.is_set ? "bbox" : "window");
    return options->window.columns && options->box.is_set
               ? SWL_FAIL(error, SWL_ERROR_USAGE, "give --window or --bbox, not both")
               : SWL_OK;
}

swl_status swl_check_not_named(const char *output, const swl_options *options, swl_error *error) {
    const swl_path *const named[] = {&options->calibration, &options->nets, &options->cloud_types, &options->albedo_map,
                                     &options->polygon};
    for (size_t i = 0; i < sizeof named / sizeof(void *); i++)
        SWL_TRY(swl_check_not_input(output, named[i]->text, error));
    return SWL_OK;
}
