/* Trains the nets of one instrument's set, each on what the ones before it really give. */
#pragma once
#include "learner.h"
#include "samples.h"

typedef enum swl_role {
    SWL_ROLE_AIR,
    SWL_ROLE_CORRECTION,
    SWL_ROLE_SCOPE,
    SWL_ROLE_CONSTITUENTS,
    SWL_ROLE_UNCERTAINTY,
    SWL_ROLE_ATMOSPHERE,
    SWL_ROLES
} swl_role;

/* The nets see ln(reflectance - this share of the clean air's). The rest keeps it positive under absorbing aerosol. */
#define SWL_AIR_REMOVED 0.8
#define SWL_LEAST_EXCESS 0.01
#define SWL_SCOPE_QUANTILE 0.99
/* What the correction net gives after the bands, and what the uncertainty net gives after them. */
enum { SWL_CORRECTED_AOT_550, SWL_CORRECTED_AOT_865, SWL_CORRECTED_LAND, SWL_CORRECTED_EXTRAS };
enum { SWL_UNSURE_CHLOROPHYLL, SWL_UNSURE_SCATTERING, SWL_UNSURE_AOT_865, SWL_UNSURE_EXTRAS };

typedef struct swl_training_plan {
    swl_sampler sampler;
    const swl_atmosphere_set *atmospheres;
    size_t samples;
    int epochs; /* of the correction net; the others take a share */
    uint64_t seed;
    /* Hears of progress from 0 to 1, and may cancel. */
    swl_progress_callback progress;
    void *progress_context;
} swl_training_plan;

/* Figures are from atmospheres held out of training. */
typedef struct swl_trained_set {
    swl_net nets[SWL_ROLES];
    double scope_weights[SWL_MAX_NET_BANDS], scope_threshold;
    double uncertainty_factors[SWL_MAX_NET_BANDS + SWL_UNSURE_EXTRAS];
    double air_error, water_error[SWL_MAX_NET_BANDS], chlorophyll_error; /* medians, relative */
} swl_trained_set;

swl_status swl_train_set(swl_arena *arena, const swl_training_plan *plan, swl_trained_set *set, swl_error *error);
