#include "csv.h"

#include "numbers.h"

#include <string.h>

void swl_csv_write_cell(FILE *stream, const char *text) {
    const bool quoted = text[strcspn(text, ",\"\r\n")] != '\0';
    double number;
    if (quoted)
        putc_unlocked('"', stream);
    if (*text && strchr("=+-@\t\r", *text) && !swl_parse_number(text, &number))
        putc_unlocked('\'', stream);
    for (; *text; text++) {
        if (*text == '"')
            putc_unlocked('"', stream);
        putc_unlocked(*text, stream);
    }
    if (quoted)
        putc_unlocked('"', stream);
}

void swl_csv_copy_cell(FILE *stream, const swl_csv *table, size_t row, size_t column) {
    const char *text = swl_csv_text(table, row, column), *comma = table->decimal_comma ? strchr(text, ',') : NULL;
    double number;
    if (comma && !text[strcspn(text, ". '")] && swl_csv_number(table, row, column, &number, NULL) == SWL_OK &&
        !strchr(comma + 1, ','))
        fprintf(stream, "%.*s.%s", (int)(comma - text), text, comma + 1);
    else
        swl_csv_write_cell(stream, text);
}

void swl_csv_write_notes(FILE *stream, const swl_notes *notes) {
    swl_notes line = *notes;
    for (char *end = line.text; (end = strchr(end, '\n'));)
        *end = '|';
    swl_csv_write_cell(stream, line.text);
}
