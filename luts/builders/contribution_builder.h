/* Builds the four contributions of the reflectance in the O2 band, for clouds or for plumes. cloud_axes.h describes
 * them. */
#pragma once
#include "a_band.h"
#include "builders.h"
#include "grid.h"
#include "solver.h"

enum { SWL_COLUMN_LAYERS = 14 };
extern const swl_sea SWL_USUAL_SEA;

typedef struct swl_contribution_model {
    const swl_a_band *a_band;
    swl_grid *contributions[SWL_A_BAND_INSTRUMENTS]; /* each the first of four: multiple, single, surface and sea */
    size_t streams;
    /* The single scattering of those before `first_background` is a contribution of its own. */
    const swl_scatterer *scatterers;
    size_t scatterer_count, first_background;
    bool whole_sea; /* with the direct glint and the foam */
    double (*albedo_at)(size_t node);
    /* Fills in the layers of a slab for one term of the k-distribution, and returns its scatterer. */
    size_t (*column)(const void *context, size_t slab, const double *gas_depth, swl_rt_layer layers[SWL_COLUMN_LAYERS]);
    const void *context;
    /* Two neighbouring axes of the state, whose nodes are balanced. The first one's are this many slabs apart. */
    size_t state_stride, state_nodes[2];
} swl_contribution_model;

/* Resumes a build with the same recipe, from the folder left in `checkpoints`. */
swl_status swl_build_contributions(swl_build *build, const swl_contribution_model *model, const char *recipe,
                                   swl_path *checkpoints, swl_error *error);
/* Clean air at 765 nm, as scatterer number `air`. */
swl_rt_layer swl_air_layer(const double *gas_depth, double top_hpa, double base_hpa, size_t air);
