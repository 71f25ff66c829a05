#include "photon_tracer.h"

#include "legendre.h"
#include "random.h"

#include <math.h>

enum { ANGLES = 3600, PATH = 0, GLINT, IRRADIANCE, TALLIES };
#define ROULETTE_WEIGHT 0.01
#define ROULETTE_SURVIVAL 0.1

/* In steps of the scattering angle, within each of which it is taken to be constant. */
typedef struct phase_table {
    double phase[ANGLES], cumulative[ANGLES + 1];
} phase_table;

typedef struct tracer {
    const swl_tracer_setup *setup;
    phase_table tables[SWL_RT_MAX_SCATTERERS];
    double total_depth, view[3];
    swl_random random;
} tracer;

typedef struct photon {
    double direction[3]; /* z is up */
    double depth, weight, tallies[TALLIES];
    bool scattered;
} photon;

static double edge_cosine(size_t edge) {
    return cos(SWL_PI * (double)edge / ANGLES);
}

static void tabulate(const swl_scatterer *scatterer, phase_table *table) {
    for (size_t i = 0; i < ANGLES; i++) {
        table->phase[i] =
            swl_legendre_series(scatterer->moments, scatterer->moment_count, (edge_cosine(i) + edge_cosine(i + 1)) / 2);
        table->cumulative[i + 1] = table->cumulative[i] + table->phase[i] * (edge_cosine(i) - edge_cosine(i + 1)) / 2;
    }
}

static double draw_cosine(tracer *t, const phase_table *table) {
    const double target = swl_uniform(&t->random, 0, table->cumulative[ANGLES]);
    size_t low = 0, high = ANGLES;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(table->cumulative[middle] <= target ? &low : &high) = middle;
    }
    return swl_uniform(&t->random, edge_cosine(high), edge_cosine(low));
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void turn(tracer *t, double *d, double cosine) {
    const double azimuth = swl_uniform(&t->random, 0, 2 * SWL_PI), sine = sqrt(fmax(1 - cosine * cosine, 0)),
                 flat = hypot(d[0], d[1]);
    const double east = flat > 1e-9 ? d[0] / flat : 1, north = flat > 1e-9 ? d[1] / flat : 0;
    const double in_plane[3] = {d[2] * east, d[2] * north, -flat}, sideways[3] = {-north, east, 0};
    for (int axis = 0; axis < 3; axis++)
        d[axis] = cosine * d[axis] + sine * (cos(azimuth) * in_plane[axis] + sin(azimuth) * sideways[axis]);
}

static double layer_depth(const tracer *t, const swl_rt_layer *layer) {
    double depth = layer->gas_absorption;
    for (size_t k = 0; k < t->setup->scatterer_count; k++)
        depth += layer->extinction[k];
    return depth;
}

/* Each event also scores what it would send straight to the sensor, so that no photon need hit it. */
static void collide(tracer *t, photon *p) {
    const swl_tracer_setup *setup = t->setup;
    const swl_rt_layer *layer = setup->scene.layers;
    for (double base = layer_depth(t, layer);
         base < p->depth && layer + 1 < setup->scene.layers + setup->scene.layer_count;)
        base += layer_depth(t, ++layer);
    double scattering = 0;
    size_t chosen = 0;
    for (size_t k = 0; k < setup->scatterer_count; k++) {
        const double own = layer->extinction[k] * setup->scatterers[k].single_scattering_albedo;
        if (swl_uniform(&t->random, 0, scattering += own) < own)
            chosen = k;
    }
    p->weight *= scattering / layer_depth(t, layer);
    p->scattered = true;
    const size_t angle =
        SWL_MIN((size_t)(acos(fmax(fmin(dot(p->direction, t->view), 1), -1)) / SWL_PI * ANGLES), ANGLES - 1U);
    p->tallies[PATH] +=
        p->weight * t->tables[chosen].phase[angle] * exp(-p->depth / setup->mu_view) / (4 * setup->mu_view);
    turn(t, p->direction, draw_cosine(t, &t->tables[chosen]));
}

