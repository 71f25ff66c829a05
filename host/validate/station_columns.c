#include "station_columns.h"

#include "files.h"

#include <math.h>
#include <string.h>
#include <strings.h>

size_t swl_station_column(const swl_csv *text, const char *names) {
    for (; *names; names += *names == '|') {
        const size_t length = strcspn(names, "|");
        const swl_path name = swl_path_format("%.*s", (int)length, names);
        for (size_t column = 0; column < text->columns; column++)
            if (strcasecmp(text->names[column], name.text) == 0 || strcasecmp(text->bare_names[column], name.text) == 0)
                return column;
        names += length;
    }
    return SWL_NO_COLUMN;
}

swl_status swl_station_number(const swl_csv *text, size_t row, size_t column, double *value, swl_error *error) {
    *value = NAN;
    if (column != SWL_NO_COLUMN)
        SWL_TRY(swl_csv_number(text, row, column, value, error));
    *value = *value > -999 && isfinite(*value) ? *value : NAN;
    return SWL_OK;
}

swl_status swl_station_take(const swl_csv *text, size_t from, const char *name, double factor, swl_table *records,
                            swl_error *error) {
    const swl_column *column = swl_table_column(records, name);
    if (!column)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < text->rows; row++) {
        SWL_TRY(swl_station_number(text, row, from, &column->values[row], error));
        column->values[row] *= factor;
    }
    return SWL_OK;
}
