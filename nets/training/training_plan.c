#include "training_plan.h"

#include <stdlib.h>
#include <string.h>

#define HELD_OUT_SHARE 0.08
/* The constituents are learnt under several times the real noise, so that they lean on no feature that noise moves
 * much, and a map is smooth. Dark water needs most of it: the factor is this over the reflectance at 560 nm. */
#define NOISE_FACTOR_TIMES_RHOW 0.105
#define MOST_NOISE_FACTOR 15

/* Shapes, and each net's share of the correction net's epochs. A pixel costs 26,000 multiply-adds without diagnostics.
 */
static const struct {
    int hidden[SWL_NET_MAX_LAYERS];
    double effort;
    float robust_scale;
} SHAPES[SWL_ROLES] = {
    [SWL_ROLE_AIR] = {{24, 24}, 0.25, 0.002f},           [SWL_ROLE_CORRECTION] = {{84, 72, 60, 54}, 1, 0.05f},
    [SWL_ROLE_SCOPE] = {{30, 10, 30}, 0.25, 0.05f},      [SWL_ROLE_UNCERTAINTY] = {{36, 30}, 0.15, 1},
    [SWL_ROLE_CONSTITUENTS] = {{42, 36, 24}, 0.3, 0.2f}, [SWL_ROLE_ATMOSPHERE] = {{54, 54}, 0.12, 0.02f}};

typedef struct course {
    swl_arena scratch, *kept;
    const swl_training_plan *plan;
    swl_trained_set *set;
    size_t rows, training_rows, bands; /* the held-out rows come last */
    swl_sample *samples;
    float *held_out; /* room for one value of each held-out row */
    swl_role role;
} course;

static swl_matrix new_matrix(course *c, size_t columns) {
    return (swl_matrix){SWL_NEW(&c->scratch, float, c->rows *columns), c->rows, columns};
}

static float *row_of(swl_matrix m, size_t row) {
    return m.values + row * m.columns;
}

static float *put(float *to, const float *from, size_t count) {
    return (float *)memcpy(to, from, count * sizeof *to) + count;
}

