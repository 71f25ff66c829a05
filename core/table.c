#include "table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

swl_table *swl_table_create(size_t rows) {
    swl_arena arena = {0};
    swl_table *table = SWL_NEW(&arena, swl_table, 1);
    if (table) {
        table->arena = arena;
        table->rows = rows;
        table->origin = "pixels";
    }
    return table;
}

void swl_table_destroy(swl_table *table) {
    if (table)
        swl_arena_free(&table->arena);
}

const swl_column *swl_table_find(const swl_table *table, const char *name) {
    for (size_t i = 0; i < table->count; i++)
        if (strcasecmp(table->columns[i].name, name) == 0)
            return &table->columns[i];
    return NULL;
}

swl_column *swl_table_column(swl_table *table, const char *name) {
    const swl_column *known = swl_table_find(table, name);
    if (known)
        return &table->columns[known - table->columns];
    const char *copy = swl_arena_format(&table->arena, "%s", name);
    double *values = SWL_NEW(&table->arena, double, table->rows);
    if (!copy || !values || table->count == SWL_MOST_TABLE_COLUMNS)
        return NULL;
    for (size_t row = 0; row < table->rows; row++)
        values[row] = NAN;
    table->columns[table->count] = (swl_column){copy, copy, values};
    return &table->columns[table->count++];
}

swl_status swl_table_set(swl_table *table, const char *name, const double *values, swl_error *error) {
    if (!table || !name || !values)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_table_set needs a table, a name and values");
    const swl_column *column = swl_table_column(table, name);
    if (!column)
        return SWL_NO_MEMORY(error);
    memmove(column->values, values, table->rows * sizeof *values);
    return SWL_OK;
}

const double *swl_table_get(const swl_table *table, const char *name) {
    const swl_column *column = swl_table_find(table, name);
    return column ? column->values : NULL;
}

const char *swl_table_name(const swl_table *table, size_t index) {
    return index < table->count ? table->columns[index].name : NULL;
}

size_t swl_table_rows(const swl_table *table) {
    return table->rows;
}
