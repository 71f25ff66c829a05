#include "csv.h"

#include "files.h"
#include "numbers.h"

#include <iconv.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define LIMIT_BYTES ((size_t)2048 << 20)
enum { MOST_TITLE_LINES = 50, MOST_COLUMNS = 4096 };

swl_status swl_decode_text(swl_arena *arena, const char *path, char **text, size_t size, swl_error *error) {
    if (strncmp(*text, "\xff\xfe", 2) == 0 || strncmp(*text, "\xfe\xff", 2) == 0) {
        size_t room = 2 * size;
        char *decoded = SWL_NEW(arena, char, room + 1), *out = decoded;
        if (!decoded)
            return SWL_NO_MEMORY(error);
        iconv_t converter = iconv_open("UTF-8", "UTF-16");
        if ((intptr_t)converter == -1)
            return SWL_BAD_INPUT(error, "%s: this system cannot read UTF-16; save the table as UTF-8", path);
        const size_t converted = iconv(converter, text, &size, &out, &room);
        iconv_close(converter);
        if (converted == (size_t)-1)
            return SWL_BAD_INPUT(error, "%s: damaged UTF-16 text", path);
        *text = decoded;
        size = (size_t)(out - decoded);
    }
    if (memchr(*text, '\0', size))
        return SWL_BAD_INPUT(error, "%s: not a text table (if it is UTF-16, it needs a byte-order mark)", path);
    while (strncmp(*text, "\xef\xbb\xbf", 3) == 0)
        *text += 3;
    return SWL_OK;
}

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
            if (strncasecmp(cell, key, length) == 0 && strchr(",;\t\r\n \"(", cell[length]))
                return strcspn(line, ",;\t") < strcspn(line, "\r\n");
            key += length;
        }
    }
    return false;
}

/* Stays at the first line if none has a key. */
static void pass_titles(scanner *s, const char *keys) {
    scanner ahead = *s;
    for (int i = 0; i < MOST_TITLE_LINES && find_row(&ahead); i++) {
        if (line_has_key(ahead.at, keys)) {
            *s = ahead;
            return;
        }
        ahead.at += strcspn(ahead.at, "\r\n");
        pass_line_end(&ahead, *ahead.at);
    }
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

swl_status swl_csv_read_titled(swl_arena *arena, const char *path, const char *keys, swl_csv *table, swl_error *error) {
    char *text;
    size_t size;
    SWL_TRY(swl_read_file(arena, path, LIMIT_BYTES, &text, &size, error));
    *table = (swl_csv){.path = swl_arena_format(arena, "%s", path), .checksum = swl_checksum(0, text, size)};
    if (!table->path)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_decode_text(arena, path, &text, size, error));
    scanner s = {.at = text, .line = 1, .delimiter = ','};
    pass_titles(&s, keys);
    SWL_TRY(read_header(arena, &s, table, error));

    size = strlen(s.at);
    /* A row has at least a character for each cell. */
    const size_t most_rows =
        SWL_MIN(count_character(s.at, size, '\n') + count_character(s.at, size, '\r'), size / table->columns) + 2;
    table->cells = swl_arena_alloc(arena, most_rows, table->columns * sizeof(char *));
    table->lines = SWL_NEW(arena, size_t, most_rows);
    if (!table->cells || !table->lines)
        return SWL_NO_MEMORY(error);
    for (; find_row(&s); table->rows++) {
        const size_t line = table->lines[table->rows] = s.line;
        const size_t cells = cut_row(&s, table->cells + table->rows * table->columns, table->columns);
        if (s.open_quote)
            return SWL_BAD_INPUT(error, "%s: line %zu: a quote is never closed", path, line);
        if (cells != table->columns)
            return SWL_BAD_INPUT(error, "%s: line %zu has %zu cells, but the header has %zu", path, line, cells,
                                 table->columns);
    }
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
    return swl_parse_number(text, value) ? SWL_OK : not_a_number(table, row, column, error);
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

void swl_csv_write_cell(FILE *stream, const char *text) {
    const bool quoted = text[strcspn(text, ",\"\r\n")] != '\0';
    double number;
    if (quoted)
        fputc('"', stream);
    if (*text && strchr("=+-@\t\r", *text) && !swl_parse_number(text, &number))
        fputc('\'', stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted)
        fputc('"', stream);
}

void swl_csv_copy_cell(FILE *stream, const swl_csv *table, size_t row, size_t column) {
    const char *text = swl_csv_text(table, row, column), *comma = table->decimal_comma ? strchr(text, ',') : NULL;
    double number;
    if (comma && swl_csv_number(table, row, column, &number, NULL) == SWL_OK)
        fprintf(stream, "%.*s.%s", (int)(comma - text), text, comma + 1);
    else
        swl_csv_write_cell(stream, text);
}
