/* Aerosol thickness as an input (Fischer and Preusker 2015, Table 3b). The cloud tables hold the usual haze. What more
 * or less of it does is taken out of the measurement, in proportion to the difference between the two haze tables. */
#pragma once
#include "cloud_model.h"
#include "o2_errors.h"

/* The range of Table 3b. */
#define SWL_MOST_HAZE_AOT 1.0f
/* The error of a given thickness, and what another height or kind of aerosol would do, as a share of it. */
#define SWL_HAZE_SIGMA_SHARE 0.3f

SWL_PIXEL void swl_haze_signal(const swl_cloud_setting *setting, const swl_cursor cursors[SWL_CLOUD_CONTRIBUTIONS],
                               int haze, swl_real top_coordinate, swl_real cot_coordinate, swl_modelled *signal) {
    const swl_int top = swl_cell_of(top_coordinate, SWL_TOP_NODES),
                  cot = swl_cell_of(cot_coordinate, SWL_HAZE_COT_NODES);
    const swl_real top_weight = top_coordinate - swl_to_real(top),
                   cot_weight = swl_min(cot_coordinate - swl_to_real(cot), 1.0f);
    swl_start_signal(signal);
    SWL_EACH (kind, SWL_CLOUD_CONTRIBUTIONS) {
        swl_real pairs[2][2][SWL_CHANNELS];
        swl_contribution contribution;
        swl_fetch_pairs(&cursors[kind], kind == SWL_SINGLE_SCATTERING ? 1 : 3,
                        (haze * (int)SWL_HAZE_COT_NODES + cot) * (int)SWL_TOP_NODES + top, 2, SWL_TOP_NODES, 0, pairs);
        SWL_EACH (c, SWL_CHANNELS)
            contribution.texel[c] = swl_blend(swl_blend(pairs[0][0][c], pairs[0][1][c], top_weight),
                                              swl_blend(pairs[1][0][c], pairs[1][1][c], top_weight), cot_weight);
        swl_add_contribution(&setting->column, kind, 0, setting->ln_factor[kind], &contribution, signal);
    }
    swl_finish_signal(0, NULL, signal);
}

/* For a cloud of this top, as a share of the surface pressure, and of this optical thickness, which is 0 for clear sky.
 */
SWL_LARGE void swl_take_out_haze(const swl_pixels *px, const swl_cloud_setting *setting, swl_real top, swl_real cot,
                                 swl_measurement *measured) {
    const swl_real own = swl_tie_value(px, SWL_TIE_AOT_765),
                   given = swl_select(swl_is_finite(own), own, px->scene->aot_765);
    const swl_real aot =
        swl_select(swl_is_finite(given), swl_clamp(given, 0.0f, SWL_MOST_HAZE_AOT), SWL_USUAL_HAZE_AOT);
    const swl_real top_coordinate = (top - SWL_TOP_FIRST) * (1.0f / SWL_TOP_STEP),
                   cot_coordinate = swl_ln(1.0f + 2.0f * cot) * (1.0f / SWL_HAZE_LN_COT_STEP);
    swl_angles angles;
    swl_cursor cursors[SWL_CLOUD_CONTRIBUTIONS];
    swl_real per_aot[SWL_CHANNELS];
    swl_angles_of(px, &angles);
    swl_locate_contributions(px, &angles, &setting->surface, SWL_GRID_HAZE_MULTIPLE, cursors);
    SWL_EACH (c, SWL_CHANNELS)
        per_aot[c] = swl_all(0.0f);
    for (int haze = 0; haze < SWL_HAZES; haze++) {
        swl_modelled signal;
        swl_haze_signal(setting, cursors, haze, top_coordinate, cot_coordinate, &signal);
        SWL_EACH (c, SWL_CHANNELS)
            per_aot[c] =
                swl_fma((haze ? 1.0f : -1.0f) / (SWL_THICK_HAZE_AOT - SWL_USUAL_HAZE_AOT), signal.value[c], per_aot[c]);
    }
    SWL_EACH (c, SWL_CHANNELS)
        measured->value[c] -= per_aot[c] * (aot - SWL_USUAL_HAZE_AOT);
    swl_add_error(measured, per_aot, swl_select(swl_is_finite(given), SWL_HAZE_SIGMA_SHARE * aot, 0.0f));
}
