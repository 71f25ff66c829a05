/* The aerosol models of the thickness and plume tables, and their layers for the solver. */
#pragma once
#include "aerosol_axes.h"
#include "contribution_builder.h"
#include "particles.h"

/* The lowest layer's aerosol. In the standard family, model 4 * kind + humidity is maritime, coastal or rural at 50,
 * 70, 90 or 99 %. */
swl_mixture swl_aerosol_model(int family, int model);

/* The free troposphere and the stratosphere of the standard family. */
typedef struct swl_upper_layer {
    swl_mixture mixture;
    double thickness_550;
} swl_upper_layer;
extern const swl_upper_layer SWL_UPPER_LAYER[SWL_UPPER_LAYERS];

swl_mixture swl_plume_mixture(int model);

/* A plume's scatterers are the models, and then the air. */
enum { SWL_PLUME_AIR = SWL_PLUME_MODELS, SWL_PLUME_SCATTERERS };
swl_status swl_plume_scatterers(swl_arena *arena, swl_scatterer scatterers[SWL_PLUME_SCATTERERS], swl_error *error);

typedef struct swl_plume_state {
    int model;
    double aot, middle_m, thickness_m;
} swl_plume_state;

/* In the US standard atmosphere. */
double swl_standard_height_m(double pressure_share);
/* `gas_depth` is one term of the k-distribution. */
void swl_plume_column(const swl_plume_state *state, const double *gas_depth, swl_rt_layer layers[SWL_COLUMN_LAYERS]);
