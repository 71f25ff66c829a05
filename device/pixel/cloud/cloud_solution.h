/* What a finished solve says of a cloud, and how those of the two phases become one. */
#pragma once
#include "cloud_solve.h"

/* The paper has no thresholds; all here are ours. */
#define SWL_POOR_FIT_CHI_SQUARE 15.0f
/* The bands call for cirrus above the cloud by this many standard deviations. */
#define SWL_MULTILAYER_SIGMAS 1.4f
/* Thin on bright ground: this much of the light has touched ground brighter than this. */
#define SWL_THIN_SURFACE_SHARE 0.5f
#define SWL_BRIGHT_ALBEDO 0.15f
/* The phase is in doubt if the less likely one has this weight. */
#define SWL_DOUBTFUL_PHASE_WEIGHT 0.2f

/* The solution for one phase, or the weighted sum of those for both. */
typedef struct swl_cloud_solution {
    swl_real weight, state[SWL_STATE_SIZE], variance[SWL_LN_DEPTH], cost;
    swl_int flags;
} swl_cloud_solution;

/* The result leans toward the likelier of the two, as a median would. Their distances from it, with their full weights,
 * become part of the variance. The likelier one gives the flags. */
SWL_PIXEL void swl_weigh_in(const swl_cloud_solution *next, swl_cloud_solution *sum) {
    const swl_mask counts = next->weight > 0.0f;
    const swl_real share = next->weight / (sum->weight + next->weight),
                   lean = swl_smooth_step(0.5f + (share - 0.5f) * (0.5f / (0.5f - SWL_DOUBTFUL_PHASE_WEIGHT)));
    SWL_EACH (i, SWL_STATE_SIZE) {
        const swl_real apart = next->state[i] - sum->state[i];
        if (i < SWL_LN_DEPTH)
            sum->variance[i] = swl_select(counts,
                                          swl_blend(sum->variance[i] + swl_square(lean * apart),
                                                    next->variance[i] + swl_square((1.0f - lean) * apart), share),
                                          sum->variance[i]);
        sum->state[i] = swl_select(counts, swl_fma(lean, apart, sum->state[i]), sum->state[i]);
    }
    sum->cost = swl_select(counts, swl_blend(sum->cost, next->cost, lean), sum->cost);
    sum->flags = swl_select_int(share > 0.5f, next->flags, sum->flags) |
                 swl_flag_if(swl_abs(share - 0.5f) < 0.5f - SWL_DOUBTFUL_PHASE_WEIGHT, SWL_CLOUD_PHASE_IN_DOUBT);
    sum->weight += next->weight;
}

/* Light that cirrus sends back fills the strongest band more than any one cloud's can. This is the score test for it:
 * the part of the misfit that has its shape, over the error of that part once the state has taken up what it can. The
 * test is ours; section 3.2 only names the problem. */
SWL_PIXEL swl_mask swl_is_multilayer(const swl_cloud_setting *setting, const swl_measurement *measured,
                                     const swl_cloud_fit *fit) {
    swl_real weighted[SWL_CHANNELS], taken_up[SWL_STATE_SIZE];
    swl_weigh(measured, setting->cirrus, weighted);
    swl_solve_unbounded(fit, fit->cirrus_overlap, taken_up);
    const swl_real score = fit->cirrus_miss - swl_dot(taken_up, fit->descent, SWL_STATE_SIZE),
                   variance = swl_dot(weighted, setting->cirrus, SWL_CHANNELS) -
                              swl_dot(taken_up, fit->cirrus_overlap, SWL_STATE_SIZE);

    return score > SWL_MULTILAYER_SIGMAS * swl_sqrt(variance);
}

SWL_PIXEL swl_int swl_fit_flags(const swl_cloud_solver *s, const swl_real state[SWL_STATE_SIZE]) {
    swl_mask at_edge = swl_when(false);
    SWL_EACH (i, SWL_LN_DEPTH)
        at_edge |= (state[i] <= swl_state_floor(i)) | (state[i] >= swl_state_ceiling(i));
    return swl_flag_if(at_edge, SWL_CLOUD_TABLE_EDGE) | swl_flag_if(s->unconverged, SWL_CLOUD_NOT_CONVERGED) |
           swl_flag_if(swl_not(s->best.cost < SWL_POOR_FIT_CHI_SQUARE), SWL_CLOUD_POOR_FIT) |
           swl_flag_if((s->setting.surface.albedo > SWL_BRIGHT_ALBEDO) &
                           (s->best.surface_share_of_light > SWL_THIN_SURFACE_SHARE),
                       SWL_CLOUD_THIN_ON_BRIGHT);
}

SWL_PIXEL void swl_solution_of(const swl_scene *scene, const swl_cloud_solver *s, swl_cloud_solution *cloud) {
    const swl_cloud_fit *fit = &s->best;
    /* Equation 12. A fit that is worse than the errors allow shows that they are larger (the residual of
     * section 3.4.2). */
    const swl_real misfit = swl_max(fit->cost / (float)(scene->roles.o2_count + 1), 1.0f);
    swl_final_state(s, false, cloud->state);
    SWL_EACH (i, SWL_LN_DEPTH)
        cloud->variance[i] = misfit * swl_state_variance(fit, i);
    cloud->cost = fit->cost;
    cloud->flags = swl_fit_flags(s, cloud->state) |
                   swl_flag_if(swl_when(scene->roles.o2_count > 1) & swl_is_multilayer(&s->setting, &s->measured, fit),
                               SWL_CLOUD_MULTILAYER);
    /* Bayes's rule. A poor fit says little of the phase. */
    cloud->weight = swl_select(s->type_weight > 0.0f,
                               s->type_weight * swl_exp(-0.5f * swl_min(fit->cost, SWL_POOR_FIT_CHI_SQUARE)), 0.0f);
}
