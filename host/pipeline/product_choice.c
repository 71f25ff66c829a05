#include "product_choice.h"

#include "shipped_data.h"

#include <string.h>

const char *const SWL_PRODUCT_NAMES[SWL_PRODUCTS] = {"cloud", "water", "aerosol"};

swl_path swl_list_products(unsigned products) {
    swl_path list = {""};
    for (unsigned i = 0; i < SWL_PRODUCTS; i++)
        if (products & (unsigned)SWL_PRODUCT_CLOUD << i)
            list = swl_path_format("%s%s%s", list.text, *list.text ? "," : "", SWL_PRODUCT_NAMES[i]);
    return list;
}

static bool has_bands(const swl_source *source, swl_band_set needed) {
    return (needed & ~source->bands) == 0;
}

static swl_status check_bands(const swl_source *source, swl_band_set needed, const char *purpose, swl_error *error) {
    const swl_band_set missing = needed & ~source->bands;
    if (!missing)
        return SWL_OK;
    const swl_instrument *instrument = source->sensor->instrument;
    const swl_path place = source->place_of_band(source, __builtin_ctz(missing));
    return SWL_BAD_INPUT(error, "%s: %s%s needs %s band%s %s", place.text,
                         source->may_be_partial && !swl_exists(place.text) ? "No such file; " : "", purpose,
                         instrument->label, missing & (missing - 1) ? "s" : "",
                         swl_list_bands(instrument, missing).text);
}

static bool is_aerosol_band(const swl_band_roles *roles, int band) {
    return band == roles->window_above || band == roles->near_infrared || band == roles->red_edge;
}

static swl_band_set red_edge_bands(const swl_band_roles *roles) {
    return 1U << roles->red_edge | 1U << roles->ice_absorption | 1U << roles->water_vapour;
}

/* Whether this input can give the result at all. */
static bool is_possible(const swl_plan *plan, const swl_quantity *quantity, int band) {
    const swl_source *source = plan->source;
    const swl_band_roles *roles = &source->sensor->instrument->roles;
    const swl_result_id id = quantity->id;
    if (quantity->product == SWL_PRODUCT_WATER)
        return plan->nets.graph && plan->nets.graph->gives[(int)id + band];
    if (id == SWL_RHOTOA)
        return swl_has_band(source->bands, band);
    if (id == SWL_O2_TRANSMITTANCE || id == SWL_O2_ABSORPTION_RATIO)
        return band >= roles->first_o2 && band < roles->first_o2 + roles->o2_count;
    if (id == SWL_RHORAY || id == SWL_RHOAER)
        return band == roles->window_above || band == roles->near_infrared ||
               (band == roles->red_edge && has_bands(source, red_edge_bands(roles)));
    if (id >= SWL_TEXTURE_MEAN && id <= SWL_TEXTURE_ENTROPY)
        return !source->is_table;
    if (id >= SWL_AEROSOL_HEIGHT && id <= SWL_AEROSOL_VIEWS)
        return has_bands(source, swl_cloud_bands(roles)) && (id < SWL_AEROSOL_HEIGHT_MEAN || source->has_views);
    /* One absorption band cannot tell thickness from height. */
    return id != SWL_CLOUD_THICKNESS || roles->o2_count > 1;
}

static bool is_listed(const char *list, const char *name) {
    return strstr(swl_path_format(",%s,", list).text, swl_path_format(",%s,", name).text) != NULL;
}

static bool is_shown(const swl_plan *plan, const swl_quantity *quantity, int band) {
    const char *chosen = plan->options->variables.text;
    if (!*chosen)
        return plan->source->is_table || plan->options->diagnostics || !quantity->diagnostic;
    return is_listed(chosen, quantity->name) ||
           (swl_is_banded(quantity) &&
            is_listed(chosen,
                      swl_path_format("%s_%d", quantity->name, swl_band_number(plan->source->sensor->instrument, band))
                          .text));
}

