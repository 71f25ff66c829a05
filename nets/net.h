/* A feed-forward net in Schiller's .net format: inputs scaled to their ranges, a logistic function after every layer
 * (the last too), and outputs scaled back. */
#pragma once
#include "arena.h"
#include "status.h"

enum { SWL_NET_MAX_LAYERS = 15, SWL_NET_MAX_WIDTH = 1024 };

typedef struct swl_net_layer {
    int inputs, outputs;
    float *weights; /* [output][input] */
    float *biases;
} swl_net_layer;

typedef struct swl_range {
    double low, high;
} swl_range;

typedef struct swl_net {
    int inputs, outputs, layer_count;
    swl_range *input_ranges, *output_ranges;
    swl_net_layer layers[SWL_NET_MAX_LAYERS];
    uint32_t checksum;
} swl_net;

swl_status swl_net_read(swl_arena *arena, const char *path, swl_net *net, swl_error *error);
/* `problem` is a line for the header, and must hold no '#'. */
swl_status swl_net_write(const swl_net *net, const char *problem, const char *path, swl_error *error);
