/* The name of each option, and how its value is read. */
#include "options.h"

#include "net_set.h"
#include "numbers.h"
#include "text.h"

#include <limits.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct option option;
/* False if the option cannot take the value. */
typedef bool option_parser(const option *rule, const char *text, void *field);

struct option {
    const char *name;
    option_parser *parse;
    size_t offset;
    const char *takes;
    double least, most;
    const char *choices[7];
    const char *(*choice_at)(size_t index); /* in place of those; the names then follow `takes` */
};

static bool parse_real(const option *rule, const char *text, void *field) {
    double *value = field;
    return swl_parse_number(text, value) && *value >= rule->least && *value <= rule->most;
}

/* Whole numbers with any of `separators` between them. */
static bool parse_integers(const option *rule, const char *text, const char *separators, int count, int *values) {
    for (int i = 0; i < count; i++) {
        char *end;
        const long value = strtol(text, &end, 10);
        if (end == text || (double)value < rule->least || (double)value > rule->most ||
            (i + 1 < count ? !*end || !strchr(separators, *end) : *end != '\0'))
            return false;
        values[i] = (int)value;
        text = end + 1;
    }
    return true;
}

static bool parse_integer(const option *rule, const char *text, void *field) {
    return parse_integers(rule, text, "", 1, field);
}

static bool parse_window(const option *rule, const char *text, void *field) {
    int values[4] = {0};
    const bool parsed = parse_integers(rule, text, ",", 4, values);
    *(swl_region *)field = (swl_region){values[0], values[1], values[2], values[3]};
    return parsed && values[2] > 0 && values[3] > 0;
}

static bool parse_size(const option *rule, const char *text, void *field) {
    swl_options *options = field;
    int values[2] = {0};
    const bool parsed = parse_integers(rule, text, ",x", 2, values);
    options->columns = values[0];
    options->rows = values[1];
    return parsed && values[0] <= SWL_MAX_COLUMNS;
}

static int choice_of(const option *rule, const char *text, size_t length) {
    const char *choice;
    for (size_t i = 0; (choice = rule->choice_at ? rule->choice_at(i) : rule->choices[i]); i++)
        if (strlen(choice) == length && strncasecmp(choice, text, length) == 0)
            return (int)i;
    return -1;
}

static bool parse_word(const option *rule, const char *text, void *field) {
    const int choice = choice_of(rule, text, strlen(text));
    *(const char **)field = rule->choices[SWL_MAX(choice, 0)];
    return choice >= 0;
}

static bool parse_class(const option *rule, const char *text, void *field) {
    return (*(int *)field = SWL_CLASS_CLOUD + choice_of(rule, text, strlen(text))) >= SWL_CLASS_CLOUD;
}

static bool parse_choice(const option *rule, const char *text, void *field) {
    return (*(int *)field = choice_of(rule, text, strlen(text))) >= 0;
}

static bool parse_box(const option *rule, const char *text, void *field) {
    (void)rule;
    double edges[4];
    for (int i = 0; i < 4; i++) {
        char *end;
        edges[i] = swl_scan_number(text, &end);
        if (end == text || *end != (i < 3 ? ',' : '\0') || !(fabs(edges[i]) <= (i % 2 ? 360 : 90)))
            return false;
        text = end + 1;
    }
    *(swl_box *)field = (swl_box){edges[0], edges[1], edges[2], edges[3], true};
    return edges[0] < edges[2];
}

/* "all" is every bit. */
static bool parse_gpus(const option *rule, const char *text, void *field) {
    uint32_t *gpus = field;
    int count = 1, numbers[32];
    for (const char *comma = text; (comma = strchr(comma, ',')); comma++)
        count++;
    if ((*gpus = strcasecmp(text, "all") == 0 ? UINT32_MAX : 0))
        return true;
    if (count > (int)SWL_COUNT(numbers) || !parse_integers(rule, text, ",", count, numbers))
        return false;
    for (int i = 0; i < count; i++)
        *gpus |= 1U << numbers[i];
    return true;
}

