/* Optimal estimation of a cloud's state (Fischer and Preusker 2015, section 3.4, after Rodgers 2000): Gauss-Newton,
 * damped by backtracking and kept inside the table.
 */
#pragma once
#include "cloud_model.h"
#include "o2_errors.h"

enum { SWL_ROUGH_CLOUD_ITERATIONS = 3, SWL_MAX_CLOUD_ITERATIONS = 25 };
/* Done when a step is a fifth of the posterior standard deviation, or for a rough solve two. That step is still taken.
 * The unit is the posterior variance. */
#define SWL_CONVERGED_STEP2 0.04f
#define SWL_ROUGH_STEP2 4.0f
/* The table is far from linear over more than a factor of four in optical thickness. */
#define SWL_MOST_LN_COT_STEP 1.4f
/* Its slopes jump at nodes, so a full step can overshoot a minimum that sits on one. This shortens it. */
#define SWL_BACKTRACK_FACTOR 0.35f
#define SWL_LEAST_LN_DEPTH (-3.583519f) /* the table's first node, 1/36 */
/* (1 - asymmetry) 3 / 4 for droplets, which gives a cloud's two-stream albedo. */
#define SWL_TWO_STREAM_PER_COT 0.11f

/* These priors are too wide to matter where the measurement says anything. The top is a share of the surface pressure.
 */
#define SWL_PRIOR_TOP 0.6f
#define SWL_PRIOR_TOP_SIGMA 0.6f
#define SWL_PRIOR_LN_COT 2.302585f
#define SWL_PRIOR_LN_COT_SIGMA 2.5f

/* The prior of the thickness in pressure: exp(ln_share) (optical thickness) ^ exponent times the top's pressure. */
typedef struct swl_depth_prior {
    swl_real ln_share, exponent, per_variance;
} swl_depth_prior;

typedef struct swl_cloud_fit {
    swl_real state[SWL_STATE_SIZE], cost, surface_share_of_light;
    swl_real penetration; /* the move of the top that does to the strongest band what a unit of ln(depth) does */
    swl_real curvature[SWL_STATE_SIZE][SWL_STATE_SIZE]; /* the inverse of the posterior covariance; its lower half */
    swl_real descent[SWL_STATE_SIZE];
    /* With e the effect of cirrus above the cloud: e' Sy^-1 (y - F), and K' Sy^-1 e. */
    swl_real cirrus_miss, cirrus_overlap[SWL_STATE_SIZE];
} swl_cloud_fit;

SWL_PIXEL float swl_state_floor(int i) {
    return i == SWL_TOP ? SWL_TOP_FIRST : i == SWL_LN_COT ? SWL_LN_COT_FIRST : SWL_LEAST_LN_DEPTH;
}

SWL_PIXEL float swl_state_ceiling(int i) {
    return i == SWL_TOP      ? SWL_TOP_FIRST + SWL_TOP_STEP * (float)(SWL_TOP_NODES - 1)
           : i == SWL_LN_COT ? SWL_LN_COT_FIRST + SWL_LN_COT_STEP * (float)(SWL_COT_NODES - 1)
                             : 0.0f;
}

/* That thickness as ln(depth), squeezed where there is no room for it, and its slopes along top and ln(optical
 * thickness). */
SWL_PIXEL swl_real swl_prior_ln_depth(const swl_depth_prior *prior, const swl_real state[SWL_STATE_SIZE],
                                      swl_real slopes[SWL_LN_DEPTH]) {
    const swl_real top = state[SWL_TOP],
                   wanted = swl_exp(swl_fma(prior->exponent, state[SWL_LN_COT], prior->ln_share)) * top;
    const swl_real room = 1.0f - top, per_sum = 1.0f / (wanted * wanted + room * room);
    slopes[SWL_TOP] = room * per_sum / top;
    slopes[SWL_LN_COT] = room * room * per_sum * prior->exponent;
    return 0.5f * swl_ln(wanted * wanted * per_sum);
}

/* The errors of section 3.4.2 that depend on the cloud: albedo, surface pressure and particle size. `signal` is that of
 * `state`. */
