#include "results.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define DEFAULT false
#define DIAGNOSTIC true
#define FLOAT .encoding = SWL_FLOAT32
#define SCALED(size, zero) .encoding = SWL_SCALED16, .step = (size), .offset = (zero)
#define COUNT .encoding = SWL_COUNT16, .step = 1
#define CATEGORY .encoding = SWL_CATEGORY16, .step = 1
#define FLAGS .encoding = SWL_FLAGS16, .step = 1

#define AOT_NAME "atmosphere_optical_thickness_due_to_ambient_aerosol_particles"
#define RRS_NAME "surface_ratio_of_upwelling_radiance_emerging_from_sea_water_to_downwelling_radiative_flux_in_air"
#define COT_NAME "atmosphere_optical_thickness_due_to_cloud"

static const swl_quantity QUANTITIES[] = {
#define RESULT(ID, called, OF, shown, coding, unit, ...)                                                               \
    {SWL_##ID, called, SWL_PRODUCT_##OF, shown, coding, .units = (unit), .long_name = __VA_ARGS__},
#define BANDED(ID, which, called, OF, shown, coding, unit, ...)                                                        \
    {SWL_##ID, called, SWL_PRODUCT_##OF, shown, coding, .bands = (which), .units = (unit), .long_name = __VA_ARGS__},
#include "catalogue.def"
};

const char *swl_product_name(size_t index) {
    static const char *const names[SWL_PRODUCTS] = {
#define PRODUCT(ID, name) #name,
#include "catalogue.def"
    };
    return index < SWL_PRODUCTS ? names[index] : NULL;
}

const swl_quantity *swl_quantity_at(size_t index) {
    return index < SWL_COUNT(QUANTITIES) ? &QUANTITIES[index] : NULL;
}

const swl_quantity *swl_quantity_named(const char *name) {
    for (size_t i = 0; i < SWL_COUNT(QUANTITIES); i++)
        if (strcmp(QUANTITIES[i].name, name) == 0)
            return &QUANTITIES[i];
    return NULL;
}

/* A band's number stands after this much of a quantity's name, and before what is returned. */
static const char *around_band(const swl_quantity *quantity, int *before) {
    const char *mark = strstr(quantity->name, "_n_");
    *before = (int)(mark ? (size_t)(mark - quantity->name) : strlen(quantity->name));
    return mark ? mark + 2 : "";
}

/* The agencies' band centres in whole nanometres, which OLCI and MERIS share. */
static int nominal_nm(float wavelength_nm) {
    static const int centres[] = {400, 412, 443, 490, 510, 560, 620, 665, 674, 681, 709,
                                  754, 761, 764, 768, 779, 865, 885, 900, 940, 1020};
    int nearest = centres[0];
    for (size_t i = 1; i < SWL_COUNT(centres); i++)
        if (fabsf((float)centres[i] - wavelength_nm) < fabsf((float)nearest - wavelength_nm))
            nearest = centres[i];
    return nearest;
}

swl_result_name swl_name_of_band(const swl_quantity *quantity, const swl_instrument *instrument, int band) {
    const int number = quantity->is_named_by_wavelength ? nominal_nm(instrument->wavelength_nm[band])
                                                        : swl_band_number(instrument, band);
    swl_result_name name;
    int before;
    const char *after = around_band(quantity, &before);
    snprintf(name.text, sizeof name.text, "%.*s_%d%s", before, quantity->name, number, after);
    return name;
}

const swl_quantity *swl_quantity_of_result(const char *name) {
    for (const swl_quantity *quantity = QUANTITIES; quantity < QUANTITIES + SWL_COUNT(QUANTITIES); quantity++) {
        int before;
        const char *after = around_band(quantity, &before);
        if (strncmp(quantity->name, name, (size_t)before) != 0)
            continue;
        const char *rest = name + before;
        const size_t digits = rest[0] == '_' ? strspn(rest + 1, "0123456789") : 0;
        if (swl_is_banded(quantity) ? digits && strcmp(rest + 1 + digits, after) == 0 : !*rest)
            return quantity;
    }
    return NULL;
}

int swl_poor_flags(const swl_quantity *quantity) {
    switch (quantity->product) {
    case SWL_PRODUCT_CLOUD:
        return SWL_CLOUD_NOT_CONVERGED | SWL_CLOUD_POOR_FIT | SWL_CLOUD_DOUBTFUL_INPUT;
    case SWL_PRODUCT_WATER:
        return SWL_WATER_POOR;
    case SWL_PRODUCT_AEROSOL:
        return SWL_AEROSOL_HIGH_GLINT | SWL_AEROSOL_HIGH_WIND | SWL_AEROSOL_PATCHY | SWL_AEROSOL_DOUBTFUL_INPUT;
    default:
        return 0;
    }
}

int swl_flag_bit(const swl_quantity *quantity, const char *meaning) {
    int bit = 0;
    for (const char *word = quantity->meanings; *word; bit++) {
        const size_t length = strcspn(word, " ");
        if (length == strlen(meaning) && strncmp(word, meaning, length) == 0)
            return bit;
        word += length + (word[length] == ' ');
    }
    return -1;
}

void swl_result_add(swl_result_list *list, const swl_instrument *instrument, const swl_quantity *quantity, int band,
                    bool exact, bool hidden) {
    swl_result *result = &list->results[list->count++];
    *result = (swl_result){.quantity = quantity,
                           .band = band,
                           .id = (int)quantity->id + SWL_MAX(band, 0),
                           .encoding = exact && quantity->encoding == SWL_SCALED16 ? SWL_FLOAT32 : quantity->encoding,
                           .hidden = hidden,
                           .plane_offset = list->bytes_per_pixel};
    if (band < 0)
        snprintf(result->name, sizeof result->name, "%s", quantity->name);
    else
        snprintf(result->name, sizeof result->name, "%s", swl_name_of_band(quantity, instrument, band).text);
    list->bytes_per_pixel += swl_result_bytes(result);
}

const swl_result *swl_result_find(const swl_result_list *list, int id) {
    for (size_t i = 0; i < list->count; i++)
        if (list->results[i].id == id)
            return &list->results[i];
    return NULL;
}

float swl_result_value(const swl_result *result, const void *tile_results, size_t tile_capacity, size_t pixel) {
    const void *plane = (const char *)tile_results + result->plane_offset * tile_capacity;
    if (result->encoding == SWL_FLOAT32)
        return ((const float *)plane)[pixel];
    const int16_t stored = ((const int16_t *)plane)[pixel];
    return stored == SWL_FILL16 ? NAN : result->quantity->offset + result->quantity->step * (float)stored;
}

void swl_result_set(const swl_result *result, void *tile_results, size_t tile_capacity, size_t pixel, double value) {
    void *plane = (char *)tile_results + result->plane_offset * tile_capacity;
    if (result->encoding == SWL_FLOAT32) {
        ((float *)plane)[pixel] = (float)value;
        return;
    }
    const double steps = (value - result->quantity->offset) / result->quantity->step;
    ((int16_t *)plane)[pixel] = (int16_t)(isnan(steps) ? SWL_FILL16 : lround(fmin(fmax(steps, -INT16_MAX), INT16_MAX)));
}

const swl_quantity *swl_companion_of(const swl_quantity *quantity, const char *suffix) {
    const swl_quantity *other;
    for (size_t i = 0; (other = swl_quantity_at(i)); i++) {
        const char *ending = strrchr(other->name, '_');
        if (other->product == quantity->product && other->product != SWL_PRODUCT_COMMON && ending &&
            strcmp(ending + 1, suffix) == 0)
            break;
    }
    return other;
}