/* Returns the share of the weight that a randomly tilted facet reflects upward. */
static double reflect_from_facet(tracer *t, double *d) {
    const double spread = sqrt(swl_sea_slope_variance(t->setup->sea) / 2);
    const double normal[3] = {swl_normal(&t->random, 0, spread), swl_normal(&t->random, 0, spread), 1};
    const double length2 = dot(normal, normal), facing = -dot(d, normal), area_seen = facing / -d[2];
    for (int axis = 0; axis < 3; axis++)
        d[axis] += 2 * facing / length2 * normal[axis];
    return facing > 0 && d[2] > 0 ? area_seen * swl_fresnel(t->setup->sea->refractive_index, facing / sqrt(length2))
                                  : 0;
}

static void meet_surface(tracer *t, photon *p) {
    const swl_tracer_setup *setup = t->setup;
    const double albedo = setup->scene.surface_albedo, to_sensor = p->weight * exp(-t->total_depth / setup->mu_view);
    double *d = p->direction;
    p->depth = t->total_depth;
    p->tallies[IRRADIANCE] += p->weight;
    p->tallies[PATH] += to_sensor * albedo;
    if (setup->sea)
        p->tallies[p->scattered ? PATH : GLINT] += to_sensor * swl_sea_glint(setup->sea, setup->mu_view, fmin(-d[2], 1),
                                                                             setup->azimuth_rad - atan2(d[1], d[0]));
    const double diffuse_chance = !setup->sea ? 1 : albedo > 0 ? 0.5 : 0;
    if (swl_uniform(&t->random, 0, 1) >= diffuse_chance && t->setup->sea) {
        p->weight *= reflect_from_facet(t, d) / (1 - diffuse_chance);
        return;
    }
    p->weight *= albedo / diffuse_chance;
    d[0] = d[1] = 0;
    d[2] = 1;
    turn(t, d, sqrt(swl_uniform(&t->random, 0, 1)));
}

static void follow(tracer *t, photon *p) {
    while (p->weight > 0) {
        p->depth += p->direction[2] * log(1 - swl_uniform(&t->random, 0, 1));
        if (p->depth < 0)
            return;
        (p->depth < t->total_depth ? collide : meet_surface)(t, p);
        if (p->weight < ROULETTE_WEIGHT)
            p->weight = swl_uniform(&t->random, 0, 1) < ROULETTE_SURVIVAL ? p->weight / ROULETTE_SURVIVAL : 0;
    }
}

swl_status swl_trace_photons(const swl_tracer_setup *setup, swl_tracer_result *result, swl_error *error) {
    swl_arena arena = {0};
    tracer *t = SWL_NEW(&arena, tracer, 1);
    if (!t)
        return SWL_NO_MEMORY(error);
    t->setup = setup;
    t->random = swl_random_stream(setup->seed, 0);
    t->view[0] = sqrt(1 - setup->mu_view * setup->mu_view) * cos(setup->azimuth_rad);
    t->view[1] = sqrt(1 - setup->mu_view * setup->mu_view) * sin(setup->azimuth_rad);
    t->view[2] = setup->mu_view;
    for (size_t k = 0; k < setup->scatterer_count; k++)
        tabulate(&setup->scatterers[k], &t->tables[k]);
    for (size_t i = 0; i < setup->scene.layer_count; i++)
        t->total_depth += layer_depth(t, &setup->scene.layers[i]);
    double sums[TALLIES] = {0}, squares[TALLIES] = {0};
    for (size_t i = 0; i < setup->photons; i++) {
        photon p = {.direction = {sqrt(1 - setup->mu_sun * setup->mu_sun), 0, -setup->mu_sun}, .weight = 1};
        follow(t, &p);
        for (int k = 0; k < TALLIES; k++) {
            sums[k] += p.tallies[k];
            squares[k] += p.tallies[k] * p.tallies[k];
        }
    }
    swl_estimate *estimates[TALLIES] = {&result->path, &result->glint, &result->irradiance};
    const double count = (double)setup->photons;
    for (int k = 0; k < TALLIES; k++)
        *estimates[k] = (swl_estimate){sums[k] / count, sqrt(fmax(squares[k] - sums[k] * sums[k] / count, 0)) / count};
    swl_arena_free(&arena);
    return SWL_OK;
}
