/* The table of commands, and those that are one call to the library. */
#include "commands.h"
#include "terminal.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef swl_status processor(const char *input, const char *output, const swl_options *options, swl_report **report,
                             swl_error *error);

static swl_status run_processor(processor *process, const arguments *a, swl_error *error) {
    swl_report *report = NULL;
    const swl_status status = process(a->inputs[0], a->output, a->options, &report, error);
    terminal_finish(status);
    if (report)
        print_summary(report, a->output);
    swl_report_destroy(report);
    return status;
}

static swl_status run_process(const arguments *a, swl_error *error) {
    return run_processor(swl_process_swath, a, error);
}

static swl_status run_pixels(const arguments *a, swl_error *error) {
    return run_processor(swl_process_pixels, a, error);
}

static swl_status announce(swl_status status, const char *output, const char *what) {
    terminal_finish(status);
    if (status == SWL_OK)
        printf("%s: %s\n", output, what);
    return status;
}

static swl_status run_simulate(const arguments *a, swl_error *error) {
    return announce(swl_simulate(a->output, a->options, error), a->output,
                    "simulated granule, with its truth in truth.nc");
}

static swl_status run_build_luts(const arguments *a, swl_error *error) {
    return announce(swl_build_luts(a->inputs[0], a->output, a->options, error), a->output, "look-up tables");
}

static swl_status run_export_table(const arguments *a, swl_error *error) {
    return announce(swl_export_table(a->inputs[0], a->output, a->options, error), a->output,
                    "the table as plain NetCDF");
}

static swl_status run_train(const arguments *a, swl_error *error) {
    return announce(swl_train(a->inputs[0], a->output, a->options, error), a->output,
                    "net sets, each with its errors at the top of netset.txt");
}

static swl_status show(swl_status status, char **text) {
    terminal_finish(status);
    if (status == SWL_OK) {
        fputs(*text, stdout);
        free(*text);
    }
    return status;
}

static swl_status run_info(const arguments *a, swl_error *error) {
    char *text;
    return show(swl_describe(a->inputs[0], a->options, &text, error), &text);
}

static swl_status run_selftest(const arguments *a, swl_error *error) {
    char *text;
    return show(swl_selftest(a->options, &text, error), &text);
}

static swl_status run_matchup(const arguments *a, swl_error *error) {
    char *text;
    return show(swl_matchup(a->inputs[0], a->inputs + 1, a->input_count - 1, a->output, a->options, &text, error),
                &text);
}

static swl_status run_map(const arguments *a, swl_error *error) {
    char *text;
    return show(swl_map(a->inputs, a->input_count, a->output, a->options, &text, error), &text);
}

/* With --polygon, there need be no table of sites. */
static swl_status run_extract(const arguments *a, swl_error *error) {
    char *text = NULL;
    const char *ending = strrchr(a->inputs[0], '.');
    const size_t tables = !(ending && strcasecmp(ending, ".nc") == 0) &&
                          swl_product_attribute(a->inputs[0], "sensor", &text, NULL) != SWL_OK;
    free(text);
    return show(swl_extract(tables ? a->inputs[0] : NULL, a->inputs + tables, a->input_count - tables, a->output,
                            a->options, &text, error),
                &text);
}

static swl_status run_calibrate(const arguments *a, swl_error *error) {
    char *text;
    return show(swl_derive_gains(a->inputs, a->input_count, a->output, a->options, &text, error), &text);
}

static swl_status run_paper_tables(const arguments *a, swl_error *error) {
    char *text;
    return show(swl_paper_tables(a->inputs[0], a->options, &text, error), &text);
}

#define RETRIEVAL_OPTIONS                                                                                              \
    " settings sensor products variables nets parameters calibration aerosol-models smile temperature salinity "       \
    "aot-765 height-threshold reduced-resolution "                                                                     \
    "collection device gpus cublas threads instruction-set tile-rows cloud-types diagnostics "
#define SWATH_OPTIONS RETRIEVAL_OPTIONS "albedo-map window bbox polygon stac compression whole-only attribute "