SWL_PIXEL void swl_add_cloud_errors(const swl_cloud_setting *setting, const swl_real state[SWL_STATE_SIZE],
                                    const swl_modelled *signal, swl_measurement *measured) {
    /* Light goes to and fro between ground and cloud, whose two-stream albedo this is. */
    const swl_real cloud_albedo = 1.0f - 1.0f / (1.0f + SWL_TWO_STREAM_PER_COT * swl_exp(state[SWL_LN_COT]));
    const swl_surface *surface = &setting->surface;
    swl_add_error(measured, signal->by_ln_surface,
                  surface->albedo_sigma / (surface->albedo * (1.0f - surface->albedo * cloud_albedo)));
    swl_real effect[SWL_CHANNELS];
    /* The ground moves, and the top stays. */
    SWL_EACH (c, SWL_CHANNELS)
        effect[c] = signal->by_ln_pressure[c] - signal->by_state[SWL_TOP][c] * state[SWL_TOP];
    swl_add_error(measured, effect, surface->ln_pressure_sigma);
    /* Other particles have another phase function, and by similarity act as another optical thickness. */
    SWL_EACH (c, SWL_CHANNELS)
        effect[c] =
            signal->by_ln_single[c] * setting->particles[1] + signal->by_state[SWL_LN_COT][c] * setting->particles[2];
    swl_add_error(measured, effect, swl_all(1.0f));
}

/* The difference between a phase's two vertical profiles is the error of either. A cloud that is `share` of the way to
 * the other one has that much of the difference taken out of its measurement. */
SWL_PIXEL void swl_blend_profiles(const swl_modelled *signal, const swl_modelled *other, swl_real share,
                                  swl_measurement *measured) {
    swl_real effect[SWL_CHANNELS];
    SWL_EACH (c, SWL_CHANNELS) {
        effect[c] = other->value[c] - signal->value[c];
        measured->value[c] -= share * effect[c];
    }
    swl_add_error(measured, effect, swl_all(1.0f));
}

/* Fills in a fit from its state and that state's signal: K' Sy^-1 K of equations 8 and 12, and K' Sy^-1 (y - F) of
 * equations 8 and 9, each with the prior's term that section 3.4.1 leaves to the future. */
SWL_PIXEL void swl_cloud_linearise(const swl_depth_prior *prior, const swl_measurement *measured,
                                   const swl_real cirrus[SWL_CHANNELS], const swl_modelled *signal,
                                   swl_cloud_fit *fit) {
    swl_real miss[SWL_CHANNELS], weighted[SWL_CHANNELS];
    SWL_EACH (c, SWL_CHANNELS)
        miss[c] = measured->value[c] - signal->value[c];
    swl_weigh(measured, miss, weighted);
    fit->cost = swl_dot(weighted, miss, SWL_CHANNELS);
    fit->cirrus_miss = swl_dot(weighted + 1, cirrus + 1, SWL_MAX_O2_BANDS);
    fit->penetration = signal->by_state[SWL_LN_DEPTH][1] / signal->by_state[SWL_TOP][1];
    fit->surface_share_of_light = signal->by_ln_surface[0];
    swl_real slopes[SWL_LN_DEPTH];
    const swl_real prior_state[SWL_STATE_SIZE] = {swl_all(SWL_PRIOR_TOP), swl_all(SWL_PRIOR_LN_COT),
                                                  swl_prior_ln_depth(prior, fit->state, slopes)};
    const swl_real per_variance[SWL_STATE_SIZE] = {swl_all(1.0f / (SWL_PRIOR_TOP_SIGMA * SWL_PRIOR_TOP_SIGMA)),
                                                   swl_all(1.0f / (SWL_PRIOR_LN_COT_SIGMA * SWL_PRIOR_LN_COT_SIGMA)),
                                                   prior->per_variance};
    swl_real pull[SWL_STATE_SIZE];
    SWL_EACH (i, SWL_STATE_SIZE) {
        pull[i] = per_variance[i] * (prior_state[i] - fit->state[i]);
        fit->cost = swl_fma(pull[i], prior_state[i] - fit->state[i], fit->cost);
        swl_weigh(measured, signal->by_state[i], weighted);
        fit->descent[i] = swl_dot(weighted, miss, SWL_CHANNELS) + pull[i];
        fit->cirrus_overlap[i] = swl_dot(weighted + 1, cirrus + 1, SWL_MAX_O2_BANDS);
        SWL_EACH (j, i + 1)
            fit->curvature[i][j] = swl_dot(weighted, signal->by_state[j], SWL_CHANNELS);
        fit->curvature[i][i] += per_variance[i];
    }
    /* The prior of the depth moves with the other two. */
    SWL_EACH (i, SWL_LN_DEPTH) {
        fit->descent[i] -= slopes[i] * pull[SWL_LN_DEPTH];
        fit->curvature[SWL_LN_DEPTH][i] -= slopes[i] * prior->per_variance;
        SWL_EACH (j, i + 1)
            fit->curvature[i][j] = swl_fma(slopes[i] * slopes[j], prior->per_variance, fit->curvature[i][j]);
    }
}

