/* Optimal estimation of a cloud's state (Rodgers 2000): Gauss-Newton, damped by backtracking and kept inside the table.
 */
#pragma once
#include "cloud_model.h"

enum { SWL_MAX_CLOUD_ITERATIONS = 25 };
/* Done when a step is a tenth of the posterior standard deviation. */
#define SWL_CONVERGED_STEP2 0.01f

/* Priors. Thickness grows with optical thickness: 30 % of the air below the top at 10, and twice that at 100. */
#define SWL_PRIOR_TOP 0.6f
#define SWL_PRIOR_TOP_SIGMA 0.6f
#define SWL_PRIOR_LN_COT 2.302585f
#define SWL_PRIOR_LN_COT_SIGMA 2.5f
#define SWL_PRIOR_LN_DEPTH (-1.203973f)
#define SWL_PRIOR_DEPTH_EXPONENT 0.3f
#define SWL_PRIOR_LN_DEPTH_SIGMA 0.6f

typedef struct swl_cloud_fit {
    float state[SWL_STATE_SIZE], cost;
    float curvature[SWL_STATE_SIZE][SWL_STATE_SIZE]; /* the inverse of the posterior covariance */
    float descent[SWL_STATE_SIZE], albedo_pull[SWL_STATE_SIZE];
} swl_cloud_fit;

typedef struct swl_cloud_measurement {
    swl_f4 value, weight; /* as in swl_cloud_signal; the weight is 1 / variance, and 0 for a missing band */
} swl_cloud_measurement;

SWL_PIXEL float swl_state_floor(int i) {
    return i == SWL_TOP ? SWL_TOP_FIRST : i == SWL_LN_COT ? SWL_LN_COT_FIRST : -3.583519f; /* ln(1/36) */
}

SWL_PIXEL float swl_state_ceiling(int i) {
    return i == SWL_TOP      ? SWL_TOP_FIRST + SWL_TOP_STEP * (float)(SWL_TOP_NODES - 1)
           : i == SWL_LN_COT ? SWL_LN_COT_FIRST + SWL_LN_COT_STEP * (float)(SWL_COT_NODES - 1)
                             : 0.0f;
}

SWL_PIXEL float swl_prior_ln_depth(float ln_cot) {
    return SWL_PRIOR_LN_DEPTH + SWL_PRIOR_DEPTH_EXPONENT * (ln_cot - SWL_PRIOR_LN_COT);
}

/* Fills in all of a fit from its state. The three priors enter as three more measurements. */
SWL_PIXEL void swl_cloud_linearise(const swl_cloud_setting *setting, const swl_cloud_measurement *measured,
                                   swl_cloud_fit *fit) {
    const float *x = fit->state;
    const swl_cloud_signal signal = swl_cloud_forward(setting, x);
    const swl_f4 miss = measured->value - signal.value;
    const swl_f4 per_sigma =
        swl_f4_of(1.0f / SWL_PRIOR_TOP_SIGMA, 1.0f / SWL_PRIOR_LN_COT_SIGMA, 1.0f / SWL_PRIOR_LN_DEPTH_SIGMA, 0.0f);
    const swl_f4 prior_miss = per_sigma * swl_f4_of(SWL_PRIOR_TOP - x[SWL_TOP], SWL_PRIOR_LN_COT - x[SWL_LN_COT],
                                                    swl_prior_ln_depth(x[SWL_LN_COT]) - x[SWL_LN_DEPTH], 0.0f);
    const swl_f4 prior_by_state[SWL_STATE_SIZE] = {per_sigma * swl_f4_of(1.0f, 0.0f, 0.0f, 0.0f),
                                                   per_sigma * swl_f4_of(0.0f, 1.0f, -SWL_PRIOR_DEPTH_EXPONENT, 0.0f),
                                                   per_sigma * swl_f4_of(0.0f, 0.0f, 1.0f, 0.0f)};
    fit->cost = swl_f4_sum(measured->weight * miss * miss + prior_miss * prior_miss);
    SWL_UNROLL for (int i = 0; i < SWL_STATE_SIZE; i++) {
        const swl_f4 weighted = measured->weight * signal.by_state[i];
        fit->descent[i] = swl_f4_sum(weighted * miss + prior_by_state[i] * prior_miss);
        fit->albedo_pull[i] = swl_f4_sum(weighted * signal.by_albedo);
        SWL_UNROLL for (int j = 0; j <= i; j++) fit->curvature[i][j] = fit->curvature[j][i] =
            swl_f4_sum(weighted * signal.by_state[j] + prior_by_state[i] * prior_by_state[j]);
    }
}

