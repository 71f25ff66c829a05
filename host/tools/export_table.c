/* A look-up table as ordinary floats on named axes. */
#include "chunk_writer.h"
#include "netcdf_file.h"
#include "options.h"
#include "plain_table.h"
#include "shipped_data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { EXPORT_FORMAT = 1 };

typedef struct exporter {
    swl_plain_table table;
    swl_path path, recipe;
} exporter;

static int put_nodes(int file, int variable, const swl_plain_axis *axis) {
    for (size_t node = 0; node < (size_t)axis->nodes; node++) {
        /* The axes' constants are floats. Rounding lets a reader select a node by the number that it stands for. */
        const double value = axis->at ? round(axis->at((float)node) * 1e4) / 1e4 : axis->first + (double)node;
        const char *label = axis->labels ? axis->labels[node] : NULL;
        NC_TRY(label ? nc_put_var1_string(file, variable, &node, &label)
                     : nc_put_var1_double(file, variable, &node, &value));
    }
    return NC_NOERR;
}

static int define_axis(int file, const swl_plain_axis *axis, int *dimension) {
    int variable;
    if (nc_inq_dimid(file, axis->name, dimension) == NC_NOERR)
        return NC_NOERR;
    NC_TRY(nc_def_dim(file, axis->name, (size_t)axis->nodes, dimension));
    NC_TRY(nc_def_var(file, axis->name,
                      axis->labels ? NC_STRING
                      : axis->at   ? NC_DOUBLE
                                   : NC_INT,
                      1, dimension, &variable));
    NC_TRY(swl_put_text(file, variable, "long_name", axis->long_name));
    NC_TRY(swl_put_text(file, variable, "units", axis->units));
    return put_nodes(file, variable, axis);
}

static int put_values(int file, int variable, const swl_plain_variable *plain) {
    size_t count = 1;
    for (int axis = 0; axis < plain->rank; axis++)
        count *= (size_t)plain->axes[axis].nodes;
    float *values = malloc(count * sizeof *values);
    if (!values)
        return NC_ENOMEM;
    for (size_t i = 0; i < count; i++) {
        size_t offset = 0, rest = i;
        for (int axis = plain->rank - 1; axis >= 0; rest /= (size_t)plain->axes[axis--].nodes)
            offset += rest % (size_t)plain->axes[axis].nodes * plain->strides[axis];
        values[i] = plain->first[offset];
    }
    const int code = nc_put_var_float(file, variable, values);
    free(values);
    return code;
}

static int define(int file, const void *context) {
    const exporter *e = context;
    const int format = EXPORT_FORMAT;
    for (const swl_plain_variable *plain = e->table.variables; plain < e->table.variables + e->table.count; plain++) {
        int dimensions[SWL_MOST_PLAIN_AXES], variable;
        for (int axis = 0; axis < plain->rank; axis++)
            NC_TRY(define_axis(file, &plain->axes[axis], &dimensions[axis]));
        NC_TRY(nc_def_var(file, plain->name, NC_FLOAT, plain->rank, dimensions, &variable));
        NC_TRY(swl_put_text(file, variable, "long_name", plain->long_name));
        NC_TRY(swl_put_text(file, variable, "units", plain->units));
        NC_TRY(put_values(file, variable, plain));
    }
    NC_TRY(swl_put_text(file, NC_GLOBAL, "table",
                        swl_path_format("%s.nc %08x", e->table.file.name, e->table.file.identity).text));
    NC_TRY(swl_put_text(file, NC_GLOBAL, "recipe", e->recipe.text));
    NC_TRY(swl_put_text(file, NC_GLOBAL, "swathlight_version", swl_version()));
    return nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &format);
}

/* A file, or else the name of a shipped table. */
static swl_status find_table(const char *table, swl_path *path, swl_error *error) {
    enum { MOST_LISTED = 24 };
    *path = swl_path_format("%s", table);
    if (swl_exists(table) || strchr(table, '/'))
        return SWL_OK;
    swl_path folder, shipped[MOST_LISTED], names = {""};
    SWL_TRY(swl_shipped_folder("luts", &folder, error));
    const size_t count = swl_list_folder(folder.text, ".nc", shipped, MOST_LISTED);
    for (size_t i = 0; i < count && i < MOST_LISTED; i++) {
        const swl_path name = swl_path_name(shipped[i].text);
        *path = shipped[i];
        if (strcmp(name.text, table) == 0 || strcmp(name.text, swl_path_format("%s.nc", table).text) == 0)
            return SWL_OK;
        names = swl_path_format("%s%s%.*s", names.text, i ? ", " : "", (int)strlen(name.text) - 3, name.text);
    }
    return SWL_BAD_INPUT(error, "%s: No such file, and the shipped tables are %s", table, names.text);
}

static swl_status read_table(swl_arena *arena, exporter *e, const swl_options *options, swl_error *error) {
    swl_netcdf_file *file;
    swl_error reason;
    SWL_TRY(swl_netcdf_file_open(NULL, e->path.text, &file, error));
    const swl_path name = swl_netcdf_text(file, "contents");
    e->recipe = swl_netcdf_text(file, "recipe");
    swl_netcdf_file_close(file);
    const swl_status status = swl_plain_table_of(arena, name.text, &e->table, &reason);
    if (status != SWL_OK)
        return SWL_FAIL(error, status, "%s: %s", e->path.text, reason.message);
    return swl_grid_file_fill(&e->table.file, e->path.text, swl_options_workers(options).threads, error);
}

static swl_status export_table(swl_arena *arena, const char *table, const char *output, const swl_options *options,
                               swl_pending_file *file, swl_error *error) {
    exporter *e = SWL_NEW(arena, exporter, 1);
    swl_chunk_writer *writer = NULL;
    if (!e)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_check_output_name(output, SWL_AS_NETCDF, error));
    SWL_TRY(find_table(table, &e->path, error));
    SWL_TRY(read_table(arena, e, options, error));
    SWL_TRY(swl_check_not_input(output, e->path.text, error));
    SWL_TRY(swl_pending_begin(file, output, options->overwrite, error));
    const swl_status status = swl_chunk_writer_open(file->temporary.text, output, define, e, &writer, error);
    return swl_chunk_writer_close(writer, status, error);
}

swl_status swl_export_table(const char *table, const char *output, const swl_options *options, swl_error *error) {
    if (!table || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_export_table needs a table and an output");
    swl_arena arena = {0};
    swl_pending_file file = {0};
    const swl_status status = export_table(&arena, table, output, swl_options_or_defaults(options), &file, error);
    swl_arena_free(&arena);
    return swl_pending_end(&file, status, error);
}
