#include "csv.h"

#include "encoding.h"
#include "files.h"
#include "numbers.h"
#include "units.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define LIMIT_BYTES ((size_t)2048 << 20)
enum { MOST_TITLE_LINES = 50, MOST_COLUMNS = 4096 };

typedef struct scanner {
    char *at;
    size_t line;
    char delimiter;
    bool open_quote;
} scanner;

static void pass_line_end(scanner *s, char end) {
    if (end)
        s->at += end == '\r' && s->at[1] == '\n' ? 2 : 1;
    s->line++;
}

/* Moves to the next line with content; false at the end of the text. */
static bool find_row(scanner *s) {
    while (*s->at) {
        const size_t length = strcspn(s->at, "\r\n");
        if (*s->at != '#' && strspn(s->at, " \t,;\"") < length)
            return true;
        s->at += length;
        pass_line_end(s, *s->at);
    }
    return false;
}

/* Cuts the next cell out in place. */
static char *cut_cell(scanner *s, bool *ends_row) {
    s->at += strspn(s->at, " ");
    char *cell = s->at, *out = cell;
    bool quoted = *s->at == '"';
    for (s->at += quoted; *s->at && (quoted || (*s->at != s->delimiter && !strchr("\r\n", *s->at))); s->at++) {
        if (quoted && *s->at == '"' && s->at[1] != '"') {
            quoted = false;
            continue;
        }
        s->at += quoted && *s->at == '"';
        s->line += *s->at == '\n';
        *out++ = *s->at;
    }
    s->open_quote = quoted;
    *ends_row = *s->at != s->delimiter;
    if (*ends_row)
        pass_line_end(s, *s->at);
    else
        s->at++;
    while (out > cell && out[-1] == ' ')
        out--;
    *out = '\0';
    return cell;
}

/* Returns the number of cells, not counting empty ones beyond `room`. */
static size_t cut_row(scanner *s, char **cells, size_t room) {
    size_t count = 0;
    for (bool ended = false; !ended;) {
        char *cell = cut_cell(s, &ended);
        if (count < room)
            cells[count] = cell;
        count += count < room || *cell;
    }
    return count;
}

static size_t count_character(const char *text, size_t length, char wanted) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++)
        count += text[i] == wanted;
    return count;
}

static bool line_has_key(const char *line, const char *keys) {
    for (const char *cell = line; *cell && !strchr("\r\n", *cell); cell += strcspn(cell, ",;\t\r\n")) {
        cell += strspn(cell, ",;\t \"");
        for (const char *key = keys; *key; key += *key == '|') {
            const size_t length = strcspn(key, "|");
            if (strncasecmp(cell, key, length) == 0 && strchr(",;\t\r\n \"([", cell[length]))
                return strcspn(line, ",;\t") < strcspn(line, "\r\n");
            key += length;
        }
    }
    return false;
}

/* Stays where it is, and returns false, if no line nearby has a key. */
static bool pass_titles(scanner *s, const char *keys) {
    scanner ahead = *s;
    for (int i = 0; i < MOST_TITLE_LINES && find_row(&ahead); i++) {
        if (line_has_key(ahead.at, keys)) {
            *s = ahead;
            return true;
        }
        ahead.at += strcspn(ahead.at, "\r\n");
        pass_line_end(&ahead, *ahead.at);
    }
    return false;
}

static swl_status read_header(swl_arena *arena, scanner *s, swl_csv *table, swl_error *error) {
    if (!find_row(s))
        return SWL_BAD_INPUT(error, "%s: the table is empty", table->path);
    const size_t length = strcspn(s->at, "\r\n");
    for (const char *other = ";\t"; *other; other++)
        if (count_character(s->at, length, *other) > count_character(s->at, length, s->delimiter))
            s->delimiter = *other;
    table->decimal_comma = s->delimiter != ',';
    const size_t room = count_character(s->at, length, s->delimiter) + 1;
    if (room > MOST_COLUMNS)
        return SWL_BAD_INPUT(error, "%s: more than %d columns", table->path, MOST_COLUMNS);
    if (!(table->names = SWL_NEW(arena, char *, room)))
        return SWL_NO_MEMORY(error);
    table->columns = cut_row(s, table->names, room);
    if (table->columns > room || s->open_quote)
        return SWL_BAD_INPUT(error, "%s: a quote in the header is not closed on its line", table->path);
    return SWL_OK;
}

swl_status swl_csv_read(swl_arena *arena, const char *path, swl_csv *table, swl_error *error) {
    return swl_csv_read_titled(arena, path, "", table, error);
}

