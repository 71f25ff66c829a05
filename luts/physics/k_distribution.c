#include "k_distribution.h"

#include <math.h>
#include <string.h>

/* A path crosses the air above `top` with one air mass, and the air from there to `base` with another. */
typedef struct light_path {
    size_t top_level, base_level;
    double air_mass_above, air_mass_within;
} light_path;

static const size_t PATH_LEVELS[] = {16, 20, 26, 34, 42, 48, 55}; /* 51 to 1025 hPa */
static const double AIR_MASS_ABOVE[] = {2, 3.5, 7}, AIR_MASS_WITHIN[] = {1, 3, 8, 25};
enum {
    LEVEL_COUNT = SWL_COUNT(PATH_LEVELS),
    PATHS =
        SWL_COUNT(AIR_MASS_ABOVE) * (LEVEL_COUNT + LEVEL_COUNT * (LEVEL_COUNT - 1) / 2 * SWL_COUNT(AIR_MASS_WITHIN)),
    FEATURES = 2 * LEVEL_COUNT,
    ROUNDS = 30
};
/* How firmly fitted weights are held to the share of the band that each cluster covers. */
#define RIDGE 0.015

typedef struct clustering {
    const swl_o2_spectrum *spectrum;
    double *importance;           /* [point] */
    double (*features)[FEATURES]; /* [point] */
    size_t *term_of;              /* [point] */
    double centres[SWL_K_TERMS][FEATURES];
} clustering;

static double nearest_centre(const clustering *c, size_t point, size_t centres, size_t *nearest) {
    double best = INFINITY;
    for (size_t term = 0; term < centres; term++) {
        double distance = 0;
        for (size_t f = 0; f < FEATURES; f++)
            distance += (c->features[point][f] - c->centres[term][f]) * (c->features[point][f] - c->centres[term][f]);
        if (distance < best) {
            best = distance;
            *nearest = term;
        }
    }
    return best;
}

/* Each new centre is the point worst served so far. The first, all zeros, is the continuum. */
static void seed_centres(clustering *c) {
    for (size_t term = 1; term < SWL_K_TERMS; term++) {
        double worst = -1;
        for (size_t point = 0; point < c->spectrum->grid.count; point++) {
            const double loss = sqrt(c->importance[point]) * nearest_centre(c, point, term, &c->term_of[point]);
            if (loss > worst) {
                worst = loss;
                memcpy(c->centres[term], c->features[point], sizeof c->centres[term]);
            }
        }
    }
}

static void move_centres(clustering *c) {
    double sums[SWL_K_TERMS][FEATURES] = {{0}}, totals[SWL_K_TERMS] = {0};
    for (size_t point = 0; point < c->spectrum->grid.count; point++) {
        nearest_centre(c, point, SWL_K_TERMS, &c->term_of[point]);
        totals[c->term_of[point]] += c->importance[point];
        for (size_t f = 0; f < FEATURES; f++)
            sums[c->term_of[point]][f] += c->importance[point] * c->features[point][f];
    }
    for (size_t term = 0; term < SWL_K_TERMS; term++)
        for (size_t f = 0; f < FEATURES && totals[term] > 0; f++)
            c->centres[term][f] = sums[term][f] / totals[term];
}

/* Roots are averaged, so that a few saturated line centres do not set the profile of a whole cluster. */
static void average_profiles(const clustering *c, swl_k_distribution *terms) {
    const size_t points = c->spectrum->grid.count;
    for (size_t level = 0; level < SWL_O2_LEVELS; level++) {
        double sums[SWL_K_TERMS] = {0}, totals[SWL_K_TERMS] = {0};
        for (size_t point = 0; point < points; point++) {
            sums[c->term_of[point]] += c->importance[point] * sqrt(c->spectrum->depth[level * points + point]);
            totals[c->term_of[point]] += c->importance[point];
        }
        for (size_t term = 0; term < SWL_K_TERMS; term++)
            terms->depth[term][level] = totals[term] > 0 ? pow(sums[term] / totals[term], 2) : 0;
    }
}

