/* Each grid is one variable of bytes: its planes' streams end to end. Attributes give their ends and its shape. */
#include "grid.h"

#include "files.h"
#include "grid_codec.h"
#include "netcdf_access.h"
#include "parallel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PLANES = 32 };

swl_grid_file swl_grid_file_of(const char *kind, const char *subject, int format_version, swl_grid *grids,
                               size_t grid_count) {
    swl_grid_file file = {.format_version = format_version, .grids = grids, .grid_count = grid_count};
    snprintf(file.name, sizeof file.name, "%s_%s", kind, subject);
    return file;
}

bool swl_grid_file_allocate(swl_arena *arena, const swl_grid_file *file) {
    for (swl_grid *grid = file->grids; grid < file->grids + file->grid_count; grid++)
        grid->texels = SWL_NEW(arena, float, (swl_grid_texels(grid) + 1) * SWL_TEXEL_COMPONENTS);
    return !arena->failed;
}

typedef struct stored_grid {
    const swl_grid *grid;
    const char *path;
    unsigned char *streams;
    unsigned ends[MOST_PLANES];
} stored_grid;

static int write_streams(int file, stored_grid *stored, uint32_t *identity) {
    const swl_grid *grid = stored->grid;
    const int shape[] = {grid->nodes[0], grid->nodes[1], grid->nodes[2], grid->slabs};
    unsigned size = 0;
    for (size_t plane = 0; plane < (size_t)grid->nodes[2]; plane++) {
        const size_t bytes = swl_plane_encode(grid, plane, stored->streams + size);
        if (bytes == 0)
            return NC_ERANGE;
        stored->ends[plane] = size += (unsigned)bytes;
    }
    int dimension, variable;
    *identity = swl_checksum(*identity, stored->streams, size);
    NC_TRY(nc_def_dim(file, swl_path_format("%s_bytes", grid->name).text, size, &dimension));
    NC_TRY(nc_def_var(file, grid->name, NC_UBYTE, 1, &dimension, &variable));
    NC_TRY(nc_put_att_int(file, variable, "nodes_and_slabs", NC_INT, SWL_COUNT(shape), shape));
    NC_TRY(nc_put_att_float(file, variable, "lane_step", NC_FLOAT, SWL_TEXEL_COMPONENTS, grid->component_step));
    NC_TRY(nc_put_att_uint(file, variable, "plane_ends", NC_UINT, (size_t)grid->nodes[2], stored->ends));
    return nc_put_var_uchar(file, variable, stored->streams);
}

static int write_contents(int file, const swl_grid_file *table, const char *recipe) {
    uint32_t identity = 0;
    for (const swl_grid *grid = table->grids; grid < table->grids + table->grid_count; grid++) {
        stored_grid stored = {.grid = grid, .streams = malloc(swl_plane_room(grid) * (size_t)grid->nodes[2])};
        const int code = stored.streams ? write_streams(file, &stored, &identity) : NC_ENOMEM;
        free(stored.streams);
        NC_TRY(code);
    }
    NC_TRY(nc_put_att_text(file, NC_GLOBAL, "contents", strlen(table->name), table->name));
    NC_TRY(nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &table->format_version));
    NC_TRY(nc_put_att_uint(file, NC_GLOBAL, "identity", NC_UINT, 1, &identity));
    return nc_put_att_text(file, NC_GLOBAL, "recipe", strlen(recipe), recipe);
}

swl_status swl_grid_file_write(const swl_grid_file *table, const char *folder, const char *recipe, swl_error *error) {
    const swl_path path = swl_path_format("%s/%s.nc", folder, table->name);
    swl_pending_file pending;
    SWL_TRY(swl_pending_begin(&pending, path.text, true, error));
    int file;
    swl_netcdf_lock();
    int code = swl_nc_create(pending.temporary.text, &file);
    if (code == NC_NOERR) {
        code = write_contents(file, table, recipe);
        const int closed = nc_close(file);
        code = code != NC_NOERR ? code : closed;
    }
    swl_netcdf_unlock();
    const swl_status status =
        code == NC_NOERR ? SWL_OK : SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: %s", path.text, nc_strerror(code));
    return swl_pending_end(&pending, status, error);
}

/* As stored, which must be in this type and number. */
static int get_attribute(int file, int variable, const char *name, nc_type type, size_t length, void *values) {
    nc_type stored_type;
    size_t stored_length;
    NC_TRY(nc_inq_att(file, variable, name, &stored_type, &stored_length));
    return stored_type == type && stored_length == length ? nc_get_att(file, variable, name, values) : NC_EINVAL;
}

