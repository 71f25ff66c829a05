#include "product_choice.h"

#include "cloud_table.h"
#include "numbers.h"
#include "shipped_data.h"

#include <math.h>
#include <string.h>

static const swl_product_kind *const KINDS[SWL_PRODUCTS] = {
#define PRODUCT(ID, name) &swl_##name##_product,
#include "catalogue.def"
};

swl_path swl_list_products(unsigned products) {
    swl_path list = {""};
    for (size_t i = 0; i < SWL_PRODUCTS; i++)
        if (products & swl_product_bit(i))
            list = swl_path_format("%s%s%s", list.text, *list.text ? "," : "", swl_product_name(i));
    return list;
}

static swl_product_input input_of(const swl_plan *plan) {
    const swl_source *source = plan->source;
    return (swl_product_input){source->sensor->instrument, source->bands, source->gives_aot,
                               source->gives_aot || !isnan(plan->options->aot_765), plan->options->aerosol_family};
}

/* The bands in which these products read the water's reflectance. */
static swl_band_set water_bands_read(const swl_plan *plan, unsigned products) {
    swl_band_set bands = 0;
    for (size_t i = 0; i < SWL_PRODUCTS; i++)
        if ((products & swl_product_bit(i)) && KINDS[i]->water_bands)
            bands |= KINDS[i]->water_bands(&plan->source->sensor->instrument->roles);
    return bands;
}

static bool use_nets(const swl_plan *plan, unsigned products) {
    return plan->source->sensor->instrument->water_bands &&
           ((products & SWL_PRODUCT_WATER) || water_bands_read(plan, products));
}

static bool has_bands(const swl_source *source, swl_band_set needed) {
    return (needed & ~source->bands) == 0;
}

static swl_status check_bands(const swl_source *source, swl_band_set needed, const char *purpose, swl_error *error) {
    const swl_band_set missing = needed & ~source->bands;
    if (!missing)
        return SWL_OK;
    const swl_instrument *instrument = source->sensor->instrument;
    if (missing & source->moved_bands) {
        const int band = __builtin_ctz(missing & source->moved_bands);
        return SWL_BAD_INPUT(error, "%s: %s needs %s band %d at its usual wavelength of %s nm, not at %s",
                             source->path.text, purpose, instrument->label, band + 1,
                             swl_format_fixed(instrument->wavelength_nm[band], 2).text,
                             swl_format_fixed(source->stated_nm[band], 2).text);
    }
    const swl_path place = source->place_of_band ? source->place_of_band(source, __builtin_ctz(missing)) : source->path;
    return SWL_BAD_INPUT(error, "%s: %s%s needs %s band%s %s", place.text,
                         source->may_be_partial && !swl_exists(place.text) ? "No such file; " : "", purpose,
                         instrument->label, missing & (missing - 1) ? "s" : "",
                         swl_list_bands(instrument, missing).text);
}

static bool has_value_for(const swl_source *source, swl_result_bands which, int band) {
    const swl_band_roles *roles = &source->sensor->instrument->roles;
    switch (which) {
    case SWL_OF_INPUT_BANDS:
        return swl_has_band(source->bands, band);
    case SWL_OF_O2_BANDS:
        return band >= roles->first_o2 && band < roles->first_o2 + roles->o2_count;
    case SWL_OF_AEROSOL_BANDS:
        return band == roles->window_above || band == roles->near_infrared ||
               (band == roles->red_edge && has_bands(source, swl_red_edge_bands(roles)));
    default:
        return true;
    }
}

/* Whether this input can give the result at all. */
static bool is_possible(const swl_plan *plan, const swl_quantity *quantity, int band) {
    const swl_source *source = plan->source;
    const swl_band_roles *roles = &source->sensor->instrument->roles;
    if (quantity->product == SWL_PRODUCT_WATER && quantity->id != SWL_WATER_QUALITY)
        return plan->nets.graph &&
               plan->nets.graph->gives[(quantity->id == SWL_RRS ? SWL_RHOW : (int)quantity->id) + band];
    const unsigned at_hand = (source->has_neighbours ? SWL_NEEDS_NEIGHBOURS : 0U) |
                             (has_bands(source, swl_cloud_bands(roles)) ? SWL_NEEDS_O2_BANDS : 0U) |
                             (roles->o2_count > 1 ? SWL_NEEDS_SEVERAL_O2_BANDS : 0U) |
                             (source->has_views ? SWL_NEEDS_VIEWS : 0U);
    return !(quantity->needs & ~at_hand) && (!source->views || quantity->over_views) &&
           has_value_for(source, quantity->bands, band);
}

