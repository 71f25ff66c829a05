/* The expressions of a net-set description (docs/net-sets.md), parsed straight into a graph. */
#pragma once
#include "files.h"
#include "graph.h"

enum { SWL_NAME_SIZE = 48, SWL_MAX_NAMES = 512 };

typedef struct swl_name {
    char text[SWL_NAME_SIZE];
} swl_name;

/* What all the files of one description share. */
typedef struct swl_scope {
    swl_arena *arena;
    swl_graph *graph;
    const char *net_folder;
    swl_name net_roles[SWL_GRAPH_MAX_NETS];
    swl_name names[SWL_MAX_NAMES];
    swl_vector values[SWL_MAX_NAMES];
    int name_count;
} swl_scope;

typedef struct swl_parser {
    swl_scope *scope;
    const char *path, *text, *at;
    int open_brackets, nesting;
    swl_error *error;
} swl_parser;

/* An error that names the file and the current line. */
__attribute__((format(printf, 2, 3))) void swl_parser_complain(const swl_parser *parser, const char *format, ...);
#define SWL_SYNTAX(parser, ...) (swl_parser_complain(parser, __VA_ARGS__), (swl_status)SWL_ERROR_INPUT)

/* Passes blanks and comments, and takes `symbol` if it comes next. A line ends a statement only outside brackets. */
bool swl_parser_accept(swl_parser *parser, char symbol);
swl_status swl_parser_expect(swl_parser *parser, char symbol);
swl_status swl_parser_name(swl_parser *parser, swl_name *name);
swl_status swl_parser_expression(swl_parser *parser, swl_vector *result);
swl_status swl_parser_vector(swl_parser *parser, int count, swl_vector *vector);
/* A constant whole number from 1 to `most`. */
swl_status swl_parser_index(const swl_parser *parser, swl_value value, int most, int *index);

/* A later binding of a name hides an earlier one. */
swl_status swl_scope_bind(swl_parser *parser, const char *name, swl_vector value);
const swl_vector *swl_scope_find(const swl_scope *scope, const char *name);
/* The one .net file in the role's folder, read on first use. */
swl_status swl_scope_net(swl_scope *scope, const char *role, int *net, swl_error *error);
