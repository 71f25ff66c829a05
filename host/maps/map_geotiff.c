#include "map_files.h"

#include "cog.h"
#include "numbers.h"

swl_status swl_write_map_geotiff(swl_arena *arena, const swl_finished_map *map, const swl_workers *workers,
                                 const swl_pending_file *file, swl_error *error) {
    const swl_map_grid *grid = map->grid;
    const swl_projection *p = &grid->projection;
    const char *wkt = p->epsg ? "" : proj_as_wkt(p->context, p->crs, PJ_WKT1_ESRI, NULL);
    if (!wkt)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "%s: a GeoTIFF cannot describe the system '%.200s', but NetCDF can",
                        file->final.text, grid->definition.text);
    swl_geotiff_band *bands = SWL_NEW(arena, swl_geotiff_band, map->composite->count);
    for (size_t i = 0; i < map->composite->count && bands; i++) {
        const swl_map_image *image = &map->composite->images[i];
        const swl_variable *v = image->variable;
        bands[i] = (swl_geotiff_band){
            image->name,
            image->units,
            image->values,
            {{"long_name", image->long_name},
             {"standard_name", image->statistic == SWL_VALUE ? v->quantity->standard_name : NULL},
             {"flag_meanings", v->meanings},
             {"wavelength_nm", v->wavelength_nm > 0
                                   ? swl_arena_format(arena, "%s", swl_format_number(v->wavelength_nm, 6).text)
                                   : NULL}}};
    }
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    return swl_geotiff_write(&(swl_geotiff){grid->columns, grid->rows, grid->west, grid->north, grid->step, p->turn > 0,
                                            p->epsg, wkt, bands, map->composite->count, map->attributes,
                                            map->attribute_count},
                             workers, file, error);
}