static bool is_listed(const char *list, const char *name) {
    return strstr(swl_path_format(",%s,", list).text, swl_path_format(",%s,", name).text) != NULL;
}

static bool is_shown(const swl_plan *plan, const swl_quantity *quantity, int band) {
    const char *chosen = plan->options->variables.text;
    /* Tables often hold measured rrs_N, which must keep their names. */
    if (!*chosen)
        return plan->source->is_table ? quantity->id != SWL_RRS : plan->options->diagnostics || !quantity->diagnostic;
    return is_listed(chosen, quantity->name) ||
           (swl_is_banded(quantity) &&
            is_listed(chosen, swl_name_of_band(quantity, plan->source->sensor->instrument, band).text));
}

/* The aerosol product takes these from a set that also says how sure it is of them. */
static bool is_read_from_nets(const swl_plan *plan, swl_result_id id, unsigned products) {
    return (products & SWL_PRODUCT_AEROSOL) && plan->nets.graph &&
           plan->nets.graph->gives[SWL_NET_AOT_865_UNCERTAINTY] &&
           (id == SWL_NET_AOT_865 || id == SWL_NET_AOT_865_UNCERTAINTY || id == SWL_LAND_SHARE);
}

/* What is not shown is still made if the summary, the quick-look or another product reads it. */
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
            const bool read = (made && !quantity->diagnostic) ||
                              (quantity->id == SWL_RHOTOA && swl_has_band(true_colour, band)) ||
                              (quantity->id == SWL_RHOW && swl_has_band(water_bands_read(plan, products), band)) ||
                              is_read_from_nets(plan, quantity->id, products);
            if ((shown || read) && is_possible(plan, quantity, band))
                swl_result_add(&plan->results, instrument,
                               quantity->id == SWL_CLOUD_TYPE && plan->cloud_type.name ? &plan->cloud_type : quantity,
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
    SWL_TRY(swl_load_nets(plan->options->tables, &plan->arena, &request, &plan->nets, error));
    list_results(plan, products);
    return swl_graph_compile(&plan->arena, plan->nets.graph, &plan->results, &plan->job.water, error);
}

static swl_status find_wanted(const swl_plan *plan, unsigned *wanted, swl_error *error) {
    const swl_instrument *instrument = plan->source->sensor->instrument;
    const int forced = plan->options->forced_class;
    unsigned suitable = 0, of_class = 0;
    for (size_t i = 0; i < SWL_PRODUCTS; i++) {
        suitable |= !KINDS[i]->suits || KINDS[i]->suits(instrument) ? swl_product_bit(i) : 0;
        of_class |= forced == SWL_CLASSIFY || forced == (int)KINDS[i]->pixel_class ? swl_product_bit(i) : 0;
    }
    *wanted = plan->options->products ? plan->options->products : suitable & of_class;
    return *wanted & ~suitable ? SWL_FAIL(error, SWL_ERROR_SETTINGS, "%s: %s has only the %s product",
                                          plan->source->path.text, instrument->label, swl_list_products(suitable).text)
                               : SWL_OK;
}

swl_status swl_find_products(swl_plan *plan, swl_error reasons[SWL_PRODUCTS], swl_error *error) {
    const swl_product_input input = input_of(plan);
    unsigned wanted;
    SWL_TRY(find_wanted(plan, &wanted, error));
    if (use_nets(plan, wanted))
        SWL_TRY(swl_blame_settings(load_nets(plan, wanted, error)));
    for (size_t i = 0; i < SWL_PRODUCTS; i++) {
        const swl_band_set needed = KINDS[i]->needed_bands ? KINDS[i]->needed_bands(&input) : plan->job.water.bands;
        reasons[i].message[0] = '\0';
        if ((wanted & swl_product_bit(i)) &&
            check_bands(plan->source, needed, swl_path_format("the %s product", swl_product_name(i)).text,
                        &reasons[i]) == SWL_OK)
            plan->products |= swl_product_bit(i);
    }
    /* Other products do without the water's reflectance if they must. */
    if (!has_bands(plan->source, plan->job.water.bands) || !use_nets(plan, plan->products)) {
        plan->nets.graph = NULL;
        plan->job.water = (swl_program){0};
    }
    return SWL_OK;
}

