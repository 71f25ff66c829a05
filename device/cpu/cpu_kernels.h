/* The loops of the CPU back end. The *_loops.c files are compiled once for each instruction set, named by SWL_ISA. */
#pragma once
#include "scene.h"

/* Pixels that go through all of a net set's layers together: few enough for the first-level cache. */
enum { SWL_WATER_BLOCK = 128 };

typedef struct swl_pixel_list {
    int32_t *pixels;
    int count;
} swl_pixel_list;

/* Prepares and classifies a span. Each list is filled up to a whole block with its last pixel, which is then simply
 * retrieved several times. */
typedef void swl_classify_loop(const swl_scene *scene, const swl_span *span, int pixels,
                               swl_pixel_list lists[SWL_LISTS]);
typedef void swl_survey_loop(const swl_scene *scene, const swl_span *span, int pixels);
/* For a whole tile: keeping what the survey has found, or giving a tile the findings around it. */
typedef void swl_tile_loop(const swl_scene *scene, const swl_span *span);
typedef void swl_retrieval_loop(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list);
enum { SWL_CLOUD_SCRATCH_FLOATS = 24 }; /* for each pixel of the list, as filled up */
typedef void swl_cloud_loop(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list, float *scratch);
/* `rows` has room for [program rows][SWL_WATER_BLOCK]. Returns the seconds spent in nets. */
typedef double swl_water_loop(const swl_scene *scene, const swl_span *span, const swl_program *program,
                              const swl_pixel_list *list, float *rows);
/* A layer's outputs go in groups. Fewer than four would wait on their own sums, so the last groups share evenly. */
enum { SWL_LAYER_GROUP = 6 };
static inline int swl_group_size(int outputs_left) {
    const int groups = (outputs_left + SWL_LAYER_GROUP - 1) / SWL_LAYER_GROUP;
    return (outputs_left + groups - 1) / groups;
}
/* For this loop, `weights` holds for each group its biases and then its weights for each input, all times this. */
#define SWL_TWOS_PER_SUM (-1.44269504f)
/* One layer for one block, from rows [inputs][SWL_WATER_BLOCK] to rows [outputs][SWL_WATER_BLOCK]. */
typedef void swl_layer_loop(const swl_net_layer *layer, const float *inputs, float *outputs);

#define SWL_DECLARE_LOOPS(isa)                                                                                         \
    swl_survey_loop swl_survey_##isa;                                                                                  \
    swl_tile_loop swl_keep_##isa, swl_neighbourhood_##isa;                                                             \
    swl_classify_loop swl_classify_##isa;                                                                              \
    extern swl_retrieval_loop *const swl_retrievals_##isa[SWL_LISTS];                                                  \
    swl_cloud_loop swl_cloud_##isa;                                                                                    \
    swl_water_loop swl_water_##isa;                                                                                    \
    swl_layer_loop swl_layer_##isa

SWL_DECLARE_LOOPS(portable);
SWL_DECLARE_LOOPS(avx2);
SWL_DECLARE_LOOPS(avx512);

#define SWL_JOIN_(name, isa) name##_##isa
#define SWL_JOIN(name, isa) SWL_JOIN_(name, isa)
#define SWL_LOOP(name) SWL_JOIN(name, SWL_ISA)
