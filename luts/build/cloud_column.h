/* The cloudy atmosphere that the tables describe: its particles, and its layers for the solver. */
#pragma once
#include "cloud_axes.h"
#include "inputs.h"
#include "solver.h"

enum { SWL_CLOUD_STREAMS = 32, SWL_COLUMN_LAYERS = 13 };
/* Scatterers: the cloud models, then air. */
enum { SWL_COLUMN_AIR = SWL_CLOUD_MODELS, SWL_COLUMN_SCATTERERS };

extern const char SWL_CLOUD_COLUMN_SETTINGS[];

typedef struct swl_cloud_state {
    swl_cloud_model model;
    double optical_thickness, top_hpa, base_hpa, surface_hpa;
} swl_cloud_state;

swl_status swl_cloud_scatterers_load(swl_arena *arena, swl_inputs *inputs,
                                     swl_scatterer scatterers[SWL_COLUMN_SCATTERERS], swl_error *error);
/* `gas_depth` is one term of the k-distribution. */
void swl_cloud_column(const swl_cloud_state *state, const double *gas_depth, swl_rt_layer layers[SWL_COLUMN_LAYERS]);