static void list_paths(light_path *paths) {
    for (size_t above = 0; above < SWL_COUNT(AIR_MASS_ABOVE); above++)
        for (size_t top = 0; top < LEVEL_COUNT; top++) {
            *paths++ = (light_path){PATH_LEVELS[top], PATH_LEVELS[top], AIR_MASS_ABOVE[above], 0};
            for (size_t base = top + 1; base < LEVEL_COUNT; base++)
                for (size_t within = 0; within < SWL_COUNT(AIR_MASS_WITHIN); within++)
                    *paths++ = (light_path){PATH_LEVELS[top], PATH_LEVELS[base], AIR_MASS_ABOVE[above],
                                            AIR_MASS_WITHIN[within]};
        }
}

static double path_transmittance(const light_path *path, const double *depth, size_t stride) {
    const double top = depth[path->top_level * stride], base = depth[path->base_level * stride];
    return exp(-path->air_mass_above * top - path->air_mass_within * (base - top));
}

static swl_status fit_weights(const clustering *c, const swl_band_weights *band, double *weights,
                              swl_k_distribution *terms, swl_error *error) {
    light_path paths[PATHS];
    double design[PATHS + SWL_K_TERMS][SWL_K_TERMS] = {{0}}, values[PATHS + SWL_K_TERMS] = {0}, exact[PATHS] = {0};
    list_paths(paths);
    for (size_t p = 0; p < PATHS; p++) {
        /* The longest paths carry little light, and are there only to keep the fit sane. */
        const double emphasis = paths[p].air_mass_within > 10 ? 0.2 : 1;
        for (size_t point = band->first; point < band->end; point++)
            exact[p] += band->weights[point] *
                        path_transmittance(&paths[p], c->spectrum->depth + point, c->spectrum->grid.count);
        values[p] = emphasis * exact[p];
        for (size_t term = 0; term < SWL_K_TERMS; term++)
            design[p][term] = emphasis * path_transmittance(&paths[p], terms->depth[term], 1);
    }
    for (size_t term = 0; term < SWL_K_TERMS; term++)
        design[PATHS + term][term] = RIDGE;
    for (size_t point = band->first; point < band->end; point++)
        values[PATHS + c->term_of[point]] += RIDGE * band->weights[point];
    SWL_TRY(swl_least_squares(&design[0][0], values, PATHS + SWL_K_TERMS, SWL_K_TERMS, error));
    memcpy(weights, values, SWL_K_TERMS * sizeof(double));
    for (size_t p = 0; p < PATHS; p++) {
        double fitted = 0;
        for (size_t term = 0; term < SWL_K_TERMS; term++)
            fitted += weights[term] * path_transmittance(&paths[p], terms->depth[term], 1);
        terms->largest_error = fmax(terms->largest_error, fabs(fitted - exact[p]));
    }
    return SWL_OK;
}

swl_status swl_k_distribution_fit(const swl_o2_spectrum *spectrum, const swl_band_weights *bands, size_t band_count,
                                  swl_k_distribution *terms, swl_error *error) {
    const size_t points = spectrum->grid.count;
    swl_arena arena = {0};
    clustering c = {.spectrum = spectrum,
                    .importance = SWL_NEW(&arena, double, points),
                    .features = swl_arena_alloc(&arena, points, sizeof *c.features),
                    .term_of = SWL_NEW(&arena, size_t, points)};
    if (arena.failed) {
        swl_arena_free(&arena);
        return SWL_NO_MEMORY(error);
    }
    for (size_t point = 0; point < points; point++) {
        for (size_t band = 0; band < band_count; band++)
            c.importance[point] += bands[band].weights[point];
        for (size_t f = 0; f < FEATURES; f++)
            c.features[point][f] = -expm1(-(f % 2 ? 40 : 3) * spectrum->depth[PATH_LEVELS[f / 2] * points + point]);
    }
    seed_centres(&c);
    for (int round = 0; round < ROUNDS; round++)
        move_centres(&c);
    memset(terms, 0, sizeof *terms);
    average_profiles(&c, terms);
    swl_status status = SWL_OK;
    for (size_t band = 0; band < band_count && status == SWL_OK; band++)
        status = fit_weights(&c, &bands[band], terms->weight[band], terms, error);
    swl_arena_free(&arena);
    return status;
}
