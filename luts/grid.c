#include "grid.h"

#include "files.h"
#include "netcdf_access.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DIMENSIONS = 5 };

/* Lanes are stored apart, because like values side by side compress better. */
static void stored_shape(const swl_grid *grid, size_t shape[DIMENSIONS]) {
    shape[0] = SWL_TEXEL_LANES;
    for (int axis = 0; axis < 3; axis++)
        shape[3 - axis] = (size_t)grid->nodes[axis];
    shape[4] = (size_t)grid->slabs;
}

static bool is_packed(const swl_grid *grid) {
    return grid->lane_step[0] > 0;
}

static int define_grid(int file, const swl_grid *grid, int *variable) {
    static const char *const names[DIMENSIONS] = {"lane", "axis2", "axis1", "axis0", "slab"};
    size_t shape[DIMENSIONS];
    int dimensions[DIMENSIONS];
    stored_shape(grid, shape);
    for (int i = 0; i < DIMENSIONS; i++)
        NC_TRY(nc_def_dim(file, swl_path_format("%s_%s", grid->name, names[i]).text, shape[i], &dimensions[i]));
    NC_TRY(nc_def_var(file, grid->name, is_packed(grid) ? NC_SHORT : NC_FLOAT, DIMENSIONS, dimensions, variable));
    shape[0] = 1;
    NC_TRY(nc_def_var_chunking(file, *variable, NC_CHUNKED, shape));
    NC_TRY(nc_def_var_deflate(file, *variable, 1, 1, 9));
    return nc_put_att_float(file, *variable, "lane_step", NC_FLOAT, SWL_TEXEL_LANES, grid->lane_step);
}

static int write_grid(int file, const swl_grid *grid, uint32_t *identity) {
    int variable;
    NC_TRY(define_grid(file, grid, &variable));
    const size_t texels = swl_grid_texels(grid);
    float *stored = malloc(texels * SWL_TEXEL_LANES * sizeof *stored);
    if (!stored)
        return NC_ENOMEM;
    int code = NC_NOERR;
    for (size_t lane = 0; lane < SWL_TEXEL_LANES; lane++)
        for (size_t i = 0; i < texels; i++) {
            const float value = grid->texels[i * SWL_TEXEL_LANES + lane];
            stored[lane * texels + i] = is_packed(grid) ? roundf(value / grid->lane_step[lane]) : value;
            if (!isfinite(value))
                code = NC_ERANGE;
        }
    *identity = swl_checksum(*identity, stored, texels * SWL_TEXEL_LANES * sizeof *stored);
    if (code == NC_NOERR)
        code = nc_put_var_float(file, variable, stored);
    free(stored);
    return code;
}

static int write_contents(int file, const swl_grid_file *table, const char *recipe) {
    uint32_t identity = 0;
    for (size_t i = 0; i < table->grid_count; i++)
        NC_TRY(write_grid(file, &table->grids[i], &identity));
    NC_TRY(nc_put_att_text(file, NC_GLOBAL, "contents", strlen(table->contents), table->contents));
    NC_TRY(nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &table->format_version));
    NC_TRY(nc_put_att_uint(file, NC_GLOBAL, "identity", NC_UINT, 1, &identity));
    return nc_put_att_text(file, NC_GLOBAL, "recipe", strlen(recipe), recipe);
}

swl_status swl_grid_file_write(const swl_grid_file *table, const char *path, const char *recipe, swl_error *error) {
    swl_pending_file pending;
    SWL_TRY(swl_pending_begin(&pending, path, true, error));
    int file;
    swl_netcdf_lock();
    int code = nc_create(pending.temporary.text, NC_NETCDF4 | NC_CLOBBER, &file);
    if (code == NC_NOERR) {
        code = write_contents(file, table, recipe);
        const int closed = nc_close(file);
        code = code != NC_NOERR ? code : closed;
    }
    swl_netcdf_unlock();
    const swl_status status =
        code == NC_NOERR ? SWL_OK : SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: %s", path, nc_strerror(code));
    return swl_pending_end(&pending, status, error);
}

static int expect_attribute_length(int file, int variable, const char *name, size_t expected) {
    size_t length;
    NC_TRY(nc_inq_attlen(file, variable, name, &length));
    return length == expected ? NC_NOERR : NC_EINVAL;
}

