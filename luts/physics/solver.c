#include "solver.h"

#include "adding.h"
#include "legendre.h"
#include "status.h"

#include <math.h>
#include <string.h>

/* Fourier modes stop after two in a row add less than this share of the mean radiance. */
#define MODE_TOLERANCE 2e-4
/* Slant optical thickness of the layer that doubling starts from, along the most grazing ordinate. */
#define START_THICKNESS 0.1
#define AUREOLE_DEG 10

typedef struct truncated_scatterer {
    double peak_fraction;
    size_t modes;
    double *kernel[2]; /* [direction][mode][ordinate][ordinate]: what a unit of scattering thickness sends out */
    double *single[2]; /* [direction][view][sun]: the truncated single scattering of the scene, per unit of kernel */
} truncated_scatterer;

struct swl_rt_solver {
    swl_rt_setup setup;
    swl_rt_scene scene;
    swl_ordinates ordinates;
    size_t modes;
    truncated_scatterer truncated[SWL_RT_MAX_SCATTERERS];
    swl_adder adder;
    swl_slab layer, coarse_layer, above, below;
    double *multiple[2]; /* [direction][mode][view][sun] */
    double *over_black;  /* [mode][view][sun]: the upward one without the surface */
    double *flux[2], *transmittance, spherical_albedo;
    double *direct_above, *direct_below; /* [zenith]: to the observer, and from there to the surface */
};

/* One ordinate's row of the matrix of generalised spherical functions (Siewert 1982), for each order. */
static void spherical_functions(const swl_ordinates *o, size_t i, size_t mode, size_t orders, double (*row)[3],
                                double *d) {
    const int component = o->component[i];
    memset(row, 0, orders * sizeof *row);
    for (int n = component ? -2 : 0; n <= (component ? 2 : 0); n += 4) {
        swl_wigner_d((int)mode, n, orders, o->mu[i], d);
        for (size_t l = 0; l < orders; l++) {
            row[l][component] += component ? d[l] / 2 : d[l];
            if (component)
                row[l][3 - component] += n * d[l] / 4;
        }
    }
}

static double truncated_moment(const double *series, size_t l, size_t first_order, double peak_fraction) {
    return series && l >= first_order ? (series[l] - (double)(2 * l + 1) * peak_fraction) / (1 - peak_fraction) : 0;
}

/* Upward light carries U with its sign reversed, which makes a homogeneous slab look the same from both sides. */
static void expand_in_modes(const swl_rt_solver *s, const swl_scatterer *full, truncated_scatterer *t,
                            double (*functions)[3], double *scratch) {
    const swl_ordinates *o = &s->ordinates;
    const size_t n = o->size, orders = t->modes;
    const double f = t->peak_fraction;
    for (size_t m = 0; m < orders; m++) {
        double *down = t->kernel[SWL_RT_DOWN] + m * n * n, *up = t->kernel[SWL_RT_UP] + m * n * n;
        for (size_t i = 0; i < n; i++)
            spherical_functions(o, i, m, orders, functions + i * orders, scratch);
        for (size_t l = m; l < orders; l++) {
            const double alpha1 = truncated_moment(full->moments, l, 0, f),
                         alpha2 = truncated_moment(full->alpha2, l, 2, f);
            const double alpha3 = truncated_moment(full->alpha3, l, 2, f),
                         beta1 = full->beta1 ? full->beta1[l] / (1 - f) : 0;
            const double parity = (l + m) % 2 ? -1 : 1;
            for (size_t i = 0; i < n; i++) {
                const double *out = functions[i * orders + l];
                const double by_i = alpha1 * out[0] + beta1 * out[1], by_q = beta1 * out[0] + alpha2 * out[1],
                             by_u = alpha3 * out[2];
                for (size_t j = 0; j < n; j++) {
                    const double *in = functions[j * orders + l], even = by_i * in[0] + by_q * in[1],
                                 odd = by_u * in[2];
                    down[i * n + j] += even + odd;
                    up[i * n + j] += parity * (even - odd);
                }
            }
        }
        for (size_t at = 0; at < n * n; at++) {
            const double scale = o->root_weight[at / n] * o->root_weight[at % n] / (4 * o->mu[at / n] * o->mu[at % n]);
            down[at] *= scale;
            up[at] *= scale;
        }
    }
}