static int read_streams(int file, swl_grid *grid, stored_grid *stored) {
    const size_t planes = (size_t)grid->nodes[2];
    int variable, shape[4], rank;
    NC_TRY(nc_inq_varid(file, grid->name, &variable));
    NC_TRY(nc_inq_varndims(file, variable, &rank));
    NC_TRY(get_attribute(file, variable, "nodes_and_slabs", NC_INT, SWL_COUNT(shape), shape));
    if (rank != 1 || memcmp(shape, grid->nodes, sizeof grid->nodes) != 0 || shape[3] != grid->slabs)
        return NC_EDIMSIZE;
    NC_TRY(get_attribute(file, variable, "lane_step", NC_FLOAT, SWL_TEXEL_COMPONENTS, grid->component_step));
    NC_TRY(get_attribute(file, variable, "plane_ends", NC_UINT, planes, stored->ends));
    for (size_t i = 0; i < SWL_TEXEL_COMPONENTS; i++)
        if (!isfinite(grid->component_step[i] * INT16_MAX))
            return NC_ERANGE;
    for (size_t i = 0; i < planes; i++)
        if (stored->ends[i] <= (i ? stored->ends[i - 1] : 0) || stored->ends[i] > planes * swl_plane_room(grid))
            return NC_ERANGE;
    const size_t start = 0, size = stored->ends[planes - 1];
    return (stored->streams = malloc(size)) ? nc_get_vara_uchar(file, variable, &start, &size, stored->streams)
                                            : NC_ENOMEM;
}

static swl_status decode_plane(void *context, size_t plane, size_t worker, swl_error *error) {
    (void)worker;
    const stored_grid *stored = context;
    const size_t start = plane ? stored->ends[plane - 1] : 0;
    return swl_plane_decode(stored->grid, plane, stored->streams + start, stored->ends[plane] - start)
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: grid '%s' is damaged", stored->path, stored->grid->name);
}

static swl_status read_header(int file, swl_grid_file *table, const char *path, swl_error *error) {
    char contents[sizeof table->name] = "";
    int version;
    if (get_attribute(file, NC_GLOBAL, "contents", NC_CHAR, strlen(table->name), contents) != NC_NOERR ||
        strcmp(contents, table->name) != 0 ||
        get_attribute(file, NC_GLOBAL, "format_version", NC_INT, 1, &version) != NC_NOERR ||
        get_attribute(file, NC_GLOBAL, "identity", NC_UINT, 1, &table->identity) != NC_NOERR)
        return SWL_BAD_INPUT(error, "%s: not the swathlight table '%s'", path, table->name);
    if (version != table->format_version)
        return SWL_BAD_INPUT(error, "%s: table format %d, but this release reads format %d", path, version,
                             table->format_version);
    return SWL_OK;
}

static swl_status read_contents(int file, swl_grid_file *table, const char *path, size_t threads, swl_error *error) {
    SWL_TRY(read_header(file, table, path, error));
    for (swl_grid *grid = table->grids; grid < table->grids + table->grid_count; grid++) {
        stored_grid stored = {.grid = grid, .path = path};
        const int code = read_streams(file, grid, &stored);
        const swl_status status =
            code == NC_NOERR
                ? swl_parallel_for(&(swl_workers){.threads = threads}, (size_t)grid->nodes[2], decode_plane, &stored,
                                   error)
                : SWL_BAD_INPUT(error, "%s: grid '%s' is damaged (%s)", path, grid->name, nc_strerror(code));
        free(stored.streams);
        SWL_TRY(status);
    }
    return SWL_OK;
}

swl_status swl_grid_file_fill(swl_grid_file *table, const char *path, size_t threads, swl_error *error) {
    int file;
    swl_netcdf_lock();
    swl_status status = swl_netcdf_open(path, &file, error);
    if (status == SWL_OK) {
        status = read_contents(file, table, path, threads, error);
        nc_close(file);
    }
    swl_netcdf_unlock();
    return status;
}

swl_status swl_grid_file_read(swl_arena *arena, swl_grid_file *table, const char *folder, size_t threads,
                              swl_error *error) {
    return swl_grid_file_allocate(arena, table)
               ? swl_grid_file_fill(table, swl_path_format("%s/%s.nc", folder, table->name).text, threads, error)
               : SWL_NO_MEMORY(error);
}
