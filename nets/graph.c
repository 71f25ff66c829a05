#include "graph.h"

#include "files.h"

#include <math.h>

static swl_value add_node(swl_graph *graph, swl_node node) {
    if (graph->node_count == SWL_GRAPH_MAX_NODES) {
        graph->overflowed = true;
        return swl_constant(0);
    }
    graph->nodes[graph->node_count] = node;
    return (swl_value){graph->node_count++, 0};
}

swl_value swl_graph_load(swl_graph *graph, swl_source_value source, int band) {
    return add_node(
        graph,
        (swl_node){
            .opcode = SWL_OP_LOAD, .a = swl_constant(0), .b = swl_constant(0), .source = (int)source, .band = band});
}

static double fold(swl_opcode opcode, double a, double b) {
    switch (opcode) {
    case SWL_OP_ADD:
        return a + b;
    case SWL_OP_SUBTRACT:
        return a - b;
    case SWL_OP_MULTIPLY:
        return a * b;
    case SWL_OP_DIVIDE:
        return a / b;
    case SWL_OP_MIN:
        return fmin(a, b);
    case SWL_OP_MAX:
        return fmax(a, b);
    case SWL_OP_GREATER:
        return a > b;
    case SWL_OP_EXP:
        return exp(a);
    case SWL_OP_LN:
        return log(a);
    case SWL_OP_SQRT:
        return sqrt(a);
    default:
        return fabs(a);
    }
}

static bool is_constant(swl_value value, double constant) {
    return value.node == SWL_CONSTANT_OPERAND && value.constant == constant;
}

swl_value swl_graph_apply(swl_graph *graph, swl_opcode opcode, swl_value a, swl_value b) {
    if (a.node == SWL_CONSTANT_OPERAND && b.node == SWL_CONSTANT_OPERAND)
        return swl_constant(fold(opcode, a.constant, b.constant));
    if (opcode == SWL_OP_MULTIPLY && (is_constant(a, 0) || is_constant(b, 0)))
        return swl_constant(0);
    if ((opcode == SWL_OP_MULTIPLY && is_constant(b, 1)) ||
        ((opcode == SWL_OP_ADD || opcode == SWL_OP_SUBTRACT) && is_constant(b, 0)))
        return a;
    return add_node(graph, (swl_node){.opcode = opcode, .a = a, .b = b});
}

void swl_graph_run_net(swl_graph *graph, int net, swl_vector inputs, swl_value *outputs) {
    const swl_value none = swl_constant(0);
    const swl_value run = add_node(
        graph, (swl_node){.opcode = SWL_OP_NET, .a = none, .b = none, .net = net, .output = -1, .inputs = inputs});
    for (int i = 0; i < graph->nets[net].outputs; i++)
        outputs[i] = add_node(graph, (swl_node){.opcode = SWL_OP_NET, .a = run, .b = none, .net = net, .output = i});
}

typedef struct compiler {
    const swl_graph *graph;
    swl_program *program;
    int *uses, *row_of, *free_rows, free_count;
} compiler;

static void count_use(compiler *c, swl_value value) {
    if (value.node != SWL_CONSTANT_OPERAND)
        c->uses[value.node]++;
}

/* The row of an operand, which is free for the instruction's own result if this was its last use. */
static int consume(compiler *c, swl_value value) {
    if (value.node == SWL_CONSTANT_OPERAND)
        return SWL_CONSTANT_OPERAND;
    if (--c->uses[value.node] == 0)
        c->free_rows[c->free_count++] = c->row_of[value.node];
    return c->row_of[value.node];
}

static int take_row(compiler *c, int node) {
    return c->row_of[node] = c->free_count ? c->free_rows[--c->free_count] : c->program->rows++;
}

static void emit(compiler *c, swl_opcode opcode, int out, int a, int b, double first, double second) {
    c->program->instructions[c->program->instruction_count++] =
        (swl_instruction){(int)opcode, out, a, b, {(float)first, (float)second}};
}

static void emit_net(compiler *c, const swl_node *node) {
    const swl_net *net = &c->graph->nets[node->net];
    for (int i = 0; i < net->inputs; i++) {
        const swl_value input = node->inputs.values[i];
        const double low = net->input_ranges[i].low, scale = 1 / (net->input_ranges[i].high - low);
        if (input.node == SWL_CONSTANT_OPERAND)
            emit(c, SWL_OP_MULTIPLY, i, SWL_CONSTANT_OPERAND, SWL_CONSTANT_OPERAND, input.constant - low, scale);
        else
            emit(c, SWL_OP_AFFINE, i, consume(c, input), SWL_CONSTANT_OPERAND, scale, -low * scale);
    }
    emit(c, SWL_OP_NET, 0, node->net, 0, 0, 0);
    c->program->nets_run |= 1U << node->net;
}