swl_rt_solver *swl_rt_create(swl_arena *arena, const swl_rt_setup *setup) {
    swl_rt_solver *s = SWL_NEW(arena, swl_rt_solver, 1);
    if (!s)
        return NULL;
    const swl_ordinates ordinates =
        swl_ordinates_create(arena, setup->streams, setup->polarised, setup->cosines, setup->cosine_count);
    const size_t streams = setup->streams, angles = setup->cosine_count, n = ordinates.size;
    *s = (swl_rt_solver){.setup = *setup,
                         .ordinates = ordinates,
                         .direct_above = SWL_NEW(arena, double, angles),
                         .direct_below = SWL_NEW(arena, double, angles),
                         .adder = swl_adder_create(arena, n, ordinates.weighted),
                         .layer = swl_slab_create(arena, n),
                         .coarse_layer = swl_slab_create(arena, n),
                         .above = swl_slab_create(arena, n),
                         .below = swl_slab_create(arena, n),
                         .over_black = SWL_NEW(arena, double, streams *angles *angles),
                         .transmittance = SWL_NEW(arena, double, angles)};
    for (int d = 0; d < 2; d++) {
        s->multiple[d] = SWL_NEW(arena, double, streams *angles *angles);
        s->flux[d] = SWL_NEW(arena, double, angles);
    }
    double(*functions)[3] = swl_arena_alloc(arena, n * streams, sizeof *functions),
    *scratch = SWL_NEW(arena, double, streams);
    if (arena->failed)
        return NULL;
    for (size_t k = 0; k < setup->scatterer_count; k++) {
        const swl_scatterer *full = &setup->scatterers[k];
        truncated_scatterer *t = &s->truncated[k];
        t->modes = SWL_MIN(full->moment_count, streams);
        t->peak_fraction = swl_peak_fraction(full, streams);
        for (int d = 0; d < 2; d++) {
            t->kernel[d] = SWL_NEW(arena, double, t->modes *n *n);
            t->single[d] = SWL_NEW(arena, double, angles *angles);
        }
        if (arena->failed)
            return NULL;
        expand_in_modes(s, full, t, functions, scratch);
    }
    return s;
}

static double scattering_thickness(const swl_rt_solver *s, const swl_rt_layer *layer, size_t k) {
    return layer->extinction[k] * s->setup.scatterers[k].single_scattering_albedo;
}

/* Light in the truncated peak counts as unscattered. */
static double scaled_thickness(const swl_rt_solver *s, const swl_rt_layer *layer) {
    double thickness = layer->gas_absorption;
    for (size_t k = 0; k < s->setup.scatterer_count; k++)
        thickness += layer->extinction[k] - scattering_thickness(s, layer, k) * s->truncated[k].peak_fraction;
    return thickness;
}

/* A `share` of the layer to first order in its thickness, which conserves energy exactly. False if nothing in it
 * scatters into this mode. */
static bool thin_slab(const swl_rt_solver *s, const swl_rt_layer *layer, size_t mode, double share, swl_slab *slab) {
    const size_t cells = s->ordinates.size * s->ordinates.size;
    bool scatters = false;
    swl_slab_clear(slab, s->ordinates.size);
    for (size_t k = 0; k < s->setup.scatterer_count; k++) {
        const truncated_scatterer *t = &s->truncated[k];
        const double scattering = share * scattering_thickness(s, layer, k) * (1 - t->peak_fraction);
        if (mode >= t->modes || scattering == 0)
            continue;
        scatters = true;
        for (size_t i = 0; i < cells; i++) {
            slab->reflection_below[i] = slab->reflection[i] += scattering * t->kernel[SWL_RT_UP][mode * cells + i];
            slab->transmission_below[i] = slab->transmission[i] +=
                scattering * t->kernel[SWL_RT_DOWN][mode * cells + i];
        }
    }
    const double thickness = share * scaled_thickness(s, layer);
    for (size_t i = 0; i < s->ordinates.size; i++)
        slab->direct[i] = 1 - thickness / s->ordinates.mu[i];
    return scatters;
}

