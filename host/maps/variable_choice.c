#include "variable_choice.h"

#include "product_reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Bands of two sensors that are further apart are not the same. */
#define MOST_APART_NM 3.0f
#define NOT_CHOSEN SIZE_MAX

static bool is_word(const char *list, const char *name) {
    return strcspn(list, ",") == strlen(name) && strncmp(list, name, strlen(name)) == 0;
}

static const char *after_word(const char *list) {
    list += strcspn(list, ",");
    return list + (*list == ',');
}

static size_t rank_of(const char *chosen, const swl_quantity *quantity, const char *name) {
    if (!chosen || !*chosen)
        return !chosen || quantity->id == SWL_PIXEL_CLASS || (quantity->panel.title && !swl_is_banded(quantity))
                   ? 0
                   : NOT_CHOSEN;
    for (size_t rank = 0; *chosen; chosen = after_word(chosen), rank++)
        if (is_word(chosen, name) || is_word(chosen, quantity->name))
            return rank;
    return NOT_CHOSEN;
}

static swl_averaging averaging_of(const swl_quantity *quantity) {
    if (quantity->meanings || quantity->encoding == SWL_COUNT16 || quantity->id == SWL_SAA || quantity->id == SWL_VAA)
        return SWL_NEVER_AVERAGED;
    return quantity->id == SWL_CHL || quantity->id == SWL_TSM ? SWL_GEOMETRIC_MEAN : SWL_ARITHMETIC_MEAN;
}

static void note_screening(swl_product_list *list, const swl_netcdf_file *file, const swl_quantity *quantity) {
    const swl_quantity *quality = swl_companion_of(quantity, "quality"), *flags = swl_companion_of(quantity, "flags");
    if (!quality || quantity->meanings || list->least_quality < SWL_QUALITY_USABLE)
        return;
    const bool has_flags = swl_netcdf_has(file, flags->name);
    if (!swl_netcdf_has(file, quality->name))
        swl_note(&list->notes, "a product has no %s, so %s", quality->name,
                 has_flags ? "its flags screened it" : "its values were kept whatever their quality");
    else if (quantity->panel.meaningless_with && !has_flags)
        swl_note(&list->notes, "a product has no %s, so %s was kept also where the aerosol is too thin for it",
                 flags->name, quantity->name);
}

static swl_status add_variable(swl_product_list *list, swl_variable found, const swl_netcdf_file *file,
                               const char *path, swl_error *error) {
    const swl_path meanings = swl_netcdf_variable_text(file, found.name.text, "flag_meanings");
    swl_variable *known = list->variables;
    while (known < list->variables + list->variable_count && strcmp(known->name.text, found.name.text) != 0)
        known++;
    if (known == list->variables + list->variable_count) {
        list->variables[list->variable_count++] = found;
        if (found.quantity->meanings &&
            !(known->meanings =
                  swl_arena_format(&list->arena, "%s", *meanings.text ? meanings.text : found.quantity->meanings)))
            return SWL_NO_MEMORY(error);
    }
    if (fabsf(known->wavelength_nm - found.wavelength_nm) > MOST_APART_NM)
        return SWL_FAIL(error, SWL_ERROR_USAGE,
                        "%s: %s is at %ld nm, but at %ld nm in another product; names such as rrs_443 serve both", path,
                        found.name.text, lroundf(found.wavelength_nm), lroundf(known->wavelength_nm));
    if (found.quantity->id == SWL_CLOUD_TYPE && *meanings.text && known->meanings &&
        strcmp(known->meanings, meanings.text) != 0)
        return SWL_BAD_INPUT(error, "%s: its cloud types are not those of the other products", path);
    known->products_with_it++;
    note_screening(list, file, found.quantity);
    return SWL_OK;
}

swl_status swl_gather_variables(swl_product_list *list, const char *chosen, const swl_netcdf_file *file,
                                const swl_listed_product *product, swl_error *error) {
    const swl_instrument *instrument = product->sensor->instrument;
    const swl_quantity *quantity;
    for (size_t i = 0; (quantity = swl_quantity_at(i)); i++)
        for (int band = 0; band < (swl_is_banded(quantity) ? instrument->bands : 1); band++) {
            swl_variable found = {
                .quantity = quantity, .wavelength_nm = quantity->wavelength_nm, .averaging = averaging_of(quantity)};
            snprintf(found.name.text, sizeof found.name.text, "%s", quantity->name);
            if (swl_is_banded(quantity)) {
                found.name = swl_name_of_band(quantity, instrument, band);
                found.wavelength_nm = quantity->is_named_by_wavelength
                                          ? (float)strtol(strrchr(found.name.text, '_') + 1, NULL, 10)
                                          : instrument->wavelength_nm[band];
            }
            if ((found.rank = rank_of(chosen, quantity, found.name.text)) != NOT_CHOSEN &&
                (chosen ? *swl_stored_name(file, instrument, found.name.text).text != '\0'
                        : swl_netcdf_has(file, found.name.text)))
                SWL_TRY(add_variable(list, found, file, product->path, error));
        }
    return SWL_OK;
}

static int compare_variables(const void *first, const void *second) {
    const swl_variable *a = first, *b = second;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    if (a->quantity != b->quantity)
        return a->quantity->id < b->quantity->id ? -1 : 1;
    return (a->wavelength_nm > b->wavelength_nm) - (a->wavelength_nm < b->wavelength_nm);
}

swl_status swl_settle_variables(swl_product_list *list, const char *chosen, swl_error *error) {
    const swl_variable *end = list->variables + list->variable_count;
    qsort(list->variables, list->variable_count, sizeof *list->variables, compare_variables);
    for (; *chosen; chosen = after_word(chosen)) {
        bool is_found = false;
        for (const swl_variable *v = list->variables; v < end; v++)
            is_found |= is_word(chosen, v->name.text) || is_word(chosen, v->quantity->name);
        if (!is_found)
            return SWL_FAIL(error, SWL_ERROR_USAGE, "--variables: '%.*s' is not in %s%s",
                            (int)SWL_MIN(strcspn(chosen, ","), 80), chosen, list->products[0].path,
                            list->count > 1 ? ", nor in the other products" : "");
    }
    swl_name_list lacking = {""};
    for (const swl_variable *v = list->variables; v < end; v++)
        if (v->products_with_it < list->count)
            swl_list_add(&lacking, "%s (%zu of %zu)", v->name.text, list->count - v->products_with_it, list->count);
    if (*lacking.text)
        swl_note(&list->notes, "some products lack %s", lacking.text);
    return list->variable_count ? SWL_OK : SWL_BAD_INPUT(error, "%s: holds no results", list->products[0].path);
}