static int compare(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static double held_out_quantile(const course *c, double quantile) {
    const size_t count = c->rows - c->training_rows;
    qsort(c->held_out, count, sizeof(float), compare);
    return c->held_out[(size_t)(quantile * (double)(count - 1))];
}

static double median_error(const course *c, swl_matrix got, swl_matrix wanted, size_t column) {
    for (size_t row = c->training_rows; row < c->rows; row++)
        c->held_out[row - c->training_rows] = fabsf(expm1f(row_of(got, row)[column] - row_of(wanted, row)[column]));
    return held_out_quantile(c, 0.5);
}

static bool is_cancelled(void *context) {
    const course *c = context;
    return c->plan->progress && c->plan->progress((double)c->role / SWL_ROLES, c->plan->progress_context);
}

/* Trains a net, and gives what it makes of every row, held out or not. */
static swl_status teach(course *c, swl_role role, swl_matrix inputs, swl_matrix targets, const float *weights,
                        swl_matrix *answers, swl_error *error) {
    swl_training_task task = {inputs,
                              targets,
                              {0},
                              weights,
                              SHAPES[role].robust_scale,
                              (size_t)(SHAPES[role].effort * c->plan->epochs * (double)c->training_rows),
                              c->plan->seed + role,
                              is_cancelled,
                              c};
    memcpy(task.hidden, SHAPES[role].hidden, sizeof task.hidden);
    task.inputs.rows = task.targets.rows = c->training_rows;
    c->role = role;
    SWL_TRY(swl_learn(c->kept, &task, &c->set->nets[role], error));
    *answers = new_matrix(c, targets.columns);
    return answers->values ? swl_net_apply(&c->set->nets[role], &inputs, answers, error) : SWL_NO_MEMORY(error);
}

static swl_status draw_samples(course *c, swl_error *error) {
    const swl_atmosphere_set *all = c->plan->atmospheres;
    const size_t held_out = (size_t)ceil(HELD_OUT_SHARE * (double)all->count), taught = all->count - held_out;
    for (size_t row = 0; row < c->rows; row++) {
        swl_random random = swl_random_stream(~c->plan->seed, row);
        const bool trains = row < c->training_rows;
        if (!swl_sample_draw(&c->plan->sampler, all->atmospheres + (trains ? 0 : taught), trains ? taught : held_out,
                             &random, &c->samples[row]))
            return SWL_FAIL(error, SWL_ERROR_USAGE, "the bio-optical model has next to no water within these ranges");
    }
    return SWL_OK;
}

static float ln_excess(float ln_measured, float ln_air) {
    const float measured = expf(ln_measured);
    return logf(fmaxf(measured - (float)SWL_AIR_REMOVED * expf(ln_air), (float)SWL_LEAST_EXCESS * measured));
}

/* The inputs of the later nets: the conditions, then what is left of the spectrum when most of the air is taken out. */
static swl_status teach_air(course *c, swl_matrix *features, swl_matrix *noisier, swl_error *error) {
    const swl_matrix conditions = new_matrix(c, SWL_CONDITIONS), air = new_matrix(c, c->bands);
    *features = new_matrix(c, SWL_CONDITIONS + c->bands);
    *noisier = new_matrix(c, SWL_CONDITIONS + c->bands);
    if (c->scratch.failed)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < c->rows; row++) {
        put(row_of(conditions, row), c->samples[row].conditions, SWL_CONDITIONS);
        put(row_of(air, row), c->samples[row].air, c->bands);
    }
    swl_matrix answers;
    SWL_TRY(teach(c, SWL_ROLE_AIR, conditions, air, NULL, &answers, error));
    c->set->air_error = median_error(c, answers, air, 0);
    for (size_t row = 0; row < c->rows; row++) {
        const swl_sample *s = &c->samples[row];
        swl_random random = swl_random_stream(c->plan->seed + SWL_ROLES, row);
        float *excess = put(row_of(*features, row), s->conditions, SWL_CONDITIONS),
              *shaken = put(row_of(*noisier, row), s->conditions, SWL_CONDITIONS);
        const double factor =
            fmin(NOISE_FACTOR_TIMES_RHOW / expf(s->water[c->plan->sampler.bands.green]), MOST_NOISE_FACTOR);
        for (size_t band = 0; band < c->bands; band++) {
            const float noise = (float)swl_normal(&random, 0, factor * swl_shot_noise(s->measured[band]));
            excess[band] = ln_excess(s->measured[band], row_of(answers, row)[band]);
            shaken[band] = ln_excess(s->measured[band] + noise, row_of(answers, row)[band]);
        }
    }
    return SWL_OK;
}

/* Gives ln(water reflectance) in each band, then the logarithms of the extras. */
static swl_status teach_correction(course *c, swl_matrix features, swl_matrix *answers, swl_error *error) {
    const swl_matrix targets = new_matrix(c, c->bands + SWL_CORRECTED_EXTRAS);
    if (c->scratch.failed)
        return SWL_NO_MEMORY(error);
    float weights[SWL_MAX_NET_BANDS + SWL_CORRECTED_EXTRAS];
    for (size_t i = 0; i < targets.columns; i++)
        weights[i] = i < c->bands && c->plan->sampler.bands.bands[i].wavelength_nm < 720 ? 1
                     : i == c->bands + SWL_CORRECTED_AOT_865                             ? 1
                                                                                         : 0.25f;
    for (size_t row = 0; row < c->rows; row++) {
        const swl_sample *s = &c->samples[row];
        put(put(row_of(targets, row), s->water, c->bands),
            (float[]){s->aerosol[1], s->aerosol_and_cloud, s->land_share}, SWL_CORRECTED_EXTRAS);
    }
    SWL_TRY(teach(c, SWL_ROLE_CORRECTION, features, targets, weights, answers, error));
    for (size_t band = 0; band < c->bands; band++)
        c->set->water_error[band] = median_error(c, *answers, targets, band);
    return SWL_OK;
}