/* What is not shown is still made if the summary, the quick-look or the aerosol product reads it. */
static void list_results(swl_plan *plan, unsigned products) {
    const swl_instrument *instrument = plan->source->sensor->instrument;
    const swl_band_roles *roles = &instrument->roles;
    const swl_band_set true_colour =
        plan->options->quicklook.text[0] ? 1U << roles->red | 1U << roles->green | 1U << roles->blue : 0;
    plan->results.count = plan->results.bytes_per_pixel = 0;
    const swl_quantity *quantity;
    for (size_t i = 0; (quantity = swl_quantity_at(i)); i++)
        for (int band = 0; band < (swl_is_banded(quantity) ? instrument->bands : 1); band++) {
            const bool made = quantity->product & (products | SWL_PRODUCT_COMMON),
                       shown = made && is_shown(plan, quantity, band);
            const bool read =
                (made && !quantity->diagnostic) || (quantity->id == SWL_RHOTOA && swl_has_band(true_colour, band)) ||
                (quantity->id == SWL_RHOW && (products & SWL_PRODUCT_AEROSOL) && is_aerosol_band(roles, band));
            if ((shown || read) && is_possible(plan, quantity, band))
                swl_result_add(&plan->results, instrument,
                               quantity->id == SWL_CLOUD_TYPE ? &plan->cloud_type : quantity,
                               swl_is_banded(quantity) ? band : -1, plan->source->is_table, !shown);
        }
}

static swl_status load_nets(swl_plan *plan, unsigned products, swl_error *error) {
    swl_path shipped;
    SWL_TRY(swl_shipped_folder("nets", &shipped, error));
    const swl_path descriptions = swl_path_format("%s/descriptions", shipped.text);
    const swl_instrument *instrument = plan->source->sensor->instrument;
    const swl_path own = swl_path_format("%s/%s", shipped.text, instrument->name);
    const swl_net_set_request request = {plan->options->nets.text[0] ? plan->options->nets.text : own.text,
                                         descriptions.text, instrument, plan->options->parameters.text};
    SWL_TRY(swl_net_set_read(&plan->arena, &request, &plan->nets, error));
    list_results(plan, products & ~(unsigned)SWL_PRODUCT_CLOUD);
    return swl_graph_compile(&plan->arena, plan->nets.graph, &plan->results, &plan->job.water, error);
}

static unsigned wanted_products(const swl_plan *plan) {
    const swl_instrument *instrument = plan->source->sensor->instrument;
    const int forced = plan->options->forced_class;
    const unsigned of_cloud = instrument->has_cloud_tables ? SWL_PRODUCT_CLOUD : 0;
    const unsigned of_water = (instrument->water_bands ? SWL_PRODUCT_WATER : 0) | SWL_PRODUCT_AEROSOL;
    if (plan->options->products)
        return plan->options->products;
    return (forced == SWL_CLASSIFY || forced == SWL_CLASS_CLOUD ? of_cloud : 0) |
           (forced == SWL_CLASSIFY || forced == SWL_CLASS_WATER ? of_water : 0);
}

swl_status swl_find_products(swl_plan *plan, swl_error reasons[SWL_PRODUCTS], swl_error *error) {
    const swl_source *source = plan->source;
    const swl_instrument *instrument = source->sensor->instrument;
    const swl_band_set o2_bands = swl_cloud_bands(&instrument->roles);
    const unsigned wanted = wanted_products(plan);
    if (((wanted & SWL_PRODUCT_CLOUD) && !instrument->has_cloud_tables) ||
        ((wanted & SWL_PRODUCT_WATER) && !instrument->water_bands))
        return SWL_BAD_INPUT(error, "%s: %s has only the aerosol product", source->path.text, instrument->label);
    if (instrument->water_bands && (wanted & (SWL_PRODUCT_WATER | SWL_PRODUCT_AEROSOL)))
        SWL_TRY(load_nets(plan, wanted, error));
    const swl_band_set needed[SWL_PRODUCTS] = {
        o2_bands, plan->job.water.bands,
        source->gives_aot && has_bands(source, o2_bands) ? 0 : swl_aerosol_bands(&instrument->roles)};
    for (unsigned i = 0; i < SWL_PRODUCTS; i++) {
        const unsigned product = wanted & (unsigned)SWL_PRODUCT_CLOUD << i;
        reasons[i].message[0] = '\0';
        if (product && check_bands(source, needed[i], swl_path_format("the %s product", SWL_PRODUCT_NAMES[i]).text,
                                   &reasons[i]) == SWL_OK)
            plan->products |= product;
    }
    /* The aerosol product does without the water's reflectance if it must. */
    if (!has_bands(source, plan->job.water.bands) || !(plan->products & ~(unsigned)SWL_PRODUCT_CLOUD)) {
        plan->nets.graph = NULL;
        plan->job.water = (swl_program){0};
    }
    return SWL_OK;
}