/* Solves curvature x = b by LDL'. Where an element of `free` is 0 and not 1, x is 0. */
SWL_PIXEL void swl_solve_normal(const swl_cloud_fit *fit, const swl_real free[SWL_STATE_SIZE],
                                const swl_real b[SWL_STATE_SIZE], swl_real x[SWL_STATE_SIZE]) {
    const swl_real(*a)[SWL_STATE_SIZE] = fit->curvature;
    const swl_real per_d0 = free[0] / a[0][0], l10 = a[1][0] * per_d0, l20 = a[2][0] * per_d0;
    const swl_real per_d1 = free[1] / (a[1][1] - l10 * a[1][0]), a21 = a[2][1] - l20 * a[1][0], l21 = a21 * per_d1;
    const swl_real per_d2 = free[2] / (a[2][2] - l20 * a[2][0] - l21 * a21), y1 = b[1] - l10 * b[0];
    x[2] = (b[2] - l20 * b[0] - l21 * y1) * per_d2;
    x[1] = y1 * per_d1 - l21 * x[2];
    x[0] = b[0] * per_d0 - l10 * x[1] - l20 * x[2];
}

SWL_PIXEL void swl_solve_unbounded(const swl_cloud_fit *fit, const swl_real b[SWL_STATE_SIZE],
                                   swl_real x[SWL_STATE_SIZE]) {
    const swl_real free[SWL_STATE_SIZE] = {swl_all(1.0f), swl_all(1.0f), swl_all(1.0f)};
    swl_solve_normal(fit, free, b, x);
}

/* The Gauss-Newton step G (y - F) of equation 9, with elements held that it would push through a bound. Returns its
 * size in posterior variances. */
SWL_PIXEL swl_real swl_cloud_step(const swl_cloud_fit *fit, swl_real step[SWL_STATE_SIZE]) {
    swl_real free[SWL_STATE_SIZE] = {swl_all(1.0f), swl_all(1.0f), swl_all(1.0f)};
    swl_mask changed;
    do {
        changed = swl_when(false);
        swl_solve_normal(fit, free, fit->descent, step);
        SWL_EACH (i, SWL_STATE_SIZE) {
            const swl_mask held = (free[i] > 0.0f) & (((fit->state[i] <= swl_state_floor(i)) & (step[i] < 0.0f)) |
                                                      ((fit->state[i] >= swl_state_ceiling(i)) & (step[i] > 0.0f)));
            free[i] = swl_select(held, 0.0f, free[i]);
            changed |= held;
        }
    } while (swl_any(changed));
    return swl_dot(step, fit->descent, SWL_STATE_SIZE);
}

SWL_PIXEL void swl_move_state(const swl_real *from, const swl_real *step, swl_real length, swl_real *to) {
    SWL_EACH (i, SWL_STATE_SIZE)
        to[i] = swl_clamp(swl_fma(length, step[i], from[i]), swl_state_floor(i), swl_state_ceiling(i));
}

SWL_PIXEL void swl_keep_fit(swl_mask better, const swl_cloud_fit *trial, swl_cloud_fit *best) {
    best->cost = swl_select(better, trial->cost, best->cost);
    best->cirrus_miss = swl_select(better, trial->cirrus_miss, best->cirrus_miss);
    best->penetration = swl_select(better, trial->penetration, best->penetration);
    best->surface_share_of_light = swl_select(better, trial->surface_share_of_light, best->surface_share_of_light);
    SWL_EACH (i, SWL_STATE_SIZE) {
        best->state[i] = swl_select(better, trial->state[i], best->state[i]);
        best->cirrus_overlap[i] = swl_select(better, trial->cirrus_overlap[i], best->cirrus_overlap[i]);
        best->descent[i] = swl_select(better, trial->descent[i], best->descent[i]);
        SWL_EACH (j, i + 1)
            best->curvature[i][j] = swl_select(better, trial->curvature[i][j], best->curvature[i][j]);
    }
}

