#include "csv.h"

#include "numbers.h"

#include <math.h>
#include <string.h>
#include <strings.h>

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
    if (swl_parse_number(text, value))
        return SWL_OK;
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
