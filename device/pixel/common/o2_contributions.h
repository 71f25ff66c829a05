/* Reflectance in the O2 band as a sum of contributions, each with its brightness and its apparent pressure in each
 * band. The forward models of clouds and of plumes are both made this way. The factoring is ours, in place of the one
 * dense table of Fischer and Preusker (2015), section 3.3.2; docs/cloud.md derives it. */
#pragma once
#include "o2_band.h"

/* The state: pressure over surface pressure, ln(optical thickness), and for a cloud ln(share of the air below its top
 * that it fills). */
enum { SWL_TOP, SWL_LN_COT, SWL_LN_DEPTH, SWL_STATE_SIZE };
enum { SWL_MULTIPLE_SCATTERING, SWL_SINGLE_SCATTERING, SWL_FROM_SURFACE, SWL_FROM_SEA };

typedef struct swl_o2_column {
    swl_o2_curve curves[SWL_MAX_O2_BANDS];
    swl_real surface_share; /* surface pressure over 1013.25 hPa */
} swl_o2_column;

/* Channel 0 is ln(continuum reflectance), and the others are ln(band / continuum). */
typedef struct swl_modelled {
    swl_real value[SWL_CHANNELS], by_state[SWL_STATE_SIZE][SWL_CHANNELS];
    swl_real by_ln_pressure[SWL_CHANNELS]; /* all pressures at once */
    /* By the brightness of that contribution; channel 0 is its share of the continuum. */
    swl_real by_ln_single[SWL_CHANNELS], by_ln_surface[SWL_CHANNELS];
} swl_modelled;

/* A texel of a contribution, with its slopes along the state. */
typedef struct swl_contribution {
    swl_real texel[SWL_CHANNELS], slopes[SWL_STATE_SIZE][SWL_CHANNELS];
} swl_contribution;

SWL_PIXEL void swl_start_signal(swl_modelled *sums) {
    SWL_EACH (c, SWL_CHANNELS) {
        sums->value[c] = sums->by_ln_pressure[c] = sums->by_ln_single[c] = sums->by_ln_surface[c] = swl_all(0.0f);
        SWL_EACH (i, SWL_STATE_SIZE)
            sums->by_state[i][c] = swl_all(0.0f);
    }
}

/* Adds exp(ln(continuum) - absorption at the apparent pressure) to each channel. Until swl_finish_signal, `sums` holds
 * reflectances and their slopes. `states` is how many of the slopes count. */
SWL_PIXEL void swl_add_contribution(const swl_o2_column *column, int kind, int states, swl_real ln_factor,
                                    const swl_contribution *contribution, swl_modelled *sums) {
    SWL_EACH (c, SWL_CHANNELS) {
        swl_real slope = swl_all(0.0f), exponent = contribution->texel[0] + ln_factor;
        if (c > 0)
            exponent -=
                swl_o2_absorption(&column->curves[c - 1], contribution->texel[c] * column->surface_share, &slope);
        const swl_real reflectance = swl_exp(swl_max(exponent, SWL_LEAST_LN_REFLECTANCE)),
                       loss = -reflectance * slope * column->surface_share;
        sums->value[c] += reflectance;
        SWL_EACH (i, states)
            sums->by_state[i][c] = swl_fma(reflectance, contribution->slopes[i][0], sums->by_state[i][c]);
        SWL_EACH (i, states)
            if (c > 0)
                sums->by_state[i][c] = swl_fma(loss, contribution->slopes[i][c], sums->by_state[i][c]);
        if (c > 0)
            sums->by_ln_pressure[c] = swl_fma(loss, contribution->texel[c], sums->by_ln_pressure[c]);
        if (kind == SWL_SINGLE_SCATTERING)
            sums->by_ln_single[c] = reflectance;
        if (kind >= SWL_FROM_SURFACE)
            sums->by_ln_surface[c] += reflectance;
    }
}

SWL_PIXEL void swl_finish_signal(int states, const swl_real *cells_by_state, swl_modelled *signal) {
    SWL_EACH (c, SWL_CHANNELS) {
        const swl_real per_total = 1.0f / signal->value[c], zero = swl_all(0.0f);
        signal->value[c] = swl_ln(signal->value[c]) - (c ? signal->value[0] : zero);
        SWL_EACH (i, states)
            signal->by_state[i][c] =
                signal->by_state[i][c] * per_total * cells_by_state[i] - (c ? signal->by_state[i][0] : zero);
        signal->by_ln_pressure[c] *= per_total;
        signal->by_ln_single[c] = signal->by_ln_single[c] * per_total - (c ? signal->by_ln_single[0] : zero);
        signal->by_ln_surface[c] = signal->by_ln_surface[c] * per_total - (c ? signal->by_ln_surface[0] : zero);
    }
}
