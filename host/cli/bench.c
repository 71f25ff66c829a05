#include "commands.h"
#include "terminal.h"

#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void print_table(const swl_report *report) {
    const char *name;
    double seconds;
    int64_t pixels;
    printf("%s, threads: %d\n%-10s %12s %15s %22s\n", swl_report_device(report), swl_report_threads(report), "stage",
           "pixels", "thread seconds", "pixels/s on a thread");
    for (size_t i = 0; (name = swl_report_stage(report, i, &seconds, &pixels)); i++)
        printf("%-10s %12" PRId64 " %15.3f %22.0f\n", name, pixels, seconds, (double)pixels / seconds);
    printf("file to file: %" PRId64 " pixels in %.3f s, %.0f pixels/s\n", total_pixels(report),
           swl_report_seconds(report), (double)total_pixels(report) / swl_report_seconds(report));
}

static void print_json(const swl_report *report) {
    const char *name;
    double seconds;
    int64_t pixels;
    printf("{\"format_version\": 1, \"device\": \"%s\", \"threads\": %d, \"pixels\": %" PRId64
           ", \"seconds\": %.6f, \"stages\": {",
           swl_report_device(report), swl_report_threads(report), total_pixels(report), swl_report_seconds(report));
    for (size_t i = 0; (name = swl_report_stage(report, i, &seconds, &pixels)); i++)
        printf("%s\"%s\": {\"pixels\": %" PRId64 ", \"seconds\": %.6f, \"pixels_per_second\": %.0f}", i ? ", " : "",
               name, pixels, seconds, (double)pixels / seconds);
    puts("}}");
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk) {
    (void)about;
    (void)kind;
    (void)walk;
    return remove(path);
}

swl_status run_bench(const arguments *a, swl_error *error) {
    const char *scratch = getenv("TMPDIR");
    char folder[512], granule[600], product[600];
    snprintf(folder, sizeof folder, "%s/swathlight-bench-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    if (!mkdtemp(folder)) {
        snprintf(error->message, sizeof error->message, "%s: cannot create: %s", folder, strerror(errno));
        return SWL_ERROR_OUTPUT;
    }
    snprintf(granule, sizeof granule, "%s/granule.SEN3", folder);
    snprintf(product, sizeof product, "%s/product.nc", folder);
    swl_report *report = NULL;
    swl_status status = a->inputs[0] ? SWL_OK : swl_simulate(granule, a->options, error);
    if (status == SWL_OK)
        status = swl_process_swath(a->inputs[0] ? a->inputs[0] : granule, product, a->options, &report, error);
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    terminal_finish(status);
    if (report)
        (a->json ? print_json : print_table)(report);
    swl_report_destroy(report);
    return status;
}
