#include "plan.h"

#include "aerosol_table.h"

#include "calibration.h"
#include "footprint.h"
#include "product_choice.h"
#include "shipped_data.h"
#include "tie_patch.h"
#include "vicarious_gains.h"

/* On a CPU, large enough to hide the cost of a chunk, and small enough that a granule feeds a hundred threads. On a
 * GPU, twice what the largest runs at once. */
enum { CPU_TILE_PIXELS = 3 << 15, GPU_TILE_PIXELS = 1 << 19, MOST_TILE_PIXELS = 1 << 24 };
/* The larger is for swaths that fill it many times. */
enum { FEW_CUBLAS_PIXELS = 1 << 14, MANY_CUBLAS_PIXELS = 1 << 17 };
/* A small window is cut up too, so that threads share the inflating of the chunks around it. */
enum { LEAST_TILES = 4, LEAST_TILE_PIXELS = 1 << 11 };

/* The mean of 16 pixels. */
#define REDUCED_NOISE_SHARE 0.25f
/* Between bands: what the absorption scales leave over clear desert, and what is allowed where none were set. */
#define GAIN_SIGMA 0.003f
#define BORROWED_GAIN_SIGMA 0.007f

/* Gives a scene tiles of whole rows of a region. */
static swl_status plan_columns(swl_plan *plan, swl_region region, swl_scene *scene, swl_error *error) {
    const swl_source *source = plan->source;
    const int columns = scene->shape.columns = region.columns;
    scene->first_column = region.column;
    scene->shape.tie_columns = source->tie_columns;
    scene->shape.float_radiance = source->float_radiance;
    int32_t *cells = SWL_NEW(&plan->arena, int32_t, (size_t)columns);
    float *weights = SWL_NEW(&plan->arena, float, (size_t)columns);
    if (plan->arena.failed)
        return SWL_NO_MEMORY(error);
    for (int column = 0; column < columns; column++) {
        const swl_tie_position at = swl_tie_locate(source->tie_across, source->tie_columns, region.column + column);
        cells[column] = at.cell;
        weights[column] = (float)at.weight;
    }
    scene->tie_cell = cells;
    scene->tie_weight = weights;
    return SWL_OK;
}

/* Where each of `results` is stored. */
static void plan_slots(const swl_result_list *results, swl_slot slots[SWL_RESULT_IDS]) {
    for (int id = SWL_RESULT_IDS - 1, next_wanted = SWL_RESULT_IDS; id >= 0; id--) {
        const swl_result *result = swl_result_find(results, id);
        slots[id] = (swl_slot){.plane_offset = -1};
        if (!result)
            continue;
        slots[id] = (swl_slot){(int)result->plane_offset, (int)result->encoding,
                               result->encoding == SWL_FLOAT32 ? 1 : 1 / result->quantity->step,
                               result->quantity->offset, next_wanted};
        next_wanted = id;
    }
}

static const swl_result_list *backend_results(const swl_plan *plan) {
    return plan->source->views ? &plan->view_results : &plan->results;
}

