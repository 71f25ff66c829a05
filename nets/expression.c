#include "expression.h"

#include "numbers.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { MAX_NESTING = 64, MAX_LENGTH = SWL_NET_MAX_WIDTH };

void swl_parser_complain(const swl_parser *p, const char *format, ...) {
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    int line = 1;
    for (const char *c = p->text; c < p->at; c++)
        line += *c == '\n';
    swl_error_format(p->error, "%s: line %d: %s", p->path, line, cause);
}

static char peek(swl_parser *p) {
    for (;;) {
        p->at += strspn(p->at, p->open_brackets ? " \t\r\n" : " \t\r");
        if (*p->at != '#')
            return *p->at;
        p->at += strcspn(p->at, "\n");
    }
}

bool swl_parser_accept(swl_parser *p, char symbol) {
    if (peek(p) != symbol)
        return false;
    p->at += symbol != '\0';
    p->open_brackets += (symbol == '(' || symbol == '[') - (symbol == ')' || symbol == ']');
    return true;
}

swl_status swl_parser_expect(swl_parser *p, char symbol) {
    return swl_parser_accept(p, symbol) ? SWL_OK : SWL_SYNTAX(p, "expected '%c'", symbol);
}

swl_status swl_parser_name(swl_parser *p, swl_name *name) {
    peek(p);
    int length = 0;
    while (length < SWL_NAME_SIZE && (isalnum((unsigned char)p->at[length]) || p->at[length] == '_'))
        length++;
    if (length == 0 || length == SWL_NAME_SIZE)
        return SWL_SYNTAX(p, "expected a name or a number");
    snprintf(name->text, sizeof name->text, "%.*s", length, p->at);
    p->at += length;
    return SWL_OK;
}

swl_status swl_parser_vector(swl_parser *p, int count, swl_vector *vector) {
    if (count < 1 || count > MAX_LENGTH)
        return SWL_SYNTAX(p, "a list must have from 1 to %d values", MAX_LENGTH);
    *vector = (swl_vector){SWL_NEW(p->scope->arena, swl_value, (size_t)count), count};
    return vector->values ? SWL_OK : SWL_NO_MEMORY(p->error);
}

swl_status swl_parser_index(const swl_parser *p, swl_value value, int most, int *index) {
    if (value.node != SWL_CONSTANT_OPERAND || !(value.constant >= 1 && value.constant <= most) ||
        value.constant != floor(value.constant))
        return SWL_SYNTAX(p, "expected a whole number from 1 to %d", most);
    *index = (int)value.constant;
    return SWL_OK;
}

swl_status swl_scope_bind(swl_parser *p, const char *name, swl_vector value) {
    swl_scope *scope = p->scope;
    if (scope->name_count == SWL_MAX_NAMES)
        return SWL_SYNTAX(p, "more than %d assignments", SWL_MAX_NAMES);
    snprintf(scope->names[scope->name_count].text, SWL_NAME_SIZE, "%s", name);
    scope->values[scope->name_count++] = value;
    return SWL_OK;
}

const swl_vector *swl_scope_find(const swl_scope *scope, const char *name) {
    for (int i = scope->name_count - 1; i >= 0; i--)
        if (strcmp(scope->names[i].text, name) == 0)
            return &scope->values[i];
    return NULL;
}

swl_status swl_scope_net(swl_scope *scope, const char *role, int *net, swl_error *error) {
    swl_graph *graph = scope->graph;
    for (*net = 0; *net < graph->net_count; ++*net)
        if (strcmp(scope->net_roles[*net].text, role) == 0)
            return SWL_OK;
    if (*net == SWL_GRAPH_MAX_NETS)
        return SWL_BAD_INPUT(error, "%s: more than %d nets", scope->net_folder, SWL_GRAPH_MAX_NETS);
    const swl_path folder = swl_path_format("%s/%s", scope->net_folder, role);
    swl_path file;
    const size_t found = swl_list_folder(folder.text, ".net", &file, 1);
    if (found != 1)
        return SWL_BAD_INPUT(error, "%s: must be a folder with one .net file, but there are %zu", folder.text, found);
    SWL_TRY(swl_net_read(scope->arena, file.text, &graph->nets[*net], error));
    snprintf(scope->net_roles[graph->net_count++].text, SWL_NAME_SIZE, "%s", role);
    return SWL_OK;
}

static swl_status constant_vector(swl_parser *p, double value, swl_vector *result) {
    SWL_TRY(swl_parser_vector(p, 1, result));
    result->values[0] = swl_constant(value);
    return SWL_OK;
}

