/* Pressure, temperature and height in a pixel's column of air. */
#pragma once
#include "access.h"

/* Those of the US standard atmosphere. */
#define SWL_LAPSE_K_PER_M 0.0065f
#define SWL_BAROMETRIC_EXPONENT 5.25588f
#define SWL_SCALE_HEIGHT_M_PER_K 29.271f
/* How far the lowest layer's gradient is carried on below 1000 hPa: in its own thicknesses, and in ln(pressure). */
#define SWL_MOST_LAYERS_BELOW 2.0f
#define SWL_MOST_LN_PRESSURE_BELOW 1.0f

/* The barometric formula of Doerffer (2011), section 4, with the pixel's own temperature. Pressures at sea level are
 * reduced along this lapse rate, so it also brings them back to the ground. */
SWL_PIXEL swl_real swl_pressure_at_hpa(swl_real sea_level_hpa, swl_real sea_level_kelvin, swl_real altitude_m) {
    return sea_level_hpa * swl_pow(1.0f - SWL_LAPSE_K_PER_M * altitude_m / sea_level_kelvin, SWL_BAROMETRIC_EXPONENT);
}

/* Kelvin above the US standard atmosphere, at each level. */
typedef struct swl_profile {
    swl_real warming[SWL_LEVELS];
} swl_profile;

SWL_LARGE void swl_profile_of(const swl_pixels *px, swl_profile *profile) {
    SWL_EACH (level, SWL_LEVELS)
        profile->warming[level] = swl_tie_value(px, SWL_TIE_WARMING_KELVIN + level);
}

/* The mean over the air above a reflector: our reduction of the profile to one number (Fischer and Preusker 2015,
 * section 3.3). Weights grow with pressure, as absorption in the wings of lines does. */
SWL_PIXEL swl_real swl_warming_above(const swl_profile *profile, swl_real hpa) {
    const float levels[SWL_LEVELS] = SWL_LEVEL_HPA;
    swl_real sum = hpa * hpa * profile->warming[0];
    SWL_EACH (i, SWL_LEVELS - 1)
        sum = swl_fma(swl_square(swl_min(hpa, 0.5f * (levels[i] + levels[i + 1]))),
                      profile->warming[i + 1] - profile->warming[i], sum);
    return sum / (hpa * hpa);
}

/* Temperature is linear in ln(pressure) between levels and below the first, and constant above the last. */
SWL_PIXEL swl_real swl_kelvin_at(const swl_profile *profile, swl_real hpa) {
    const float ln_levels[SWL_LEVELS] = SWL_LEVEL_LN_HPA, standard[SWL_LEVELS] = SWL_LEVEL_STANDARD_KELVIN;
    const swl_real ln_hpa = swl_ln(hpa);
    swl_real kelvin = standard[0] + profile->warming[0];
    SWL_EACH (i, SWL_LEVELS - 1) {
        const swl_real share = (ln_hpa - ln_levels[i]) * (1.0f / (ln_levels[i + 1] - ln_levels[i]));
        kelvin = swl_fma(swl_clamp(share, i == 0 ? -SWL_MOST_LAYERS_BELOW : 0.0f, 1.0f),
                         standard[i + 1] - standard[i] + profile->warming[i + 1] - profile->warming[i], kelvin);
    }
    return kelvin;
}

/* Above the 1000 hPa level, by the hypsometric equation. */
SWL_LARGE swl_real swl_height_m(const swl_profile *profile, swl_real hpa) {
    const float ln_levels[SWL_LEVELS] = SWL_LEVEL_LN_HPA, standard[SWL_LEVELS] = SWL_LEVEL_STANDARD_KELVIN;
    const swl_real ln_hpa = swl_ln(hpa);
    swl_real sum = swl_max(ln_levels[SWL_LEVELS - 1] - ln_hpa, 0.0f) *
                   (standard[SWL_LEVELS - 1] + profile->warming[SWL_LEVELS - 1]);
    SWL_EACH (i, SWL_LEVELS - 1) {
        const float whole = ln_levels[i] - ln_levels[i + 1];
        const swl_real below = standard[i] + profile->warming[i],
                       risen = swl_clamp(ln_levels[i] - ln_hpa, i == 0 ? -SWL_MOST_LN_PRESSURE_BELOW : 0.0f, whole);
        sum = swl_fma(risen, swl_blend(below, standard[i + 1] + profile->warming[i + 1], risen * (0.5f / whole)), sum);
    }
    return SWL_SCALE_HEIGHT_M_PER_K * sum;
}

/* Above sea level. */
SWL_PIXEL swl_real swl_altitude_m(const swl_pixels *px, const swl_profile *profile, swl_real hpa) {
    return swl_work(px, SWL_SURFACE_M) + swl_height_m(profile, hpa) -
           swl_height_m(profile, swl_work(px, SWL_SURFACE_HPA));
}