swl_status swl_choose_products(swl_plan *plan, swl_error *error) {
    const swl_source *source = plan->source;
    swl_error reasons[SWL_PRODUCTS];
    SWL_TRY(swl_find_products(plan, reasons, error));
    if (plan->options->whole_only && source->may_be_partial)
        SWL_TRY(check_bands(source, (1U << source->sensor->instrument->bands) - 1, "a whole granule", error));
    for (unsigned i = 0; i < SWL_PRODUCTS; i++) {
        if (reasons[i].message[0] && (plan->options->products || !plan->products))
            return SWL_BAD_INPUT(error, "%s", reasons[i].message);
        if (reasons[i].message[0])
            swl_notify(plan->options, "left out: %s", reasons[i].message);
    }
    swl_error reason;
    if ((plan->products & SWL_PRODUCT_AEROSOL) &&
        check_bands(source, swl_cloud_bands(&source->sensor->instrument->roles), "the aerosol height", &reason) !=
            SWL_OK)
        swl_notify(plan->options, "left out: %s", reason.message);
    return SWL_OK;
}

static swl_status check_variables(const swl_plan *plan, swl_error *error) {
    for (const char *name = plan->options->variables.text; *name; name += *name == ',') {
        const swl_path one = swl_path_format("%.*s", (int)strcspn(name, ","), name);
        bool made = strcmp(one.text, "latitude") == 0 || strcmp(one.text, "longitude") == 0;
        for (const swl_result *result = plan->results.results; result < plan->results.results + plan->results.count;
             result++)
            made |= !result->hidden &&
                    (strcmp(result->name, one.text) == 0 || strcmp(result->quantity->name, one.text) == 0);
        if (!made)
            return SWL_FAIL(error, SWL_ERROR_USAGE, "--variables: '%.80s' is not among the results that %s gives",
                            one.text, plan->source->name.text);
        name += strlen(one.text);
    }
    return SWL_OK;
}

/* Classification uses the same bands whatever the products, so that it does not depend on them. */
static swl_status choose_classification(swl_plan *plan, swl_error *error) {
    const swl_source *source = plan->source;
    const swl_band_roles *roles = &source->sensor->instrument->roles;
    const swl_band_set o2_depth = 1U << roles->window_below | 1U << roles->first_o2 | 1U << roles->window_above,
                       colour = swl_classification_bands(roles);
    swl_scene *scene = &plan->job.scene;
    scene->forced_class = plan->options->forced_class;
    if (scene->forced_class == SWL_CLASSIFY && source->is_table && plan->products == SWL_PRODUCT_AEROSOL &&
        !has_bands(source, colour)) {
        swl_notify(plan->options, "%s: too few bands to classify, so every row is taken to be water",
                   source->path.text);
        scene->forced_class = SWL_CLASS_WATER;
    }
    if (scene->forced_class != SWL_CLASSIFY)
        return SWL_OK;
    scene->has_o2_bands = has_bands(source, o2_depth);
    scene->shape.bands |= colour | (source->bands & 1U << roles->ice_absorption) | (scene->has_o2_bands ? o2_depth : 0);
    return check_bands(source, colour, source->is_table ? "without --as, classification" : "classification", error);
}

swl_status swl_choose_results(swl_plan *plan, swl_error *error) {
    const swl_band_roles *roles = &plan->source->sensor->instrument->roles;
    swl_scene *scene = &plan->job.scene;
    list_results(plan, plan->products);
    SWL_TRY(check_variables(plan, error));
    scene->makes_cloud = plan->products & SWL_PRODUCT_CLOUD;
    scene->makes_aerosol = plan->products & SWL_PRODUCT_AEROSOL;
    scene->runs_nets = plan->job.water.bands != 0;
    scene->shape.bands = scene->water_bands = plan->job.water.bands;
    for (const swl_result *result = plan->results.results; result < plan->results.results + plan->results.count;
         result++) {
        const swl_result_id id = result->quantity->id;
        scene->makes_diagnostics |= result->quantity->product == SWL_PRODUCT_COMMON && result->quantity->diagnostic;
        scene->shape.bands |= (id == SWL_RHOTOA ? 1U << result->band : 0) |
                              (id == SWL_CTP || id == SWL_AEROSOL_HEIGHT ? swl_cloud_bands(roles) : 0) |
                              (id == SWL_AOT_865 ? swl_aerosol_bands(roles) : 0) |
                              (id == SWL_RHOAER ? red_edge_bands(roles) : 0);
    }
    scene->shape.bands &= plan->source->bands;
    return choose_classification(plan, error);
}
