#include "samples.h"

#include "sea.h"
#include "surroundings.h"

/* Brighter glint hides the water altogether. */
#define MOST_GLINT 0.2
#define LEAST_REFLECTANCE_PER_AOT 0.04
#define USUAL_CELSIUS 15
#define USUAL_SALINITY 35
static const double AOT_NM[SWL_AOT_WAVELENGTHS] = {443, 550, 778, 865};

typedef struct sighting {
    const swl_atmosphere *atmosphere;
    const swl_zenith_optics *sun, *view;
    const swl_path_optics *path;
    double mu_sun, mu_view, cos_azimuth;
    double glint, glint_dispersion;
} sighting;

static sighting draw_sighting(const swl_atmosphere *atmospheres, size_t count, swl_random *random) {
    sighting s;
    do {
        const size_t sun = swl_random_index(random, SWL_ZENITHS), view = swl_random_index(random, SWL_ZENITHS);
        s.atmosphere = &atmospheres[swl_random_index(random, count)];
        s.sun = &s.atmosphere->sun[sun];
        s.view = &s.atmosphere->view[view];
        s.path = &s.atmosphere->paths[sun][view][swl_random_index(random, SWL_AZIMUTHS)];
        s.mu_sun = cos(s.sun->degrees * SWL_RAD_PER_DEG);
        s.mu_view = cos(s.view->degrees * SWL_RAD_PER_DEG);
        s.cos_azimuth = cos(s.path->azimuth_deg * SWL_RAD_PER_DEG);
        /* Real slopes are skewed and depend on the wind's direction. */
        const swl_sea sea = {swl_log_normal(random, s.atmosphere->wind_m_per_s, 0.15), SWL_SEA_INDEX, false};
        s.glint = swl_sea_glint(&sea, s.mu_view, s.mu_sun, (180 - s.path->azimuth_deg) * SWL_RAD_PER_DEG);
    } while (s.glint > MOST_GLINT);
    /* Up to the full dispersion of sea water, so that the nets do not lean on the exact colour of the glint. */
    s.glint_dispersion = swl_uniform(random, 0, 1);
    return s;
}

static void take_logarithms(const float *values, double *logarithms) {
    for (int node = 0; node < SWL_WAVELENGTH_NODES; node++)
        logarithms[node] = logf(values[node]);
}

static double weigh(const double *weights, const double *values) {
    double sum = 0;
    for (int node = 0; node < SWL_WAVELENGTH_NODES; node++)
        sum += weights[node] * values[node];
    return sum;
}

/* Sea water's index falls from 1.349 at 412 nm to 1.334 at 865 nm, and reflectance by 5 % for each 0.01. */
static double glint_colour(double wavelength_nm, double dispersion) {
    return 1 + dispersion * 5 * (0.015 * (1 / wavelength_nm - 1 / 865.0) / (1 / 412.5 - 1 / 865.0) - 0.006);
}

/* Relative errors of a band that stay after vicarious calibration and the gas corrections. */
static double own_error(double wavelength_nm) {
    /* Over dark water, OLCI's 1020 nm band steps by 8 % from one camera to the next. */
    if (wavelength_nm > 1000)
        return 0.08;
    const bool near_water_vapour = fabs(wavelength_nm - 709) < 2 || fabs(wavelength_nm - 885) < 2;
    return near_water_vapour ? 0.009 : wavelength_nm > 740 || wavelength_nm < 405 ? 0.005 : 0.0025;
}

/* 1 in 420 at a reflectance of 0.1. */
double swl_shot_noise(double ln_reflectance) {
    return 7.5e-4 * exp(-ln_reflectance / 2);
}

static void add_errors(const swl_training_bands *bands, const sighting *s, swl_random *random, swl_sample *sample) {
    const double severity = swl_uniform(random, 0.2, 1.5),
                 noise = swl_chance(random, 0.25) ? 0.3 : swl_uniform(random, 0.9, 1.6);
    /* Cameras differ by about 1 % in all bands at once, which the nets must not take for water. */
    const double gain = swl_normal(random, 0, 0.015), tilt = swl_normal(random, 0, 0.005);
    const double ozone_atm_cm = swl_normal(random, 0, 0.009) * (1 / s->mu_sun + 1 / s->mu_view);
    /* Gains that were not derived with these nets err by more, both in curves and band by band. */
    const double unsure = swl_chance(random, 0.4) ? swl_uniform(random, 0, 0.012) : 0,
                 jagged = unsure * swl_uniform(random, 0.2, 1);
    double curve[5];
    for (size_t k = 0; k < SWL_COUNT(curve); k++)
        curve[k] = swl_normal(random, 0, unsure);
    for (int i = 0; i < bands->count; i++) {
        const swl_training_band *band = &bands->bands[i];
        const double nm = band->wavelength_nm;
        double error =
            severity * (gain + tilt * (nm - 600) / 300 + ozone_atm_cm * band->ozone_per_atm_cm) +
            swl_normal(random, 0,
                       hypot(hypot(noise * swl_shot_noise(sample->measured[i]), severity * own_error(nm)), jagged));
        for (size_t k = 0; k < SWL_COUNT(curve); k++)
            error += curve[k] * exp(-pow((nm - 400 - 130 * (double)k) / 130, 2));
        sample->measured[i] += (float)error;
    }
}

