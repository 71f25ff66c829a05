/* Runs at build time: generate_fused NETS_FOLDER OUTPUT_FOLDER SET... writes each shipped net set as the statements of
 * fused_water.h, and their list as fused_sets.def. */
#include "fused_layout.h"

#include "files.h"
#include "net_set.h"

#include <math.h>

typedef struct term {
    char text[32];
} term;

static term constant(float value) {
    term made;
    snprintf(made.text, sizeof made.text,
             isnan(value)   ? "NAN"
             : isinf(value) ? value < 0 ? "-INFINITY" : "INFINITY"
                            : "%af",
             (double)value);
    return made;
}

static term operand(int row, float value) {
    term made;
    snprintf(made.text, sizeof made.text, "rows[%d]", row);
    return row == SWL_CONSTANT_OPERAND ? constant(value) : made;
}

static void write_net(const swl_program *program, int index, FILE *out) {
    const swl_net *net = &program->nets[index];
    size_t offset = swl_fused_offset(program, index);
    fprintf(out, "SWL_NET(%d, %d)\n", index, net->inputs);
    for (const swl_net_layer *layer = net->layers; layer < net->layers + net->layer_count;
         offset += swl_fused_quads(layer++))
        fprintf(out, "SWL_LAYER(%zu, %d, %d)\n", offset, layer->inputs, layer->outputs);
    fprintf(out, "SWL_NET_END(%d, %d)\n", net->layer_count % 2 * program->net_width, net->outputs);
}

static void write_step(const swl_program *program, const swl_instruction *step, FILE *out) {
    if (step->opcode == SWL_OP_NET)
        write_net(program, step->a, out);
    else if (step->opcode == SWL_OP_LOAD)
        fprintf(out, "SWL_LOAD(%d, %d, %d)\n", step->out, step->a, step->b);
    else if (step->opcode == SWL_OP_STORE)
        fprintf(out, "SWL_STORE(%d, %s)\n", step->out, operand(step->a, step->constants[0]).text);
    else
        fprintf(out, "SWL_COMPUTE(%d, %d, %s, %s, %s, %s)\n", step->opcode, step->out,
                operand(step->a, step->constants[0]).text, operand(step->b, step->constants[1]).text,
                constant(step->constants[0]).text, constant(step->constants[1]).text);
}

/* Backward through the program. `live` has a false for each row. */
static void find_usual_steps(const swl_program *program, bool *live, bool *usual) {
    for (int i = program->instruction_count - 1; i >= 0; i--) {
        const swl_instruction *step = &program->instructions[i];
        if (step->opcode == SWL_OP_NET) {
            for (int row = 0; row < 2 * program->net_width; row++)
                usual[i] |= live[row];
            for (int row = 0; row < 2 * program->net_width; row++)
                live[row] = usual[i] && row < program->nets[step->a].inputs;
            continue;
        }
        usual[i] = step->opcode == SWL_OP_STORE ? swl_is_usual_result(step->out) : live[step->out];
        if (step->opcode != SWL_OP_STORE)
            live[step->out] = false;
        for (int side = 0; side < 2 && usual[i] && step->opcode != SWL_OP_LOAD; side++)
            if ((side ? step->b : step->a) != SWL_CONSTANT_OPERAND)
                live[side ? step->b : step->a] = true;
    }
}

static swl_status write_set(swl_arena *arena, const char *nets, const char *name, FILE *kernels, FILE *list,
                            swl_error *error) {
    const swl_path folder = swl_path_format("%s/%s", nets, name),
                   descriptions = swl_path_format("%s/descriptions", nets);
    const swl_net_set_request request = {folder.text, descriptions.text, swl_sensor_with(name)->instrument, ""};
    swl_net_set set;
    swl_program program;
    SWL_TRY(swl_net_set_read(arena, &request, &set, error));
    SWL_TRY(swl_graph_compile_whole(arena, set.graph, &program, error));
    fprintf(list, "FUSED_SET(%s, 0x%08xU)\n", name, program.fingerprint);
    fprintf(kernels, "SWL_FUSED_KERNEL(%s, %d, %d)\n", name, program.rows, program.net_width);
    bool *live = SWL_NEW(arena, bool, (size_t)program.rows),
         *usual = SWL_NEW(arena, bool, (size_t)program.instruction_count);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    find_usual_steps(&program, live, usual);
    for (int i = 0; i < program.instruction_count; i++) {
        if (!usual[i] && (i == 0 || usual[i - 1]))
            fputs("SWL_UNUSUAL\n", kernels);
        write_step(&program, &program.instructions[i], kernels);
        if (!usual[i] && (i + 1 == program.instruction_count || usual[i + 1]))
            fputs("SWL_UNUSUAL_END\n", kernels);
    }
    fputs("SWL_FUSED_KERNEL_END\n", kernels);
    return SWL_OK;
}

int main(int count, char **words) {
    if (count < 4)
        return 2;
    FILE *kernels = fopen(swl_path_format("%s/fused_kernels.def", words[2]).text, "w"),
         *list = fopen(swl_path_format("%s/fused_sets.def", words[2]).text, "w");
    swl_arena arena = {0};
    swl_error error = {"cannot write"};
    bool written = kernels && list;
    for (int i = 3; i < count && written; i++)
        written = write_set(&arena, words[1], words[i], kernels, list, &error) == SWL_OK;
    swl_arena_free(&arena);
    written &= kernels && fclose(kernels) == 0;
    written &= list && fclose(list) == 0;
    if (!written)
        fprintf(stderr, "generate_fused: %s\n", error.message);
    return !written;
}
