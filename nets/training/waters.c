#include "waters.h"

enum { MOST_DRAWS = 100000 };

/* The law of Bricaud et al. (1998) is for the ocean. Carried on to dense blooms it would leave cells that hardly
 * absorb, so a part in proportion is added, in m2/mg. */
#define PACKED_ABSORPTION_PER_CHLOROPHYLL 0.012
/* That of a surface which is all scum, in mg/m3. */
#define SCUM_CHLOROPHYLL 2000

static double pigment_absorption(const swl_training_bands *bands, double chlorophyll, swl_random *random) {
    const double ocean = bands->pigment_443.amplitude * pow(chlorophyll, bands->pigment_443.exponent);
    return swl_log_normal(random, 1.1 * ocean + PACKED_ABSORPTION_PER_CHLOROPHYLL * chlorophyll, 0.25);
}

/* Everything follows the phytoplankton, loosely. */
static swl_water draw_open_ocean(const swl_training_bands *bands, swl_random *random) {
    swl_water w = {.chlorophyll = swl_log_normal(random, 0.3, 1.5)};
    w.a_pigment = pigment_absorption(bands, w.chlorophyll, random);
    w.a_yellow = swl_log_normal(random, 0.75 * w.a_pigment, 0.55);
    w.a_detritus = swl_log_normal(random, 0.2 * w.a_pigment, 0.5);
    w.b_particles = swl_log_normal(random, 0.3 * pow(w.chlorophyll, 0.55), 0.4);
    return w;
}

/* Everything follows the sediment, more loosely still. Some waters are brown, as the Baltic and lakes are. */
static swl_water draw_coastal(const swl_training_bands *bands, swl_random *random) {
    swl_water w = {.b_particles = swl_log_normal(random, 1.6, 1.35)};
    w.chlorophyll = swl_log_normal(random, 2.5 * pow(w.b_particles, 0.5), 1.05);
    w.a_pigment = pigment_absorption(bands, w.chlorophyll, random);
    w.a_yellow = swl_log_normal(random, (swl_chance(random, 0.15) ? 0.45 : 0.11) * pow(w.b_particles, 0.45), 0.75);
    w.a_detritus = swl_log_normal(random, 0.04 * w.b_particles, 0.65);
    return w;
}

/* Algae do most of the scattering, and some float. */
static swl_water draw_bloom(const swl_training_bands *bands, swl_random *random) {
    swl_water w = {.chlorophyll = swl_log_uniform(random, 15, 800)};
    w.a_pigment = pigment_absorption(bands, w.chlorophyll, random);
    w.a_yellow = swl_log_normal(random, 1, 0.7);
    w.b_particles = swl_log_normal(random, 0.3 * pow(w.chlorophyll, 0.85), 0.5) + swl_log_normal(random, 2, 1.2);
    w.a_detritus = swl_log_normal(random, 0.025 * w.b_particles, 0.6);
    w.scum_share = swl_chance(random, 0.4) ? fmin(w.chlorophyll / 150, 1) * swl_log_uniform(random, 0.01, 0.8) : 0;
    w.chlorophyll += SCUM_CHLOROPHYLL * w.scum_share;
    return w;
}

/* Each component anywhere in the paper's range, whatever the others are. */
static swl_water draw_unrelated(const swl_training_bands *bands, swl_random *random) {
    swl_water w = {.chlorophyll = swl_log_uniform(random, 0.01, 120)};
    w.a_pigment = pigment_absorption(bands, w.chlorophyll, random);
    w.a_yellow = swl_log_uniform(random, 0.005, 5);
    w.b_particles = swl_log_uniform(random, 0.005, 100);
    w.a_detritus = w.b_particles * swl_log_uniform(random, 0.005, 0.17);
    return w;
}

/* From 0 to 1. Clear water has small organic particles; turbid water has large mineral ones. */
static double turbidity(const swl_water *w) {
    return w->b_particles / (w->b_particles + 0.8);
}

static bool is_between(double value, const double limits[2]) {
    return value >= limits[0] && value <= limits[1];
}

bool swl_water_draw(const swl_training_bands *bands, const swl_water_limits *limits, swl_random *random, swl_water *w) {
    for (int draw = 0; draw < MOST_DRAWS; draw++) {
        const double kind = swl_uniform(random, 0, 1);
        *w = (kind < 0.33   ? draw_open_ocean
              : kind < 0.88 ? draw_coastal
              : kind < 0.94 ? draw_bloom
                            : draw_unrelated)(bands, random);
        w->celsius = swl_uniform(random, 0, 32);
        w->salinity =
            swl_chance(random, 0.25 * turbidity(w)) ? swl_uniform(random, 0, 30) : swl_uniform(random, 30, 39);
        w->b_white = swl_chance(random, 0.12) ? fmin(w->b_particles * swl_log_uniform(random, 0.1, 3), 30) : 0;
        if (is_between(w->chlorophyll, limits->chlorophyll) && is_between(w->a_yellow + w->a_detritus, limits->a_gd) &&
            is_between(SWL_GRAMS_PER_SCATTERING * (w->b_particles + w->b_white), limits->suspended_g_per_m3))
            return true;
    }
    return false;
}

