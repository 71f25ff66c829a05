#include "quicklook.h"

#include "numbers.h"
#include "picture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WIDTH = 900, MOST_HEIGHT = 640, LEAST_CELL_WIDTH = 560, MARGIN = 16, BAR_HEIGHT = 14, TICKS = 5 };
enum { TITLE_HEIGHT = SWL_GLYPH_HEIGHT + 6, KEY_HEIGHT = BAR_HEIGHT + SWL_GLYPH_HEIGHT + 10 };

static const swl_rgb INK = {20, 20, 20}, PAPER = {255, 255, 255}, NO_VALUE = {200, 200, 200}, POOR = {125, 125, 125};
/* Stands among the samples for a value that is not to be trusted. */
#define WITHHELD (-INFINITY)
/* Beyond the classes. */
enum { THIN_CLOUD = SWL_CLASS_SNOW + 1, SHADOW };

typedef enum panel_kind { TRUE_COLOUR, CLASSES, SHARE, LINEAR, LINEAR_REVERSED, LOGARITHMIC } panel_kind;

typedef struct panel {
    panel_kind kind;
    char title[64];
    const swl_result *results[3], *quality, *flags; /* the last two may be NULL */
    int meaningless_with;
    float *samples[3];
} panel;

struct swl_quicklook {
    swl_plan *plan;
    int width, height;
    double step; /* swath pixels for each picture pixel */
    panel *panels;
    int panel_count;
};

static const swl_result *companion(const swl_quicklook *q, const swl_quantity *quantity, const char *suffix) {
    const swl_quantity *found = swl_companion_of(quantity, suffix);
    return found ? swl_result_find(&q->plan->results, (int)found->id) : NULL;
}

/* Does nothing if the run lacks the result. */
static void add_panel(swl_quicklook *q, panel_kind kind, const char *title, const int *ids, int count) {
    panel *p = &q->panels[q->panel_count];
    *p = (panel){.kind = kind};
    snprintf(p->title, sizeof p->title, "%s", title);
    for (int i = 0; i < count; i++) {
        if (!(p->results[i] = swl_result_find(&q->plan->results, ids[i])))
            return;
        p->samples[i] = SWL_NEW(&q->plan->arena, float, (size_t)q->width *(size_t)q->height);
    }
    const swl_quantity *quantity = p->results[0]->quantity;
    p->quality = companion(q, quantity, "quality");
    p->flags = kind == CLASSES ? swl_result_find(&q->plan->results, SWL_PIXEL_FLAGS) : companion(q, quantity, "flags");
    p->meaningless_with = quantity->panel.meaningless_with;
    q->panel_count++;
}

