#include "map_files.h"

#include <string.h>

enum { CHUNK = 512, NO_CLASS = -1 };

typedef struct workspace {
    swl_deflater deflater;
    void *samples;
} workspace;

typedef struct writer {
    const swl_finished_map *map;
    double *axis; /* room for either */
    swl_region chunk;
    size_t chunks_across, chunks_of_an_image;
    swl_chunk_writer *chunks;
    workspace *spaces;
} writer;

static bool is_short(const swl_map_image *image) {
    return image->variable->meanings != NULL;
}

static int define_axis(int file, const writer *w, bool is_x, int *dimension) {
    const swl_map_grid *grid = w->map->grid;
    const swl_projection *p = &grid->projection;
    const bool in_degrees = p->turn == 360;
    const int count = is_x ? grid->columns : grid->rows;
    const char *name = in_degrees ? (is_x ? "lon" : "lat")
                       : is_x     ? "x"
                                  : "y",
               *meaning = in_degrees ? (is_x ? "longitude" : "latitude")
                          : is_x     ? "projection_x_coordinate"
                                     : "projection_y_coordinate",
               *units = in_degrees                               ? (is_x ? "degrees_east" : "degrees_north")
                        : strcmp(p->unit, "US survey foot") == 0 ? "US_survey_foot"
                                                                 : p->unit;
    int variable;
    NC_TRY(nc_def_dim(file, name, (size_t)count, dimension));
    NC_TRY(nc_def_var(file, name, NC_DOUBLE, 1, dimension, &variable));
    NC_TRY(swl_put_text(file, variable, "standard_name", meaning));
    NC_TRY(swl_put_text(file, variable, "long_name", meaning));
    NC_TRY(swl_put_text(file, variable, "units", units));
    NC_TRY(swl_put_text(file, variable, "axis", is_x ? "X" : "Y"));
    for (int i = 0; i < count; i++)
        w->axis[i] = is_x ? swl_cell_centre(grid, i, 0).x : swl_cell_centre(grid, 0, i).y;
    return nc_put_var_double(file, variable, w->axis);
}

static int define_time(int file, double unix_s) {
    const double seconds = unix_s - SWL_UNIX_S_OF_2000;
    int variable;
    NC_TRY(swl_define_time(file, NULL, "middle of the time that the map covers", &variable));
    return nc_put_var_double(file, variable, &seconds);
}

static int define_image(int file, const writer *w, const int dimensions[2], const swl_map_image *image) {
    const swl_variable *v = image->variable;
    const short short_fill = NO_CLASS;
    const float float_fill = NAN;
    const bool has_statistics = w->map->composite->is_of_several && v->averaging != SWL_NEVER_AVERAGED;
    int variable;
    NC_TRY(swl_define_image(file, image->name, is_short(image) ? NC_SHORT : NC_FLOAT, dimensions, w->chunk.rows,
                            w->chunk.columns, 1, &variable));
    NC_TRY(nc_def_var_fill(file, variable, NC_FILL, is_short(image) ? (const void *)&short_fill : &float_fill));
    if (is_short(image))
        NC_TRY(swl_define_meanings(file, variable, v->meanings, v->quantity->encoding == SWL_FLAGS16));
    if (v->wavelength_nm > 0)
        NC_TRY(nc_put_att_float(file, variable, "wavelength_nm", NC_FLOAT, 1, &v->wavelength_nm));
    if (has_statistics && image->statistic == SWL_VALUE)
        NC_TRY(swl_put_text(file, variable, "ancillary_variables",
                            swl_path_format("%s %s", image[SWL_DEVIATION].name, image[SWL_OVERPASSES].name).text));
    NC_TRY(swl_put_text(file, variable, "long_name", image->long_name));
    NC_TRY(swl_put_text(file, variable, "standard_name",
                        image->statistic == SWL_VALUE ? v->quantity->standard_name : NULL));
    NC_TRY(swl_put_text(file, variable, "units", image->units));
    NC_TRY(swl_put_text(file, variable, "coordinates", isnan(w->map->unix_s) ? NULL : "time"));
    return swl_put_text(file, variable, "grid_mapping", "crs");
}

