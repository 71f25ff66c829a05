#include "net_set.h"

#include "expression.h"
#include "numbers.h"

#include <string.h>

#define LIMIT_BYTES ((size_t)1 << 20)
enum { MAX_DESCRIPTIONS = 32, MAX_INCLUDE_DEPTH = 4, FLAG_BITS = 16 };

static const char *const SOURCE_NAMES[SWL_SOURCE_VALUES] = {[SWL_IN_RHO] = "rho",
                                                            [SWL_IN_SMILE] = "smile",
                                                            [SWL_IN_SZA] = "sza",
                                                            [SWL_IN_VZA] = "vza",
                                                            [SWL_IN_AZIMUTH] = "azimuth",
                                                            [SWL_IN_COS_SZA] = "cos_sza",
                                                            [SWL_IN_SIN_SZA] = "sin_sza",
                                                            [SWL_IN_COS_VZA] = "cos_vza",
                                                            [SWL_IN_SIN_VZA] = "sin_vza",
                                                            [SWL_IN_COS_AZIMUTH] = "cos_azimuth",
                                                            [SWL_IN_SIN_AZIMUTH] = "sin_azimuth",
                                                            [SWL_IN_PRESSURE] = "pressure",
                                                            [SWL_IN_ALTITUDE] = "altitude",
                                                            [SWL_IN_OZONE] = "ozone",
                                                            [SWL_IN_WIND] = "wind",
                                                            [SWL_IN_TEMPERATURE] = "temperature",
                                                            [SWL_IN_SALINITY] = "salinity",
                                                            [SWL_IN_DUBIOUS] = "dubious",
                                                            [SWL_IN_SURFACE_PRESSURE] = "surface_pressure"};

typedef struct describer {
    const swl_net_set_request *request;
    swl_scope scope;
    bool recognising, other_set, is_from_train;
    uint32_t checksum, parameters_used;
    int include_depth;
    swl_value flag_tests[FLAG_BITS]; /* the largest of each flag's */
    unsigned flags_stated;
} describer;

static swl_status read_description(describer *d, const char *path, swl_error *error);

static swl_status bind_constants(swl_parser *p, const char *name, const float *constants, int count) {
    swl_vector values;
    SWL_TRY(swl_parser_vector(p, count, &values));
    for (int i = 0; i < count; i++)
        values.values[i] = swl_constant(constants[i]);
    return swl_scope_bind(p, name, values);
}

static bool has_role(const describer *d, const char *role) {
    return swl_is_folder(swl_path_format("%s/%s", d->request->folder, role).text);
}

static swl_status bind_sources(swl_parser *p, const swl_instrument *instrument) {
    swl_vector values;
    for (swl_source_value source = 0; source < SWL_SOURCE_VALUES; source++) {
        SWL_TRY(swl_parser_vector(p, source <= SWL_IN_SMILE ? instrument->bands : 1, &values));
        for (int band = 0; band < values.count; band++)
            values.values[band] = swl_graph_load(p->scope->graph, source, band);
        SWL_TRY(swl_scope_bind(p, SOURCE_NAMES[source], values));
    }
    SWL_TRY(bind_constants(p, "wavelength", instrument->wavelength_nm, instrument->bands));
    SWL_TRY(bind_constants(p, "ozone_absorption", instrument->ozone_per_atm_cm, instrument->bands));
    return bind_constants(p, "pi", &(float){(float)SWL_PI}, 1);
}

static swl_status read_whole_number(swl_parser *p, int *number) {
    swl_vector value;
    SWL_TRY(swl_parser_expression(p, &value));
    return swl_parser_index(p, value.values[0], SWL_NET_MAX_WIDTH, number);
}

static swl_status read_format(describer *d, swl_parser *p) {
    (void)d;
    int format;
    SWL_TRY(read_whole_number(p, &format));
    return format == SWL_NET_SET_FORMAT
               ? SWL_OK
               : SWL_SYNTAX(p, "format %d, but this release reads format %d", format, SWL_NET_SET_FORMAT);
}

static swl_status read_recognise(describer *d, swl_parser *p) {
    swl_name role;
    int inputs, net;
    SWL_TRY(swl_parser_name(p, &role));
    SWL_TRY(read_whole_number(p, &inputs));
    if (!d->recognising)
        return SWL_OK;
    d->other_set = !has_role(d, role.text);
    if (d->other_set)
        return SWL_OK;
    SWL_TRY(swl_scope_net(p->scope, role.text, &net, p->error));
    d->other_set = p->scope->graph->nets[net].inputs != inputs;
    return SWL_OK;
}

static swl_status read_instrument(describer *d, swl_parser *p) {
    const swl_instrument *instrument = d->request->instrument;
    swl_name name;
    SWL_TRY(swl_parser_name(p, &name));
    if (strcmp(name.text, instrument->name) != 0)
        return SWL_BAD_INPUT(p->error, "%s: these nets are for the sensor %s, but the input is from %s",
                             d->request->folder, name.text, instrument->name);
    return bind_sources(p, instrument);
}

