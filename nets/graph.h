/* What a net set computes, as a graph of single values, before it is cut down to the results that a run wants. */
#pragma once
#include "program.h"

enum { SWL_GRAPH_MAX_NODES = 16384, SWL_GRAPH_MAX_NETS = 32 };

/* A node, or a constant where `node` is SWL_CONSTANT_OPERAND. */
typedef struct swl_value {
    int node;
    double constant;
} swl_value;

typedef struct swl_vector {
    swl_value *values;
    int count;
} swl_vector;

/* Operands come before the nodes that use them. A net's node is followed at once by one for each of its outputs. */
typedef struct swl_node {
    swl_opcode opcode;
    swl_value a, b;
    int source, band;  /* of a load */
    int net, output;   /* of a net, whose own node has output -1 */
    swl_vector inputs; /* of a net */
} swl_node;

typedef struct swl_graph {
    swl_node nodes[SWL_GRAPH_MAX_NODES];
    int node_count;
    bool overflowed;
    swl_net nets[SWL_GRAPH_MAX_NETS];
    int net_count;
    swl_value results[SWL_RESULT_IDS];
    bool gives[SWL_RESULT_IDS];
} swl_graph;

static inline swl_value swl_constant(double value) {
    return (swl_value){SWL_CONSTANT_OPERAND, value};
}

swl_value swl_graph_load(swl_graph *graph, swl_source_value source, int band);
/* Constants are folded. Functions of one value ignore `b`. */
swl_value swl_graph_apply(swl_graph *graph, swl_opcode opcode, swl_value a, swl_value b);
/* Fills `outputs` with one value for each output of the net. */
void swl_graph_run_net(swl_graph *graph, int net, swl_vector inputs, swl_value *outputs);

/* Keeps only what the listed results need, and packs it into few rows so that it stays in cache. */
swl_status swl_graph_compile(swl_arena *arena, const swl_graph *graph, const swl_result_list *wanted,
                             swl_program *program, swl_error *error);
/* The same for every result that the set gives. */
swl_status swl_graph_compile_whole(swl_arena *arena, const swl_graph *graph, swl_program *program, swl_error *error);