static double bell(double nm, double centre_nm, double deviation_nm) {
    const double distance = (nm - centre_nm) / deviation_nm;
    return fabs(distance) > 5 ? 0 : exp(-distance * distance / 2);
}

typedef struct shapes {
    double package_chlorophyll, accessory[4], phycocyanin;
    double yellow_slope, detritus_slope, detritus_floor, backward_share, backscatter_exponent;
    double scum_depth_m, scum_albedo, fluorescence, ripple[6];
} shapes;

static shapes draw_shapes(const swl_water *w, swl_random *random) {
    const double turbid = turbidity(w);
    shapes s;
    s.package_chlorophyll = swl_log_normal(random, fmin(w->chlorophyll, 40), 0.8);
    for (size_t i = 0; i < SWL_COUNT(s.accessory); i++)
        s.accessory[i] = swl_normal(random, 0, 0.18);
    s.phycocyanin = swl_chance(random, w->chlorophyll > 20 ? 0.5 : 0.15) ? swl_uniform(random, 0, 0.3) : 0;
    s.yellow_slope = fmax(swl_normal(random, 0.0165, 0.003), 0.008);
    s.detritus_slope = fmax(swl_normal(random, 0.011, 0.002), 0.005);
    s.detritus_floor = swl_uniform(random, 0, 0.12);
    s.backward_share = swl_log_normal(random, 0.009 + 0.009 * turbid, 0.3);
    s.backscatter_exponent = swl_normal(random, 1.4 - 0.9 * turbid, 0.45);
    s.scum_depth_m = swl_log_uniform(random, 0.004, 0.03);
    s.scum_albedo = swl_uniform(random, 0.3, 0.55);
    s.fluorescence = swl_uniform(random, 0, 1) * fmin(2.5e-4 * pow(w->chlorophyll, 0.8), 2.5e-3);
    for (size_t i = 0; i < SWL_COUNT(s.ripple); i++)
        s.ripple[i] = swl_normal(random, 0, 0.05);
    return s;
}

static double pigment_shape(const swl_training_bands *bands, const swl_training_band *band, const shapes *s) {
    const double nm = band->wavelength_nm;
    const double usual = band->pigment.amplitude / bands->pigment_443.amplitude *
                         pow(s->package_chlorophyll, band->pigment.exponent - bands->pigment_443.exponent);
    return usual * exp(s->accessory[0] * bell(nm, 400, 18) + s->accessory[1] * bell(nm, 495, 22) +
                       s->accessory[2] * bell(nm, 555, 30) + s->accessory[3] * bell(nm, 670, 35)) +
           s->phycocyanin * bell(nm, 620, 20);
}

void swl_water_spectrum(const swl_training_bands *bands, const swl_water_slice *slice, const swl_water *w,
                        swl_random *random, double *reflectance) {
    const shapes s = draw_shapes(w, random);
    for (int i = 0; i < bands->count; i++) {
        const swl_training_band *band = &bands->bands[i];
        const double nm = band->wavelength_nm;
        const double pure = fmax(band->absorption + band->absorption_per_celsius * (w->celsius - 20) +
                                     band->absorption_per_salinity * w->salinity,
                                 band->absorption / 2);
        const double absorption =
            pure + w->a_pigment * pigment_shape(bands, band, &s) + w->a_yellow * exp(s.yellow_slope * (443 - nm)) +
            w->a_detritus * (s.detritus_floor + (1 - s.detritus_floor) * exp(s.detritus_slope * (443 - nm)));
        const double particles =
            s.backward_share * (w->b_particles * pow(443 / nm, s.backscatter_exponent) + w->b_white);
        /* Sea salt adds 30 % to the scattering of pure water. */
        const double molecules = band->scattering / 2 * (1 + 0.3 * w->salinity / 35) / 1.3;
        /* The ripple stands for what the model lacks: Raman scattering, layering, the bottom, unusual pigments. */
        double ripple = swl_normal(random, 0, 0.025);
        for (size_t k = 0; k < SWL_COUNT(s.ripple); k++)
            ripple += s.ripple[k] * bell(nm, 390 + 85 * (double)k, 50);
        reflectance[i] = swl_water_reflectance(slice, absorption, molecules, particles) * exp(ripple) +
                         s.fluorescence * bell(nm, 684, 11);
        /* Scum is a wet mat, whose pigment leaves little but the green and the near infrared. */
        const double scum = s.scum_albedo * exp(-pure * s.scum_depth_m) / (1 + 22 * pigment_shape(bands, band, &s));
        reflectance[i] += w->scum_share * (scum - reflectance[i]);
    }
}