static swl_status read_include(describer *d, swl_parser *p) {
    swl_name name;
    SWL_TRY(swl_parser_name(p, &name));
    if (swl_parser_accept(p, 'i')) {
        swl_name role;
        SWL_TRY(swl_parser_expect(p, 'f'));
        SWL_TRY(swl_parser_name(p, &role));
        if (!has_role(d, role.text))
            return SWL_OK;
    }
    if (++d->include_depth > MAX_INCLUDE_DEPTH)
        return SWL_SYNTAX(p, "includes are nested more than %d deep", MAX_INCLUDE_DEPTH);
    SWL_TRY(
        read_description(d, swl_path_format("%s/%s.part", d->request->shipped_descriptions, name.text).text, p->error));
    d->include_depth--;
    return SWL_OK;
}

static swl_status read_assignment(swl_parser *p, swl_name *name, swl_vector *value) {
    SWL_TRY(swl_parser_name(p, name));
    SWL_TRY(swl_parser_expect(p, '='));
    return swl_parser_expression(p, value);
}

static const char *next_setting(const char *setting) {
    setting += strcspn(setting, ",");
    return setting + (*setting == ',');
}

static swl_status read_parameter(describer *d, swl_parser *p) {
    swl_name name;
    swl_vector value;
    SWL_TRY(read_assignment(p, &name, &value));
    const size_t length = strlen(name.text);
    int position = 0;
    for (const char *setting = d->request->parameters; *setting; setting = next_setting(setting), position++)
        if (strncmp(setting, name.text, length) == 0 && setting[length] == '=') {
            d->parameters_used |= 1U << position;
            SWL_TRY(swl_parser_vector(p, 1, &value));
            value.values[0] = swl_constant(swl_scan_number(setting + length + 1, NULL));
        }
    return swl_scope_bind(p, name.text, value);
}

static swl_status read_flag(describer *d, swl_parser *p) {
    swl_graph *graph = d->scope.graph;
    swl_name name;
    swl_vector tests;
    SWL_TRY(read_assignment(p, &name, &tests));
    const int bit = swl_flag_bit(swl_quantity_named("water_flags"), name.text);
    if (bit < 0)
        return SWL_SYNTAX(p, "'%s' is not one of the water flags", name.text);
    for (int i = 0; i < tests.count; i++)
        d->flag_tests[bit] = swl_graph_apply(graph, SWL_OP_MAX, d->flag_tests[bit], tests.values[i]);
    d->flags_stated |= 1U << bit;
    return SWL_OK;
}

/* Only at the end, so that the statements for one flag are joined by "or". */
static void sum_flags(const describer *d) {
    swl_graph *graph = d->scope.graph;
    swl_value flags = swl_constant(0);
    for (int bit = 0; bit < FLAG_BITS; bit++)
        if (d->flags_stated >> bit & 1U) {
            const swl_value raised = swl_graph_apply(graph, SWL_OP_GREATER, d->flag_tests[bit], swl_constant(0));
            flags = swl_graph_apply(graph, SWL_OP_ADD, flags,
                                    swl_graph_apply(graph, SWL_OP_MULTIPLY, raised, swl_constant(1 << bit)));
        }
    graph->results[SWL_WATER_FLAGS] = flags;
    graph->gives[SWL_WATER_FLAGS] = true;
}

static swl_status read_output(describer *d, swl_parser *p) {
    swl_name name;
    swl_vector value;
    SWL_TRY(read_assignment(p, &name, &value));
    const swl_quantity *quantity = swl_quantity_named(name.text);
    if (!quantity || quantity->product != SWL_PRODUCT_WATER || quantity->meanings || quantity->id == SWL_RRS)
        return SWL_SYNTAX(p, "'%s' is not one of the water results", name.text);
    const swl_vector *bands = swl_scope_find(p->scope, "bands");
    if (value.count > (!swl_is_banded(quantity) ? 1 : bands ? bands->count : 0))
        return SWL_SYNTAX(p, "%d values are too many for '%s' with these 'bands'", value.count, name.text);
    for (int i = 0, band = 1; i < value.count; i++) {
        if (bands && swl_is_banded(quantity))
            SWL_TRY(swl_parser_index(p, bands->values[i], d->request->instrument->bands, &band));
        const int id = (int)quantity->id + band - 1;
        d->scope.graph->results[id] = value.values[i];
        d->scope.graph->gives[id] = true;
    }
    return swl_scope_bind(p, name.text, value);
}

