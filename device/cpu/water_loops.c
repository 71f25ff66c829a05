#include "cpu_kernels.h"
#include "grid_fetch.h"

#include "parallel.h"
#include "water/water.h"

enum { PACKS = SWL_WATER_BLOCK / SWL_PACK };
typedef swl_real block_row[PACKS];

/* The cases hand the per-pixel function a constant, which takes its own choice out of the loop. */
static void compute(const swl_instruction *step, const swl_real *a, const swl_real *b, swl_real *out) {
#define COMPUTE(name)                                                                                                  \
    case SWL_OP_##name:                                                                                                \
        SWL_EACH (i, PACKS)                                                                                            \
            out[i] = swl_water_arithmetic(SWL_OP_##name, a[i], b[i], step);                                            \
        break;
    switch (step->opcode) {
        SWL_ARITHMETIC(COMPUTE)
    default:
        break;
    }
}

static const swl_real *operand(block_row *rows, int row, float constant, swl_real *spare) {
    if (row != SWL_CONSTANT_OPERAND)
        return rows[row];
    SWL_EACH (i, PACKS)
        spare[i] = swl_all(constant);
    return spare;
}

static double run_net(const swl_program *program, const swl_net *net, block_row *rows) {
    const double start = swl_clock_seconds();
    swl_layer_loop *const run_layer = SWL_LOOP(swl_layer);
    float *const buffers[2] = {(float *)rows, (float *)rows[program->net_width]};
    for (int i = 0; i < net->layer_count; i++)
        run_layer(&net->layers[i], buffers[i % 2], buffers[(i + 1) % 2]);
    return swl_clock_seconds() - start;
}

static double run_block(const swl_program *program, const swl_pixels pixels[PACKS], block_row *rows) {
    block_row spare[2];
    double net_seconds = 0;
    for (const swl_instruction *step = program->instructions; step < program->instructions + program->instruction_count;
         step++) {
        if (step->opcode == SWL_OP_LOAD) {
            for (int i = 0; i < PACKS; i++)
                rows[step->out][i] = swl_water_source(&pixels[i], step->a, step->b);
        } else if (step->opcode == SWL_OP_NET) {
            net_seconds += run_net(program, &program->nets[step->a], rows);
        } else if (step->opcode == SWL_OP_STORE) {
            const swl_real *values = operand(rows, step->a, step->constants[0], spare[0]);
            for (int i = 0; i < PACKS; i++)
                swl_store(&pixels[i], step->out, swl_when(true), values[i]);
        } else {
            const swl_real *a = operand(rows, step->a, step->constants[0], spare[0]);
            compute(step, a, step->opcode < SWL_OP_EXP ? operand(rows, step->b, step->constants[1], spare[1]) : a,
                    rows[step->out]);
        }
    }
    return net_seconds;
}

double SWL_LOOP(swl_water)(const swl_scene *scene, const swl_span *span, const swl_program *program,
                           const swl_pixel_list *list, float *rows) {
    double net_seconds = 0;
    for (int first = 0; first < list->count; first += SWL_WATER_BLOCK) {
        swl_pixels pixels[PACKS];
        for (int i = 0; i < PACKS; i++)
            pixels[i] = swl_pixels_at(scene, span, ((const swl_int *)(list->pixels + first))[i]);
        net_seconds += run_block(program, pixels, (block_row *)rows);
    }
    return net_seconds;
}