/* Sums and products with a constant become AFFINE, which needs no row for the constant. */
static void emit_arithmetic(compiler *c, int index) {
    const swl_node *node = &c->graph->nodes[index];
    const int a = consume(c, node->a), b = consume(c, node->b), out = take_row(c, index);
    const bool first = a == SWL_CONSTANT_OPERAND, mixed = first || b == SWL_CONSTANT_OPERAND;
    const double constant = first ? node->a.constant : node->b.constant;
    if (mixed && node->opcode == SWL_OP_ADD)
        emit(c, SWL_OP_AFFINE, out, first ? b : a, SWL_CONSTANT_OPERAND, 1, constant);
    else if (mixed && node->opcode == SWL_OP_SUBTRACT)
        emit(c, SWL_OP_AFFINE, out, first ? b : a, SWL_CONSTANT_OPERAND, first ? -1 : 1, first ? constant : -constant);
    else if (mixed && (node->opcode == SWL_OP_MULTIPLY || (node->opcode == SWL_OP_DIVIDE && !first)))
        emit(c, SWL_OP_AFFINE, out, first ? b : a, SWL_CONSTANT_OPERAND,
             node->opcode == SWL_OP_DIVIDE ? 1 / constant : constant, 0);
    else
        emit(c, node->opcode, out, a, b, node->a.constant, node->b.constant);
}

static void emit_node(compiler *c, int index) {
    const swl_node *node = &c->graph->nodes[index];
    if (node->opcode == SWL_OP_LOAD) {
        c->program->bands |= node->source == SWL_IN_RHO ? 1U << node->band : 0;
        emit(c, SWL_OP_LOAD, take_row(c, index), node->source, node->band, 0, 0);
    } else if (node->opcode != SWL_OP_NET) {
        emit_arithmetic(c, index);
    } else if (node->output < 0) {
        emit_net(c, node);
    } else {
        const swl_net *net = &c->graph->nets[node->net];
        const swl_range range = net->output_ranges[node->output];
        emit(c, SWL_OP_AFFINE, take_row(c, index), net->layer_count % 2 * c->program->net_width + node->output,
             SWL_CONSTANT_OPERAND, range.high - range.low, range.low);
    }
}

static void emit_stores(compiler *c, const swl_result_list *wanted, int node) {
    for (size_t i = 0; i < wanted->count; i++) {
        const int id = wanted->results[i].id;
        const swl_value value = c->graph->results[id];
        if (c->graph->gives[id] && value.node == node)
            emit(c, SWL_OP_STORE, id, consume(c, value), SWL_CONSTANT_OPERAND, value.constant, 0);
    }
}

static swl_status compile(swl_arena *arena, const swl_graph *graph, const swl_result_list *wanted, swl_program *program,
                          swl_error *error) {
    const size_t nodes = (size_t)graph->node_count;
    compiler c = {graph, program, SWL_NEW(arena, int, nodes), SWL_NEW(arena, int, nodes), SWL_NEW(arena, int, nodes),
                  0};
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    *program = (swl_program){.nets = graph->nets, .net_count = graph->net_count};
    for (size_t i = 0; i < wanted->count; i++)
        if (graph->gives[wanted->results[i].id])
            count_use(&c, graph->results[wanted->results[i].id]);
    size_t most_instructions = nodes + wanted->count;
    for (int index = graph->node_count - 1; index >= 0; index--) {
        const swl_node *node = &graph->nodes[index];
        if (c.uses[index] == 0)
            continue;
        count_use(&c, node->a);
        count_use(&c, node->b);
        for (int i = 0; i < node->inputs.count; i++)
            count_use(&c, node->inputs.values[i]);
        most_instructions += (size_t)node->inputs.count;
    }
    for (const swl_net *net = graph->nets; net < graph->nets + graph->net_count; net++)
        for (const swl_net_layer *layer = net->layers; layer < net->layers + net->layer_count; layer++)
            program->net_width = SWL_MAX(program->net_width, SWL_MAX(layer->inputs, layer->outputs));
    program->rows = 2 * program->net_width;
    if (!(program->instructions = SWL_NEW(arena, swl_instruction, most_instructions)))
        return SWL_NO_MEMORY(error);
    emit_stores(&c, wanted, SWL_CONSTANT_OPERAND);
    for (int index = 0; index < graph->node_count; index++)
        if (c.uses[index] > 0) {
            emit_node(&c, index);
            emit_stores(&c, wanted, index);
        }
    return SWL_OK;
}

swl_status swl_graph_compile_whole(swl_arena *arena, const swl_graph *graph, swl_program *program, swl_error *error) {
    swl_result_list *all = SWL_NEW(arena, swl_result_list, 1);
    if (!all)
        return SWL_NO_MEMORY(error);
    for (int id = 0; id < SWL_RESULT_IDS; id++)
        if (graph->gives[id])
            all->results[all->count++].id = id;
    SWL_TRY(compile(arena, graph, all, program, error));
    uint32_t sum = swl_checksum(0, program->instructions, (size_t)program->instruction_count * sizeof(swl_instruction));
    for (const swl_net *net = graph->nets; net < graph->nets + graph->net_count; net++)
        for (const swl_net_layer *layer = net->layers; layer < net->layers + net->layer_count; layer++)
            sum = swl_checksum(sum, (const int[]){net->layer_count, layer->inputs, layer->outputs}, 3 * sizeof(int));
    program->fingerprint = sum;
    return SWL_OK;
}

swl_status swl_graph_compile(swl_arena *arena, const swl_graph *graph, const swl_result_list *wanted,
                             swl_program *program, swl_error *error) {
    swl_program whole;
    SWL_TRY(swl_graph_compile_whole(arena, graph, &whole, error));
    SWL_TRY(compile(arena, graph, wanted, program, error));
    program->fingerprint = whole.fingerprint;
    return SWL_OK;
}
