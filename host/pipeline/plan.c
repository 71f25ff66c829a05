#include "plan.h"

#include "calibration.h"
#include "shipped_data.h"
#include "tie_patch.h"

/* Large enough to hide the cost of a chunk or a kernel launch; small enough that a granule feeds a hundred threads. */
enum { TILE_PIXELS = 1 << 17, MOST_TILE_PIXELS = 1 << 24 };

static swl_status choose_window(swl_plan *plan, swl_error *error) {
    const swl_source *source = plan->source;
    const swl_region asked = plan->options->window;
    plan->window = asked.columns ? asked : (swl_region){0, 0, source->columns, source->rows};
    if (asked.column + asked.columns > source->columns || asked.row + asked.rows > source->rows)
        return SWL_BAD_INPUT(error, "%s: the window %d,%d,%d,%d reaches beyond the swath of %d x %d pixels",
                             source->path.text, asked.column, asked.row, asked.columns, asked.rows, source->columns,
                             source->rows);
    return SWL_OK;
}

static swl_status check_bands(const swl_source *source, swl_band_set needed, const char *purpose, swl_error *error) {
    const swl_band_set missing = needed & ~source->bands;
    if (!missing)
        return SWL_OK;
    const swl_path place = source->place_of_band(source, __builtin_ctz(missing));
    return SWL_BAD_INPUT(error, "%s: %s%s needs %s band%s %s", place.text,
                         swl_exists(place.text) ? "" : "No such file; ", purpose, source->sensor->instrument->label,
                         missing & (missing - 1) ? "s" : "", swl_list_bands(missing).text);
}

static void list_results(swl_plan *plan, unsigned products) {
    const swl_band_roles *roles = &plan->source->sensor->instrument->roles;
    const bool table = plan->source->is_table, diagnostics = table || plan->options->diagnostics;
    const swl_band_set true_colour =
        plan->options->quicklook.text[0] ? 1U << roles->red | 1U << roles->green | 1U << roles->blue : 0;
    plan->results.count = plan->results.bytes_per_pixel = 0;
    const swl_quantity *quantity;
    for (size_t i = 0; (quantity = swl_quantity_at(i)); i++)
        for (int band = 0; band < (swl_is_banded(quantity) ? SWL_MAX_BANDS : 1) &&
                           (quantity->product & (products | SWL_PRODUCT_COMMON));
             band++) {
            bool exists = quantity->product != SWL_PRODUCT_WATER || plan->nets.graph->gives[(int)quantity->id + band];
            if (quantity->id == SWL_RHOTOA)
                exists = swl_has_band(plan->source->bands, band);
            if (quantity->id == SWL_O2_TRANSMITTANCE)
                exists = band >= roles->first_o2 && band < roles->first_o2 + roles->o2_count;
            /* One absorption band cannot tell thickness from height. */
            if (quantity->id == SWL_CLOUD_THICKNESS)
                exists = roles->o2_count > 1;
            const bool shown = diagnostics || !quantity->diagnostic;
            if (exists && (shown || (quantity->id == SWL_RHOTOA && swl_has_band(true_colour, band))))
                swl_result_add(&plan->results, quantity, swl_is_banded(quantity) ? band : -1, table, !shown);
        }
}

static swl_status load_nets(swl_plan *plan, swl_error *error) {
    swl_path shipped;
    SWL_TRY(swl_shipped_folder("nets", &shipped, error));
    const swl_path descriptions = swl_path_format("%s/descriptions", shipped.text);
    const swl_instrument *instrument = plan->source->sensor->instrument;
    const swl_path own = swl_path_format("%s/%s", shipped.text, instrument->name);
    const swl_net_set_request request = {plan->options->nets.text[0] ? plan->options->nets.text : own.text,
                                         descriptions.text, instrument, plan->options->parameters.text};
    SWL_TRY(swl_net_set_read(&plan->arena, &request, &plan->nets, error));
    list_results(plan, SWL_PRODUCT_WATER);
    return swl_graph_compile(&plan->arena, plan->nets.graph, &plan->results, &plan->job.water, error);
}

/* A product that was asked for must be possible. Of the others, those that are not are named and left out. */
static swl_status choose_products(swl_plan *plan, swl_error *error) {
    const swl_options *options = plan->options;
    const swl_source *source = plan->source;
    unsigned wanted = options->products ? options->products : SWL_PRODUCT_CLOUD | SWL_PRODUCT_WATER;
    if (!options->products && options->forced_class != SWL_CLASSIFY)
        wanted = options->forced_class == SWL_CLASS_CLOUD   ? SWL_PRODUCT_CLOUD
                 : options->forced_class == SWL_CLASS_WATER ? SWL_PRODUCT_WATER
                                                            : 0;
    swl_error reasons[2] = {{""}, {""}};
    if (wanted & SWL_PRODUCT_CLOUD)
        check_bands(source, swl_cloud_bands(&source->sensor->instrument->roles), "the cloud product", &reasons[0]);
    if (wanted & SWL_PRODUCT_WATER) {
        SWL_TRY(load_nets(plan, error));
        check_bands(source, plan->job.water.bands, "the water product", &reasons[1]);
    }
    plan->products = wanted;
    for (unsigned i = 0; i < SWL_COUNT(reasons); i++)
        if (reasons[i].message[0])
            plan->products &= ~((unsigned)SWL_PRODUCT_CLOUD << i);
    for (unsigned i = 0; i < SWL_COUNT(reasons); i++) {
        if (reasons[i].message[0] && (options->products || !plan->products))
            return SWL_BAD_INPUT(error, "%s", reasons[i].message);
        if (reasons[i].message[0])
            swl_notify(options, "left out: %s", reasons[i].message);
    }
    return SWL_OK;
}

