#include "agreement.h"
#include "csv.h"
#include "numbers.h"
#include "options.h"
#include "text.h"
#include "timestamp.h"

#include <math.h>
#include <string.h>

enum { MATCHUP_FORMAT = 1 };
enum { PLOT, SUMMARY, PAIRS, FILES };

typedef struct matchup {
    swl_arena arena;
    swl_stations stations;
    swl_pending_file files[FILES];
    swl_pair *pairs;
    swl_agreement agreements[SWL_MOST_AGREEMENTS];
    size_t agreement_count;
} matchup;

static void write_numbers(FILE *stream, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        fprintf(stream, ",%s", isfinite(values[i]) ? swl_format_number(values[i], 7).text : "");
}

static void write_pairs(const matchup *m, FILE *stream) {
    fputs("format,site,product,time,quantity,latitude,longitude,row,column,station,station_records,minutes_apart,"
          "satellite,dispersion,valid_pixels,used,assumptions\n",
          stream);
    for (const swl_pair *p = m->pairs; p; p = p->next) {
        const double values[] = {p->latitude,       p->longitude,     p->row,       p->column,     p->station,
                                 p->records,        p->minutes_apart, p->satellite, p->dispersion, p->valid_pixels,
                                 swl_pair_counts(p)};
        fprintf(stream, "%d,", MATCHUP_FORMAT);
        swl_csv_write_cell(stream, p->site);
        fputc(',', stream);
        swl_csv_write_cell(stream, swl_path_name(p->product).text);
        fprintf(stream, ",%s,%s", swl_format_time(p->unix_s).text, p->quantity);
        write_numbers(stream, values, SWL_COUNT(values));
        fputc(',', stream);
        if (p == m->pairs)
            swl_csv_write_notes(stream, &m->stations.records->notes);
        fputc('\n', stream);
    }
}

static void write_summary(const matchup *m, FILE *stream) {
    fputs("format,quantity,matchups,bias,rms,slope,intercept,correlation,dispersion\n", stream);
    for (const swl_agreement *a = m->agreements; a < m->agreements + m->agreement_count; a++) {
        const double values[] = {a->count, a->bias, a->rms, a->slope, a->intercept, a->correlation, a->dispersion};
        fprintf(stream, "%d,%s", MATCHUP_FORMAT, a->quantity);
        write_numbers(stream, values, SWL_COUNT(values));
        fputc('\n', stream);
    }
}

static swl_status write_files(matchup *m, swl_error *error) {
    for (int i = SUMMARY; i <= PAIRS; i++) {
        FILE *stream;
        SWL_TRY(swl_pending_open(&m->files[i], &stream, error));
        (i == SUMMARY ? write_summary : write_pairs)(m, stream);
        SWL_TRY(swl_pending_close(&m->files[i], stream, SWL_OK, error));
    }
    return swl_draw_agreements(&m->arena, m->pairs, m->agreements, m->agreement_count, &m->files[PLOT], error);
}

static void tell(const matchup *m, FILE *out) {
    if (!m->agreement_count)
        fputs(m->pairs ? "no match-ups: every window has too few valid pixels\n"
                       : "no match-ups: no record is near a product in both place and time\n",
              out);
    for (const swl_agreement *a = m->agreements; a < m->agreements + m->agreement_count; a++)
        fprintf(out, "%-16s %4d match-ups   bias %-10s rms %-10s dispersion %s\n", a->quantity, a->count,
                swl_format_number(a->bias, 3).text, swl_format_number(a->rms, 3).text,
                swl_format_number(a->dispersion, 3).text);
    fprintf(out, "wrote %s, %s and %s\n", m->files[PAIRS].final.text, m->files[SUMMARY].final.text,
            m->files[PLOT].final.text);
}

static swl_status run(matchup *m, const char *stations, const char *const *products, size_t count, const char *output,
                      const swl_options *options, swl_error *error) {
    const size_t length = strlen(output);
    const int stem = (int)(length > 4 && strcmp(output + length - 4, ".csv") == 0 ? length - 4 : length);
    const swl_path paths[FILES] = {swl_path_format("%.*s.png", stem, output),
                                   swl_path_format("%.*s.summary.csv", stem, output), swl_path_format("%s", output)};
    SWL_TRY(swl_check_output_name(output, SWL_AS_CSV, error));
    SWL_TRY(swl_stations_read(stations, &m->stations, error));
    for (int i = FILES - 1; i >= 0; i--) {
        for (size_t k = 0; k <= count; k++)
            SWL_TRY(swl_check_not_input(paths[i].text, k < count ? products[k] : stations, error));
        SWL_TRY(swl_pending_begin(&m->files[i], paths[i].text, options->overwrite, error));
    }
    for (size_t i = 0; i < count; i++)
        SWL_TRY(swl_find_pairs(&m->arena, &m->stations, products[i], options->matchup_minutes, &m->pairs, error));
    swl_tell_notes(options, swl_path_name(stations).text, &m->stations.records->notes);
    m->agreement_count = swl_agreements_of(m->pairs, m->agreements);
    return write_files(m, error);
}

swl_status swl_matchup(const char *stations, const char *const *products, size_t count, const char *output,
                       const swl_options *options, char **text, swl_error *error) {
    if (!stations || !products || !count || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "a match-up needs stations, at least one product, and an output");
    matchup m = {0};
    swl_text out;
    SWL_TRY(swl_text_begin(&out, error));
    swl_status status = run(&m, stations, products, count, output, swl_options_or_defaults(options), error);
    for (int i = 0; i < FILES; i++)
        status = swl_pending_end(&m.files[i], status, error);
    tell(&m, out.stream);
    swl_table_destroy(m.stations.records);
    swl_arena_free(&m.arena);
    return swl_text_end(&out, status, text, error);
}