static bool is_opaque(const swl_rt_solver *s, const swl_slab *slab) {
    for (size_t i = 0; i < s->ordinates.size; i++)
        if (slab->direct[i] > 1e-12)
            return false;
    for (size_t i = 0; i < s->ordinates.size * s->ordinates.size; i++)
        if (fabs(slab->transmission[i]) > 1e-12)
            return false;
    return true;
}

static void build_layer(swl_rt_solver *s, const swl_rt_layer *layer, size_t mode) {
    swl_slab *slab = &s->layer, *coarse = &s->coarse_layer;
    const double thickness = scaled_thickness(s, layer);
    const int doublings = (int)ceil(log2(fmax(thickness / (START_THICKNESS * s->ordinates.smallest_mu), 1)));
    if (!thin_slab(s, layer, mode, ldexp(0.5, -doublings), slab)) {
        for (size_t i = 0; i < s->ordinates.size; i++)
            slab->direct[i] = exp(-thickness / s->ordinates.mu[i]);
        return;
    }
    /* Richardson extrapolation from two halves and one whole makes the start second order. */
    swl_adding_double(&s->adder, slab);
    thin_slab(s, layer, mode, ldexp(1, -doublings), coarse);
    for (size_t i = 0; i < s->ordinates.size * s->ordinates.size; i++) {
        slab->reflection_below[i] = slab->reflection[i] = 2 * slab->reflection[i] - coarse->reflection[i];
        slab->transmission_below[i] = slab->transmission[i] = 2 * slab->transmission[i] - coarse->transmission[i];
    }
    for (size_t i = 0; i < s->ordinates.size; i++)
        slab->direct[i] = 2 * slab->direct[i] - coarse->direct[i];
    for (int i = 0; i < doublings && !is_opaque(s, slab); i++)
        swl_adding_double(&s->adder, slab);
}

static void stack_layers(swl_rt_solver *s, size_t first, size_t end, size_t mode, swl_slab *stack) {
    swl_slab_clear(stack, s->ordinates.size);
    /* Only mode 0 is asked how it looks from below, so the others can stop where no light gets further. */
    for (size_t i = first; i < end && !(mode > 0 && stack == &s->below && is_opaque(s, stack)); i++) {
        build_layer(s, &s->scene.layers[i], mode);
        swl_adding_append(&s->adder, stack, &s->layer);
    }
}

static const double *sea_mode(const swl_rt_solver *s, size_t mode) {
    return s->setup.sea ? s->setup.sea->reflection + mode * s->ordinates.size * s->ordinates.size : NULL;
}

/* The weight of an ordinate in a flux, which polarisation does not carry. */
static double flux_weight(const swl_rt_solver *s, size_t i) {
    return s->ordinates.component[i] == 0 ? s->ordinates.root_weight[i] : 0;
}

static void append_surface(swl_rt_solver *s, size_t mode) {
    const size_t n = s->ordinates.size;
    const double *sea = sea_mode(s, mode), albedo = mode == 0 ? s->scene.surface_albedo : 0;
    if (!sea && albedo == 0)
        return;
    swl_slab_clear(&s->layer, n);
    for (size_t i = 0; i < n; i++) {
        s->layer.direct[i] = 0;
        for (size_t j = 0; j < n; j++)
            s->layer.reflection[i * n + j] =
                albedo * flux_weight(s, i) * flux_weight(s, j) + (sea ? sea[i * n + j] : 0);
    }
    swl_adding_append(&s->adder, &s->below, &s->layer);
}

