/* The near-infrared check of Santer (2008), sections 2.5, 4.2.1 and 4.3: over clear ocean, the aerosol's reflectance at
 * 865 nm should follow from that at 709 and 779 nm by a power law. */
#include "numbers.h"
#include "pixel_csv.h"
#include "process_pixels.h"
#include "text.h"
#include "vicarious_gains.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_ROWS = 10 };
enum { RED_EDGE, SHORT, LONG, BANDS };
enum { BIAS, GAIN, ANGSTROM, FIGURES };
#define SCREENED                                                                                                       \
    (SWL_AEROSOL_HIGH_GLINT | SWL_AEROSOL_HIGH_WIND | SWL_AEROSOL_BRIGHT_WATER | SWL_AEROSOL_DOUBTFUL_INPUT)
/* Thinner aerosol has no measurable slope, and thicker is often cloud. */
#define LEAST_AOT 0.04
#define MOST_AOT 0.2

typedef struct sample {
    swl_table *pixels;
    bool *is_clear; /* NULL until the first pass has screened the rows */
} sample;

typedef struct check {
    swl_arena arena;
    swl_options options;
    int bands[BANDS];
    sample *samples;
    size_t sample_count, rows, clear_rows;
    double *figures[FIGURES];
} check;

static void scale_band(const swl_table *pixels, int band, double gain) {
    for (int i = 0; i < 2; i++) {
        const swl_column *column = swl_table_find(pixels, swl_path_format("%s_%d", i ? "rad" : "rho", band + 1).text);
        for (size_t row = 0; column && row < pixels->rows; row++)
            column->values[row] *= gain;
    }
}

static swl_status take_figures(check *c, sample *s, const swl_table *results, swl_error *error) {
    const float *nm = c->options.sensor->instrument->wavelength_nm;
    const double *aerosol[BANDS],
        *total = swl_table_get(results, swl_path_format("rhotoa_%d", c->bands[LONG] + 1).text);
    const double *flags = swl_table_get(results, "aerosol_flags"), *aot = swl_table_get(results, "aot_865"),
                 *angstrom = swl_table_get(results, "angstrom");
    for (int i = 0; i < BANDS; i++)
        if (!(aerosol[i] = swl_table_get(results, swl_path_format("rhoaer_%d", c->bands[i] + 1).text)))
            return SWL_BAD_INPUT(error, "%s: the check needs the bands at 709, 779, 865, 885 and 900 nm",
                                 s->pixels->origin);
    const bool screens = !s->is_clear;
    if (screens && !(s->is_clear = SWL_NEW(&c->arena, bool, results->rows)))
        return SWL_NO_MEMORY(error);
    const double reach = log((double)nm[c->bands[LONG]] / nm[c->bands[SHORT]]) /
                         log((double)nm[c->bands[SHORT]] / nm[c->bands[RED_EDGE]]);
    for (size_t row = 0; row < results->rows; row++) {
        const double expected = aerosol[SHORT][row] * pow(aerosol[SHORT][row] / aerosol[RED_EDGE][row], reach);
        if (screens)
            s->is_clear[row] = !((int)flags[row] & SCREENED) && aot[row] >= LEAST_AOT && aot[row] <= MOST_AOT;
        if (!s->is_clear[row] || !(expected > 0) || isnan(angstrom[row]))
            continue;
        c->figures[BIAS][c->clear_rows] = aerosol[LONG][row] / expected - 1;
        c->figures[GAIN][c->clear_rows] = 1 + (expected - aerosol[LONG][row]) / total[row];
        c->figures[ANGSTROM][c->clear_rows++] = angstrom[row];
    }
    return SWL_OK;
}

/* Runs all tables with a gain for 709 and 779 nm and another for 865 nm, and leaves the figures sorted. */
static swl_status run_pass(check *c, double gain, double long_gain, swl_error *error) {
    c->clear_rows = 0;
    for (sample *s = c->samples; s < c->samples + c->sample_count; s++) {
        swl_table *results;
        swl_report report;
        for (int i = 0; i < BANDS; i++)
            scale_band(s->pixels, c->bands[i], i == LONG ? long_gain : gain);
        SWL_TRY(swl_run_pixels(s->pixels, &c->options, &results, &report, error));
        for (int i = 0; i < BANDS; i++)
            scale_band(s->pixels, c->bands[i], 1 / (i == LONG ? long_gain : gain));
        if (!s->is_clear)
            swl_tell_notes(&c->options, swl_path_name(s->pixels->origin).text, &results->notes);
        const swl_status status = take_figures(c, s, results, error);
        swl_table_destroy(results);
        SWL_TRY(status);
    }
    for (int i = 0; i < FIGURES; i++)
        qsort(c->figures[i], c->clear_rows, sizeof(double), swl_compare_doubles);
    return c->clear_rows >= LEAST_ROWS
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: only %zu rows are clear ocean outside the glint, and %d are needed",
                               c->samples[0].pixels->origin, c->clear_rows, LEAST_ROWS);
}