static bool parse_products(const option *rule, const char *text, void *field) {
    unsigned *products = field;
    *products = 0;
    for (size_t length = strcspn(text, ",");; text += length + 1, length = strcspn(text, ",")) {
        const int choice = choice_of(rule, text, length);
        if (choice < 0)
            return false;
        *products |= swl_product_bit((size_t)choice);
        if (!text[length])
            return true;
    }
}

static bool parse_switch(const option *rule, const char *text, void *field) {
    (void)rule;
    const swl_path word = swl_path_format("|%s|", text);
    return !strchr(text, '|') && ((*(bool *)field = strcasestr("|on|true|yes|", word.text) != NULL) ||
                                  strcasestr("|off|false|no|", word.text));
}

static bool parse_path(const option *rule, const char *text, void *field) {
    (void)rule;
    *(swl_path *)field = swl_path_format("%s", text);
    return ((swl_path *)field)->text[0] != '\0';
}

/* As a path is, but never looked for beside a settings file. */
static bool parse_text(const option *rule, const char *text, void *field) {
    return parse_path(rule, text, field);
}

static bool parse_odd(const option *rule, const char *text, void *field) {
    return parse_integer(rule, text, field) && *(int *)field % 2 == 1;
}

static bool parse_names(const option *rule, const char *text, void *field) {
    return parse_path(rule, swl_in_lower_case(text).text, field);
}

static bool parse_calibration(const option *rule, const char *text, void *field) {
    const bool is_word =
        (strcasecmp(text, "none") == 0 || strcasecmp(text, "default") == 0) && !swl_is_regular_file(text);
    return (is_word ? parse_names : parse_path)(rule, text, field);
}

/* Adds to those already set. What records the run cannot be replaced. */
static bool parse_attribute(const option *rule, const char *text, void *field) {
    static const char letters[] = "0123456789_ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    static const char reserved[] =
        " Conventions format_version swathlight_version sensor platform instrument input_product input_window settings "
        "request device calibration tables cloud_types albedo_map water_nets assumptions collection orbit timeliness ";
    (void)rule;
    char *list = field, *end = list;
    const size_t length = strspn(text, letters);
    while (*end) {
        end += strlen(end) + 1;
        end += strlen(end) + 1;
    }
    const size_t room = sizeof((swl_options *)0)->attributes - (size_t)(end - list);
    if (length == 0 || length > 200 || strspn(text, "0123456789_") || text[length] != '=' || strlen(text) + 2 > room ||
        strstr(reserved, swl_path_format(" %.*s ", (int)length, text).text) || strncmp(text, "geospatial_", 11) == 0 ||
        strncmp(text, "time_coverage_", 14) == 0)
        return false;
    memcpy(end, text, strlen(text) + 1);
    end[length] = '\0';
    return true;
}

static bool parse_parameters(const option *rule, const char *text, void *field) {
    char *end = NULL;
    int count = 0;
    for (const char *setting = text; !end || *end; setting = end + 1) {
        const char *equals = setting + strcspn(setting, "=,");
        if (*equals != '=' || ++count > SWL_MAX_PARAMETERS || !isfinite(swl_scan_number(equals + 1, &end)) ||
            end == equals + 1 || (*end && *end != ','))
            return false;
    }
    return parse_path(rule, text, field);
}

static bool parse_range(const option *rule, const char *text, void *field) {
    (void)rule;
    double *limits = field;
    char *end;
    limits[0] = swl_scan_number(text, &end);
    return end != text && *end == ',' && swl_parse_number(end + 1, &limits[1]) && limits[0] >= 0 &&
           limits[1] > limits[0];
}

static bool parse_sensor(const option *rule, const char *text, void *field) {
    (void)rule;
    return (*(const swl_sensor **)field = swl_sensor_named(text)) != NULL;
}