const command *command_at(size_t index) {
    static const command commands[] = {
        {"process", "INPUT -o OUT.nc", "Make products from a Level-1 swath.", 1, 1, true,
         SWATH_OPTIONS "quicklook overwrite ", "S3A_OL_1_EFR____20180531.SEN3 -o baltic.nc --quicklook baltic.png",
         run_process},
        {"pixels", "IN.csv --sensor NAME -o OUT.csv",
         "Add all results and diagnostics to a table with one pixel in each row.", 1, 1, true,
         RETRIEVAL_OPTIONS "as overwrite ", "clouds.csv --sensor olci-a --as cloud -o results.csv", run_pixels},
        {"info", "INPUT", "Show a swath's sensor, size, time, footprint and possible products.", 1, 1, false,
         " sensor nets ", "S3A_OL_1_EFR____20180531.zip", run_info},
        {"map", "PRODUCT.nc... -o OUT.tif|OUT.nc", "Project one product onto a map, or several into a composite.", 1,
         MANY, true, " variables crs resolution bbox polygon min-quality attribute quicklook threads overwrite ",
         "products/*.nc --variables chl --crs EPSG:3035 --resolution 1000 -o chl.tif", run_map},
        {"extract", "[SITES.csv] PRODUCT.nc... -o OUT.csv",
         "Tabulate products' values at sites, or their statistics within polygons.", 1, MANY, true,
         " variables box polygon min-quality quicklook threads overwrite ",
         "buoys.csv products/*.nc --variables chl,rrs_443 -o series.csv --quicklook series.png", run_extract},
        {"batch", "INPUT... -o FOLDER",
         "Process many swaths, skipping those that are finished and going on after a bad one.", 1, MANY, true,
         SWATH_OPTIONS "list shard timeout overwrite ", "archive/*.SEN3 -o products", run_batch},
        {"watch", "FOLDER -o FOLDER",
         "Process swaths as they finish arriving, with a line of JSON for each, until SIGTERM.", 1, 1, true,
         SWATH_OPTIONS "settle timeout ", "incoming -o products >> log.jsonl", run_watch},
        {"matchup", "STATIONS PRODUCT.nc... -o OUT.csv",
         "Compare products with an AERONET version 3 file, a SeaBASS file or a station table.", 2, MANY, true,
         " minutes overwrite ", "Venise.lev20 products/*.nc -o venice.csv", run_matchup},
        {"calibrate", "IN.csv... --sensor NAME -o GAINS.csv",
         "Check the near-infrared calibration on pixels of clear ocean, and write a gains file.", 1, MANY, true,
         " sensor collection nets aerosol-models threads overwrite ", "gyre.csv --sensor meris-rr -o gains.csv",
         run_calibrate},
        {"simulate", "-o OUT.SEN3",
         "Write a made-up OLCI granule with clouds, sea, land, smile and noise, and its truth.", 0, 0, true,
         " size cloud-cover seed threads overwrite ", "--size 4865,4091 -o granule.SEN3", run_simulate},
        {"selftest", "", "Compare the GPU with the CPU, and probe how its textures round.", 0, 0, false,
         " gpus cublas threads ", "--gpus all", run_selftest},
        {"bench", "[INPUT]", "Time each stage on a swath, or on a simulated granule.", 0, 1, false,
         SWATH_OPTIONS "size cloud-cover seed warm json ", "--size 4865,4091 --device cuda", run_bench},
        {"build-luts", "INPUTS -o FOLDER",
         "Compute the look-up tables from spectroscopy, responses and optical constants.", 1, 1, true,
         " only cloud-profiles threads overwrite ", "reference -o luts", run_build_luts},
        {"export-table", "TABLE -o PLAIN.nc",
         "Write a look-up table, by its file or its shipped name, as ordinary floats on named axes.", 1, 1, true,
         " overwrite ", "cloud_olci -o cloud_olci_plain.nc", run_export_table},
        {"train", "INPUTS -o FOLDER", "Simulate atmospheres and waters, and train water nets on them.", 1, 1, true,
         " sensor atmospheres samples epochs chl tsm a-gd seed threads overwrite ",
         "reference --sensor olci-a --chl 1,50 --a-gd 0.2,5 -o baltic", run_train},
        {"paper-tables", "INPUTS",
         "Recompute the tables of Santer (2008) and Dubuisson et al. (2009), beside the printed values.", 1, 1, false,
         " threads ", "reference", run_paper_tables},
    };
    return index < sizeof commands / sizeof commands[0] ? &commands[index] : NULL;
}