/* Solves curvature x = b by LDL'. A state element in the bit set `held` gets x = 0. */
SWL_PIXEL void swl_solve_normal(const swl_cloud_fit *fit, int held, const float b[SWL_STATE_SIZE],
                                float x[SWL_STATE_SIZE]) {
    const float(*a)[SWL_STATE_SIZE] = fit->curvature;
    const float per_d0 = (held & 1) ? 0.0f : 1.0f / a[0][0], l10 = a[1][0] * per_d0, l20 = a[2][0] * per_d0;
    const float per_d1 = (held & 2) ? 0.0f : 1.0f / (a[1][1] - l10 * a[1][0]);
    const float a21 = a[2][1] - l20 * a[1][0], l21 = a21 * per_d1;
    const float per_d2 = (held & 4) ? 0.0f : 1.0f / (a[2][2] - l20 * a[2][0] - l21 * a21);
    const float y1 = b[1] - l10 * b[0];
    x[2] = (b[2] - l20 * b[0] - l21 * y1) * per_d2;
    x[1] = y1 * per_d1 - l21 * x[2];
    x[0] = b[0] * per_d0 - l10 * x[1] - l20 * x[2];
}

/* The Gauss-Newton step, with elements held that it would push through a bound. Returns its size in posterior
 * variances. */
SWL_PIXEL float swl_cloud_step(const swl_cloud_fit *fit, float step[SWL_STATE_SIZE]) {
    for (int held = 0, before = -1; held != before;) {
        before = held;
        swl_solve_normal(fit, held, fit->descent, step);
        SWL_UNROLL for (int i = 0; i < SWL_STATE_SIZE;
                        i++) if ((fit->state[i] <= swl_state_floor(i) && step[i] < 0.0f) ||
                                 (fit->state[i] >= swl_state_ceiling(i) && step[i] > 0.0f)) held |= 1 << i;
    }
    return step[0] * fit->descent[0] + step[1] * fit->descent[1] + step[2] * fit->descent[2];
}

SWL_PIXEL void swl_move_state(const float *from, const float *step, float length, float *to) {
    SWL_UNROLL for (int i = 0; i < SWL_STATE_SIZE; i++) to[i] =
        swl_clamp(from[i] + length * step[i], swl_state_floor(i), swl_state_ceiling(i));
}

/* Starts from best->state, adds to `iterations`, and tells whether it converged. */
SWL_PIXEL bool swl_cloud_solve(const swl_cloud_setting *setting, const swl_cloud_measurement *measured,
                               swl_cloud_fit *best, int *iterations) {
    swl_cloud_fit trial = *best;
    float step[SWL_STATE_SIZE] = {0.0f, 0.0f, 0.0f}, step2 = 0.0f, length = 1.0f;
    for (int iteration = 0; iteration < SWL_MAX_CLOUD_ITERATIONS; iteration++) {
        swl_cloud_linearise(setting, measured, &trial);
        ++*iterations;
        if (iteration == 0 || trial.cost < best->cost) {
            *best = trial;
            step2 = swl_cloud_step(best, step);
            /* The table is far from linear over more than a factor of four in optical thickness. */
            length = swl_min(1.0f, 1.4f / (fabsf(step[SWL_LN_COT]) + 1e-9f));
        } else {
            /* Slopes jump at the table's nodes, so a full step can overshoot a minimum that sits on one. */
            length *= 0.35f;
        }
        const bool converged = step2 * length * length < SWL_CONVERGED_STEP2;
        if (converged) {
            swl_move_state(best->state, step, length, best->state);
            return true;
        }
        swl_move_state(best->state, step, length, trial.state);
    }
    return false;
}

/* The posterior standard deviation of one element, with the albedo's error carried through the gain. */
SWL_PIXEL float swl_state_sigma(const swl_cloud_fit *fit, int element, float albedo_sigma) {
    const float unit[SWL_STATE_SIZE] = {element == 0 ? 1.0f : 0.0f, element == 1 ? 1.0f : 0.0f,
                                        element == 2 ? 1.0f : 0.0f};
    float covariance[SWL_STATE_SIZE];
    swl_solve_normal(fit, 0, unit, covariance);
    const float by_albedo =
        covariance[0] * fit->albedo_pull[0] + covariance[1] * fit->albedo_pull[1] + covariance[2] * fit->albedo_pull[2];
    return sqrtf(covariance[element] + swl_square(by_albedo * albedo_sigma));
}