static swl_status read_statement(describer *d, swl_parser *p, bool first) {
    static const struct {
        const char *keyword;
        swl_status (*read)(describer *, swl_parser *);
    } statements[] = {{"format", read_format},   {"recognise", read_recognise}, {"instrument", read_instrument},
                      {"include", read_include}, {"parameter", read_parameter}, {"flag", read_flag},
                      {"output", read_output}};
    const char *start = p->at;
    swl_name name;
    swl_vector value;
    SWL_TRY(swl_parser_name(p, &name));
    if (first && strcmp(name.text, "format") != 0)
        return SWL_SYNTAX(p, "a description starts with 'format %d'", SWL_NET_SET_FORMAT);
    for (size_t i = 0; i < SWL_COUNT(statements); i++)
        if (strcmp(name.text, statements[i].keyword) == 0)
            return statements[i].read(d, p);
    p->at = start;
    SWL_TRY(read_assignment(p, &name, &value));
    return swl_scope_bind(p, name.text, value);
}

static swl_status read_description(describer *d, const char *path, swl_error *error) {
    char *text;
    size_t size;
    SWL_TRY(swl_read_file(d->scope.arena, path, LIMIT_BYTES, &text, &size, error));
    d->checksum = swl_checksum(d->checksum, text, size);
    const char *record = strstr(text, "# swathlight ");
    d->is_from_train |= record && memmem(record, strcspn(record, "\n"), " train ", 7);
    swl_parser p = {.scope = &d->scope, .path = path, .text = text, .at = text, .error = error};
    if (strncmp(text, "\xef\xbb\xbf", 3) == 0)
        p.at += 3;
    for (bool first = true; !d->other_set && !swl_parser_accept(&p, '\0');) {
        if (swl_parser_accept(&p, '\n'))
            continue;
        SWL_TRY(read_statement(d, &p, first));
        first = false;
        if (d->scope.graph->overflowed)
            return SWL_SYNTAX(&p, "more than %d operations", SWL_GRAPH_MAX_NODES);
        if (!swl_parser_accept(&p, '\n') && !swl_parser_accept(&p, '\0'))
            return SWL_SYNTAX(&p, "expected the end of the line");
    }
    return SWL_OK;
}

static swl_status finish(const describer *d, const char *path, swl_net_set *set, swl_error *error) {
    sum_flags(d);
    swl_graph *graph = d->scope.graph;
    if (!memchr(graph->gives + SWL_RHOW, true, SWL_MAX_BANDS))
        return SWL_BAD_INPUT(error, "%s: the description has no 'output rhow'", path);
    int position = 0;
    for (const char *setting = d->request->parameters; *setting; setting = next_setting(setting), position++)
        if (!(d->parameters_used >> position & 1U))
            return SWL_FAIL(error, SWL_ERROR_USAGE, "%s: this net set has no parameter '%.*s'", d->request->folder,
                            (int)strcspn(setting, "="), setting);
    uint32_t checksum = d->checksum;
    for (int i = 0; i < graph->net_count; i++)
        checksum = swl_checksum(checksum, &graph->nets[i].checksum, sizeof checksum);
    *set = (swl_net_set){graph,
                         swl_arena_format(d->scope.arena, "%s (%s) %08x", swl_path_name(d->request->folder).text,
                                          swl_path_name(path).text, checksum),
                         d->is_from_train};
    return set->identity ? SWL_OK : SWL_NO_MEMORY(error);
}

swl_status swl_net_set_read(swl_arena *arena, const swl_net_set_request *request, swl_net_set *set, swl_error *error) {
    if (!swl_is_folder(request->folder))
        return SWL_BAD_INPUT(error, "%s: no such folder of nets", request->folder);
    describer *d = SWL_NEW(arena, describer, 1);
    swl_graph *graph = SWL_NEW(arena, swl_graph, 1);
    swl_path *candidates = SWL_NEW(arena, swl_path, MAX_DESCRIPTIONS);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    d->request = request;
    d->scope.arena = arena;
    d->scope.graph = graph;
    d->scope.net_folder = request->folder;
    for (int bit = 0; bit < FLAG_BITS; bit++)
        d->flag_tests[bit] = swl_constant(0);

    candidates[0] = swl_path_format("%s/" SWL_NET_SET_FILE, request->folder);
    d->recognising = !swl_exists(candidates[0].text);
    const size_t count =
        d->recognising ? swl_list_folder(request->shipped_descriptions, ".txt", candidates, MAX_DESCRIPTIONS) : 1;
    for (size_t i = 0; i < count && i < MAX_DESCRIPTIONS; i++) {
        d->other_set = false;
        d->checksum = 0;
        SWL_TRY(read_description(d, candidates[i].text, error));
        if (!d->other_set)
            return finish(d, candidates[i].text, set, error);
    }
    return SWL_BAD_INPUT(error,
                         "%s: not a net set that swathlight knows (one with an 'ac' or 'rtosa_rw' folder), and it has "
                         "no " SWL_NET_SET_FILE,
                         request->folder);
}
