#include "commands.h"

#include <string.h>

static const struct option_help {
    const char *name, *value, *help; /* a switch has no value */
} OPTIONS[] = {
    {"sensor", "NAME", "olci-a, olci-b, meris-rr or meris-fr (default: what a swath says; train both)"},
    {"as", "CLASS", "cloud, water or land: skip classification"},
    {"products", "LIST", "cloud,water (default: all that the input's bands allow)"},
    {"nets", "DIR", "a net set for the water product (default: our own)"},
    {"parameters", "N=V,...", "of the net set: chl_factor, chl_exponent, tsm_factor, tsm_exponent"},
    {"calibration", "C", "default, none (for simulated data) or a CSV file of band,gain (default: default)"},
    {"smile", "on|off", "move water bands to their mean wavelengths; SNAP does not (default: on)"},
    {"temperature", "C", "of the water, where the input has none (default: 15)"},
    {"salinity", "S", "of the water, where the input has none (default: 35)"},
    {"window", "X,Y,W,H", "process only these pixels, counted from 0"},
    {"diagnostics", NULL, "add angles, reflectances and the retrievals' inner values"},
    {"quicklook", "FILE.png", "draw true colour beside each product"},
    {"size", "COLUMNS,ROWS", "of the simulated granule (default: 1217,1024; a real one is 4865,4091)"},
    {"cloud-cover", "SHARE", "of the simulated granule, roughly (default: 0.5)"},
    {"atmospheres", "N", "to solve for training (default: 5000)"},
    {"samples", "N", "training pixels, of about 1.5 kB each (default: 2500000)"},
    {"epochs", "N", "passes over them (default: 40)"},
    {"chl", "LEAST,MOST", "chlorophyll of the training waters, mg/m3 (default: 0.01,150)"},
    {"tsm", "LEAST,MOST", "their suspended matter, g/m3 (default: 0.008,250)"},
    {"a-gd", "LEAST,MOST", "their yellow substance and detritus, 1/m (default: 0.001,12)"},
    {"seed", "N", "of everything random (default: 1)"},
    {"device", "D", "auto, cpu or cuda (default: auto)"},
    {"threads", "N", "worker threads (default: one for each core)"},
    {"instruction-set", "I", "auto, avx512, avx2 or portable (default: auto)"},
    {"tile-rows", "N", "rows in a tile and in a chunk of the output (default: about 130,000 pixels)"},
    {"overwrite", NULL, "replace an existing output"},
    {"json", NULL, "print JSON instead of a table"},
};
#define OPTIONS_END (OPTIONS + sizeof OPTIONS / sizeof OPTIONS[0])

static bool takes(const command *c, const struct option_help *option) {
    char padded[64];
    snprintf(padded, sizeof padded, " %s ", option->name);
    return strstr(c->options, padded) != NULL;
}

void print_overview(FILE *stream) {
    fputs(
        "swathlight: cloud and water products from OLCI and MERIS Level-1b swaths\n\nusage: swathlight COMMAND ...\n\n",
        stream);
    for (size_t i = 0; command_at(i); i++)
        fprintf(stream, "  %-12s %s\n", command_at(i)->name, command_at(i)->summary);
    fputs("\n'swathlight COMMAND --help' lists a command's options; 'swathlight --version' gives the version.\n"
          "Exit status: 0 done, 1 failed, 2 wrong usage.\n",
          stream);
}

void print_help(const command *c) {
    printf("usage: swathlight %s %s [options]\n\n%s\n\n", c->name, c->operands, c->summary);
    for (const struct option_help *option = OPTIONS; option < OPTIONS_END; option++)
        if (takes(c, option))
            printf("  --%s %-*s %s\n", option->name, 20 - (int)strlen(option->name), option->value ? option->value : "",
                   option->help);
    printf("\nexample: swathlight %s %s\n", c->name, c->example);
}

#define MISUSE(error, ...) (snprintf((error)->message, sizeof(error)->message, __VA_ARGS__), SWL_ERROR_USAGE)

/* Takes "--name", "--name=value" or "--name value", and moves *index past it. */
static swl_status parse_option(const command *c, int count, char **words, int *index, arguments *parsed,
                               swl_error *error) {
    const char *word = words[*index], *name = word + 2;
    const size_t length = strcspn(name, "=");
    const bool is_output =
        c->needs_output && (strcmp(word, "-o") == 0 || (length == 6 && strncmp(word, "--output", 8) == 0));
    const struct option_help *option = OPTIONS;
    while (option < OPTIONS_END && !(word[1] == '-' && strlen(option->name) == length &&
                                     strncmp(option->name, name, length) == 0 && takes(c, option)))
        option++;
    if (option == OPTIONS_END && !is_output)
        return MISUSE(error, "unknown option %.80s", word);
    const char *value = name[length]                   ? name + length + 1
                        : !is_output && !option->value ? "on"
                        : ++*index < count             ? words[*index]
                                                       : NULL;
    if (!value)
        return MISUSE(error, "%s needs a value", word);
    if (is_output)
        parsed->output = value;
    else if (strcmp(option->name, "json") == 0)
        parsed->json = true;
    else
        return swl_options_set(parsed->options, option->name, value, error);
    return SWL_OK;
}

swl_status parse_arguments(const command *c, int count, char **words, arguments *parsed, bool *help, swl_error *error) {
    for (int i = 0; i < count; i++)
        if ((*help = strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0))
            return SWL_OK;
    for (int i = 0; i < count; i++) {
        if (words[i][0] == '-' && words[i][1]) {
            const swl_status status = parse_option(c, count, words, &i, parsed, error);
            if (status != SWL_OK)
                return status;
        } else if (parsed->input || c->input == NO_INPUT) {
            return MISUSE(error, "unexpected argument '%.200s'", words[i]);
        } else {
            parsed->input = words[i];
        }
    }
    if ((c->input == NEEDS_INPUT && !parsed->input) || (c->needs_output && !(parsed->output && *parsed->output)))
        return MISUSE(error, "usage: swathlight %s %s", c->name, c->operands);
    return SWL_OK;
}