static void fill_spectra(const swl_training_bands *bands, const sighting *s, const swl_surroundings *around,
                         const double *water, swl_sample *sample) {
    enum { PATH, AIR, DOWN, UP, DIRECT_DOWN, DIRECT_UP, ALBEDO, QUANTITIES };
    const float *at_nodes[QUANTITIES] = {s->path->reflectance,
                                         s->path->air_alone,
                                         s->sun->total,
                                         s->view->total,
                                         s->sun->direct,
                                         s->view->direct,
                                         s->atmosphere->spherical_albedo};
    double logarithms[QUANTITIES][SWL_WAVELENGTH_NODES];
    for (int q = 0; q < QUANTITIES; q++)
        take_logarithms(at_nodes[q], logarithms[q]);
    for (int i = 0; i < bands->count; i++) {
        double ln[QUANTITIES];
        for (int q = 0; q < QUANTITIES; q++)
            ln[q] = weigh(bands->bands[i].node_weights, logarithms[q]);
        const double glint = s->glint * glint_colour(bands->bands[i].wavelength_nm, s->glint_dispersion) *
                             exp(ln[DIRECT_DOWN] + ln[DIRECT_UP]);
        const swl_transmittances air = {exp(ln[DOWN]), exp(ln[UP]), exp(ln[DIRECT_UP])};
        const double nm = bands->bands[i].wavelength_nm, of_air = exp(ln[PATH]) + glint,
                     of_water = air.down * air.up * water[i] / (1 - exp(ln[ALBEDO]) * water[i]);
        const double land = swl_light_from_land(around, nm, water[i], &air), clear = of_air + of_water + land,
                     measured = clear + swl_light_from_cloud(around, nm, clear, &air);
        /* Dark land around bright water takes light away. */
        const double path = fmax(measured - of_water, of_air / 2);
        sample->measured[i] = (float)log(measured);
        sample->air[i] = (float)ln[AIR];
        sample->water[i] = (float)log(water[i]);
        sample->path[i] = (float)log(path);
        sample->down[i] = (float)ln[DOWN];
        sample->up[i] = (float)ln[UP];
        if (bands->bands[i].band != bands->instrument->roles.near_infrared)
            continue;
        sample->glint_ratio = (float)(log(of_air) - ln[PATH]);
        sample->land_share = (float)log(fmax(land / measured, 0) + SWL_LAND_SHARE_FLOOR);
        const double of_aerosol =
            fmax(exp(ln[PATH]) - exp(ln[AIR]), LEAST_REFLECTANCE_PER_AOT * exp((double)sample->aerosol[3]));
        sample->aerosol_and_cloud = sample->aerosol[3] + (float)log1p(fmax(measured - clear, 0) / of_aerosol);
    }
}

static void fill_aerosol(const swl_atmosphere *atmosphere, swl_sample *sample) {
    double logarithms[SWL_WAVELENGTH_NODES];
    take_logarithms(atmosphere->aerosol_thickness, logarithms);
    for (int i = 0, node = 0; i < SWL_AOT_WAVELENGTHS; i++) {
        while (SWL_NODE_NM[node + 1] < AOT_NM[i])
            node++;
        const double share = log(AOT_NM[i] / SWL_NODE_NM[node]) / log(SWL_NODE_NM[node + 1] / SWL_NODE_NM[node]);
        sample->aerosol[i] = (float)(logarithms[node] + share * (logarithms[node + 1] - logarithms[node]));
    }
}

bool swl_sample_draw(const swl_sampler *sampler, const swl_atmosphere *atmospheres, size_t count, swl_random *random,
                     swl_sample *sample) {
    const sighting s = draw_sighting(atmospheres, count, random);
    swl_water water;
    if (!swl_water_draw(&sampler->bands, &sampler->limits, random, &water))
        return false;
    const swl_water_slice slice =
        swl_water_slice_at(sampler->water_table, s.sun->degrees, s.view->degrees, s.path->azimuth_deg);
    double reflectance[SWL_MAX_NET_BANDS];
    swl_water_spectrum(&sampler->bands, &slice, &water, random, reflectance);
    const double sideways = sqrt((1 - s.mu_sun * s.mu_sun) * (1 - s.mu_view * s.mu_view)) * s.cos_azimuth;
    *sample =
        (swl_sample){.conditions = {(float)log(s.mu_sun), (float)log(s.mu_view),
                                    (float)(s.mu_sun * s.mu_view + sideways), (float)(s.mu_sun * s.mu_view - sideways),
                                    (float)log(s.atmosphere->surface_hpa / SWL_STANDARD_PRESSURE_HPA)},
                     .chlorophyll = (float)log(water.chlorophyll),
                     .a_pigment = (float)log(water.a_pigment),
                     .a_gd = (float)log(water.a_yellow + water.a_detritus),
                     .b_total = (float)log(water.b_particles + water.b_white)};
    /* Most users leave both at their defaults. */
    const bool given = swl_chance(random, 0.5);
    sample->sea_state[0] = (float)(given ? swl_normal(random, water.celsius, 2) : USUAL_CELSIUS);
    sample->sea_state[1] = (float)(given ? water.salinity : USUAL_SALINITY);
    const swl_surroundings around = swl_surroundings_draw(random);
    fill_aerosol(s.atmosphere, sample);
    fill_spectra(&sampler->bands, &s, &around, reflectance, sample);
    add_errors(&sampler->bands, &s, random, sample);
    return true;
}