static double hemisphere_sum(const swl_rt_solver *s, const double *matrix, size_t incoming) {
    double sum = 0;
    for (size_t i = 0; i < s->ordinates.weighted; i++)
        sum += flux_weight(s, i) * matrix[i * s->ordinates.size + incoming];
    return sum;
}

static void keep_floor_coupling(swl_rt_solver *s) {
    for (size_t j = s->ordinates.weighted; j < s->ordinates.size; j++)
        s->transmittance[j - s->ordinates.weighted] = s->below.direct[j] + hemisphere_sum(s, s->below.transmission, j);
    memcpy(s->direct_above, s->above.direct + s->ordinates.weighted, s->setup.cosine_count * sizeof(double));
    memcpy(s->direct_below, s->below.direct + s->ordinates.weighted, s->setup.cosine_count * sizeof(double));
    s->spherical_albedo = 0;
    for (size_t j = 0; j < s->ordinates.weighted; j++)
        s->spherical_albedo += flux_weight(s, j) * hemisphere_sum(s, s->below.reflection_below, j);
}

static void keep_fluxes(swl_rt_solver *s) {
    for (size_t j = s->ordinates.weighted; j < s->ordinates.size; j++) {
        s->flux[SWL_RT_UP][j - s->ordinates.weighted] = hemisphere_sum(s, s->adder.up, j);
        s->flux[SWL_RT_DOWN][j - s->ordinates.weighted] = hemisphere_sum(s, s->adder.down, j) + s->above.direct[j];
    }
}

static size_t cell_of_pair(const swl_rt_solver *s, size_t pair) {
    const size_t angles = s->setup.cosine_count, first = s->ordinates.weighted;
    return (first + pair / angles) * s->ordinates.size + first + pair % angles;
}

static double less_single(const swl_rt_solver *s, int direction, size_t mode, size_t pair, const double *matrix) {
    const size_t at = cell_of_pair(s, pair), cells = s->ordinates.size * s->ordinates.size;
    double value = matrix[at];
    for (const truncated_scatterer *t = s->truncated; t < s->truncated + s->setup.scatterer_count; t++)
        if (mode < t->modes)
            value -= t->single[direction][pair] * t->kernel[direction][mode * cells + at];
    return value;
}

/* Stores the mode less its truncated single scattering, and tells whether it is negligible. */
static bool keep_mode(swl_rt_solver *s, size_t mode) {
    const size_t angles = s->setup.cosine_count;
    bool negligible = true;
    for (int d = 0; d < 2; d++)
        for (size_t pair = 0; pair < angles * angles; pair++) {
            double value = less_single(s, d, mode, pair, d == SWL_RT_UP ? s->adder.up : s->adder.down);
            /* The glint is too sharp for a Fourier series, and is added exactly instead. */
            if (d == SWL_RT_UP && s->setup.sea)
                value -= s->direct_below[pair / angles] * sea_mode(s, mode)[cell_of_pair(s, pair)] *
                         swl_rt_direct(s, pair % angles);
            s->multiple[d][mode * angles * angles + pair] = value;
            negligible &= fabs(value) <= MODE_TOLERANCE * fabs(s->multiple[d][pair]) + 1e-9;
        }
    return negligible;
}