/* Where files were joined end to end, passes over the next one's titles and header. */
static swl_status pass_joint(scanner *s, const char *keys, const char *header, swl_csv *table, swl_error *error) {
    enum { TITLE_START = 7 };
    scanner ahead = *s;
    ahead.at += strncmp(ahead.at, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    const size_t length = strlen(header);
    const bool same_title = strlen(table->titles) > TITLE_START && strncmp(ahead.at, table->titles, TITLE_START) == 0 &&
                            pass_titles(&ahead, keys);
    const bool same_header = strncmp(ahead.at, header, length) == 0 && strchr("\r\n", ahead.at[length]);
    if (same_title && !same_header)
        return SWL_BAD_INPUT(error, "%s: line %zu starts a table with other columns; give the two as separate files",
                             table->path, ahead.line);
    if (same_header) {
        *s = ahead;
        s->at += length;
        pass_line_end(s, *s->at);
    }
    return SWL_OK;
}

static bool is_row_of_units(char *const *cells, size_t count) {
    bool has_unit = false;
    for (size_t i = 0; i < count; i++) {
        double number;
        const char *cell = cells[i];
        if (strcmp(cell, "1") != 0 && strncmp(cell, "1/", 2) != 0 &&
            (isdigit((unsigned char)*cell) || swl_parse_number(cell, &number)))
            return false;
        has_unit |= swl_is_unit(cell) || strcmp(cell, "-") == 0;
    }
    return has_unit;
}

/* From names such as "pressure (hPa)". */
static swl_status split_names(swl_arena *arena, swl_csv *table, swl_error *error) {
    table->bare_names = SWL_NEW(arena, const char *, table->columns);
    table->units = SWL_NEW(arena, const char *, table->columns);
    for (size_t c = 0; c < table->columns && !arena->failed; c++) {
        const char *name = table->names[c];
        const size_t length = strlen(name), open = strcspn(name, "([");
        const bool has_unit = open > 0 && open + 1 < length && strchr(")]", name[length - 1]);
        size_t end = has_unit ? open : length;
        while (end > 0 && name[end - 1] == ' ')
            end--;
        char *bare = swl_arena_format(arena, "%.*s", (int)end, name);
        for (char *blank = bare; blank && (blank = strchr(blank, ' '));)
            *blank = '_';
        table->bare_names[c] = bare;
        table->units[c] = has_unit ? swl_arena_format(arena, "%.*s", (int)(length - open - 2), name + open + 1) : "";
    }
    return arena->failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

static swl_status read_rows(swl_arena *arena, scanner *s, const char *keys, const char *header, swl_csv *table,
                            swl_error *error) {
    const size_t size = strlen(s->at);
    /* A row has at least a character for each cell. */
    const size_t most_rows =
        SWL_MIN(count_character(s->at, size, '\n') + count_character(s->at, size, '\r'), size / table->columns) + 2;
    table->cells = swl_arena_alloc(arena, most_rows, table->columns * sizeof(char *));
    table->lines = SWL_NEW(arena, size_t, most_rows);
    if (!table->cells || !table->lines)
        return SWL_NO_MEMORY(error);
    while (find_row(s)) {
        const char *before = s->at;
        SWL_TRY(pass_joint(s, keys, header, table, error));
        if (s->at != before)
            continue;
        char **row = table->cells + table->rows * table->columns;
        const size_t line = table->lines[table->rows] = s->line, cells = cut_row(s, row, table->columns);
        if (s->open_quote)
            return SWL_BAD_INPUT(error, "%s: line %zu: a quote is never closed", table->path, line);
        if (cells != table->columns)
            return SWL_BAD_INPUT(error, "%s: line %zu has %zu cells, but the header has %zu", table->path, line, cells,
                                 table->columns);
        const bool gives_units = table->rows == 0 && *keys && is_row_of_units(row, cells);
        for (size_t c = 0; c < cells && gives_units; c++)
            table->units[c] = *row[c] && strcmp(row[c], "-") != 0 ? row[c] : table->units[c];
        if (gives_units)
            swl_note(table->notes, "line %zu was read as a row of units", line);
        table->rows += !gives_units;
    }
    return SWL_OK;
}

swl_status swl_csv_load(swl_arena *arena, const char *path, swl_csv *table, char **text, swl_error *error) {
    size_t size;
    SWL_TRY(swl_read_file(arena, path, LIMIT_BYTES, text, &size, error));
    *table = (swl_csv){.path = swl_arena_format(arena, "%s", path),
                       .checksum = swl_checksum(0, *text, size),
                       .notes = SWL_NEW(arena, swl_notes, 1)};
    if (!table->path || !table->notes)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_decode_text(arena, path, text, size, error));
    const char *start = *text + strspn(*text, " \t\r\n");
    if (strncasecmp(start, "<html", 5) == 0 || strncasecmp(start, "<!doctype html", 14) == 0)
        return SWL_BAD_INPUT(error, "%s: a web page (HTML), not a table; download the data as plain text", path);
    if (swl_is_utf8(*text))
        return SWL_OK;
    swl_note(table->notes, "the text is not UTF-8, and was read as Windows-1252");
    return swl_from_windows_1252(arena, text, error);
}

swl_status swl_csv_parse(swl_arena *arena, char *text, const char *keys, swl_csv *table, swl_error *error) {
    scanner s = {.at = text, .line = 1, .delimiter = ','};
    if (!pass_titles(&s, keys))
        find_row(&s);
    table->titles = swl_arena_format(arena, "%.*s", (int)SWL_MIN(s.at - text, 1 << 16), text);
    const char *header = swl_arena_format(arena, "%.*s", (int)SWL_MIN(strcspn(s.at, "\r\n"), (size_t)1 << 20), s.at);
    if (!table->titles || !header)
        return SWL_NO_MEMORY(error);
    SWL_TRY(read_header(arena, &s, table, error));
    SWL_TRY(split_names(arena, table, error));
    return read_rows(arena, &s, keys, header, table, error);
}

swl_status swl_csv_read_titled(swl_arena *arena, const char *path, const char *keys, swl_csv *table, swl_error *error) {
    char *text;
    SWL_TRY(swl_csv_load(arena, path, table, &text, error));
    return swl_csv_parse(arena, text, keys, table, error);
}

swl_status swl_csv_conversion(const swl_csv *table, size_t column, const char *wanted, swl_conversion *conversion,
                              swl_error *error) {
    if (!swl_convert_unit(table->units[column], wanted, conversion))
        return SWL_BAD_INPUT(error, "%s: column '%s': the unit '%.40s' cannot be converted to %s", table->path,
                             table->names[column], table->units[column],
                             strcmp(wanted, "1") ? wanted : "a plain number");
    if (swl_changes_values(*conversion))
        swl_note(table->notes, "%s was converted from %s to %s", table->bare_names[column], table->units[column],
                 wanted);
    return SWL_OK;
}

size_t swl_csv_find(const swl_csv *table, const char *name) {
    for (size_t column = 0; column < table->columns; column++)
        if (strcasecmp(table->names[column], name) == 0)
            return column;
    return SWL_NO_COLUMN;
}

swl_status swl_csv_find_once(const swl_csv *table, const char *name, size_t *column, swl_error *error) {
    *column = swl_csv_find(table, name);
    for (size_t other = *column + 1; *column != SWL_NO_COLUMN && other < table->columns; other++)
        if (strcasecmp(table->names[other], name) == 0)
            return SWL_BAD_INPUT(error, "%s: column '%s' appears twice", table->path, table->names[other]);
    return SWL_OK;
}

const char *swl_csv_text(const swl_csv *table, size_t row, size_t column) {
    return table->cells[row * table->columns + column];
}

static swl_status not_a_number(const swl_csv *table, size_t row, size_t column, swl_error *error) {
    return SWL_BAD_INPUT(error, "%s: line %zu, column '%s': '%.40s' is not a number", table->path, table->lines[row],
                         table->names[column], swl_csv_text(table, row, column));
}

swl_status swl_csv_number(const swl_csv *table, size_t row, size_t column, double *value, swl_error *error) {
    const char *text = swl_csv_text(table, row, column);
    *value = NAN;
    if (!*text || strcasecmp(text, "NA") == 0 || strcasecmp(text, "N/A") == 0 || strcmp(text, "#N/A") == 0)
        return SWL_OK;
    char pointed[64];
    const char *comma = table->decimal_comma ? strchr(text, ',') : NULL;
    if (comma && strlen(text) < sizeof pointed) {
        snprintf(pointed, sizeof pointed, "%.*s.%s", (int)(comma - text), text, comma + 1);
        text = pointed;
    }
    return swl_parse_number(text, value) || swl_parse_grouped_number(swl_csv_text(table, row, column), value)
               ? SWL_OK
               : not_a_number(table, row, column, error);
}

swl_status swl_csv_numbers(swl_arena *arena, const swl_csv *table, const char *name, double **values,
                           swl_error *error) {
    size_t column;
    SWL_TRY(swl_csv_find_once(table, name, &column, error));
    if (column == SWL_NO_COLUMN)
        return SWL_BAD_INPUT(error, "%s: no column '%s'", table->path, name);
    if (table->rows == 0)
        return SWL_BAD_INPUT(error, "%s: the table has no rows", table->path);
    if (!(*values = SWL_NEW(arena, double, table->rows)))
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < table->rows; row++) {
        SWL_TRY(swl_csv_number(table, row, column, *values + row, error));
        if (!isfinite((*values)[row]))
            return not_a_number(table, row, column, error);
    }
    return SWL_OK;
}
