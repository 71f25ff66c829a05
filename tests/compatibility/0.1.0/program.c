/* Calls every function of release 0.1.0. Like all in this folder, it is never changed. */
#include "swathlight.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(swl_error) == 1024, "callers allocate it");
_Static_assert(SWL_OK == 0 && SWL_ERROR_USAGE == 1 && SWL_ERROR_INPUT == 2 && SWL_ERROR_OUTPUT == 3 &&
                   SWL_ERROR_MEMORY == 4 && SWL_ERROR_DEVICE == 5 && SWL_CANCELLED == 6,
               "callers store them");
_Static_assert(SWL_CLASS_INVALID == 0 && SWL_CLASS_CLOUD == 1 && SWL_CLASS_WATER == 2 && SWL_CLASS_LAND == 3 &&
                   SWL_CLASS_SNOW == 4,
               "products store them");

static swl_error error;
static int failures;

static void check(int holds, const char *what) {
    if (!holds)
        fprintf(stderr, "not so: %s (%s)\n", what, error.message);
    failures += !holds;
}

#define CHECK(condition) check(condition, #condition)

static int note_progress(double fraction, void *last) {
    *(double *)last = fraction;
    return 0;
}

static void count_notice(const char *line, void *count) {
    *(int *)count += *line != '\0';
}

static void write_file(const char *name, const char *text) {
    FILE *file = fopen(name, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void use_a_swath(swl_options *options) {
    swl_report *report = NULL;
    char *text = NULL;
    double progress = 0, seconds = -1;
    int64_t pixels = 0, of_stage = 0;
    CHECK(swl_options_set(options, "size", "40,10", &error) == SWL_OK);
    CHECK(swl_simulate("granule.SEN3", options, &error) == SWL_OK);
    CHECK(swl_describe("granule.SEN3", NULL, &text, &error) == SWL_OK && strstr(text, "olci-a"));
    free(text);
    swl_options_on_progress(options, note_progress, &progress);
    CHECK(swl_process_swath("granule.SEN3", "product.nc", options, &report, &error) == SWL_OK && progress == 1);
    swl_options_on_progress(options, NULL, NULL);
    CHECK(swl_process_swath("granule.SEN3", "product.nc", options, NULL, NULL) == SWL_ERROR_OUTPUT);
    if (!report)
        return;
    for (int kind = SWL_CLASS_INVALID; kind <= SWL_CLASS_SNOW; kind++)
        pixels += swl_report_pixels(report, (swl_pixel_class)kind);
    CHECK(pixels == 400 && swl_report_converged(report) > 0 && swl_report_seconds(report) > 0);
    CHECK(swl_report_threads(report) == 1 && strncmp(swl_report_device(report), "cpu", 3) == 0);
    CHECK(strcmp(swl_report_stage(report, 0, &seconds, &of_stage), "read") == 0 && seconds >= 0 && of_stage == 400);
    swl_report_destroy(report);
}

static void use_pixels(swl_options *options) {
    const char *const names[] = {"sza", "saa", "vza", "vaa", "rho_12", "rho_13", "rho_14", "rho_15", "rho_16"};
    const double values[] = {40, 140, 20, 100, 0.6, 0.2, 0.326, 0.548, 0.6};
    swl_table *pixels = swl_table_create(1), *results = NULL;
    CHECK(swl_options_set(options, "sensor", "olci-a", &error) == SWL_OK);
    CHECK(swl_options_set(options, "as", "cloud", &error) == SWL_OK);
    for (size_t i = 0; i < sizeof values / sizeof values[0]; i++)
        CHECK(swl_table_set(pixels, names[i], &values[i], &error) == SWL_OK);
    CHECK(swl_process_table(pixels, options, &results, &error) == SWL_OK && swl_table_rows(results) == 1 &&
          strcmp(swl_table_name(results, 0), "pixel_class") == 0 && fabs(swl_table_get(results, "ctp")[0] - 650) < 150);
    swl_table_destroy(results);
    swl_table_destroy(pixels);
    write_file("pixels.csv",
               "sza,saa,vza,vaa,rho_12,rho_13,rho_14,rho_15,rho_16\n40,140,20,100,0.6,0.2,0.326,0.548,0.6\n");
    CHECK(swl_process_pixels("pixels.csv", "results.csv", options, NULL, &error) == SWL_OK);
}

static void use_tools(const swl_options *options) {
    const char *const products[] = {"product.nc"}, *const tables[] = {"absent.csv"};
    char *text = NULL;
    write_file("stations.csv", "latitude,longitude,time,ctp\n0,0,2021-06-01T10:00:00Z,700\n");
    CHECK(swl_matchup("stations.csv", products, 1, "pairs.csv", options, &text, &error) == SWL_OK);
    free(text);
    CHECK(swl_derive_gains(tables, 1, "gains.csv", options, &text, &error) == SWL_ERROR_INPUT);
    CHECK(swl_build_luts("absent", "luts", options, &error) == SWL_ERROR_INPUT && strstr(error.message, "absent"));
    CHECK(swl_train("absent", "nets", options, &error) == SWL_ERROR_INPUT);
    CHECK(swl_paper_tables("absent", options, &text, &error) == SWL_ERROR_INPUT);
    CHECK(swl_selftest(options, &text, &error) == SWL_ERROR_DEVICE);
}

/* Run it in an empty folder, with no GPU visible. */
int main(void) {
    int notices = 0;
    swl_options *options = swl_options_create();
    CHECK(options && *swl_version());
    swl_options_on_notice(options, count_notice, &notices);
    write_file("settings", "format = 1\nthreads = 1\n");
    CHECK(swl_options_read(options, "settings", &error) == SWL_OK);
    CHECK(swl_options_set(options, "colour", "red", &error) == SWL_ERROR_USAGE);
    use_a_swath(options);
    CHECK(notices > 0);
    use_pixels(options);
    use_tools(options);
    swl_options_destroy(options);
    return failures;
}