#define FIELD(name) .offset = offsetof(swl_options, name)

static const option OPTIONS[] = {
    {"products", parse_products, FIELD(products), "a list with commas, of ", .choice_at = swl_product_name},
    {"variables", parse_names, FIELD(variables), .takes = "names, with commas between"},
    {"compression", parse_integer, FIELD(compression), "a level from 0 to 9", .most = 9},
    {"aerosol-models", parse_choice, FIELD(aerosol_family), "standard or continuous",
     .choices = {"standard", "continuous"}},
    {"bbox", parse_box, FIELD(box), .takes = "SOUTH,WEST,NORTH,EAST in degrees"},
    {"polygon", parse_path, FIELD(polygon), .takes = "a file of GeoJSON or WKT"},
    {"crs", parse_text, FIELD(crs), .takes = "a coordinate system, such as EPSG:3035"},
    {"netcdf-copy", parse_path, FIELD(netcdf_copy), .takes = "a file name"},
    {"resolution", parse_real, FIELD(resolution), "a positive step in the unit of the map", .least = 1e-9, .most = 1e8},
    {"min-quality", parse_integer, FIELD(least_quality), "0, 1, 2 or 3", .most = SWL_QUALITY_GOOD},
    {"box", parse_odd, FIELD(box_pixels), "an odd number of pixels from 1 to 999", .least = 1, .most = 999},
    {"stac", parse_switch, FIELD(writes_stac), .takes = "on or off"},
    {"gpus", parse_gpus, FIELD(gpus), "all, or device numbers with commas between", .most = 30},
    {"only", parse_word, FIELD(only), "detectors, absorption, cloud, haze, aerosol or plume",
     .choices = {"detectors", "absorption", "cloud", "haze", "aerosol", "plume"}},
    {"minutes", parse_real, FIELD(matchup_minutes), "a number from 0 to 1440", .most = 1440},
    {"whole-only", parse_switch, FIELD(whole_only), .takes = "on or off"},
    {"exact-status", parse_switch, FIELD(exact_status), .takes = "on or off"},
    {"take-turns", parse_switch, FIELD(takes_turns), .takes = "on or off"},
    {"cublas", parse_switch, FIELD(uses_cublas), .takes = "on or off"},
    {"collection", parse_integer, FIELD(collection), "a number such as 3 or 004", .least = 1, .most = 999},
    {"attribute", parse_attribute, FIELD(attributes),
     .takes = "NAME=VALUE, with a name of letters, digits and _ that does not record the run, and 16 KiB in all"},
    {"device", parse_word, FIELD(device), "auto, cpu or cuda", .choices = {"auto", "cpu", "cuda"}},
    {"instruction-set", parse_word, FIELD(instruction_set), "auto, avx512, avx2 or portable",
     .choices = {"auto", "avx512", "avx2", "portable"}},
    {"as", parse_class, FIELD(forced_class), "cloud, water or land", .choices = {"cloud", "water", "land"}},
    {"sensor", parse_sensor, FIELD(sensor), "one of ", .choice_at = swl_sensor_name},
    {"threads", parse_integer, FIELD(threads), "a whole number from 1 to 1024", .least = 1, .most = 1024},
    {"tile-rows", parse_integer, FIELD(tile_rows), "a whole number from 1 to 4096", .least = 1, .most = 4096},
    {"window", parse_window, FIELD(window), "X,Y,W,H in pixels, counted from 0", .most = SWL_MAX_ROWS},
    {"nets", parse_path, FIELD(nets), .takes = "a folder"},
    {"calibration", parse_calibration, FIELD(calibration), .takes = "default, none or a file"},
    {"cloud-types", parse_path, FIELD(cloud_types), .takes = "a file"},
    {"cloud-profiles", parse_path, FIELD(cloud_profiles), .takes = "a file"},
    {"albedo-map", parse_path, FIELD(albedo_map), .takes = "a file"},
    {"quicklook", parse_path, FIELD(quicklook), .takes = "a file name"},
    {"diagnostics", parse_switch, FIELD(diagnostics), .takes = "on or off"},
    {"overwrite", parse_switch, FIELD(overwrite), .takes = "on or off"},
    {"smile", parse_switch, FIELD(smile), .takes = "on or off"},
    {"temperature", parse_real, FIELD(water_celsius), "degrees Celsius from -2 to 40", .least = -2, .most = 40},
    {"aot-765", parse_real, FIELD(aot_765), "an optical thickness from 0 to 1", .most = 1},
    {"height-threshold", parse_real, FIELD(height_threshold), "an optical thickness from 0 to 10", .most = 10},
    {"reduced-resolution", parse_switch, FIELD(reduced_resolution), .takes = "on or off"},
    {"salinity", parse_real, FIELD(salinity), "a number from 0 to 50", .most = 50},
    {"size", parse_size, 0, "COLUMNS,ROWS, with up to 65536 columns", .least = 1, .most = SWL_MAX_ROWS},
    {"parameters", parse_parameters, FIELD(parameters), .takes = "NAME=NUMBER, with commas between several"},
    {"atmospheres", parse_integer, FIELD(atmospheres), "a whole number from 10", .least = 10, .most = 1e7},
    {"samples", parse_integer, FIELD(samples), "a whole number from 1000", .least = 1000, .most = 1e9},
    {"epochs", parse_integer, FIELD(epochs), "a whole number from 1", .least = 1, .most = 1e6},
    {"chl", parse_range, FIELD(chlorophyll), .takes = "LEAST,MOST in mg/m3"},
    {"tsm", parse_range, FIELD(suspended_g_per_m3), .takes = "LEAST,MOST in g/m3"},
    {"a-gd", parse_range, FIELD(a_gd), .takes = "LEAST,MOST in 1/m"},
    {"seed", parse_integer, FIELD(seed), "a whole number from 0", .most = INT_MAX},
    {"cloud-cover", parse_real, FIELD(cloud_cover), "a number from 0 to 1", .most = 1},
};

