#include "commands.h"
#include "terminal.h"

#include <stdlib.h>
#include <string.h>

enum { EXIT_DONE, EXIT_FAILED, EXIT_USAGE };

typedef swl_status processor(const char *input, const char *output, const swl_options *options, swl_report **report,
                             swl_error *error);

static swl_status run_processor(processor *process, const arguments *a, swl_error *error) {
    swl_report *report = NULL;
    const swl_status status = process(a->input, a->output, a->options, &report, error);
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
    return announce(swl_build_luts(a->input, a->output, a->options, error), a->output,
                    "cloud tables and detector fits");
}

static swl_status run_train(const arguments *a, swl_error *error) {
    return announce(swl_train(a->input, a->output, a->options, error), a->output,
                    "net sets, each with its errors at the top of netset.txt");
}

#define RETRIEVAL_OPTIONS                                                                                              \
    " sensor products nets parameters calibration smile temperature salinity device threads instruction-set "          \
    "tile-rows "

const command *command_at(size_t index) {
    static const command commands[] = {
        {"process", "INPUT -o OUT.nc",
         "Make products from a swath: a SEN3 folder, a BEAM-DIMAP .dim or a NetCDF export from SNAP.", NEEDS_INPUT,
         true, RETRIEVAL_OPTIONS "window diagnostics quicklook overwrite ",
         "S3A_OL_1_EFR____20180531.SEN3 -o baltic.nc --quicklook baltic.png", run_process},
        {"pixels", "IN.csv --sensor NAME -o OUT.csv",
         "Add all results and diagnostics to a table with one pixel in each row.", NEEDS_INPUT, true,
         RETRIEVAL_OPTIONS "as diagnostics overwrite ", "clouds.csv --sensor olci-a --as cloud -o results.csv",
         run_pixels},
        {"simulate", "-o OUT.SEN3",
         "Write a made-up OLCI granule with clouds, sea, land, smile and noise, and its truth.", NO_INPUT, true,
         " size cloud-cover seed threads overwrite ", "--size 4865,4091 -o granule.SEN3", run_simulate},
        {"bench", "[INPUT]", "Time each stage on a swath, or on a simulated granule.", OPTIONAL_INPUT, false,
         RETRIEVAL_OPTIONS "window diagnostics size cloud-cover seed json ", "--size 4865,4091 --threads 1", run_bench},
        {"build-luts", "INPUTS -o FOLDER",
         "Compute the cloud tables and detector fits from spectroscopy and response files.", NEEDS_INPUT, true,
         " threads overwrite ", "spectroscopy-and-responses -o luts", run_build_luts},
        {"train", "INPUTS -o FOLDER", "Simulate atmospheres and waters, and train water nets on them.", NEEDS_INPUT,
         true, " sensor atmospheres samples epochs chl tsm a-gd seed threads overwrite ",
         "optical-constants --sensor olci-a --chl 1,50 --a-gd 0.2,5 -o baltic", run_train},
    };
    return index < sizeof commands / sizeof commands[0] ? &commands[index] : NULL;
}

static int run_command(const command *chosen, int count, char **words) {
    arguments parsed = {.options = swl_options_create()};
    swl_error error = {"out of memory"};
    bool help = false;
    swl_status status =
        parsed.options ? parse_arguments(chosen, count, words, &parsed, &help, &error) : SWL_ERROR_MEMORY;
    if (help) {
        print_help(chosen);
    } else if (status == SWL_OK) {
        terminal_attach(parsed.options);
        status = chosen->run(&parsed, &error);
    }
    swl_options_destroy(parsed.options);
    if (status == SWL_ERROR_USAGE)
        fprintf(stderr, "swathlight: %s (see 'swathlight %s --help')\n", error.message, chosen->name);
    else if (status != SWL_OK)
        fprintf(stderr, "swathlight: %s\n", error.message);
    /* After a write has failed, HDF5 1.10 crashes in its own exit handler. */
    if (status == SWL_ERROR_OUTPUT)
        _Exit(EXIT_FAILED);
    return status == SWL_OK ? EXIT_DONE : status == SWL_ERROR_USAGE ? EXIT_USAGE : EXIT_FAILED;
}

int main(int count, char **words) {
    if (count < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0 || strcmp(words[1], "help") == 0) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    if (strcmp(words[1], "--version") == 0) {
        printf("swathlight %s\n", swl_version());
        return EXIT_DONE;
    }
    for (size_t i = 0; command_at(i); i++)
        if (strcmp(words[1], command_at(i)->name) == 0)
            return run_command(command_at(i), count - 2, words + 2);
    fprintf(stderr, "swathlight: unknown command '%s' (see 'swathlight --help')\n", words[1]);
    return EXIT_USAGE;
}
