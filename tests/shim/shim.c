#include "shim.h"

#include "atmosphere.h"

float shim_exp(float x) {
    return swl_exp(x);
}

float shim_ln(float x) {
    return swl_ln(x);
}

float shim_atan2(float y, float x) {
    return swl_atan2(y, x);
}

float shim_pressure_at_hpa(float sea_level_hpa, float sea_level_kelvin, float altitude_m) {
    return swl_pressure_at_hpa(sea_level_hpa, sea_level_kelvin, altitude_m);
}

float shim_altitude_at_m(float sea_level_hpa, float sea_level_kelvin, float pressure_hpa) {
    return swl_altitude_at_m(sea_level_hpa, sea_level_kelvin, pressure_hpa);
}