swl_quicklook *swl_quicklook_create(swl_plan *plan) {
    swl_quicklook *q = SWL_NEW(&plan->arena, swl_quicklook, 1);
    if (!q || !(q->panels = SWL_NEW(&plan->arena, panel, plan->results.count + 2)))
        return NULL;
    const swl_instrument *instrument = plan->source->sensor->instrument;
    const swl_band_roles *roles = &instrument->roles;
    q->plan = plan;
    q->step = fmax((double)plan->window.columns / MOST_WIDTH, (double)plan->window.rows / MOST_HEIGHT);
    /* A small scene is enlarged by a whole factor, which keeps its pixels even. */
    if (q->step < 1)
        q->step = 1 / floor(1 / q->step);
    q->width = SWL_MAX((int)(plan->window.columns / q->step), 1);
    q->height = SWL_MAX((int)(plan->window.rows / q->step), 1);
    const int green = roles->green;
    add_panel(q, TRUE_COLOUR, "true colour",
              (int[]){SWL_RHOTOA + roles->red,
                      SWL_RHOTOA + (swl_has_band(plan->source->bands, green) ? green : roles->red),
                      SWL_RHOTOA + roles->blue},
              3);
    add_panel(q, CLASSES, "pixel class", (int[]){SWL_PIXEL_CLASS}, 1);
    for (size_t i = 0; i < plan->results.count; i++) {
        const swl_result *result = &plan->results.results[i];
        const swl_panel *wanted = &result->quantity->panel;
        const panel_kind kind = wanted->scale == SWL_LOGARITHMIC ? LOGARITHMIC
                                : wanted->scale == SWL_REVERSED  ? LINEAR_REVERSED
                                : wanted->scale == SWL_SHARE     ? SHARE
                                                                 : LINEAR;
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

static int source_index(const swl_quicklook *q, int picture_index, int limit) {
    return SWL_MIN((int)((picture_index + 0.5) * q->step), limit - 1);
}

static float sample_of(const panel *p, int channel, const void *results, size_t capacity, size_t pixel) {
    const float value = swl_result_value(p->results[channel], results, capacity, pixel);
    const int flags = p->flags ? (int)swl_result_value(p->flags, results, capacity, pixel) : 0;
    if (p->kind == CLASSES)
        return flags & SWL_PIXEL_THIN_CLOUD ? THIN_CLOUD : flags & SWL_PIXEL_CLOUD_SHADOW ? SHADOW : value;
    const bool poor = (flags & p->meaningless_with) ||
                      (p->quality && swl_result_value(p->quality, results, capacity, pixel) < SWL_QUALITY_USABLE);
    return poor && !isnan(value) ? WITHHELD : value;
}

void swl_quicklook_take(swl_quicklook *q, swl_region strip, const void *results) {
    const swl_region window = q->plan->window;
    for (int y = 0; y < q->height; y++) {
        const int row = window.row + source_index(q, y, window.rows) - strip.row;
        for (panel *p = q->panels; p < q->panels + q->panel_count && row >= 0 && row < strip.rows; p++)
            for (int i = 0; i < 3 && p->results[i]; i++)
                for (int x = 0; x < q->width; x++) {
                    const size_t pixel =
                        (size_t)row * (size_t)strip.columns + (size_t)source_index(q, x, window.columns);
                    p->samples[i][y * q->width + x] =
                        sample_of(p, i, results, swl_tile_capacity(&q->plan->strip), pixel);
                }
    }
}

static uint8_t to_byte(double share) {
    return (uint8_t)lround(255 * fmin(fmax(share, 0), 1));
}

/* Dark blue through green to yellow, rising steadily in lightness. */
static swl_rgb colour_at(double share) {
    static const double anchors[][3] = {
        {0.20, 0.05, 0.35}, {0.20, 0.33, 0.58}, {0.10, 0.58, 0.56}, {0.42, 0.80, 0.35}, {1.00, 0.92, 0.20}};
    const double position = fmin(fmax(share, 0), 1) * 4;
    const int cell = SWL_MIN((int)position, 3);
    uint8_t channels[3];
    for (int i = 0; i < 3; i++)
        channels[i] = to_byte(anchors[cell][i] + (position - cell) * (anchors[cell + 1][i] - anchors[cell][i]));
    return (swl_rgb){channels[0], channels[1], channels[2]};
}

static const struct {
    const char *name;
    swl_rgb colour;
} CLASS_KEY[] = {{"none", {0, 0, 0}},     {"cloud", {235, 235, 235}}, {"water", {40, 90, 180}},
                 {"land", {90, 140, 60}}, {"snow", {90, 225, 240}},   {"thin", {235, 160, 60}},
                 {"shadow", {70, 40, 40}}};

typedef struct scale {
    panel_kind kind;
    double low, high;
} scale;

static int compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* From the 2nd to the 98th percentile; NaN if there is nothing to show. */
static scale scale_of(const panel *p, size_t count, float *sorted) {
    if (p->kind == SHARE)
        return (scale){SHARE, 0, 1};
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (p->samples[0][i] > (p->kind == LOGARITHMIC ? 0 : -INFINITY))
            sorted[kept++] = p->samples[0][i];
    if (kept == 0)
        return (scale){p->kind, NAN, NAN};
    qsort(sorted, kept, sizeof *sorted, compare_floats);
    const double low = sorted[kept / 50], high = fmax(sorted[kept - 1 - kept / 50], low + 0.1 * fabs(low) + 1e-9);
    return p->kind == LOGARITHMIC ? (scale){p->kind, log(low), log(high)} : (scale){p->kind, low, high};
}

static swl_rgb colour_of_share(const scale *s, double share) {
    return colour_at(s->kind == LINEAR_REVERSED ? 1 - share : share);
}

static swl_rgb colour_of_sample(const panel *p, const scale *s, int i) {
    const double value = p->samples[0][i];
    if (isnan(value))
        return p->kind == TRUE_COLOUR ? CLASS_KEY[SWL_CLASS_INVALID].colour : NO_VALUE;
    if (value == WITHHELD)
        return POOR;
    if (p->kind == CLASSES)
        return CLASS_KEY[(int)value].colour;
    /* The offsets take out most of the air's blue haze. */
    if (p->kind == TRUE_COLOUR)
        return (swl_rgb){to_byte(sqrt(fmax(value - 0.012, 0) / 0.85)),
                         to_byte(sqrt(fmax(p->samples[1][i] - 0.027, 0) / 0.83)),
                         to_byte(sqrt(fmax(p->samples[2][i] - 0.075, 0) / 0.8))};
    return colour_of_share(s,
                           ((p->kind == LOGARITHMIC ? log(fmax(value, 1e-9)) : value) - s->low) / (s->high - s->low));
}

static void draw_class_key(swl_picture *picture, int left, int top) {
    for (size_t i = 0; i < SWL_COUNT(CLASS_KEY); i++) {
        swl_picture_fill(picture, left, top, BAR_HEIGHT + 2, BAR_HEIGHT + 2, INK);
        swl_picture_fill(picture, left + 1, top + 1, BAR_HEIGHT, BAR_HEIGHT, CLASS_KEY[i].colour);
        swl_picture_text(picture, left + BAR_HEIGHT + 5, top, CLASS_KEY[i].name, INK);
        left += BAR_HEIGHT + 11 + SWL_GLYPH_WIDTH * (int)strlen(CLASS_KEY[i].name);
    }
}

static void draw_colour_bar(swl_picture *picture, const scale *s, int left, int top, int width) {
    if (isnan(s->low)) {
        swl_picture_text(picture, left, top, "no usable pixels", INK);
        return;
    }
    for (int x = 0; x < width; x++)
        swl_picture_fill(picture, left + x, top, 1, BAR_HEIGHT, colour_of_share(s, (double)x / (width - 1)));
    for (int tick = 0; tick < TICKS; tick++) {
        const double share = (double)tick / (TICKS - 1), at = s->low + share * (s->high - s->low),
                     value = s->kind == LOGARITHMIC ? exp(at) : at;
        const swl_number_text label = swl_format_number(value >= 100 ? round(value) : value, value >= 100 ? 6
                                                                                             : value >= 1 ? 3
                                                                                                          : 2);
        const int x = left + (int)(share * (width - 2));
        swl_picture_fill(picture, x, top + BAR_HEIGHT, 2, 4, INK);
        swl_picture_text(picture, x - (int)(share * SWL_GLYPH_WIDTH * (double)strlen(label.text)), top + BAR_HEIGHT + 6,
                         label.text, INK);
    }
}

static void draw_panel(const swl_quicklook *q, const panel *p, swl_picture *picture, int left, int top, int cell_width,
                       float *scratch) {
    const scale s = p->kind > CLASSES ? scale_of(p, (size_t)q->width * (size_t)q->height, scratch) : (scale){0};
    swl_picture_text(picture, left, top, p->title, INK);
    top += TITLE_HEIGHT;
    for (int i = 0; i < q->width * q->height; i++)
        swl_picture_fill(picture, left + i % q->width, top + i / q->width, 1, 1, colour_of_sample(p, &s, i));
    top += q->height + 6;
    if (p->kind == CLASSES)
        draw_class_key(picture, left, top);
    else if (p->kind != TRUE_COLOUR)
        draw_colour_bar(picture, &s, left, top, cell_width);
}

swl_status swl_quicklook_write(swl_quicklook *q, const swl_pending_file *file, swl_error *error) {
    const int cell_width = SWL_MAX(q->width, LEAST_CELL_WIDTH), cell_height = TITLE_HEIGHT + q->height + KEY_HEIGHT;
    const int across = q->panel_count > 6 ? 3 : 2;
    swl_picture picture = {MARGIN + across * (cell_width + MARGIN),
                           MARGIN + (q->panel_count + across - 1) / across * (cell_height + MARGIN), NULL};
    picture.height += TITLE_HEIGHT;
    picture.pixels = SWL_NEW(&q->plan->arena, swl_rgb, (size_t)picture.width * (size_t)picture.height);
    float *scratch = SWL_NEW(&q->plan->arena, float, (size_t)q->width *(size_t)q->height);
    if (q->plan->arena.failed)
        return SWL_NO_MEMORY(error);
    swl_picture_fill(&picture, 0, 0, picture.width, picture.height, PAPER);
    for (int i = 0; i < q->panel_count; i++)
        draw_panel(q, &q->panels[i], &picture, MARGIN + i % across * (cell_width + MARGIN),
                   MARGIN + i / across * (cell_height + MARGIN), cell_width, scratch);
    swl_picture_text(&picture, MARGIN, picture.height - TITLE_HEIGHT - MARGIN / 2,
                     "light grey - no result.  dark grey - poor quality, or too little aerosol to tell", INK);
    return swl_picture_write(&picture, file, error);
}