void swl_rt_solve(swl_rt_solver *s, const swl_rt_scene *scene) {
    s->scene = *scene;
    const size_t angles = s->setup.cosine_count;
    size_t most_modes = 1;
    for (size_t k = 0; k < s->setup.scatterer_count; k++) {
        truncated_scatterer *t = &s->truncated[k];
        most_modes = SWL_MAX(most_modes, t->modes);
        for (size_t pair = 0; pair < angles * angles; pair++) {
            const double mu_view = s->setup.cosines[pair / angles], mu_sun = s->setup.cosines[pair % angles];
            for (swl_rt_direction d = SWL_RT_UP; d <= SWL_RT_DOWN; d++)
                t->single[d][pair] =
                    swl_rt_single(s, d, k, mu_view, mu_sun) * (1 - t->peak_fraction) * 4 * mu_view * mu_sun;
        }
    }
    int negligible_in_a_row = 0;
    for (s->modes = 0; s->modes < most_modes && negligible_in_a_row < 2; s->modes++) {
        stack_layers(s, 0, scene->observer_level, s->modes, &s->above);
        stack_layers(s, scene->observer_level, scene->layer_count, s->modes, &s->below);
        if (s->modes == 0)
            keep_floor_coupling(s);
        for (size_t pair = 0; pair < angles * angles; pair++)
            s->over_black[s->modes * angles * angles + pair] =
                less_single(s, SWL_RT_UP, s->modes, pair, s->below.reflection);
        append_surface(s, s->modes);
        swl_adding_interface(&s->adder, &s->above, &s->below);
        if (s->modes == 0)
            keep_fluxes(s);
        negligible_in_a_row = keep_mode(s, s->modes) ? negligible_in_a_row + 1 : 0;
    }
}

/* The mean of exp(-x) as x runs from a to b. */
static double mean_attenuation(double a, double b) {
    const double span = fabs(b - a);
    return exp(-fmin(a, b)) * (span < 1e-9 ? 1 : -expm1(-span) / span);
}

double swl_rt_single(const swl_rt_solver *s, swl_rt_direction direction, size_t scatterer, double mu_view,
                     double mu_sun) {
    double observer_depth = 0, top = 0, sum = 0;
    for (size_t i = 0; i < s->scene.observer_level; i++)
        observer_depth += scaled_thickness(s, &s->scene.layers[i]);
    for (size_t i = 0; i < s->scene.layer_count; i++) {
        const swl_rt_layer *layer = &s->scene.layers[i];
        const double base = top + scaled_thickness(s, layer);
        if ((i >= s->scene.observer_level) == (direction == SWL_RT_UP))
            sum += scattering_thickness(s, layer, scatterer) *
                   mean_attenuation(top / mu_sun + fabs(top - observer_depth) / mu_view,
                                    base / mu_sun + fabs(base - observer_depth) / mu_view);
        top = base;
    }
    return sum / (4 * mu_view * mu_sun);
}

static double fourier_sum(const swl_rt_solver *s, const double *series, size_t view, size_t sun, double azimuth_rad) {
    const size_t angles = s->setup.cosine_count;
    const double *modes = series + view * angles + sun, cosine = cos(azimuth_rad);
    double sum = modes[0], harmonic = cosine, previous = 1;
    for (size_t m = 1; m < s->modes; m++) {
        sum += 2 * modes[m * angles * angles] * harmonic;
        const double next = 2 * cosine * harmonic - previous;
        previous = harmonic;
        harmonic = next;
    }
    return sum;
}

double swl_rt_multiple(const swl_rt_solver *s, swl_rt_direction direction, size_t view, size_t sun,
                       double azimuth_rad) {
    return fourier_sum(s, s->multiple[direction], view, sun, azimuth_rad);
}

double swl_rt_multiple_over_black(const swl_rt_solver *s, size_t view, size_t sun, double azimuth_rad) {
    return fourier_sum(s, s->over_black, view, sun, azimuth_rad);
}

double swl_rt_scattering_cosine(swl_rt_direction direction, double mu_view, double mu_sun, double azimuth_rad) {
    const double sideways = sqrt((1 - mu_view * mu_view) * (1 - mu_sun * mu_sun)) * cos(azimuth_rad);
    return sideways + (direction == SWL_RT_UP ? -1 : 1) * mu_view * mu_sun;
}

/* Exact single scattering overstates the aureole, because light scattered twice inside the truncated peak counts as
 * scattered once. This is the excess (the IMS method of Nakajima and Tanaka 1988), for the layers above the observer.
 */