/* As a share of the measured reflectance. */
static float echo_miss(const course *c, swl_matrix echoes, swl_matrix spectra, size_t row, size_t band) {
    return (expf(row_of(echoes, row)[band]) - expf(row_of(spectra, row)[band])) / expf(c->samples[row].measured[band]);
}

static swl_status teach_scope(course *c, swl_matrix features, swl_error *error) {
    const swl_matrix spectra = new_matrix(c, c->bands);
    if (c->scratch.failed)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < c->rows; row++)
        put(row_of(spectra, row), row_of(features, row) + SWL_CONDITIONS, c->bands);
    swl_matrix echoes;
    SWL_TRY(teach(c, SWL_ROLE_SCOPE, spectra, spectra, NULL, &echoes, error));
    /* Each band counts by how well it is normally echoed, so that a noisy one cannot hide the others. */
    double *weights = c->set->scope_weights, best = INFINITY;
    for (size_t band = 0; band < c->bands; band++) {
        for (size_t row = c->training_rows; row < c->rows; row++)
            c->held_out[row - c->training_rows] = fabsf(echo_miss(c, echoes, spectra, row, band));
        best = fmin(best, weights[band] = held_out_quantile(c, 0.9));
    }
    for (size_t band = 0; band < c->bands; band++)
        weights[band] = best / weights[band];
    for (size_t row = c->training_rows; row < c->rows; row++) {
        double squares = 0;
        for (size_t band = 0; band < c->bands; band++)
            squares += pow(weights[band] * echo_miss(c, echoes, spectra, row, band), 2);
        c->held_out[row - c->training_rows] = (float)sqrt(squares / (double)c->bands);
    }
    c->set->scope_threshold = held_out_quantile(c, SWL_SCOPE_QUANTILE);
    return SWL_OK;
}

static void put_water_inputs(const course *c, size_t row, swl_matrix corrected, swl_matrix inputs) {
    const swl_sample *s = &c->samples[row];
    put(put(put(row_of(inputs, row), s->conditions, SWL_CONDITIONS), s->sea_state, SWL_COUNT(s->sea_state)),
        row_of(corrected, row), c->bands);
}

/* Trained on retrieved reflectances, so that it knows which of their features to distrust. `answers` are for the real
 * noise. */
static swl_status teach_constituents(course *c, swl_matrix noisier, swl_matrix corrected, swl_matrix *answers,
                                     swl_error *error) {
    const swl_matrix inputs = new_matrix(c, SWL_CONDITIONS + SWL_COUNT(c->samples->sea_state) + c->bands),
                     targets = new_matrix(c, 4), shaken = new_matrix(c, corrected.columns);
    if (c->scratch.failed)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_net_apply(&c->set->nets[SWL_ROLE_CORRECTION], &noisier, &shaken, error));
    for (size_t row = 0; row < c->rows; row++) {
        const swl_sample *s = &c->samples[row];
        put_water_inputs(c, row, shaken, inputs);
        put(row_of(targets, row), (float[]){s->chlorophyll, s->a_pigment, s->a_gd, s->b_total}, 4);
    }
    SWL_TRY(teach(c, SWL_ROLE_CONSTITUENTS, inputs, targets, NULL, answers, error));
    for (size_t row = 0; row < c->rows; row++)
        put_water_inputs(c, row, corrected, inputs);
    SWL_TRY(swl_net_apply(&c->set->nets[SWL_ROLE_CONSTITUENTS], &inputs, answers, error));
    c->set->chlorophyll_error = median_error(c, *answers, targets, 0);
    return SWL_OK;
}

static float ln_size_of_error(float ln_true, float ln_retrieved) {
    return logf(fabsf(expm1f(ln_true - ln_retrieved)) + 1e-3f);
}

