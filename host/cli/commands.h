/* The commands of the program, which uses only the library's public interface. */
#pragma once
#include "swathlight.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct arguments {
    const char *input, *output;
    swl_options *options;
    bool json;
} arguments;

typedef struct command {
    const char *name, *operands, *summary;
    enum { NO_INPUT, OPTIONAL_INPUT, NEEDS_INPUT } input;
    bool needs_output;
    const char *options; /* their names, each between blanks */
    const char *example;
    swl_status (*run)(const arguments *arguments, swl_error *error);
} command;

/* NULL past the last. */
const command *command_at(size_t index);
void print_overview(FILE *stream);
void print_help(const command *command);
/* `help` is set, and nothing else parsed, if it is asked for. */
swl_status parse_arguments(const command *command, int count, char **words, arguments *parsed, bool *help,
                           swl_error *error);

swl_status run_bench(const arguments *arguments, swl_error *error);
