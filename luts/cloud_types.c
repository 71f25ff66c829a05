#include "cloud_types.h"

#include "cloud_axes.h"
#include "files.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { FORMAT = 1 };

static const char *const TRAITS[SWL_CLOUD_TRAITS] = {"top_hpa", "top_kelvin", "cot", "mean", "homogeneity", "entropy"};

static swl_status find_column(const swl_csv *table, const char *name, size_t *column, swl_error *error) {
    *column = swl_csv_find(table, name);
    return *column != SWL_NO_COLUMN ? SWL_OK : SWL_BAD_INPUT(error, "%s: no column '%s'", table->path, name);
}

static swl_status number_between(const swl_csv *table, size_t row, const char *name, double least, double most,
                                 float *number, swl_error *error) {
    size_t column;
    double value;
    SWL_TRY(find_column(table, name, &column, error));
    SWL_TRY(swl_csv_number(table, row, column, &value, error));
    if (!(value >= least && value <= most))
        return SWL_BAD_INPUT(error, "%s: line %zu, column '%s': '%s' is not between %g and %g", table->path,
                             table->lines[row], name, swl_csv_text(table, row, column), least, most);
    *number = (float)value;
    return SWL_OK;
}

swl_status swl_cloud_model_in_row(const swl_csv *table, size_t row, int *model, swl_error *error) {
    float format, profile;
    size_t column;
    SWL_TRY(number_between(table, row, "format", FORMAT, FORMAT, &format, error));
    SWL_TRY(number_between(table, row, "profile", 1, SWL_CLOUD_PROFILES, &profile, error));
    SWL_TRY(find_column(table, "phase", &column, error));
    const bool ice = strcasecmp(swl_csv_text(table, row, column), "ice") == 0;
    if ((!ice && strcasecmp(swl_csv_text(table, row, column), "liquid") != 0) || profile != floorf(profile))
        return SWL_BAD_INPUT(error, "%s: line %zu: the phase is liquid or ice, and the profile 1 or 2", table->path,
                             table->lines[row]);
    *model = (ice ? SWL_CLOUD_ICE : SWL_CLOUD_LIQUID) * SWL_CLOUD_PROFILES + (int)profile - 1;
    return SWL_OK;
}

/* Counts the limits that are set, and the columns that could set one. */
static swl_status read_limits(const swl_csv *table, size_t row, swl_cloud_type *type, size_t *limits, size_t *columns,
                              swl_error *error) {
    *limits = *columns = 0;
    for (int i = 0; i < 2 * SWL_CLOUD_TRAITS; i++) {
        const size_t column = swl_csv_find(table, swl_path_format("%s_%s", TRAITS[i / 2], i % 2 ? "max" : "min").text);
        double value = NAN;
        if (column != SWL_NO_COLUMN)
            SWL_TRY(swl_csv_number(table, row, column, &value, error));
        (i % 2 ? type->most : type->least)[i / 2] = (float)value;
        *limits += isnan(value) ? 0U : 1U;
        *columns += column != SWL_NO_COLUMN;
    }
    return SWL_OK;
}

static swl_status read_type(const swl_csv *table, size_t row, swl_cloud_type *type, swl_error *error) {
    enum { OTHER_COLUMNS = 7 };
    float factor;
    size_t limits, columns;
    SWL_TRY(swl_cloud_model_in_row(table, row, &type->model, error));
    SWL_TRY(number_between(table, row, "thickness_m", 10, 20000, &type->thickness_m, error));
    SWL_TRY(number_between(table, row, "thickness_exponent", 0, 1, &type->thickness_exponent, error));
    SWL_TRY(number_between(table, row, "thickness_factor", 1.01, 100, &factor, error));
    type->ln_thickness_sigma = logf(factor);
    SWL_TRY(read_limits(table, row, type, &limits, &columns, error));
    /* A misspelt limit would otherwise be no limit. */
    if (columns + OTHER_COLUMNS != table->columns)
        return SWL_BAD_INPUT(error,
                             "%s: has an unknown column; limits are top_hpa, top_kelvin, cot, mean, homogeneity or "
                             "entropy, with _min or _max",
                             table->path);
    if (row + 1 == table->rows && limits)
        return SWL_BAD_INPUT(error, "%s: line %zu: the last type takes all other clouds, so it can have no limits",
                             table->path, table->lines[row]);
    return SWL_OK;
}

swl_status swl_cloud_types_read(swl_arena *arena, const char *path, swl_cloud_types *types, swl_error *error) {
    swl_csv table;
    size_t names;
    SWL_TRY(swl_csv_read(arena, path, &table, error));
    SWL_TRY(find_column(&table, "name", &names, error));
    if (table.rows < 1 || table.rows > SWL_MOST_CLOUD_TYPES)
        return SWL_BAD_INPUT(error, "%s: has %zu types, not 1 to %d", path, table.rows, SWL_MOST_CLOUD_TYPES);
    *types = (swl_cloud_types){.count = (int)table.rows, .names = "none", .checksum = table.checksum};
    for (size_t row = 0; row < table.rows; row++) {
        const char *name = swl_csv_text(&table, row, names);
        if (!*name || name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-")])
            return SWL_BAD_INPUT(error, "%s: line %zu: a name is one word of letters, digits, _ and -", path,
                                 table.lines[row]);
        SWL_TRY(read_type(&table, row, &types->types[row], error));
        if (!(types->names = swl_arena_format(arena, "%s %s", types->names, name)))
            return SWL_NO_MEMORY(error);
    }
    return SWL_OK;
}
