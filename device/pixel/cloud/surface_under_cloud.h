/* The surface under a cloud: as a table or a map gives it, and otherwise as the survey estimates it. */
#pragma once
#include "cloud_model.h"

#define SWL_SEA_PRESSURE_SIGMA_HPA 3.0f
/* Fischer and Preusker (2015), section 3.4.2. */
#define SWL_LAND_PRESSURE_SIGMA_HPA 20.0f
/* Sea that is brighter than this is partly frozen, and taken to be Lambertian. */
#define SWL_ICY_ALBEDO 0.1f

SWL_PIXEL swl_real swl_weight_of_next_cell(swl_int pixel) {
    return (swl_to_real((pixel + (int)SWL_SURVEY_CELL / 2) & (int)(SWL_SURVEY_CELL - 1)) + 0.5f) *
           (1.0f / (float)SWL_SURVEY_CELL);
}

/* Bilinear between the centres of cells. */
SWL_LARGE void swl_surveyed_surface(const swl_pixels *px, swl_surface *surface) {
    const swl_scene *scene = px->scene;
    const int cells = scene->findings.cells, first_row = px->span->tile.place->row, down = SWL_SURFACES * 2 * cells;
    const swl_int tile_row = swl_to_int(swl_work(px, SWL_ROW)), row = first_row + tile_row,
                  column = scene->first_column + px->span->first_pixel + px->at.index - tile_row * scene->shape.columns;
    const swl_mask is_land = swl_is_flagged(px, SWL_L1_LAND) & swl_not(swl_is_flagged(px, SWL_L1_INLAND_WATER));
    const swl_places at = swl_places_at((SWL_CELL_BEFORE(row) - SWL_CELL_BEFORE(first_row)) * down +
                                        swl_flag_if(is_land, SWL_LAND_COVER * 2 * cells) + SWL_CELL_BEFORE(column) -
                                        scene->findings.first_cell);
    swl_real values[2];
    SWL_EACH (value, 2) {
        swl_real sides[2];
        SWL_EACH (side, 2) {
            const float *above = px->span->estimates + (value * cells + side);
            sides[side] = swl_blend(swl_load(above, &at), swl_load(above + down, &at), swl_weight_of_next_cell(row));
        }
        values[value] = swl_blend(sides[0], sides[1], swl_weight_of_next_cell(column));
    }
    surface->is_sea = swl_not(is_land) & (values[0] < SWL_ICY_ALBEDO);
    surface->albedo = values[0];
    surface->albedo_sigma = swl_select(surface->is_sea, SWL_KNOWN_ALBEDO_SIGMA, values[1]);
}

SWL_PIXEL void swl_surface_under_cloud(const swl_pixels *px, swl_surface *surface) {
    const swl_span *span = px->span;
    memset(surface, 0, sizeof *surface);
    if (px->scene->shape.has_neighbours)
        swl_surveyed_surface(px, surface);
    if (px->scene->shape.has_albedo) {
        const swl_int albedo = swl_load_count(span->tile.albedo + span->first_pixel, &px->at),
                      sigma = swl_load_count(span->tile.albedo_sigma + span->first_pixel, &px->at);
        const swl_mask given = albedo != (int)SWL_SURVEYED_SURFACE;
        surface->is_sea = (surface->is_sea & swl_not(given)) | (albedo == (int)SWL_ROUGH_SEA);
        surface->albedo = swl_select(given, swl_to_real(albedo) * SWL_ALBEDO_STEP, surface->albedo);
        surface->albedo_sigma = swl_select(given, swl_to_real(sigma) * SWL_ALBEDO_STEP, surface->albedo_sigma);
    }
    surface->albedo =
        swl_select(surface->is_sea, SWL_WATER_ALBEDO, swl_clamp(surface->albedo, SWL_LEAST_ALBEDO, SWL_MOST_ALBEDO));
    surface->ln_pressure_sigma =
        swl_select(swl_is_flagged(px, SWL_L1_LAND), SWL_LAND_PRESSURE_SIGMA_HPA, SWL_SEA_PRESSURE_SIGMA_HPA) /
        swl_work(px, SWL_SURFACE_HPA);
}
