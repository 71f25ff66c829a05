#include "temperatures.h"

#include <math.h>

/* Errors of the mean temperature above a cloud, by what is known. */
#define SEA_LEVEL_SIGMA_KELVIN 4
#define CLIMATE_SIGMA_KELVIN 7
#define UNKNOWN_SIGMA_KELVIN 12

/* Subarctic winter, mid-latitude winter, US standard, mid-latitude summer and tropical (AFGL-TR-86-0110). */
static const struct {
    double sea_level_kelvin;
    float level_kelvin[SWL_LEVELS];
} ATMOSPHERES[] = {{257.2, {257.4f, 258.5f, 258.1f, 253.4f, 248.1f, 239.4f, 229.0f, 218.5f, 217.2f, 216.8f}},
                   {272.2, {271.7f, 269.5f, 267.2f, 261.9f, 255.1f, 247.1f, 237.5f, 225.8f, 218.9f, 216.7f}},
                   {288.2, SWL_LEVEL_STANDARD_KELVIN},
                   {294.2, {293.7f, 290.8f, 287.4f, 278.5f, 271.0f, 262.4f, 251.7f, 238.2f, 220.5f, 215.7f}},
                   {299.7, {299.0f, 295.1f, 290.5f, 282.5f, 274.1f, 264.4f, 253.1f, 239.3f, 221.0f, 195.6f}}};

/* At sea level in January and July, every 15 degrees from the South Pole. Those at 15, 45 and 60 degrees north are
 * AFGL's; the others are our rough assumption. */
static const double CLIMATE_KELVIN[13][2] = {{258, 238},     {266, 248},     {275, 268},     {286, 281}, {295, 290},
                                             {299.7, 298},   {299.7, 299.7}, {299.7, 299.7}, {288, 300}, {272.2, 294.2},
                                             {257.2, 287.2}, {248, 276},     {242, 273}};

static double blend(double from, double to, double share) {
    return from + share * (to - from);
}

static bool is_kelvin(double value) {
    return value >= 150 && value <= 360;
}

double swl_northern_summer(double unix_s) {
    return 0.5 - 0.5 * cos(2 * SWL_PI * (unix_s / 86400 - 22) / 365.2425);
}

static double climate_kelvin(double latitude_deg, double northern_summer) {
    if (!(fabs(latitude_deg) <= 90))
        return NAN;
    const double place = (latitude_deg + 90) / 15, summer = isnan(northern_summer) ? 0.5 : northern_summer;
    const int cell = SWL_MIN((int)place, 11);
    return blend(blend(CLIMATE_KELVIN[cell][0], CLIMATE_KELVIN[cell][1], summer),
                 blend(CLIMATE_KELVIN[cell + 1][0], CLIMATE_KELVIN[cell + 1][1], summer), place - cell);
}

/* Beyond the coldest and the warmest atmosphere, the excess fades with height. */
static double typical_kelvin(double sea_level_kelvin, int level) {
    static const double hpa[SWL_LEVELS] = SWL_LEVEL_HPA;
    size_t cell = 0;
    while (cell + 2 < SWL_COUNT(ATMOSPHERES) && sea_level_kelvin > ATMOSPHERES[cell + 1].sea_level_kelvin)
        cell++;
    const double cold = ATMOSPHERES[cell].sea_level_kelvin, warm = ATMOSPHERES[cell + 1].sea_level_kelvin;
    const double within = SWL_MIN(SWL_MAX(sea_level_kelvin, cold), warm);
    return blend(ATMOSPHERES[cell].level_kelvin[level], ATMOSPHERES[cell + 1].level_kelvin[level],
                 (within - cold) / (warm - cold)) +
           (sea_level_kelvin - within) * (hpa[level] / 1000) * (hpa[level] / 1000);
}

void swl_set_temperatures(const swl_known_temperatures *known, double fields[SWL_TIE_FIELDS]) {
    static const float standard[SWL_LEVELS] = SWL_LEVEL_STANDARD_KELVIN;
    bool forecast = known->level_kelvin;
    for (int level = 0; level < SWL_LEVELS && forecast; level++)
        forecast = is_kelvin(known->level_kelvin[level]);
    double kelvin = known->sea_level_kelvin, sigma = forecast ? SWL_FORECAST_SIGMA_KELVIN : SEA_LEVEL_SIGMA_KELVIN;
    if (!is_kelvin(kelvin)) {
        kelvin = climate_kelvin(known->latitude_deg, known->northern_summer);
        sigma = isnan(kelvin) ? UNKNOWN_SIGMA_KELVIN : CLIMATE_SIGMA_KELVIN;
    }
    fields[SWL_TIE_SEA_LEVEL_KELVIN] = kelvin = isnan(kelvin) ? 288.15 : kelvin;
    fields[SWL_TIE_KELVIN_SIGMA] = sigma;
    for (int level = 0; level < SWL_LEVELS; level++)
        fields[SWL_TIE_WARMING_KELVIN + level] =
            (forecast ? known->level_kelvin[level] : typical_kelvin(kelvin, level)) - standard[level];
}
