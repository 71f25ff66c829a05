#include "csv_scanning.h"

#include "encoding.h"
#include "files.h"
#include "numbers.h"
#include "units.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { MOST_TITLE_LINES = 50, MOST_COLUMNS = 4096 };

static void pass_line_end(swl_csv_scanner *s, char end) {
    if (end)
        s->at += end == '\r' && s->at[1] == '\n' ? 2 : 1;
    s->line++;
}

/* Moves to the next line with content; false at the end of the text. */
static bool find_row(swl_csv_scanner *s) {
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
static char *cut_cell(swl_csv_scanner *s, bool *ends_row) {
    while (*s->at == ' ')
        s->at++;
    char *cell = s->at, *out = cell;
    bool quoted = *s->at == '"';
    for (s->at += quoted; *s->at && (quoted || (*s->at != s->delimiter && *s->at != '\r' && *s->at != '\n')); s->at++) {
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
static size_t cut_row(swl_csv_scanner *s, char **cells, size_t room) {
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
static bool pass_titles(swl_csv_scanner *s, const char *keys) {
    swl_csv_scanner ahead = *s;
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

static swl_status read_header(swl_arena *arena, swl_csv_scanner *s, swl_csv *table, swl_error *error) {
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
static swl_status pass_joint(swl_csv_scanner *s, swl_csv *table, swl_error *error) {
    enum { TITLE_START = 7 };
    swl_csv_scanner ahead = *s;
    ahead.at += strncmp(ahead.at, SWL_UTF8_MARK, 3) == 0 ? 3 : 0;
    const size_t length = strlen(s->header);
    const bool same_title = strlen(table->titles) > TITLE_START && strncmp(ahead.at, table->titles, TITLE_START) == 0 &&
                            pass_titles(&ahead, s->keys);
    const bool same_header = strncmp(ahead.at, s->header, length) == 0 && strchr("\r\n", ahead.at[length]);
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

static swl_status take_units(swl_arena *arena, char *const *row, size_t line, swl_csv *table, swl_error *error) {
    for (size_t c = 0; c < table->columns; c++)
        if (*row[c] && strcmp(row[c], "-") != 0)
            table->units[c] = swl_arena_format(arena, "%s", row[c]);
    swl_note(table->notes, "line %zu was read as a row of units", line);
    return arena->failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

swl_status swl_csv_scan_rows(swl_arena *arena, swl_csv_scanner *s, const char *stop, size_t most_rows, swl_csv *table,
                             swl_error *error) {
    const size_t size = strlen(s->at);
    /* A row has at least a character for each cell. */
    most_rows = SWL_MIN(most_rows, size / table->columns + 2);
    most_rows = SWL_MIN(most_rows, count_character(s->at, size, '\n') + count_character(s->at, size, '\r') + 2);
    table->rows = 0;
    table->cells = swl_arena_alloc(arena, most_rows, table->columns * sizeof(char *));
    table->lines = SWL_NEW(arena, size_t, most_rows);
    if (!table->cells || !table->lines)
        return SWL_NO_MEMORY(error);
    for (swl_csv_scanner next = *s; table->rows < most_rows && find_row(&next) && (!stop || next.at < stop);
         *s = next) {
        const char *before = next.at;
        SWL_TRY(pass_joint(&next, table, error));
        if (next.at != before)
            continue;
        char **row = table->cells + table->rows * table->columns;
        const size_t line = table->lines[table->rows] = next.line, cells = cut_row(&next, row, table->columns);
        if (stop && next.at >= stop)
            break;
        if (next.open_quote)
            return SWL_BAD_INPUT(error, "%s: line %zu: a quote is never closed", table->path, line);
        if (cells != table->columns)
            return SWL_BAD_INPUT(error, "%s: line %zu has %zu cells, but the header has %zu", table->path, line, cells,
                                 table->columns);
        if (!next.has_met_values && *s->keys && is_row_of_units(row, cells))
            SWL_TRY(take_units(s->header_arena, row, line, table, error));
        else {
            next.has_met_values = true;
            table->rows++;
        }
    }
    return SWL_OK;
}

swl_status swl_csv_start(swl_arena *arena, const char *path, const char *text, bool is_windows_1252, swl_csv *table,
                         swl_error *error) {
    *table = (swl_csv){.path = swl_arena_format(arena, "%s", path), .notes = SWL_NEW(arena, swl_notes, 1)};
    if (!table->path || !table->notes)
        return SWL_NO_MEMORY(error);
    text += strspn(text, " \t\r\n");
    if (strncasecmp(text, "<html", 5) == 0 || strncasecmp(text, "<!doctype html", 14) == 0)
        return SWL_BAD_INPUT(error, "%s: a web page (HTML), not a table; download the data as plain text", path);
    if (is_windows_1252)
        swl_note(table->notes, "the text is not UTF-8, and was read as Windows-1252");
    return SWL_OK;
}

swl_status swl_csv_load(swl_arena *arena, const char *path, swl_csv *table, char **text, swl_error *error) {
    size_t size;
    SWL_TRY(swl_read_file(arena, path, SWL_CSV_LIMIT_BYTES, text, &size, error));
    const uint32_t checksum = swl_checksum(0, *text, size);
    SWL_TRY(swl_decode_text(arena, path, text, size, error));
    const bool is_utf8 = swl_is_utf8(*text);
    SWL_TRY(swl_csv_start(arena, path, *text, !is_utf8, table, error));
    table->checksum = checksum;
    return is_utf8 ? SWL_OK : swl_from_windows_1252(arena, text, error);
}

swl_status swl_csv_scan_header(swl_arena *arena, char *text, const char *keys, swl_csv_scanner *s, swl_csv *table,
                               swl_error *error) {
    *s = (swl_csv_scanner){.at = text, .line = 1, .delimiter = ',', .keys = keys, .header_arena = arena};
    if (!pass_titles(s, keys))
        find_row(s);
    table->titles = swl_arena_format(arena, "%.*s", (int)SWL_MIN(s->at - text, 1 << 16), text);
    s->header = swl_arena_format(arena, "%.*s", (int)SWL_MIN(strcspn(s->at, "\r\n"), (size_t)1 << 20), s->at);
    if (!table->titles || !s->header)
        return SWL_NO_MEMORY(error);
    SWL_TRY(read_header(arena, s, table, error));
    return split_names(arena, table, error);
}

swl_status swl_csv_parse(swl_arena *arena, char *text, const char *keys, swl_csv *table, swl_error *error) {
    swl_csv_scanner s;
    SWL_TRY(swl_csv_scan_header(arena, text, keys, &s, table, error));
    return swl_csv_scan_rows(arena, &s, NULL, SIZE_MAX, table, error);
}

swl_status swl_csv_read_titled(swl_arena *arena, const char *path, const char *keys, swl_csv *table, swl_error *error) {
    char *text;
    SWL_TRY(swl_csv_load(arena, path, table, &text, error));
    return swl_csv_parse(arena, text, keys, table, error);
}
