/* A troposphere with a constant lapse rate under an isothermal stratosphere, set by pressure and temperature at sea
 * level. */
#pragma once
#include "pixel_math.h"

#define SWL_LAPSE_K_PER_M 0.0065f
#define SWL_BAROMETRIC_EXPONENT 5.25588f
/* The tropopause is put where the US standard atmosphere has it. */
#define SWL_TROPOPAUSE_KELVIN 216.65f

SWL_PIXEL float swl_pressure_at_hpa(float sea_level_hpa, float sea_level_kelvin, float altitude_m) {
    return sea_level_hpa * swl_pow(1.0f - SWL_LAPSE_K_PER_M * altitude_m / sea_level_kelvin, SWL_BAROMETRIC_EXPONENT);
}

SWL_PIXEL float swl_altitude_at_m(float sea_level_hpa, float sea_level_kelvin, float pressure_hpa) {
    const float ln_cooling = swl_ln(pressure_hpa / sea_level_hpa) / SWL_BAROMETRIC_EXPONENT;
    const float ln_in_troposphere = swl_max(ln_cooling, swl_ln(SWL_TROPOPAUSE_KELVIN / sea_level_kelvin));
    const float kelvin = sea_level_kelvin * swl_exp(ln_in_troposphere);
    return (sea_level_kelvin - kelvin + kelvin * (ln_in_troposphere - ln_cooling)) / SWL_LAPSE_K_PER_M;
}

SWL_PIXEL float swl_pressure_where_hpa(float sea_level_hpa, float sea_level_kelvin, float kelvin) {
    return sea_level_hpa * swl_pow(kelvin / sea_level_kelvin, SWL_BAROMETRIC_EXPONENT);
}