/* Learns the typical size of each relative error, which is then scaled so that 68 % of held-out errors lie within it.
 */
static swl_status teach_uncertainty(course *c, swl_matrix features, swl_matrix corrected, swl_matrix constituents,
                                    swl_error *error) {
    const swl_matrix inputs = new_matrix(c, features.columns + 1 + SWL_CORRECTED_EXTRAS),
                     sizes = new_matrix(c, c->bands + SWL_UNSURE_EXTRAS);
    if (c->scratch.failed)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < c->rows; row++) {
        const swl_sample *s = &c->samples[row];
        const float *retrieved = row_of(corrected, row), *in_water = row_of(constituents, row);
        put(put(put(row_of(inputs, row), row_of(features, row), features.columns),
                retrieved + c->plan->sampler.bands.green, 1),
            retrieved + c->bands, SWL_CORRECTED_EXTRAS);
        for (size_t band = 0; band < c->bands; band++)
            row_of(sizes, row)[band] = ln_size_of_error(s->water[band], retrieved[band]);
        put(row_of(sizes, row) + c->bands,
            (float[]){ln_size_of_error(s->chlorophyll, in_water[0]), ln_size_of_error(s->b_total, in_water[3]),
                      ln_size_of_error(s->aerosol_and_cloud, retrieved[c->bands + SWL_CORRECTED_AOT_865])},
            SWL_UNSURE_EXTRAS);
    }
    swl_matrix typical;
    SWL_TRY(teach(c, SWL_ROLE_UNCERTAINTY, inputs, sizes, NULL, &typical, error));
    for (size_t i = 0; i < sizes.columns; i++) {
        for (size_t row = c->training_rows; row < c->rows; row++)
            c->held_out[row - c->training_rows] = expf(row_of(sizes, row)[i] - row_of(typical, row)[i]);
        c->set->uncertainty_factors[i] = held_out_quantile(c, 0.6827);
    }
    return SWL_OK;
}

static swl_status teach_atmosphere(course *c, swl_matrix features, swl_error *error) {
    const swl_matrix targets = new_matrix(c, 3 * c->bands + SWL_AOT_WAVELENGTHS + 1);
    if (c->scratch.failed)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < c->rows; row++) {
        const swl_sample *s = &c->samples[row];
        *put(put(put(put(row_of(targets, row), s->path, c->bands), s->down, c->bands), s->up, c->bands), s->aerosol,
             SWL_AOT_WAVELENGTHS) = s->glint_ratio;
    }
    swl_matrix answers;
    return teach(c, SWL_ROLE_ATMOSPHERE, features, targets, NULL, &answers, error);
}

static swl_status run(course *c, swl_error *error) {
    c->samples = SWL_NEW(&c->scratch, swl_sample, c->rows);
    c->held_out = SWL_NEW(&c->scratch, float, c->rows - c->training_rows);
    if (c->scratch.failed)
        return SWL_NO_MEMORY(error);
    swl_matrix features, noisier, corrected, constituents;
    SWL_TRY(draw_samples(c, error));
    SWL_TRY(teach_air(c, &features, &noisier, error));
    SWL_TRY(teach_correction(c, features, &corrected, error));
    SWL_TRY(teach_scope(c, features, error));
    SWL_TRY(teach_constituents(c, noisier, corrected, &constituents, error));
    SWL_TRY(teach_uncertainty(c, features, corrected, constituents, error));
    return teach_atmosphere(c, features, error);
}

swl_status swl_train_set(swl_arena *arena, const swl_training_plan *plan, swl_trained_set *set, swl_error *error) {
    course c = {.kept = arena,
                .plan = plan,
                .set = set,
                .rows = plan->samples,
                .training_rows = (size_t)((1 - HELD_OUT_SHARE) * (double)plan->samples),
                .bands = (size_t)plan->sampler.bands.count};
    const swl_status status = run(&c, error);
    swl_arena_free(&c.scratch);
    return status;
}