/* Value by value; a single value pairs with every value of the other side. */
static swl_status combine(swl_parser *p, swl_opcode opcode, swl_vector a, swl_vector b, swl_vector *result) {
    if (a.count != b.count && a.count != 1 && b.count != 1)
        return SWL_SYNTAX(p, "cannot pair %d values with %d", a.count, b.count);
    SWL_TRY(swl_parser_vector(p, SWL_MAX(a.count, b.count), result));
    for (int i = 0; i < result->count; i++)
        result->values[i] = swl_graph_apply(p->scope->graph, opcode, a.values[i % a.count], b.values[i % b.count]);
    return SWL_OK;
}

static swl_status transform(swl_parser *p, swl_opcode opcode, swl_vector a, swl_vector *result) {
    swl_value unused = swl_constant(0);
    return combine(p, opcode, a, (swl_vector){&unused, 1}, result);
}

/* Expressions up to the closing bracket, joined into one list. */
static swl_status parse_list(swl_parser *p, char closing, swl_vector *list) {
    *list = (swl_vector){0};
    do {
        swl_vector part, joined;
        SWL_TRY(swl_parser_expression(p, &part));
        SWL_TRY(swl_parser_vector(p, list->count + part.count, &joined));
        for (int i = 0; i < joined.count; i++)
            joined.values[i] = i < list->count ? list->values[i] : part.values[i - list->count];
        *list = joined;
    } while (swl_parser_accept(p, ','));
    return swl_parser_expect(p, closing);
}

static swl_status parse_net_role(swl_parser *p, swl_name *role, int *net) {
    SWL_TRY(swl_parser_name(p, role));
    return swl_scope_net(p->scope, role->text, net, p->error);
}

static swl_status call_net(swl_parser *p, swl_vector *result) {
    swl_name role;
    swl_vector inputs;
    int index;
    SWL_TRY(parse_net_role(p, &role, &index));
    SWL_TRY(swl_parser_expect(p, ','));
    SWL_TRY(parse_list(p, ')', &inputs));
    const swl_net *net = &p->scope->graph->nets[index];
    if (inputs.count != net->inputs)
        return SWL_BAD_INPUT(p->error, "%s/%s: this net takes %d inputs, but its place in the set has %d",
                             p->scope->net_folder, role.text, net->inputs, inputs.count);
    SWL_TRY(swl_parser_vector(p, net->outputs, result));
    swl_graph_run_net(p->scope->graph, index, inputs, result->values);
    return SWL_OK;
}

static swl_status call_range(swl_parser *p, bool of_inputs, bool high, swl_vector *result) {
    swl_name role;
    int index;
    SWL_TRY(parse_net_role(p, &role, &index));
    const swl_net *net = &p->scope->graph->nets[index];
    const swl_range *ranges = of_inputs ? net->input_ranges : net->output_ranges;
    SWL_TRY(swl_parser_vector(p, of_inputs ? net->inputs : net->outputs, result));
    for (int i = 0; i < result->count; i++)
        result->values[i] = swl_constant(high ? ranges[i].high : ranges[i].low);
    return swl_parser_expect(p, ')');
}

typedef enum function_kind { EACH, PAIRS, ACROSS } function_kind;

static swl_status call_arithmetic(swl_parser *p, function_kind kind, swl_opcode opcode, swl_vector *result) {
    swl_vector a, b;
    if (kind == PAIRS) {
        SWL_TRY(swl_parser_expression(p, &a));
        SWL_TRY(swl_parser_expect(p, ','));
    }
    SWL_TRY(parse_list(p, ')', &b));
    if (kind != ACROSS)
        return kind == PAIRS ? combine(p, opcode, a, b, result) : transform(p, opcode, b, result);
    SWL_TRY(swl_parser_vector(p, 1, result));
    result->values[0] = b.values[0];
    for (int i = 1; i < b.count; i++)
        result->values[0] = swl_graph_apply(p->scope->graph, opcode, result->values[0], b.values[i]);
    return SWL_OK;
}

static swl_status call(swl_parser *p, const char *name, swl_vector *result) {
    static const struct {
        const char *name;
        function_kind kind;
        swl_opcode opcode;
    } arithmetic[] = {{"exp", EACH, SWL_OP_EXP},   {"ln", EACH, SWL_OP_LN},        {"sqrt", EACH, SWL_OP_SQRT},
                      {"abs", EACH, SWL_OP_ABS},   {"min", PAIRS, SWL_OP_MIN},     {"max", PAIRS, SWL_OP_MAX},
                      {"sum", ACROSS, SWL_OP_ADD}, {"largest", ACROSS, SWL_OP_MAX}};
    static const char *const ranges[] = {"input_min", "input_max", "output_min", "output_max"};
    for (size_t i = 0; i < SWL_COUNT(arithmetic); i++)
        if (strcmp(name, arithmetic[i].name) == 0)
            return call_arithmetic(p, arithmetic[i].kind, arithmetic[i].opcode, result);
    for (size_t i = 0; i < SWL_COUNT(ranges); i++)
        if (strcmp(name, ranges[i]) == 0)
            return call_range(p, i < 2, i % 2, result);
    return strcmp(name, "net") == 0 ? call_net(p, result) : SWL_SYNTAX(p, "unknown function '%s'", name);
}

