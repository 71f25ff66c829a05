#include "quicklook.h"

#include "panels.h"

/* Where a panel's samples come from. */
typedef struct origin {
    const swl_result *results[3], *quality, *flags; /* the last two may be NULL */
    int meaningless_with;
} origin;

struct swl_quicklook {
    swl_plan *plan;
    swl_sheet sheet;
    origin *origins; /* [panel] */
};

static const swl_result *companion(const swl_quicklook *q, const swl_quantity *quantity, const char *suffix) {
    const swl_quantity *found = swl_companion_of(quantity, suffix);
    return found ? swl_result_find(&q->plan->results, (int)found->id) : NULL;
}

/* Does nothing if the run lacks the result. */
static void add_panel(swl_quicklook *q, swl_colouring kind, const char *title, const int *ids, int count) {
    swl_sheet *sheet = &q->sheet;
    swl_panel_image *image = &sheet->panels[sheet->panel_count];
    origin *o = &q->origins[sheet->panel_count];
    *image = (swl_panel_image){.kind = kind};
    *o = (origin){0};
    snprintf(image->title, sizeof image->title, "%s", title);
    for (int i = 0; i < count; i++) {
        if (!(o->results[i] = swl_result_find(&q->plan->results, ids[i])))
            return;
        image->samples[i] = SWL_NEW(&q->plan->arena, float, (size_t)sheet->width *(size_t)sheet->height);
    }
    const swl_quantity *quantity = o->results[0]->quantity;
    o->quality = companion(q, quantity, "quality");
    o->flags =
        kind == SWL_AS_CLASSES ? swl_result_find(&q->plan->results, SWL_PIXEL_FLAGS) : companion(q, quantity, "flags");
    o->meaningless_with = quantity->panel.meaningless_with;
    sheet->panel_count++;
}

swl_quicklook *swl_quicklook_create(swl_plan *plan) {
    swl_quicklook *q = SWL_NEW(&plan->arena, swl_quicklook, 1);
    if (!q)
        return NULL;
    *q = (swl_quicklook){plan, swl_sheet_for(plan->window.columns, plan->window.rows),
                         SWL_NEW(&plan->arena, origin, plan->results.count + 2)};
    if (!(q->sheet.panels = SWL_NEW(&plan->arena, swl_panel_image, plan->results.count + 2)) || !q->origins)
        return NULL;
    const swl_instrument *instrument = plan->source->sensor->instrument;
    const swl_band_roles *roles = &instrument->roles;
    const int green = roles->green;
    add_panel(q, SWL_AS_TRUE_COLOUR, "true colour",
              (int[]){SWL_RHOTOA + roles->red,
                      SWL_RHOTOA + (swl_has_band(plan->source->bands, green) ? green : roles->red),
                      SWL_RHOTOA + roles->blue},
              3);
    add_panel(q, SWL_AS_CLASSES, "pixel class", (int[]){SWL_PIXEL_CLASS}, 1);
    for (size_t i = 0; i < plan->results.count; i++) {
        const swl_result *result = &plan->results.results[i];
        const swl_panel *wanted = &result->quantity->panel;
        const swl_colouring kind = swl_colouring_of(result->quantity);
        if (wanted->title && result->band < 0)
            add_panel(q, kind, wanted->title, &result->id, 1);
        else if (wanted->title && (result->band == roles->blue || result->band == green))
            add_panel(
                q, kind,
                swl_path_format("%s, %ld nm", wanted->title, lroundf(instrument->wavelength_nm[result->band])).text,
                &result->id, 1);
    }
    return q;
}

static float sample_of(const origin *o, swl_colouring kind, int channel, const void *results, size_t capacity,
                       size_t pixel) {
    const float value = swl_result_value(o->results[channel], results, capacity, pixel);
    const int flags = o->flags ? (int)swl_result_value(o->flags, results, capacity, pixel) : 0;
    if (kind == SWL_AS_CLASSES)
        return flags & SWL_PIXEL_THIN_CLOUD     ? SWL_DRAWN_THIN_CLOUD
               : flags & SWL_PIXEL_CLOUD_SHADOW ? SWL_DRAWN_SHADOW
                                                : value;
    const bool poor = (flags & o->meaningless_with) ||
                      (o->quality && swl_result_value(o->quality, results, capacity, pixel) < SWL_QUALITY_USABLE);
    return poor && !isnan(value) ? SWL_WITHHELD : value;
}

void swl_quicklook_take(swl_quicklook *q, swl_region strip, const void *results) {
    const swl_region window = q->plan->window;
    const swl_sheet *sheet = &q->sheet;
    for (int y = 0; y < sheet->height; y++) {
        const int row = window.row + swl_original_index(sheet, y, window.rows) - strip.row;
        for (int p = 0; p < sheet->panel_count && row >= 0 && row < strip.rows; p++)
            for (int i = 0; i < 3 && q->origins[p].results[i]; i++)
                for (int x = 0; x < sheet->width; x++) {
                    const size_t pixel =
                        (size_t)row * (size_t)strip.columns + (size_t)swl_original_index(sheet, x, window.columns);
                    sheet->panels[p].samples[i][y * sheet->width + x] = sample_of(
                        &q->origins[p], sheet->panels[p].kind, i, results, swl_tile_capacity(&q->plan->strip), pixel);
                }
    }
}

swl_status swl_quicklook_write(swl_quicklook *q, const swl_pending_file *file, swl_error *error) {
    return swl_sheet_write(&q->plan->arena, &q->sheet,
                           "light grey - no result.  dark grey - poor quality, or too little aerosol to tell", file,
                           error);
}