static void describe_scene(swl_plan *plan) {
    const swl_source *source = plan->source;
    const swl_instrument *instrument = source->sensor->instrument;
    swl_scene *scene = &plan->job.scene;
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        scene->radiance_step[band] = source->radiance_step[band];
        scene->radiance_offset[band] = source->radiance_offset[band];
        scene->mean_wavelength_nm[band] = instrument->wavelength_nm[band];
        scene->mean_width_nm[band] = instrument->width_nm[band];
        scene->ozone_per_atm_cm[band] = instrument->ozone_per_atm_cm[band];
    }
    plan_slots(backend_results(plan), plan->slots);
    scene->slots = plan->slots;
    scene->roles = instrument->roles;
    scene->detectors = source->detectors;
    scene->aerosol_family = SWL_FAMILY[plan->options->aerosol_family].shape;
    scene->corrects_smile = plan->options->smile;
    scene->water_celsius = (float)plan->options->water_celsius;
    scene->salinity = (float)plan->options->salinity;
    scene->height_threshold = (float)plan->options->height_threshold;
    scene->aot_765 = (float)plan->options->aot_765;
    scene->reduced_resolution = swl_is_reduced(plan->source, plan->options);
    const float noise_share = scene->reduced_resolution ? REDUCED_NOISE_SHARE : 1;
    scene->coarse_altitude = source->coarse_altitude;
    scene->noise.hpa_per_nm = instrument->noise.hpa_per_nm;
    scene->noise.continuum = noise_share * instrument->noise.continuum;
    for (int k = 0; k < SWL_MAX_O2_BANDS; k++)
        scene->noise.bands[k] = noise_share * instrument->noise.bands[k];
    scene->o2_gain_sigma = source->sensor->o2_scale_is_borrowed && swl_options_calibrated(plan->options)
                               ? BORROWED_GAIN_SIGMA
                               : GAIN_SIGMA;
    scene->expects_forecast = source->expects_forecast;
    scene->assumed_calibration = source->assumed_calibration;
    plan->job.grids = plan->grids;
    plan->job.stored_altitude_fill = source->stored_altitude_fill;
    plan->job.uses_cublas = plan->options->uses_cublas;
    plan->job.cublas_pixels = (size_t)source->columns * (size_t)source->rows < (size_t)16 * MANY_CUBLAS_PIXELS
                                  ? FEW_CUBLAS_PIXELS
                                  : MANY_CUBLAS_PIXELS;
}

static swl_status plan_clouds(swl_plan *plan, swl_error *error) {
    swl_scene *scene = &plan->job.scene;
    swl_path types;
    SWL_TRY(swl_chosen_or_shipped(&plan->options->cloud_types, "luts", "cloud_types.csv", &types, error));
    SWL_TRY(swl_cloud_types_read(&plan->arena, types.text, &plan->cloud_types, error));
    plan->cloud_type = *swl_quantity_named("cloud_type");
    plan->cloud_type.meanings = plan->cloud_types.names;
    scene->cloud_types = plan->cloud_types.types;
    scene->cloud_type_count = plan->cloud_types.count;
    const char *map = plan->options->albedo_map.text;
    scene->shape.has_albedo = *map || plan->source->is_table;
    return *map ? swl_albedo_map_open(map, &plan->albedo_map, error) : SWL_OK;
}

swl_path swl_plan_tables(const swl_plan *plan) {
    swl_path list = {""};
    for (size_t i = 0; i < plan->provisions.table_count; i++)
        list = swl_path_format("%s%s%s.nc %08x", list.text, i ? "; " : "", plan->provisions.tables[i].name,
                               plan->provisions.tables[i].identity);
    return list;
}

void swl_plan_strips(swl_plan *plan, int rows) {
    swl_scene *scene = &plan->job.scene;
    plan->strip = (swl_tile_shape){.columns = plan->window.columns, .rows = rows};
    swl_tile_set_rows(&scene->shape, rows * SWL_MAX(plan->source->views, 1));
    scene->tile_capacity = swl_tile_capacity(&scene->shape);
    plan->job.result_bytes = scene->tile_capacity * backend_results(plan)->bytes_per_pixel;
    swl_scene *survey = &plan->job.survey;
    if (!survey->shape.columns)
        return;
    const int rows_like_a_tile = (int)(scene->tile_capacity / (size_t)survey->shape.columns);
    survey->shape.rows = SWL_MAX(rows_like_a_tile / SWL_SURVEY_CELL, 1) * SWL_SURVEY_CELL;
    survey->tile_capacity = swl_tile_capacity(&survey->shape);
}

void swl_plan_tiles(swl_plan *plan, bool for_gpu) {
    const swl_source *source = plan->source;
    const int views = SWL_MAX(source->views, 1), columns = plan->window.columns;
    const size_t share = SWL_MAX(swl_region_pixels(plan->window) / LEAST_TILES, (size_t)LEAST_TILE_PIXELS),
                 usual = (size_t)((for_gpu ? GPU_TILE_PIXELS : CPU_TILE_PIXELS) / views);
    const int rows = plan->options->tile_rows ? plan->options->tile_rows : (int)SWL_MIN(share, usual) / columns,
              most_rows = MOST_TILE_PIXELS / views / SWL_MAX(columns, source->tie_columns);
    /* The host lays an albedo map under the pixels that the flags call land. */
    plan->job.scene.shape.is_stored = plan->job.survey.shape.is_stored =
        for_gpu && source->can_stay_stored && !plan->albedo_map;
    swl_plan_strips(plan, SWL_MIN(SWL_MIN(SWL_MAX(rows, 1), most_rows), plan->window.rows));
}