static swl_status parse_primary(swl_parser *p, swl_vector *result) {
    if (swl_parser_accept(p, '('))
        return parse_list(p, ')', result);
    if (swl_parser_accept(p, '['))
        return parse_list(p, ']', result);
    if (isdigit((unsigned char)peek(p))) {
        char *end;
        const double value = swl_scan_number(p->at, &end);
        p->at = end;
        return constant_vector(p, value, result);
    }
    swl_name name;
    SWL_TRY(swl_parser_name(p, &name));
    if (swl_parser_accept(p, '('))
        return call(p, name.text, result);
    const swl_vector *bound = swl_scope_find(p->scope, name.text);
    if (!bound)
        return SWL_SYNTAX(p, "unknown name '%s'", name.text);
    *result = *bound;
    return SWL_OK;
}

static swl_status parse_indexed(swl_parser *p, swl_vector *result) {
    SWL_TRY(parse_primary(p, result));
    while (swl_parser_accept(p, '[')) {
        swl_vector chosen;
        SWL_TRY(parse_list(p, ']', &chosen));
        for (int i = 0, index; i < chosen.count; i++) {
            SWL_TRY(swl_parser_index(p, chosen.values[i], result->count, &index));
            chosen.values[i] = result->values[index - 1];
        }
        *result = chosen;
    }
    return SWL_OK;
}

static swl_status make_range(swl_parser *p, swl_vector from, swl_vector to, swl_vector *result) {
    int first, last;
    SWL_TRY(swl_parser_index(p, from.values[0], MAX_LENGTH, &first));
    SWL_TRY(swl_parser_index(p, to.values[0], MAX_LENGTH, &last));
    SWL_TRY(swl_parser_vector(p, last - first + 1, result));
    for (int i = 0; i < result->count; i++)
        result->values[i] = swl_constant(first + i);
    return SWL_OK;
}

static swl_status raise_to(swl_parser *p, swl_vector base, swl_vector exponent, swl_vector *result) {
    /* Squares must work for negative values too. */
    if (exponent.count == 1 && exponent.values[0].node == SWL_CONSTANT_OPERAND && exponent.values[0].constant == 2)
        return combine(p, SWL_OP_MULTIPLY, base, base, result);
    SWL_TRY(transform(p, SWL_OP_LN, base, result));
    SWL_TRY(combine(p, SWL_OP_MULTIPLY, *result, exponent, result));
    return transform(p, SWL_OP_EXP, *result, result);
}

static swl_status apply_operator(swl_parser *p, char symbol, swl_vector a, swl_vector b, swl_vector *result) {
    switch (symbol) {
    case ':':
        return make_range(p, a, b, result);
    case '<':
        return combine(p, SWL_OP_GREATER, b, a, result);
    case '>':
        return combine(p, SWL_OP_GREATER, a, b, result);
    case '+':
        return combine(p, SWL_OP_ADD, a, b, result);
    case '-':
        return combine(p, SWL_OP_SUBTRACT, a, b, result);
    case '*':
        return combine(p, SWL_OP_MULTIPLY, a, b, result);
    case '/':
        return combine(p, SWL_OP_DIVIDE, a, b, result);
    default:
        return raise_to(p, a, b, result);
    }
}

enum { POWER = 5 };

static int precedence(char symbol) {
    static const char *const levels[POWER] = {":", "<>", "+-", "*/", "^"};
    for (int level = 0; level < POWER && symbol; level++)
        if (strchr(levels[level], symbol))
            return level + 1;
    return 0;
}

static swl_status parse_binding(swl_parser *p, int least_precedence, swl_vector *result) {
    if (++p->nesting > MAX_NESTING)
        return SWL_SYNTAX(p, "nested more than %d deep", MAX_NESTING);
    swl_vector right;
    if (swl_parser_accept(p, '-')) {
        SWL_TRY(parse_binding(p, POWER, &right));
        SWL_TRY(constant_vector(p, 0, result));
        SWL_TRY(combine(p, SWL_OP_SUBTRACT, *result, right, result));
    } else {
        SWL_TRY(parse_indexed(p, result));
    }
    for (char symbol; precedence(symbol = peek(p)) >= least_precedence;) {
        p->at++;
        SWL_TRY(parse_binding(p, SWL_MIN(precedence(symbol) + 1, POWER), &right));
        SWL_TRY(apply_operator(p, symbol, *result, right, result));
    }
    p->nesting--;
    return SWL_OK;
}

swl_status swl_parser_expression(swl_parser *p, swl_vector *result) {
    return parse_binding(p, 1, result);
}
