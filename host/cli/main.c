#include "commands.h"
#include "terminal.h"

#include <stdlib.h>
#include <string.h>

enum { EXIT_DONE, EXIT_FAILED, EXIT_USAGE };

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int run_command(const command *chosen, int count, char **words) {
    for (int i = 0; i < count; i++)
        if (asks_for_help(words[i])) {
            print_help(chosen);
            return EXIT_DONE;
        }
    arguments parsed = {.inputs = calloc((size_t)count + 1, sizeof(char *)),
                        .options = swl_options_create(),
                        .shards = 1,
                        .settle_seconds = 10,
                        .timeout_seconds = 1800};
    swl_error error = {"out of memory"};
    if (parsed.options)
        terminal_attach(parsed.options);
    swl_status status =
        parsed.inputs && parsed.options ? parse_arguments(chosen, count, words, &parsed, &error) : SWL_ERROR_MEMORY;
    if (status == SWL_OK)
        status = chosen->run(&parsed, &error);
    swl_options_destroy(parsed.options);
    free(parsed.inputs);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == SWL_OK)
        status = FAIL(&error, SWL_ERROR_OUTPUT, "standard output: cannot write, so some of it is lost");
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
    /* The library's threads each run small products, and OpenBLAS's own would only get in their way. */
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    if (count < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    if (asks_for_help(words[1]) || strcmp(words[1], "help") == 0) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    if (strcmp(words[1], "--man-page") == 0) {
        print_man_page();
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
