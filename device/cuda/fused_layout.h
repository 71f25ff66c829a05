/* What the generator of the fused water kernels and the back end agree on. */
#pragma once
#include "program.h"

/* Whether a run with the default variables needs it; the aerosol product reads three diagnostics. Steps that only the
 * others need are passed over together. */
static inline bool swl_is_usual_result(int id) {
    const swl_quantity *quantity = swl_quantity_at(0);
    for (size_t i = 1; swl_quantity_at(i) && (int)swl_quantity_at(i)->id <= id; i++)
        quantity = swl_quantity_at(i);
    return !quantity->diagnostic || id == SWL_NET_AOT_865 || id == SWL_NET_AOT_865_UNCERTAINTY || id == SWL_LAND_SHARE;
}

/* A layer has its biases and then a row of weights for each input, all padded to whole quads of outputs. */
static inline size_t swl_fused_quads(const swl_net_layer *layer) {
    return (size_t)(layer->inputs + 1) * (size_t)((layer->outputs + 3) / 4);
}

/* The quads before a net. */
static inline size_t swl_fused_offset(const swl_program *program, int net) {
    size_t quads = 0;
    for (const swl_net *before = program->nets; before < program->nets + net; before++)
        for (int layer = 0; layer < before->layer_count; layer++)
            quads += swl_fused_quads(&before->layers[layer]);
    return quads;
}