/* Lists may have blanks around their commas. Names of files and users' text stay as they are. */
static swl_path without_blanks(const char *text) {
    swl_path plain = swl_path_format("%s", text);
    char *out = plain.text;
    for (const char *in = plain.text; *in; in++) {
        const char next = in[strspn(in, " \t")];
        if (!strchr(" \t", *in) || (out > plain.text && !strchr(",=", out[-1]) && !strchr(",=", next)))
            *out++ = *in;
    }
    *out = '\0';
    return plain;
}

swl_status swl_options_set(swl_options *options, const char *name, const char *value, swl_error *error) {
    if (!options || !name || !value)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_options_set needs options, a name and a value");
    for (const option *rule = OPTIONS; rule < OPTIONS + SWL_COUNT(OPTIONS); rule++) {
        if (strcmp(rule->name, name) != 0)
            continue;
        swl_options changed = *options;
        const swl_path plain = without_blanks(value);
        const bool is_literal =
            swl_option_takes_path(name) || rule->parse == parse_attribute || rule->parse == parse_text;
        if (!rule->parse(rule, is_literal ? value : plain.text, (char *)&changed + rule->offset))
            return SWL_FAIL(error, SWL_ERROR_USAGE, "--%s takes %s%s, not '%.80s'", name, rule->takes,
                            rule->choice_at ? swl_join_names(rule->choice_at, ", ", " and ").text : "", value);
        *options = changed;
        return SWL_OK;
    }
    return SWL_FAIL(error, SWL_ERROR_USAGE, "unknown option --%.80s", name);
}

bool swl_option_takes_path(const char *name) {
    for (const option *rule = OPTIONS; rule < OPTIONS + SWL_COUNT(OPTIONS); rule++)
        if (strcmp(rule->name, name) == 0)
            return rule->parse == parse_path || rule->parse == parse_calibration;
    return false;
}