static void note_left_out(swl_source *source, const swl_error *reason) {
    const swl_path subject = swl_path_format("%s: ", source->path.text);
    const bool repeats_subject = strncmp(reason->message, subject.text, strlen(subject.text)) == 0;
    swl_note(&source->notes, "left out: %s", reason->message + (repeats_subject ? strlen(subject.text) : 0));
}

swl_status swl_choose_products(swl_plan *plan, swl_error *error) {
    const swl_source *source = plan->source;
    swl_error reasons[SWL_PRODUCTS];
    SWL_TRY(swl_find_products(plan, reasons, error));
    if (plan->options->whole_only && source->may_be_partial)
        SWL_TRY(check_bands(source, ((1U << source->sensor->instrument->bands) - 1) & ~source->moved_bands,
                            "a whole granule", error));
    for (unsigned i = 0; i < SWL_PRODUCTS; i++) {
        if (reasons[i].message[0] && (plan->options->products || !plan->products))
            return SWL_BAD_INPUT(error, "%s", reasons[i].message);
        if (reasons[i].message[0])
            note_left_out(plan->source, &reasons[i]);
    }
    swl_error reason;
    if ((plan->products & SWL_PRODUCT_AEROSOL) &&
        check_bands(source, swl_cloud_bands(&source->sensor->instrument->roles), "the aerosol height", &reason) !=
            SWL_OK)
        note_left_out(plan->source, &reason);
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
    scene->forced_class = source->views ? SWL_CLASS_WATER : plan->options->forced_class;
    if (scene->forced_class == SWL_CLASSIFY && source->is_table && plan->products == SWL_PRODUCT_AEROSOL &&
        !has_bands(source, colour)) {
        swl_note(&plan->source->notes, "too few bands to classify, so every row is taken to be water");
        scene->forced_class = SWL_CLASS_WATER;
    }
    if (scene->forced_class != SWL_CLASSIFY)
        return SWL_OK;
    scene->has_o2_bands = has_bands(source, o2_depth);
    scene->shape.bands |= source->bands & swl_survey_bands(roles);
    const swl_band_set lacking = swl_survey_bands(roles) & ~source->bands;
    if (lacking && has_bands(source, colour))
        swl_note(&plan->source->notes, "classes are less sure without bands %s",
                 swl_list_bands(source->sensor->instrument, lacking).text);
    return check_bands(source, colour, source->is_table ? "without --as, classification" : "classification", error);
}

static void gather_provisions(swl_plan *plan) {
    const swl_product_input input = input_of(plan);
    swl_provisions *provisions = &plan->provisions;
    swl_scene *scene = &plan->job.scene;
    provisions->grids = plan->grids;
    provisions->bands = scene->water_bands = plan->job.water.bands;
    provisions->list_classes[SWL_NET_LIST] = scene->water_bands ? 1 << SWL_CLASS_WATER : 0;
    for (size_t i = 0; i < SWL_PRODUCTS; i++)
        if ((plan->products & swl_product_bit(i)) && KINDS[i]->ask)
            KINDS[i]->ask(&input, &plan->results, provisions);
    for (const swl_result *result = plan->results.results; result < plan->results.results + plan->results.count;
         result++) {
        scene->makes_diagnostics |= result->quantity->product == SWL_PRODUCT_COMMON && result->quantity->diagnostic;
        provisions->bands |= result->quantity->bands == SWL_OF_INPUT_BANDS ? 1U << result->band : 0;
    }
    memcpy(scene->list_classes, provisions->list_classes, sizeof scene->list_classes);
    scene->shape.bands |= provisions->bands & input.bands;
    scene->follows_haze = provisions->haze;
    scene->shape.has_neighbours = plan->source->has_neighbours;
    if (!provisions->o2_absorption && !scene->has_o2_bands)
        return;
    memmove(provisions->tables + 1, provisions->tables, provisions->table_count++ * sizeof *provisions->tables);
    provisions->tables[0] = swl_absorption_file(input.instrument, plan->grids);
}

swl_status swl_choose_results(swl_plan *plan, swl_error *error) {
    list_results(plan, plan->products);
    SWL_TRY(check_variables(plan, error));
    if (plan->source->views && plan->options->diagnostics)
        swl_note(&plan->source->notes, "left out: diagnostics belong to single views, which a pixel table gives");
    for (size_t i = 0; i < plan->results.count && plan->source->views; i++)
        swl_result_add(&plan->view_results, NULL, plan->results.results[i].quantity, -1, true, false);
    SWL_TRY(choose_classification(plan, error));
    gather_provisions(plan);
    return SWL_OK;
}
