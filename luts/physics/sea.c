#include "sea.h"

#include "legendre.h"
#include "status.h"

#include <math.h>

enum { MOST_AZIMUTHS = 256 };

typedef struct vector {
    double x, y, z;
} vector;

static double dot(vector a, vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static vector cross(vector a, vector b) {
    return (vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

double swl_sea_slope_variance(const swl_sea *sea) {
    return 0.003 + 0.00512 * sea->wind_m_per_s;
}

double swl_whitecap_reflectance(double wind_m_per_s) {
    return 0.22 * fmin(2.95e-6 * pow(wind_m_per_s, 3.52), 1);
}

static void fresnel_amplitudes(double n, double cos_incidence, double *parallel, double *perpendicular) {
    const double cos_refracted = sqrt(1 - (1 - cos_incidence * cos_incidence) / (n * n));
    *parallel = (n * cos_incidence - cos_refracted) / (n * cos_incidence + cos_refracted);
    *perpendicular = (cos_incidence - n * cos_refracted) / (cos_incidence + n * cos_refracted);
}

double swl_fresnel(double refractive_index, double cos_incidence) {
    double parallel, perpendicular;
    fresnel_amplitudes(refractive_index, cos_incidence, &parallel, &perpendicular);
    return (parallel * parallel + perpendicular * perpendicular) / 2;
}

static double shadowed_share(double variance, double mu) {
    const double steepness = mu / sqrt(variance * fmax(1 - mu * mu, 1e-12));
    return steepness > 5 ? 0 : (exp(-steepness * steepness) / (steepness * sqrt(SWL_PI)) - erfc(steepness)) / 2;
}

/* The reflectance if the facets were perfect mirrors. */
static double facet_share(const swl_sea *sea, double mu_out, double mu_in, double cos_azimuth, double *cos_incidence) {
    const double cos_turn = sqrt((1 - mu_out * mu_out) * (1 - mu_in * mu_in)) * cos_azimuth - mu_out * mu_in;
    const double variance = swl_sea_slope_variance(sea),
                 per_cos2_tilt = 2 * (1 - cos_turn) / ((mu_out + mu_in) * (mu_out + mu_in));
    *cos_incidence = sqrt((1 - cos_turn) / 2);
    const double share =
        exp((1 - per_cos2_tilt) / variance) * per_cos2_tilt * per_cos2_tilt / (4 * mu_out * mu_in * variance);
    return sea->shadowing ? share / (1 + shadowed_share(variance, mu_out) + shadowed_share(variance, mu_in)) : share;
}

double swl_sea_glint(const swl_sea *sea, double mu_view, double mu_sun, double azimuth_rad) {
    double cos_incidence;
    const double share = facet_share(sea, mu_view, mu_sun, cos(azimuth_rad), &cos_incidence);
    return share * swl_fresnel(sea->refractive_index, cos_incidence);
}

/* For I, Q and U, referred to each beam's meridian plane. False where next to nothing is reflected. */
static bool mueller_matrix(const swl_sea *sea, double mu_out, double mu_in, double azimuth_rad, double m[3][3]) {
    double cos_incidence, parallel, perpendicular;
    const double c = cos(azimuth_rad), s = sin(azimuth_rad), share = facet_share(sea, mu_out, mu_in, c, &cos_incidence);
    if (share < 1e-12)
        return false;
    fresnel_amplitudes(sea->refractive_index, cos_incidence, &parallel, &perpendicular);
    const double sin_in = sqrt(1 - mu_in * mu_in), sin_out = sqrt(1 - mu_out * mu_out);
    const vector in = {sin_in, 0, -mu_in}, out = {sin_out * c, sin_out * s, mu_out};
    const vector axes_in[2] = {{-mu_in, 0, -sin_in}, {0, 1, 0}},
                 axes_out[2] = {{mu_out * c, mu_out * s, -sin_out}, {-s, c, 0}};
    vector normal = cross(in, out);
    const double length = sqrt(dot(normal, normal));
    normal = length < 1e-9 ? axes_in[1] : (vector){normal.x / length, normal.y / length, normal.z / length};
    double j[2][2];
    for (int row = 0; row < 2; row++)
        for (int column = 0; column < 2; column++)
            j[row][column] =
                parallel * dot(axes_out[row], cross(normal, out)) * dot(axes_in[column], cross(normal, in)) +
                perpendicular * dot(axes_out[row], normal) * dot(axes_in[column], normal);
    const double aa = j[0][0] * j[0][0], bb = j[0][1] * j[0][1], cc = j[1][0] * j[1][0], dd = j[1][1] * j[1][1];
    const double ab = j[0][0] * j[0][1], cd = j[1][0] * j[1][1], ac = j[0][0] * j[1][0], bd = j[0][1] * j[1][1];
    const double plain[3][3] = {{(aa + bb + cc + dd) / 2, (aa - bb + cc - dd) / 2, ab + cd},
                                {(aa + bb - cc - dd) / 2, (aa - bb - cc + dd) / 2, ab - cd},
                                {ac + bd, ac - bd, j[0][0] * j[1][1] + j[0][1] * j[1][0]}};
    for (int k = 0; k < 9; k++)
        m[k / 3][k % 3] = share * plain[k / 3][k % 3];
    return true;
}

/* Adds one azimuth to all modes of the block between two directions, whose first ordinates are i and j. */
static void add_to_modes(const swl_ordinates *o, size_t i, size_t j, size_t modes, double azimuth_rad, double weight,
                         double m[3][3], double *reflection) {
    const size_t n = o->size, per_gauss = o->weighted > 1 && o->component[1] ? 3 : 1;
    const size_t rows = i < o->weighted ? per_gauss : 1, columns = j < o->weighted ? per_gauss : 1;
    const double turn_cos = cos(azimuth_rad), turn_sin = sin(azimuth_rad);
    double cosine = weight * o->root_weight[i] * o->root_weight[j], sine = 0;
    for (size_t mode = 0; mode < modes; mode++) {
        /* I and Q go with cosines and U with sines; the solver's upward U has its sign reversed. */
        for (size_t a = 0; a < rows; a++)
            for (size_t b = 0; b < columns; b++)
                reflection[(mode * n + i + a) * n + j + b] += m[a][b] * ((a == 2) != (b == 2) ? -sine
                                                                         : a == 2             ? -cosine
                                                                                              : cosine);
        const double next = cosine * turn_cos - sine * turn_sin;
        sine = sine * turn_cos + cosine * turn_sin;
        cosine = next;
    }
}

swl_sea_modes swl_sea_expand(swl_arena *arena, const swl_sea *sea, const swl_ordinates *o, size_t streams) {
    const swl_sea_modes modes = {*sea, SWL_NEW(arena, double, streams * o->size * o->size)};
    const size_t azimuths = SWL_MIN(3 * streams, (size_t)MOST_AZIMUTHS);
    double nodes[MOST_AZIMUTHS], weights[MOST_AZIMUTHS], m[3][3];
    swl_gauss_legendre(azimuths, 0, 1, nodes, weights);
    for (size_t i = 0; i < o->size && !arena->failed; i++)
        for (size_t j = 0; j < o->size; j++)
            for (size_t k = 0; k < azimuths && o->component[i] == 0 && o->component[j] == 0; k++) {
                /* Crowded toward the glint, which is very narrow in azimuth near the horizon. */
                const double azimuth_rad = SWL_PI * nodes[k] * nodes[k];
                if (mueller_matrix(sea, o->mu[i], o->mu[j], azimuth_rad, m))
                    add_to_modes(o, i, j, streams, azimuth_rad, 2 * nodes[k] * weights[k], m, modes.reflection);
            }
    return modes;
}