/* A solve between two iterations. The errors that depend on the cloud are added to `measured`, as they are at the
 * start. */
typedef struct swl_cloud_solver {
    swl_cloud_setting setting;
    /* All from here on is by pixel. */
    swl_depth_prior prior;
    swl_measurement measured;
    swl_cloud_fit best;
    swl_real type_weight, other_profile_share, step[SWL_STATE_SIZE], length;
    swl_int iterations;
    swl_mask running, unconverged; /* a pixel that has had all its iterations is no longer running */
} swl_cloud_solver;

/* From best.state. A rough solve knows only its own profile. */
SWL_PIXEL void swl_start_solve(swl_cloud_solver *s, bool rough, swl_modelled *other_profile) {
    s->iterations = swl_all_int(0);
    s->unconverged = s->running;
    s->length = swl_all(0.0f);
    SWL_EACH (i, SWL_STATE_SIZE)
        s->step[i] = swl_all(0.0f);
    /* Taken before the iterations, where the GPU has registers to spare. */
    swl_start_signal(other_profile);
    if (!rough)
        swl_cloud_signal(&s->setting, s->setting.model ^ 1, s->best.state, 0, other_profile);
}

/* `other_profile` is read only in the first iteration of a solve that is not rough. */
SWL_PIXEL void swl_iterate(swl_cloud_solver *s, bool rough, bool first, const swl_modelled *other_profile) {
    swl_cloud_fit trial;
    swl_modelled signal;
    swl_move_state(s->best.state, s->step, s->length, trial.state);
    SWL_EACH (i, SWL_STATE_SIZE)
        trial.state[i] = first ? s->best.state[i] : trial.state[i];
    swl_cloud_forward(&s->setting, trial.state, &signal);
    if (first)
        swl_add_cloud_errors(&s->setting, trial.state, &signal, &s->measured);
    if (first && !rough)
        swl_blend_profiles(&signal, other_profile, s->other_profile_share, &s->measured);
    swl_cloud_linearise(&s->prior, &s->measured, s->setting.cirrus, &signal, &trial);
    s->iterations += swl_flag_if(s->running, 1);
    const swl_mask better = swl_when(first) | (s->running & (trial.cost < s->best.cost));
    swl_keep_fit(better, &trial, &s->best);
    const swl_real step2 = swl_cloud_step(&s->best, s->step);
    s->length = swl_select(better, swl_min(SWL_MOST_LN_COT_STEP / (swl_abs(s->step[SWL_LN_COT]) + 1e-9f), 1.0f),
                           swl_select(s->running, SWL_BACKTRACK_FACTOR * s->length, s->length));
    s->unconverged &= swl_not(step2 * s->length * s->length < (rough ? SWL_ROUGH_STEP2 : SWL_CONVERGED_STEP2));
    s->running &=
        s->unconverged & (s->iterations < (rough ? (int)SWL_ROUGH_CLOUD_ITERATIONS : (int)SWL_MAX_CLOUD_ITERATIONS));
}

SWL_PIXEL void swl_final_state(const swl_cloud_solver *s, bool rough, swl_real state[SWL_STATE_SIZE]) {
    swl_move_state(s->best.state, s->step, rough ? s->length : swl_select(s->unconverged, 0.0f, s->length), state);
}

/* A diagonal element of S in equation 12. */
SWL_PIXEL swl_real swl_state_variance(const swl_cloud_fit *fit, int element) {
    swl_real unit[SWL_STATE_SIZE], covariance[SWL_STATE_SIZE];
    SWL_EACH (i, SWL_STATE_SIZE)
        unit[i] = swl_all(i == element ? 1.0f : 0.0f);
    swl_solve_unbounded(fit, unit, covariance);
    return covariance[element];
}
