/* The cloudy atmosphere that the tables describe: its particles, and its layers for the solver. */
#pragma once
#include "contribution_builder.h"

enum { SWL_CLOUD_STREAMS = 24, SWL_PROFILE_LAYERS = 6 };
/* Scatterers: the cloud phases, then these. */
enum { SWL_COLUMN_AIR = SWL_CLOUD_PHASES, SWL_COLUMN_AEROSOL, SWL_COLUMN_SCATTERERS };

extern const char SWL_CLOUD_COLUMN_SETTINGS[];

typedef struct swl_cloud_optics {
    swl_scatterer scatterers[SWL_COLUMN_SCATTERERS];
    swl_scatterer other_droplets; /* one standard deviation larger */
    double aerosol_thickness, profiles[SWL_CLOUD_MODELS][SWL_PROFILE_LAYERS];
    uint32_t profiles_checksum;
} swl_cloud_optics;

typedef struct swl_cloud_state {
    int model;
    double optical_thickness, top_hpa, base_hpa, surface_hpa;
} swl_cloud_state;

swl_status swl_cloud_optics_load(swl_arena *arena, swl_inputs *inputs, const char *profiles_path,
                                 swl_cloud_optics *optics, swl_error *error);
/* What both tables of clouds have in common. It refers to `optics`. */
swl_contribution_model swl_cloud_contribution_model(const swl_a_band *a_band, const swl_cloud_optics *optics);
/* `gas_depth` is one term of the k-distribution. */
void swl_cloud_column(const swl_cloud_optics *optics, const swl_cloud_state *state, const double *gas_depth,
                      swl_rt_layer layers[SWL_COLUMN_LAYERS]);