static int find_grid(int file, swl_grid *grid, int *variable) {
    size_t shape[DIMENSIONS], length;
    int dimensions[DIMENSIONS], rank;
    stored_shape(grid, shape);
    NC_TRY(nc_inq_varid(file, grid->name, variable));
    NC_TRY(nc_inq_varndims(file, *variable, &rank));
    if (rank != DIMENSIONS)
        return NC_EDIMSIZE;
    NC_TRY(nc_inq_vardimid(file, *variable, dimensions));
    for (int i = 0; i < DIMENSIONS; i++) {
        NC_TRY(nc_inq_dimlen(file, dimensions[i], &length));
        if (length != shape[i])
            return NC_EDIMSIZE;
    }
    NC_TRY(expect_attribute_length(file, *variable, "lane_step", SWL_TEXEL_LANES));
    return nc_get_att_float(file, *variable, "lane_step", grid->lane_step);
}

static int read_grid(swl_arena *arena, int file, swl_grid *grid) {
    int variable;
    NC_TRY(find_grid(file, grid, &variable));
    const size_t texels = swl_grid_texels(grid);
    grid->texels = SWL_NEW(arena, float, texels *SWL_TEXEL_LANES);
    void *stored = grid->texels ? malloc(texels * SWL_TEXEL_LANES * sizeof(float)) : NULL;
    if (!stored)
        return NC_ENOMEM;
    const bool packed = is_packed(grid);
    int code = packed ? nc_get_var_short(file, variable, stored) : nc_get_var_float(file, variable, stored);
    for (size_t i = 0; i < texels && code == NC_NOERR; i++)
        for (size_t lane = 0; lane < SWL_TEXEL_LANES; lane++) {
            const size_t at = lane * texels + i;
            const float value = packed ? grid->lane_step[lane] * (float)((short *)stored)[at] : ((float *)stored)[at];
            grid->texels[i * SWL_TEXEL_LANES + lane] = value;
            /* One NaN texel would spoil every cell that touches it. */
            if (!isfinite(value))
                code = NC_ERANGE;
        }
    free(stored);
    return code;
}

static int read_header(int file, const swl_grid_file *table, int *version, uint32_t *identity) {
    swl_path contents = {{0}};
    NC_TRY(expect_attribute_length(file, NC_GLOBAL, "contents", strlen(table->contents)));
    NC_TRY(nc_get_att_text(file, NC_GLOBAL, "contents", contents.text));
    NC_TRY(expect_attribute_length(file, NC_GLOBAL, "format_version", 1));
    NC_TRY(nc_get_att_int(file, NC_GLOBAL, "format_version", version));
    NC_TRY(expect_attribute_length(file, NC_GLOBAL, "identity", 1));
    NC_TRY(nc_get_att_uint(file, NC_GLOBAL, "identity", identity));
    return strcmp(contents.text, table->contents) == 0 ? NC_NOERR : NC_EINVAL;
}

static swl_status read_contents(swl_arena *arena, int file, const swl_grid_file *table, const char *path,
                                uint32_t *identity, swl_error *error) {
    int version;
    if (read_header(file, table, &version, identity) != NC_NOERR)
        return SWL_BAD_INPUT(error, "%s: not a swathlight table of '%s'", path, table->contents);
    if (version != table->format_version)
        return SWL_BAD_INPUT(error, "%s: table format %d, but this release reads format %d", path, version,
                             table->format_version);
    for (size_t i = 0; i < table->grid_count; i++) {
        const int code = read_grid(arena, file, &table->grids[i]);
        if (code != NC_NOERR)
            return SWL_BAD_INPUT(error, "%s: grid '%s' is damaged (%s)", path, table->grids[i].name, nc_strerror(code));
    }
    return SWL_OK;
}

swl_status swl_grid_file_read(swl_arena *arena, const swl_grid_file *table, const char *path, uint32_t *identity,
                              swl_error *error) {
    int file;
    swl_netcdf_lock();
    swl_status status = swl_netcdf_open(path, &file, error);
    if (status == SWL_OK) {
        status = read_contents(arena, file, table, path, identity, error);
        nc_close(file);
    }
    swl_netcdf_unlock();
    return status;
}