static int define(int file, const void *context) {
    const writer *w = context;
    const swl_finished_map *map = w->map;
    int dimensions[2], mapping;
    NC_TRY(define_axis(file, w, false, &dimensions[0]));
    NC_TRY(define_axis(file, w, true, &dimensions[1]));
    if (!isnan(map->unix_s))
        NC_TRY(define_time(file, map->unix_s));
    NC_TRY(nc_def_var(file, "crs", NC_INT, 0, NULL, &mapping));
    NC_TRY(nc_put_var_int(file, mapping, &map->grid->projection.epsg));
    NC_TRY(swl_define_grid_mapping(file, mapping, map->grid));
    for (size_t i = 0; i < map->composite->count; i++)
        NC_TRY(define_image(file, w, dimensions, &map->composite->images[i]));
    NC_TRY(swl_put_text(file, NC_GLOBAL, "Conventions", "CF-1.8"));
    for (size_t i = 0; i < map->attribute_count; i++)
        NC_TRY(swl_put_text(file, NC_GLOBAL, map->attributes[i].name, map->attributes[i].text));
    return NC_NOERR;
}

static swl_status write_chunk(void *context, size_t item, size_t worker, swl_error *error) {
    const writer *w = context;
    const swl_map_grid *grid = w->map->grid;
    const swl_map_image *image = &w->map->composite->images[item / w->chunks_of_an_image];
    workspace *own = &w->spaces[worker];
    swl_region chunk = w->chunk;
    chunk.column = (int)(item % w->chunks_across) * chunk.columns;
    chunk.row = (int)(item % w->chunks_of_an_image / w->chunks_across) * chunk.rows;
    const swl_region part = swl_region_within(chunk, grid->columns, grid->rows);
    for (int row = 0, at = 0; row < part.rows; row++) {
        const float *values = image->values + (size_t)(part.row + row) * (size_t)grid->columns + (size_t)part.column;
        for (int column = 0; column < chunk.columns; column++, at++) {
            const float value = column < part.columns ? values[column] : NAN;
            if (is_short(image))
                ((int16_t *)own->samples)[at] = (int16_t)(fabsf(value) <= INT16_MAX ? value : NO_CLASS);
            else
                ((float *)own->samples)[at] = value;
        }
    }
    return swl_chunk_writer_put(w->chunks, &own->deflater, image->name, chunk, part.rows, is_short(image) ? 2 : 4,
                                own->samples, error);
}

swl_status swl_write_map_netcdf(swl_arena *arena, const swl_finished_map *map, const swl_workers *workers,
                                const swl_pending_file *file, swl_error *error) {
    const swl_map_grid *grid = map->grid;
    writer w = {.map = map,
                .axis = SWL_NEW(arena, double, (size_t)SWL_MAX(grid->columns, grid->rows)),
                .chunk = {0, 0, SWL_MIN(grid->columns, CHUNK), SWL_MIN(grid->rows, CHUNK)},
                .chunks_across = (size_t)(grid->columns - 1) / CHUNK + 1,
                .spaces = SWL_NEW(arena, workspace, workers->threads)};
    const size_t cells = swl_region_pixels(w.chunk);
    w.chunks_of_an_image = w.chunks_across * ((size_t)(grid->rows - 1) / CHUNK + 1);
    for (size_t i = 0; i < workers->threads && w.spaces; i++)
        w.spaces[i] = (workspace){swl_deflater_create(arena, cells * sizeof(float), 1), SWL_NEW(arena, float, cells)};
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_chunk_writer_open(file->temporary.text, file->final.text, define, &w, &w.chunks, error));
    return swl_chunk_writer_close(
        w.chunks, swl_parallel_for(workers, w.chunks_of_an_image * map->composite->count, write_chunk, &w, error),
        error);
}