static double quantile(const check *c, int figure, double share) {
    return c->figures[figure][(size_t)(share * (double)c->clear_rows)];
}

static swl_number_text percent(double share) {
    return swl_format_fixed(100 * share, 1);
}

static swl_status report_sensitivity(check *c, FILE *out, swl_error *error) {
    fputs("\nmedian Angstrom exponent\ngain    on all three bands    on 865 nm alone\n", out);
    for (int step = -2; step <= 2; step++) {
        const double gain = 1 + 0.01 * step;
        SWL_TRY(run_pass(c, gain, gain, error));
        const double with_all = quantile(c, ANGSTROM, 0.5);
        SWL_TRY(run_pass(c, 1, gain, error));
        fprintf(out, "%s %21s %18s\n", swl_format_fixed(gain, 2).text, swl_format_fixed(with_all, 2).text,
                swl_format_fixed(quantile(c, ANGSTROM, 0.5), 2).text);
    }
    return SWL_OK;
}

static swl_status read_samples(check *c, const char *const *tables, size_t count, const char *output,
                               swl_error *error) {
    if (!(c->samples = SWL_NEW(&c->arena, sample, count)))
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        swl_csv text;
        SWL_TRY(swl_check_not_input(output, tables[i], error));
        SWL_TRY(swl_pixel_csv_read(tables[i], &text, &c->samples[c->sample_count++].pixels, error));
        c->rows += text.rows;
    }
    for (int i = 0; i < FIGURES; i++)
        c->figures[i] = SWL_NEW(&c->arena, double, c->rows);
    return c->arena.failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

static swl_status derive(check *c, const swl_pending_file *file, FILE *out, swl_error *error) {
    SWL_TRY(run_pass(c, 1, 1, error));
    const double gain = quantile(c, GAIN, 0.5);
    const size_t clear_rows = c->clear_rows;
    fprintf(out,
            "%zu of %zu rows are clear ocean outside the glint\naerosol reflectance at 865 nm against that "
            "extrapolated from 709 and 779 nm:\n"
            "  bias %s %% (quartiles %s and %s %%); Santer (2008) found about 3 %% for MERIS\n",
            clear_rows, c->rows, percent(quantile(c, BIAS, 0.5)).text, percent(quantile(c, BIAS, 0.25)).text,
            percent(quantile(c, BIAS, 0.75)).text);
    SWL_TRY(run_pass(c, 1, gain, error));
    fprintf(out, "  a gain of %s on band %d leaves %s %%\n", swl_format_fixed(gain, 4).text, c->bands[LONG] + 1,
            percent(quantile(c, BIAS, 0.5)).text);
    SWL_TRY(report_sensitivity(c, out, error));
    FILE *stream;
    SWL_TRY(swl_pending_open(file, &stream, error));
    fprintf(stream, "format,sensor,products,band,gain\n%d,%s,water aerosol,%d,%s\n", SWL_GAINS_FORMAT,
            c->options.sensor->detector_model, c->bands[LONG] + 1, swl_format_fixed(gain, 4).text);
    return swl_pending_close(file, stream, SWL_OK, error);
}

swl_status swl_derive_gains(const char *const *tables, size_t count, const char *output, const swl_options *options,
                            char **text, swl_error *error) {
    options = swl_options_or_defaults(options);
    if (!tables || !count || !output || !options->sensor || !options->sensor->instrument->water_bands)
        return SWL_FAIL(error, SWL_ERROR_USAGE,
                        "the check needs pixel tables, an output, and an OLCI or MERIS for --sensor");
    const swl_band_roles *roles = &options->sensor->instrument->roles;
    check c = {.options = *options, .bands = {roles->red_edge, roles->window_above, roles->near_infrared}};
    /* The file adds to the shipped gains, so it is derived with them. */
    c.options.calibration = (swl_path){"default"};
    c.options.variables = (swl_path){""};
    c.options.products = SWL_PRODUCT_AEROSOL;
    c.options.device = "cpu";
    swl_text out;
    swl_pending_file file = {0};
    SWL_TRY(swl_text_begin(&out, error));
    swl_status status = swl_check_output_name(output, SWL_AS_CSV, error);
    if (status == SWL_OK)
        status = read_samples(&c, tables, count, output, error);
    if (status == SWL_OK)
        status = swl_pending_begin(&file, output, options->overwrite, error);
    if (status == SWL_OK)
        status = derive(&c, &file, out.stream, error);
    for (size_t i = 0; i < c.sample_count; i++)
        swl_table_destroy(c.samples[i].pixels);
    swl_arena_free(&c.arena);
    return swl_text_end(&out, swl_public_status(options, swl_pending_end(&file, status, error)), text, error);
}
