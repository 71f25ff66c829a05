#include "seabass.h"

#include "numbers.h"
#include "text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_HEADER_LINES = 2000, MOST_FIELDS = 4096 };

typedef struct seabass {
    const char *path;
    char *header[MOST_HEADER_LINES];
    size_t header_lines, count, unit_count;
    char *fields[MOST_FIELDS], *units[MOST_FIELDS], *cells[MOST_FIELDS];
    const char *delimiters;
    double absent[3];
} seabass;

bool swl_is_seabass(const char *text) {
    return strncasecmp(text + strspn(text, " \t\r\n"), "/begin_header", 13) == 0;
}

static char *cut_line(char **text) {
    const bool ends_in_two = strncmp(*text + strcspn(*text, "\r\n"), "\r\n", 2) == 0;
    char *line = strsep(text, "\r\n");
    *text = ends_in_two ? *text + 1 : *text;
    return line + strspn(line, " \t");
}

/* Empty if there is none. */
static char *header_value(const seabass *s, const char *key) {
    static char none[] = "";
    for (size_t i = 0; i < s->header_lines; i++)
        if (s->header[i][0] == '/' && strncasecmp(s->header[i] + 1, key, strlen(key)) == 0 &&
            s->header[i][strlen(key) + 1] == '=')
            return s->header[i] + strlen(key) + 2;
    return none;
}

/* Without a unit, as in 58.27[DEG], and safe in a cell. */
static swl_path bare_value(const seabass *s, const char *key) {
    const char *value = header_value(s, key);
    return swl_path_format("%.*s", (int)strcspn(value, "[\"\t"), value);
}

/* A run of blanks is one delimiter. Returns MOST_FIELDS + 1 for too many. */
static size_t split(char *line, const char *delimiters, char **cells) {
    size_t count = 0;
    while (line && *line && count <= MOST_FIELDS) {
        char *cell = strsep(&line, delimiters);
        if ((*cell || *delimiters == ',') && count++ < MOST_FIELDS)
            cells[count - 1] = cell + strspn(cell, " ");
    }
    return count;
}

static const char *cell_named(const seabass *s, const char *name) {
    for (size_t i = 0; i < s->count; i++)
        if (strcasecmp(s->fields[i], name) == 0)
            return s->cells[i];
    return NULL;
}

static bool is_absent(const seabass *s, const char *cell) {
    double value;
    return swl_parse_number(cell, &value) && (value == s->absent[0] || value == s->absent[1] || value == s->absent[2]);
}

static bool is_rewritten(const char *field) {
    return strcasestr(" station lat lon date time year month day hour minute second ",
                      swl_path_format(" %s ", field).text);
}

/* The header's position serves only where it is a point. */
static void write_position(const seabass *s, const char *field, const char *key, const char *opposite, FILE *out) {
    const char *own = cell_named(s, field);
    const swl_path stated = bare_value(s, key);
    double first, second;
    const bool is_point = swl_parse_number(stated.text, &first) &&
                          swl_parse_number(bare_value(s, opposite).text, &second) && fabs(first - second) < 0.01;
    fprintf(out, "\t%s", own ? (is_absent(s, own) ? "" : own) : is_point ? stated.text : "");
}

static void write_time(const seabass *s, FILE *out) {
    const char *date = cell_named(s, "date"), *time = cell_named(s, "time"), *year = cell_named(s, "year"),
               *month = cell_named(s, "month"), *day = cell_named(s, "day"), *hour = cell_named(s, "hour"),
               *minute = cell_named(s, "minute"), *second = cell_named(s, "second");
    const char *const parts[] = {date, time, year, month, day, hour, minute};
    fputc('\t', out);
    for (size_t i = 0; i < SWL_COUNT(parts); i++)
        if (parts[i] && is_absent(s, parts[i]))
            return;
    if (year && month && day && !date)
        fprintf(out, "%s-%s-%s ", year, month, day);
    else
        fprintf(out, "%s ", date ? date : bare_value(s, "start_date").text);
    if (hour && minute && !time)
        fprintf(out, "%s:%s:%s", hour, minute, second && !is_absent(s, second) ? second : "0");
    else
        fputs(time ? time : bare_value(s, "start_time").text, out);
}

static void write_row(const seabass *s, FILE *out) {
    const char *station = cell_named(s, "station");
    /* The blank keeps a name with '#' from starting a comment. */
    fprintf(out, " %s", station ? station : bare_value(s, "station").text);
    write_position(s, "lat", "north_latitude", "south_latitude", out);
    write_position(s, "lon", "east_longitude", "west_longitude", out);
    write_time(s, out);
    for (size_t i = 0; i < s->count; i++)
        if (!is_rewritten(s->fields[i]))
            fprintf(out, "\t%s", is_absent(s, s->cells[i]) ? "" : s->cells[i]);
}

static swl_status read_header(seabass *s, char **text, FILE *out, swl_error *error) {
    static const char *const absent_keys[] = {"missing", "below_detection_limit", "above_detection_limit"};
    for (char *line; strncasecmp(line = cut_line(text), "/end_header", 11) != 0; fputc('\n', out)) {
        if (!*text || s->header_lines == MOST_HEADER_LINES)
            return SWL_BAD_INPUT(error, "%s: a SeaBASS file with no /end_header in its first %d lines", s->path,
                                 MOST_HEADER_LINES);
        s->header[s->header_lines++] = line;
    }
    for (size_t i = 0; i < SWL_COUNT(absent_keys); i++)
        if (!swl_parse_number(header_value(s, absent_keys[i]), &s->absent[i]))
            s->absent[i] = NAN;
    s->delimiters = strncasecmp(header_value(s, "delimiter"), "comma", 5) == 0 ? ",\t" : " \t";
    s->count = split(header_value(s, "fields"), ",\t", s->fields);
    s->unit_count = split(header_value(s, "units"), ",\t", s->units);
    if (s->count == 0 || s->count > MOST_FIELDS || (s->unit_count && s->unit_count != s->count))
        return SWL_BAD_INPUT(error, "%s: a SeaBASS file needs 1 to %d /fields, and as many /units", s->path,
                             MOST_FIELDS);
    fputs("site\tlatitude\tlongitude\ttime", out);
    for (size_t i = 0; i < s->count; i++)
        if (!is_rewritten(s->fields[i]))
            fprintf(out, "\t%s (%s)", s->fields[i], s->unit_count ? s->units[i] : "");
    return SWL_OK;
}

static swl_status recast(seabass *s, char *text, FILE *out, swl_error *error) {
    SWL_TRY(read_header(s, &text, out, error));
    for (size_t number = s->header_lines + 2; text; number++) {
        char *line = cut_line(&text);
        fputc('\n', out);
        if (!*line || *line == '!')
            continue;
        const size_t count = split(line, s->delimiters, s->cells);
        if (count != s->count)
            return SWL_BAD_INPUT(error, "%s: line %zu has %zu cells, but /fields has %zu", s->path, number, count,
                                 s->count);
        write_row(s, out);
    }
    return SWL_OK;
}

swl_status swl_seabass_to_table(swl_arena *arena, const char *path, char **text, swl_error *error) {
    seabass *s = SWL_NEW(arena, seabass, 1);
    swl_text out;
    char *table;
    if (!s)
        return SWL_NO_MEMORY(error);
    s->path = path;
    SWL_TRY(swl_text_begin(&out, error));
    SWL_TRY(swl_text_end(&out, recast(s, *text, out.stream, error), &table, error));
    *text = swl_arena_format(arena, "%s", table);
    free(table);
    return *text ? SWL_OK : SWL_NO_MEMORY(error);
}