/* Classification uses the same bands whatever the products, so that it does not depend on them. */
static swl_status choose_bands(swl_plan *plan, swl_error *error) {
    const swl_source *source = plan->source;
    const swl_band_roles *roles = &source->sensor->instrument->roles;
    const swl_band_set o2_depth = 1U << roles->window_below | 1U << roles->first_o2 | 1U << roles->window_above;
    swl_scene *scene = &plan->job.scene;
    scene->water_bands = plan->products & SWL_PRODUCT_WATER ? plan->job.water.bands : 0;
    swl_band_set bands = scene->water_bands | (plan->products & SWL_PRODUCT_CLOUD ? swl_cloud_bands(roles) : 0);
    if (plan->options->forced_class == SWL_CLASSIFY) {
        SWL_TRY(check_bands(source, swl_classification_bands(roles),
                            source->is_table ? "without --as, classification" : "classification", error));
        scene->has_o2_bands = (source->bands & o2_depth) == o2_depth;
        bands |= swl_classification_bands(roles) | (source->bands & 1U << roles->ice_absorption) |
                 (scene->has_o2_bands ? o2_depth : 0);
    }
    for (const swl_result *result = plan->results.results; result < plan->results.results + plan->results.count;
         result++) {
        scene->makes_diagnostics |= result->quantity->product == SWL_PRODUCT_COMMON && result->quantity->diagnostic;
        if (result->quantity->id == SWL_RHOTOA)
            bands |= 1U << result->band;
    }
    scene->shape.bands = bands;
    return SWL_OK;
}

static swl_status lay_out_tiles(swl_plan *plan, swl_error *error) {
    const swl_source *source = plan->source;
    swl_scene *scene = &plan->job.scene;
    const int columns = plan->window.columns,
              rows = plan->options->tile_rows ? plan->options->tile_rows : TILE_PIXELS / columns;
    scene->shape = (swl_tile_shape){
        columns, SWL_MIN(SWL_MIN(rows, MOST_TILE_PIXELS / SWL_MAX(columns, source->tie_columns)), plan->window.rows),
        source->tie_columns, scene->shape.bands, source->float_radiance};
    scene->tile_capacity = swl_tile_capacity(&scene->shape);
    plan->job.result_bytes = scene->tile_capacity * plan->results.bytes_per_pixel;
    int32_t *cells = SWL_NEW(&plan->arena, int32_t, (size_t)columns);
    float *weights = SWL_NEW(&plan->arena, float, (size_t)columns);
    if (plan->arena.failed)
        return SWL_NO_MEMORY(error);
    for (int column = 0; column < columns; column++) {
        const swl_tie_position at =
            swl_tie_locate(source->tie_across, source->tie_columns, plan->window.column + column);
        cells[column] = at.cell;
        weights[column] = (float)at.weight;
    }
    scene->tie_cell = cells;
    scene->tie_weight = weights;
    return SWL_OK;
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
    for (int id = 0; id < SWL_RESULT_IDS; id++) {
        const swl_result *result = swl_result_find(&plan->results, id);
        plan->slots[id] = (swl_slot){.plane_offset = -1};
        if (result)
            plan->slots[id] =
                (swl_slot){(int)result->plane_offset, (int)result->encoding,
                           result->encoding == SWL_FLOAT32 ? 1 : 1 / result->quantity->step, result->quantity->offset};
    }
    for (int k = 0; k < SWL_MAX_O2_BANDS; k++)
        scene->o2_scale[k] = swl_options_calibrated(plan->options) ? instrument->o2_scale[k] : 1;
    scene->slots = plan->slots;
    scene->roles = instrument->roles;
    scene->detectors = source->detectors;
    scene->forced_class = plan->options->forced_class;
    scene->makes_cloud = plan->products & SWL_PRODUCT_CLOUD;
    scene->makes_water = plan->products & SWL_PRODUCT_WATER;
    scene->corrects_smile = plan->options->smile;
    scene->water_celsius = (float)plan->options->water_celsius;
    scene->salinity = (float)plan->options->salinity;
    plan->job.grids = plan->clouds.grids;
}

static swl_status fill_plan(swl_plan *plan, swl_error *error) {
    swl_source *source = plan->source;
    const swl_scene *scene = &plan->job.scene;
    SWL_TRY(choose_window(plan, error));
    SWL_TRY(choose_products(plan, error));
    list_results(plan, plan->products);
    SWL_TRY(choose_bands(plan, error));
    SWL_TRY(source->prepare(source, scene->shape.bands, plan->window, error));
    SWL_TRY(swl_calibrate(source, scene->shape.bands, plan->options->smile ? 0 : scene->water_bands, plan->options,
                          &plan->calibration, error));
    SWL_TRY(swl_water_gains(source, plan->options, plan->job.scene.water_gain, &plan->calibration, error));
    SWL_TRY(lay_out_tiles(plan, error));
    describe_scene(plan);
    if (!scene->makes_cloud && !scene->has_o2_bands)
        return SWL_OK;
    swl_path folder;
    SWL_TRY(swl_shipped_folder("luts", &folder, error));
    return swl_cloud_table_read(&plan->arena, folder.text, source->sensor->instrument, !scene->makes_cloud,
                                &plan->clouds, error);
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
    plan->source->close(plan->source);
    swl_arena_free(&plan->arena);
}