static double aureole_excess(const swl_rt_solver *s, double mu_view, double mu_sun, double cosine) {
    double depth = 0, peak_depth = 0, scattering[SWL_RT_MAX_SCATTERERS] = {0};
    size_t orders = 0;
    for (const swl_rt_layer *layer = s->scene.layers; layer < s->scene.layers + s->scene.observer_level; layer++) {
        depth += layer->gas_absorption;
        for (size_t k = 0; k < s->setup.scatterer_count; k++) {
            depth += layer->extinction[k];
            scattering[k] += scattering_thickness(s, layer, k);
            peak_depth += scattering_thickness(s, layer, k) * s->truncated[k].peak_fraction;
            orders = SWL_MAX(orders, s->setup.scatterers[k].moment_count);
        }
    }
    if (peak_depth <= 0)
        return 0;
    double phase = 0, polynomial = 1, below = 0;
    for (size_t l = 0; l < orders; l++) {
        double moment = l < s->setup.streams ? 1 : 0;
        for (size_t k = 0; k < s->setup.scatterer_count && l >= s->setup.streams; k++)
            if (l < s->setup.scatterers[k].moment_count)
                moment += scattering[k] * s->setup.scatterers[k].moments[l] / (double)(2 * l + 1) / peak_depth;
        phase += (double)(2 * l + 1) * moment * (2 - moment) * polynomial;
        const double above = ((double)(2 * l + 1) * cosine * polynomial - (double)l * below) / (double)(l + 1);
        below = polynomial;
        polynomial = above;
    }
    const double along_sun = (depth - peak_depth) / mu_sun, along_view = depth / mu_view, gap = along_view - along_sun;
    const double twice =
        fabs(gap) < 1e-6 ? exp(-along_view) / 2 : ((gap - 1) * exp(-along_sun) + exp(-along_view)) / (gap * gap);
    return peak_depth * peak_depth * phase * twice / (4 * mu_view * mu_sun * mu_sun);
}

double swl_rt_direct(const swl_rt_solver *s, size_t zenith) {
    return s->direct_above[zenith] * s->direct_below[zenith];
}

double swl_rt_glint(const swl_rt_solver *s, size_t view, size_t sun, double azimuth_rad) {
    if (!s->setup.sea)
        return 0;
    return s->direct_below[view] * swl_rt_direct(s, sun) *
           swl_sea_glint(&s->setup.sea->sea, s->setup.cosines[view], s->setup.cosines[sun], azimuth_rad);
}

double swl_rt_radiance(const swl_rt_solver *s, swl_rt_direction direction, size_t view, size_t sun,
                       double azimuth_rad) {
    const double mu_view = s->setup.cosines[view], mu_sun = s->setup.cosines[sun];
    const double cosine = swl_rt_scattering_cosine(direction, mu_view, mu_sun, azimuth_rad);
    double radiance = swl_rt_multiple(s, direction, view, sun, azimuth_rad);
    if (direction == SWL_RT_UP)
        radiance += swl_rt_glint(s, view, sun, azimuth_rad);
    else if (cosine > cos(AUREOLE_DEG * SWL_RAD_PER_DEG))
        radiance -= aureole_excess(s, mu_view, mu_sun, cosine);
    for (size_t k = 0; k < s->setup.scatterer_count; k++) {
        const swl_scatterer *full = &s->setup.scatterers[k];
        const double single = swl_rt_single(s, direction, k, mu_view, mu_sun);
        radiance += single > 0 ? single * swl_phase_function(full, cosine) : 0;
    }
    return radiance;
}

double swl_rt_flux(const swl_rt_solver *s, swl_rt_direction direction, size_t sun) {
    return s->flux[direction][sun];
}

double swl_rt_transmittance(const swl_rt_solver *s, size_t zenith) {
    return s->transmittance[zenith];
}

double swl_rt_spherical_albedo(const swl_rt_solver *s) {
    return s->spherical_albedo;
}
