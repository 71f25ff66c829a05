/* A cloud type, as the kernels see it. */
#pragma once

enum { SWL_MOST_CLOUD_TYPES = 32 };

/* What selects a type: the first guess, and the texture of 5 x 5 pixels. */
typedef enum swl_cloud_trait {
    SWL_TRAIT_TOP_HPA,
    SWL_TRAIT_TOP_KELVIN,
    SWL_TRAIT_COT,
    SWL_TRAIT_MEAN,
    SWL_TRAIT_HOMOGENEITY,
    SWL_TRAIT_ENTROPY,
    SWL_CLOUD_TRAITS
} swl_cloud_trait;

typedef struct swl_cloud_type {
    float least[SWL_CLOUD_TRAITS], most[SWL_CLOUD_TRAITS]; /* NaN for no limit */
    int model;
    /* The prior is thickness_m (optical thickness / 10) ^ thickness_exponent. */
    float thickness_m, thickness_exponent, ln_thickness_sigma;
} swl_cloud_type;
