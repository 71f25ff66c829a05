/* The commands of the program, which uses only the library's public interface. */
#pragma once
#include "swathlight.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct arguments {
    const char **inputs; /* ends with NULL */
    size_t input_count;
    const char *output, *list;
    swl_options *options;
    bool json, overwrite, warm, on_cuda;
    int shard, shards;
    double settle_seconds, timeout_seconds;
} arguments;

enum { MANY = INT_MAX };

typedef struct command {
    const char *name, *operands, *summary;
    size_t least_inputs, most_inputs;
    bool needs_output;
    const char *options; /* their names, each between blanks */
    const char *example;
    swl_status (*run)(const arguments *arguments, swl_error *error);
} command;

typedef struct option_help {
    const char *name, *value, *help; /* a switch has no value */
} option_help;

/* These give NULL past the last. */
typedef const char *name_list(size_t index);
const command *command_at(size_t index);
const option_help *option_at(size_t index);
/* NULL unless the library lists the option's values. */
name_list *choices_of(const option_help *option);
bool takes_option(const command *command, const option_help *option);
/* `parsed->inputs` has room for all words. */
swl_status parse_arguments(const command *command, int count, char **words, arguments *parsed, swl_error *error);

void print_overview(FILE *stream);
void print_help(const command *command);
void print_man_page(void);

swl_status run_bench(const arguments *arguments, swl_error *error);
swl_status run_batch(const arguments *arguments, swl_error *error);
swl_status run_watch(const arguments *arguments, swl_error *error);

#define FAIL(error, status, ...) (snprintf((error)->message, sizeof(error)->message, __VA_ARGS__), (swl_status)(status))
