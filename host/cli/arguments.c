#include "commands.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MISUSE(error, ...) FAIL(error, SWL_ERROR_USAGE, __VA_ARGS__)

static const option_help OUTPUT = {"output", "PATH", ""};

/* Takes "--name", "--name=value" or "--name value", and moves *index past it. */
static swl_status scan_option(const command *c, int count, char **words, int *index, const option_help **option,
                              const char **value, swl_error *error) {
    const char *word = strcmp(words[*index], "-o") == 0 ? "--output" : words[*index], *name = word + 2;
    const size_t length = strcspn(name, "=");
    *option = c->needs_output && length == 6 && strncmp(word, "--output", 8) == 0 ? &OUTPUT : NULL;
    for (size_t i = 0; option_at(i) && word[1] == '-'; i++)
        if (strlen(option_at(i)->name) == length && strncmp(option_at(i)->name, name, length) == 0 &&
            takes_option(c, option_at(i)))
            *option = option_at(i);
    if (!*option)
        return MISUSE(error, "unknown option %.80s", words[*index]);
    if (!name[length] && (*option)->value && *index + 1 == count)
        return MISUSE(error, "%s needs a value", words[*index]);
    *value = name[length] ? name + length + 1 : (*option)->value ? words[++*index] : "on";
    return SWL_OK;
}

static swl_status parse_shard(const char *value, arguments *parsed, swl_error *error) {
    char *slash, *end = NULL;
    const long shard = strtol(value, &slash, 10),
               shards = slash != value && *slash == '/' ? strtol(slash + 1, &end, 10) : 0;
    if (!end || *end || shard < 0 || shard >= shards || shards > INT_MAX)
        return MISUSE(error, "--shard takes I/N with I from 0 to N - 1, not '%.80s'", value);
    parsed->shard = (int)shard;
    parsed->shards = (int)shards;
    return SWL_OK;
}

static swl_status apply_option(const char *name, const char *value, arguments *parsed, swl_error *error) {
    char *end;
    if (strcmp(name, "overwrite") == 0)
        parsed->overwrite =
            strcasecmp(value, "on") == 0 || strcasecmp(value, "true") == 0 || strcasecmp(value, "yes") == 0;
    if (strcmp(name, "device") == 0)
        parsed->on_cuda = strcasecmp(value, "cuda") == 0;
    if (strcmp(name, "output") == 0) {
        parsed->output = value;
    } else if (strcmp(name, "list") == 0) {
        parsed->list = value;
    } else if (strcmp(name, "json") == 0) {
        parsed->json = true;
    } else if (strcmp(name, "warm") == 0) {
        parsed->warm = true;
    } else if (strcmp(name, "shard") == 0) {
        return parse_shard(value, parsed, error);
    } else if (strcmp(name, "settle") == 0 || strcmp(name, "timeout") == 0) {
        double *seconds = name[0] == 's' ? &parsed->settle_seconds : &parsed->timeout_seconds;
        *seconds = strtod(value, &end);
        if (end == value || *end || !(*seconds >= 0 && *seconds <= 86400))
            return MISUSE(error, "--%s takes seconds from 0 to 86400, not '%.80s'", name, value);
    } else {
        return strcmp(name, "settings") == 0 ? swl_options_read(parsed->options, value, error)
                                             : swl_options_set(parsed->options, name, value, error);
    }
    return SWL_OK;
}

/* Either the settings files or all else, so that flags win wherever they stand. */
static swl_status parse_pass(const command *c, int count, char **words, bool settings, arguments *parsed,
                             swl_error *error) {
    for (int i = 0; i < count; i++) {
        const option_help *option;
        const char *value;
        swl_status status = SWL_OK;
        if (words[i][0] == '-' && words[i][1]) {
            status = scan_option(c, count, words, &i, &option, &value, error);
            if (status == SWL_OK && settings == (strcmp(option->name, "settings") == 0))
                status = apply_option(option->name, value, parsed, error);
        } else if (!settings) {
            status =
                parsed->input_count < c->most_inputs ? SWL_OK : MISUSE(error, "unexpected argument '%.200s'", words[i]);
            parsed->inputs[parsed->input_count++] = words[i];
        }
        if (status != SWL_OK)
            return status;
    }
    return SWL_OK;
}

swl_status parse_arguments(const command *c, int count, char **words, arguments *parsed, swl_error *error) {
    swl_status status =
        swl_options_set(parsed->options, "whole-only", strcmp(c->name, "watch") == 0 ? "on" : "off", error);
    for (int settings = 1; settings >= 0 && status == SWL_OK; settings--)
        status = parse_pass(c, count, words, settings, parsed, error);
    if (status == SWL_OK && ((parsed->input_count < c->least_inputs && !parsed->list) ||
                             (c->needs_output && !(parsed->output && *parsed->output))))
        return MISUSE(error, "usage: swathlight %s %s", c->name, c->operands);
    return status;
}