swl_region swl_surveyed_around(const swl_source *source, swl_region strip) {
    swl_region around = swl_region_widened(strip, SWL_SURVEY_BORDER);
    around.row = (SWL_CELL_BEFORE(strip.row) - SWL_SURVEY_REACH) * SWL_SURVEY_CELL;
    around.rows = (SWL_CELL_BEFORE(strip.row + strip.rows - 1) + 2 + SWL_SURVEY_REACH) * SWL_SURVEY_CELL - around.row;
    return swl_region_within(around, source->columns, source->rows);
}

static swl_status plan_survey(swl_plan *plan, swl_error *error) {
    const swl_region around = plan->surroundings;
    const int first_cell = around.column / SWL_SURVEY_CELL - 1,
              cells = (around.column + around.columns - 1) / SWL_SURVEY_CELL + 2 - first_cell;
    plan->job.scene.findings = (swl_findings){.first_column = around.column,
                                              .first_row = around.row,
                                              .columns = around.columns,
                                              .rows = around.rows,
                                              .first_cell = first_cell,
                                              .cells = cells};
    swl_scene *survey = &plan->job.survey;
    *survey = plan->job.scene;
    survey->makes_diagnostics = false;
    survey->shape =
        (swl_tile_shape){.bands = survey->shape.bands & swl_survey_bands(&survey->roles), .aim_cells = cells};
    return plan_columns(plan, around, survey, error);
}

static swl_status fill_plan(swl_plan *plan, swl_error *error) {
    swl_source *source = plan->source;
    const swl_scene *scene = &plan->job.scene;
    SWL_TRY(swl_choose_window(source, plan->options, &plan->window, error));
    SWL_TRY(swl_choose_products(plan, error));
    plan->surroundings = source->has_neighbours ? swl_surveyed_around(source, plan->window) : plan->window;
    if (plan->products & SWL_PRODUCT_CLOUD)
        SWL_TRY(swl_blame_settings(plan_clouds(plan, error)));
    SWL_TRY(swl_choose_results(plan, error));
    SWL_TRY(source->prepare(source, scene->shape.bands, plan->surroundings, error));
    if (plan->options->whole_only && source->lacks)
        return SWL_BAD_INPUT(error, "%s: lacks %s, which a whole granule has", source->path.text, source->lacks);
    swl_settle_collection(source, plan->options);
    SWL_TRY(swl_blame_settings(swl_calibrate(source, scene->shape.bands, plan->options->smile ? 0 : scene->water_bands,
                                             plan->options, &plan->calibration, error)));
    SWL_TRY(swl_blame_settings(swl_apply_gains(plan, error)));
    describe_scene(plan);
    SWL_TRY(plan_columns(plan, plan->window, &plan->job.scene, error));
    if (source->has_neighbours)
        SWL_TRY(plan_survey(plan, error));
    swl_plan_tiles(plan, false);
    return swl_blame_settings(swl_load_tables(plan->options->tables, &plan->arena, plan->provisions.tables,
                                              plan->provisions.table_count, swl_options_workers(plan->options).threads,
                                              &source->notes, error));
}

swl_status swl_plan_create(swl_source *source, const swl_options *options, swl_plan **created, swl_error *error) {
    swl_arena arena = {0};
    swl_plan *plan = SWL_NEW(&arena, swl_plan, 1);
    if (!plan) {
        source->close(source);
        return SWL_NO_MEMORY(error);
    }
    plan->arena = arena;
    plan->options = options;
    plan->source = source;
    const swl_status status = fill_plan(plan, error);
    if (status == SWL_OK)
        *created = plan;
    else
        swl_plan_destroy(plan);
    return status;
}

void swl_plan_destroy(swl_plan *plan) {
    if (!plan)
        return;
    swl_albedo_map_close(plan->albedo_map);
    plan->source->close(plan->source);
    swl_arena_free(&plan->arena);
}
