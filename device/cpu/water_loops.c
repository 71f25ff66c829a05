#include "cpu_kernels.h"

#include "parallel.h"
#include "water.h"

#define EACH_PIXEL _Pragma("omp simd") for (int i = 0; i < SWL_WATER_BLOCK; i++)

static float *row_at(float *rows, int row) {
    return rows + (size_t)row * SWL_WATER_BLOCK;
}

static const float *operand(float *rows, int row, float constant, float *spare) {
    if (row != SWL_CONSTANT_OPERAND)
        return row_at(rows, row);
    EACH_PIXEL spare[i] = constant;
    return spare;
}

/* The cases exist to hand the per-pixel function a constant, so that each loop is vectorised on its own. */
static void load(const swl_scene *scene, const swl_span *span, int source, int band, const int32_t *restrict pixels,
                 float *restrict out) {
#define LOAD(name)                                                                                                     \
    case name:                                                                                                         \
        EACH_PIXEL out[i] = swl_water_source(scene, span, name, band, pixels[i]);                                      \
        break
    switch (source) {
        LOAD(SWL_IN_RHO);
        LOAD(SWL_IN_SMILE);
        LOAD(SWL_IN_SZA);
        LOAD(SWL_IN_VZA);
        LOAD(SWL_IN_AZIMUTH);
        LOAD(SWL_IN_OZONE);
        LOAD(SWL_IN_WIND);
        LOAD(SWL_IN_TEMPERATURE);
        LOAD(SWL_IN_SALINITY);
    default:
        for (int i = 0; i < SWL_WATER_BLOCK; i++)
            out[i] = swl_water_source(scene, span, source, band, pixels[i]);
    }
}

static void compute(swl_instruction instruction, const float *a, const float *b, float *out) {
#define COMPUTE(name)                                                                                                  \
    case SWL_OP_##name:                                                                                                \
        EACH_PIXEL out[i] = swl_water_arithmetic(SWL_OP_##name, a[i], b[i], &instruction);                             \
        break;
    switch (instruction.opcode) {
        SWL_ARITHMETIC(COMPUTE)
    default:
        break;
    }
}

static void store(const swl_scene *scene, const swl_span *span, swl_slot slot, const int32_t *pixels,
                  const float *values) {
    if (slot.encoding == SWL_FLOAT32) {
        for (int i = 0; i < SWL_WATER_BLOCK; i++)
            swl_store_in(scene, span, slot, pixels[i], values[i]);
        return;
    }
    int16_t packed[SWL_WATER_BLOCK], *plane = (int16_t *)swl_result_plane(scene, span, slot) + span->first_pixel;
    EACH_PIXEL packed[i] = swl_pack(slot, values[i]);
    for (int i = 0; i < SWL_WATER_BLOCK; i++)
        plane[pixels[i]] = packed[i];
}

static double run_block(const swl_scene *scene, const swl_span *span, const swl_program *program, const int32_t *pixels,
                        float *rows) {
    _Alignas(64) float spare[2][SWL_WATER_BLOCK];
    double net_seconds = 0;
    for (const swl_instruction *step = program->instructions; step < program->instructions + program->instruction_count;
         step++) {
        if (step->opcode == SWL_OP_LOAD) {
            load(scene, span, step->a, step->b, pixels, row_at(rows, step->out));
        } else if (step->opcode == SWL_OP_NET) {
            const swl_net *net = &program->nets[step->a];
            net_seconds -= swl_clock_seconds();
            for (int i = 0; i < net->layer_count; i++)
                SWL_LOOP(swl_layer)
            (&net->layers[i], row_at(rows, i % 2 * program->net_width), row_at(rows, (i + 1) % 2 * program->net_width));
            net_seconds += swl_clock_seconds();
        } else {
            const float *a = operand(rows, step->a, step->constants[0], spare[0]);
            if (step->opcode == SWL_OP_STORE)
                store(scene, span, scene->slots[step->out], pixels, a);
            else
                compute(*step, a, step->opcode < SWL_OP_EXP ? operand(rows, step->b, step->constants[1], spare[1]) : a,
                        row_at(rows, step->out));
        }
    }
    return net_seconds;
}

double SWL_LOOP(swl_water)(const swl_scene *scene, const swl_span *span, const swl_program *program,
                           const swl_pixel_list *list, float *rows) {
    /* The last block is filled up with its last pixel, which is then simply stored several times. */
    for (int i = list->count; i % SWL_WATER_BLOCK; i++)
        list->pixels[i] = list->pixels[i - 1];
    double net_seconds = 0;
    for (int first = 0; first < list->count; first += SWL_WATER_BLOCK)
        net_seconds += run_block(scene, span, program, list->pixels + first, rows);
    return net_seconds;
}
