/* What each instruction of a net set's program means for one pixel. The chain of Doerffer (2011) itself is data, in
 * nets/data. */
#pragma once
#include "water_quality.h"

/* Values beyond these are taken for missing. */
#define SWL_LEAST_WATER_CELSIUS (-5.0f)
#define SWL_MOST_WATER_CELSIUS 60.0f
#define SWL_MOST_SALINITY_PSU 400.0f

/* The inputs of Doerffer (2011), section 3, and the angles of section 5. */
SWL_PIXEL swl_real swl_water_source(const swl_pixels *px, int source, int band) {
    const swl_scene *scene = px->scene;
    switch (source) {
    case SWL_IN_RHO:
        return scene->water_gain[band] * swl_work(px, SWL_REFLECTANCE + band);
    case SWL_IN_SMILE: /* ln(mean / own wavelength), to first order (section 2) */
        return scene->corrects_smile ? scene->mean_wavelength_nm[band] / swl_wavelength_nm(px, band) - 1.0f
                                     : swl_all(0.0f);
    case SWL_IN_SZA:
        return swl_angle_deg(px, SWL_SIN_SUN, SWL_COS_SUN);
    case SWL_IN_VZA:
        return swl_angle_deg(px, SWL_SIN_VIEW, SWL_COS_VIEW);
    case SWL_IN_AZIMUTH:
        return swl_angle_deg(px, SWL_SIN_AZIMUTH, SWL_COS_AZIMUTH);
    case SWL_IN_COS_SZA:
        return swl_work(px, SWL_COS_SUN);
    case SWL_IN_SIN_SZA:
        return swl_work(px, SWL_SIN_SUN);
    case SWL_IN_COS_VZA:
        return swl_work(px, SWL_COS_VIEW);
    case SWL_IN_SIN_VZA:
        return swl_work(px, SWL_SIN_VIEW);
    case SWL_IN_COS_AZIMUTH:
        return swl_work(px, SWL_COS_AZIMUTH);
    case SWL_IN_SIN_AZIMUTH:
        return swl_work(px, SWL_SIN_AZIMUTH);
    case SWL_IN_PRESSURE:
        return swl_work(px, SWL_SEA_LEVEL_HPA);
    case SWL_IN_SURFACE_PRESSURE:
        return swl_work(px, SWL_SURFACE_HPA);
    case SWL_IN_ALTITUDE:
        return swl_work(px, SWL_SURFACE_M);
    case SWL_IN_OZONE:
        return swl_within_or(swl_tie_value(px, SWL_TIE_OZONE_DU), 0.0f, SWL_MOST_OZONE_DU, SWL_USUAL_OZONE_DU);
    case SWL_IN_WIND:
        return swl_wind_m_per_s(px);
    case SWL_IN_TEMPERATURE:
        return swl_within_or(swl_tie_value(px, SWL_TIE_WATER_CELSIUS), SWL_LEAST_WATER_CELSIUS, SWL_MOST_WATER_CELSIUS,
                             scene->water_celsius);
    case SWL_IN_SALINITY:
        return swl_within_or(swl_tie_value(px, SWL_TIE_SALINITY), 0.0f, SWL_MOST_SALINITY_PSU, scene->salinity);
    default:
        return swl_select(swl_is_dubious(px), 1.0f, 0.0f);
    }
}

SWL_PIXEL swl_real swl_water_arithmetic(int opcode, swl_real a, swl_real b, const swl_instruction *instruction) {
    switch (opcode) {
    case SWL_OP_ADD:
        return a + b;
    case SWL_OP_SUBTRACT:
        return a - b;
    case SWL_OP_MULTIPLY:
        return a * b;
    case SWL_OP_DIVIDE:
        return a / b;
    case SWL_OP_MIN:
        return swl_min(a, b);
    case SWL_OP_MAX:
        return swl_max(a, b);
    case SWL_OP_GREATER:
        return swl_select(a > b, 1.0f, 0.0f);
    case SWL_OP_EXP:
        return swl_exp(a);
    case SWL_OP_LN:
        return swl_ln(a);
    case SWL_OP_SQRT:
        return swl_sqrt(a);
    case SWL_OP_ABS:
        return swl_abs(a);
    default:
        return a * instruction->constants[0] + instruction->constants[1];
    }
}

/* BEAM and SNAP tabulate the logistic function up to this sum of weighted inputs, and hold it flat beyond. */
#define SWL_ACTIVATION_LIMIT 10.0f

/* Of every neuron in the nets of Doerffer (2011), section 11. */
SWL_PIXEL swl_real swl_activation(swl_real sum) {
    return 1.0f / (1.0f + swl_exp(-swl_clamp(sum, -SWL_ACTIVATION_LIMIT, SWL_ACTIVATION_LIMIT)));
}
