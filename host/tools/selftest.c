/* The long check of each GPU. */
#include "gpu_check.h"
#include "text.h"

#include <stdlib.h>

enum { PIXELS = 8192 };

static swl_status check_on_granule(swl_options options, FILE *out, swl_error *error) {
    const char *scratch = getenv("TMPDIR");
    swl_path folder;
    options.columns = 321;
    options.rows = 128;
    options.tile_rows = 40;
    options.calibration = (swl_path){"none"};
    SWL_TRY(swl_temporary_name(swl_path_format("%s/selftest.SEN3", scratch && *scratch ? scratch : "/tmp").text,
                               &folder, error));
    SWL_TRY(swl_simulate(folder.text, &options, error));
    const swl_status status = swl_check_gpu_on_swath(&options, folder.text, out, error);
    swl_remove_folder(folder.text);
    return status;
}

static swl_status check_gpus(swl_options options, FILE *out, swl_error *error) {
    uint32_t gpus = options.gpus;
    SWL_TRY(swl_cuda_find(&gpus, error));
    for (; gpus; gpus &= gpus - 1) {
        options.gpus = 1U << __builtin_ctz(gpus);
        SWL_TRY(swl_check_gpu_textures(&options, out, error));
        for (int i = 0; i < 2; i++) {
            const swl_sensor *sensor = swl_sensor_with(i ? "meris" : "olci");
            SWL_TRY(swl_check_gpu_on_pixels(&options, sensor, PIXELS, SWL_BY_CPU, out, error));
            if (!options.uses_cublas)
                SWL_TRY(swl_check_gpu_on_pixels(&options, sensor, PIXELS / 4, SWL_BY_CUBLAS, out, error));
        }
        SWL_TRY(check_on_granule(options, out, error));
    }
    return SWL_OK;
}

swl_status swl_selftest(const swl_options *options, char **text, swl_error *error) {
    swl_text out;
    SWL_TRY(swl_text_begin(&out, error));
    const swl_status status = check_gpus(swl_gpu_check_options(swl_options_or_defaults(options)), out.stream, error);
    fputs("passed\n", out.stream);
    return swl_text_end(&out, swl_public_status(options, status), text, error);
}

swl_status swl_describe_gpu(const swl_options *options, const swl_report *report, char **text, swl_error *error) {
    if (!report || !text)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_describe_gpu needs a report and a place for the text");
    uint32_t gpus = swl_options_or_defaults(options)->gpus;
    swl_text out;
    SWL_TRY(swl_cuda_find(&gpus, error));
    SWL_TRY(swl_text_begin(&out, error));
    return swl_text_end(&out, swl_cuda_describe(__builtin_ctz(gpus), &report->stages, out.stream, error), text, error);
}
