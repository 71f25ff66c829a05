/* A net set: a folder of nets, and a description of how to feed them and what their outputs mean. */
#pragma once
#include "graph.h"

enum { SWL_NET_SET_FORMAT = 1, SWL_MAX_PARAMETERS = 32 };
#define SWL_NET_SET_FILE "netset.txt"

typedef struct swl_net_set_request {
    const char *folder;
    const char *shipped_descriptions; /* tried in turn when the folder has no description of its own */
    const swl_instrument *instrument;
    const char *parameters; /* "name=value,..." in place of the description's own; may be empty */
} swl_net_set_request;

typedef struct swl_net_set {
    swl_graph *graph;
    const char *identity; /* the description's name and a checksum of everything read */
    bool is_from_train;   /* by the record at the top of its description */
} swl_net_set;

swl_status swl_net_set_read(swl_arena *arena, const swl_net_set_request *request, swl_net_set *set, swl_error *error);
