#include "panels.h"

#include "numbers.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WIDTH = 900, MOST_HEIGHT = 640, LEAST_CELL_WIDTH = 560, MARGIN = 16, BAR_HEIGHT = 14, TICKS = 5 };
enum { TITLE_HEIGHT = SWL_GLYPH_HEIGHT + 6, KEY_HEIGHT = BAR_HEIGHT + SWL_GLYPH_HEIGHT + 10 };

static const swl_rgb INK = {20, 20, 20}, PAPER = {255, 255, 255}, NO_VALUE = {200, 200, 200}, POOR = {125, 125, 125};

swl_sheet swl_sheet_for(int columns, int rows) {
    double step = fmax((double)columns / MOST_WIDTH, (double)rows / MOST_HEIGHT);
    /* A small scene is enlarged by a whole factor, which keeps its pixels even. */
    if (step < 1)
        step = 1 / floor(1 / step);
    return (swl_sheet){
        .width = SWL_MAX((int)(columns / step), 1), .height = SWL_MAX((int)(rows / step), 1), .step = step};
}

swl_colouring swl_colouring_of(const swl_quantity *quantity) {
    static const swl_colouring of_scale[] = {[SWL_NOT_DRAWN] = SWL_AS_LINEAR,
                                             [SWL_LINEAR] = SWL_AS_LINEAR,
                                             [SWL_SHARE] = SWL_AS_SHARE,
                                             [SWL_REVERSED] = SWL_AS_REVERSED,
                                             [SWL_LOGARITHMIC] = SWL_AS_LOGARITHMIC};
    return quantity->id == SWL_PIXEL_CLASS ? SWL_AS_CLASSES : of_scale[quantity->panel.scale];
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
    swl_colouring kind;
    double low, high;
} scale;

/* From the 2nd to the 98th percentile; NaN if there is nothing to show. */
static scale scale_of(const swl_panel_image *p, size_t count, float *sorted) {
    if (p->kind == SWL_AS_SHARE)
        return (scale){SWL_AS_SHARE, 0, 1};
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (p->samples[0][i] > (p->kind == SWL_AS_LOGARITHMIC ? 0 : -INFINITY))
            sorted[kept++] = p->samples[0][i];
    if (kept == 0)
        return (scale){p->kind, NAN, NAN};
    qsort(sorted, kept, sizeof *sorted, swl_compare_floats);
    const double low = sorted[kept / 50], high = fmax(sorted[kept - 1 - kept / 50], low + 0.1 * fabs(low) + 1e-9);
    return p->kind == SWL_AS_LOGARITHMIC ? (scale){p->kind, log(low), log(high)} : (scale){p->kind, low, high};
}

static swl_rgb colour_of_share(const scale *s, double share) {
    return colour_at(s->kind == SWL_AS_REVERSED ? 1 - share : share);
}

static swl_rgb colour_of_sample(const swl_panel_image *p, const scale *s, int i) {
    const double value = p->samples[0][i];
    if (isnan(value))
        return p->kind == SWL_AS_TRUE_COLOUR ? CLASS_KEY[SWL_CLASS_INVALID].colour : NO_VALUE;
    if (value == SWL_WITHHELD)
        return POOR;
    if (p->kind == SWL_AS_CLASSES)
        return CLASS_KEY[(size_t)fmin(fmax(value, 0), SWL_DRAWN_SHADOW)].colour;
    /* The offsets take out most of the air's blue haze. */
    if (p->kind == SWL_AS_TRUE_COLOUR)
        return (swl_rgb){to_byte(sqrt(fmax(value - 0.012, 0) / 0.85)),
                         to_byte(sqrt(fmax(p->samples[1][i] - 0.027, 0) / 0.83)),
                         to_byte(sqrt(fmax(p->samples[2][i] - 0.075, 0) / 0.8))};
    return colour_of_share(s, ((p->kind == SWL_AS_LOGARITHMIC ? log(fmax(value, 1e-9)) : value) - s->low) /
                                  (s->high - s->low));
}

static void draw_class_key(swl_picture *picture, size_t count, int left, int top) {
    for (size_t i = 0; i < count; i++) {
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
                     value = s->kind == SWL_AS_LOGARITHMIC ? exp(at) : at;
        const swl_number_text label = swl_format_number(value >= 100 ? round(value) : value, value >= 100 ? 6
                                                                                             : value >= 1 ? 3
                                                                                                          : 2);
        const int x = left + (int)(share * (width - 2));
        swl_picture_fill(picture, x, top + BAR_HEIGHT, 2, 4, INK);
        swl_picture_text(picture, x - (int)(share * SWL_GLYPH_WIDTH * (double)strlen(label.text)), top + BAR_HEIGHT + 6,
                         label.text, INK);
    }
}

static void draw_panel(const swl_sheet *sheet, const swl_panel_image *p, swl_picture *picture, int left, int top,
                       int cell_width, float *scratch) {
    const scale s =
        p->kind > SWL_AS_CLASSES ? scale_of(p, (size_t)sheet->width * (size_t)sheet->height, scratch) : (scale){0};
    swl_picture_text(picture, left, top, p->title, INK);
    top += TITLE_HEIGHT;
    for (int i = 0; i < sheet->width * sheet->height; i++)
        swl_picture_fill(picture, left + i % sheet->width, top + i / sheet->width, 1, 1, colour_of_sample(p, &s, i));
    top += sheet->height + 6;
    if (p->kind == SWL_AS_CLASSES)
        draw_class_key(picture, p->has_classes_alone ? SWL_CLASS_SNOW + 1 : SWL_COUNT(CLASS_KEY), left, top);
    else if (p->kind != SWL_AS_TRUE_COLOUR)
        draw_colour_bar(picture, &s, left, top, cell_width);
}

swl_status swl_sheet_write(swl_arena *arena, const swl_sheet *sheet, const char *footnote, const swl_pending_file *file,
                           swl_error *error) {
    const int cell_width = SWL_MAX(sheet->width, LEAST_CELL_WIDTH),
              cell_height = TITLE_HEIGHT + sheet->height + KEY_HEIGHT;
    const int across = sheet->panel_count > 6 ? 3 : SWL_MIN(sheet->panel_count, 2);
    swl_picture picture = {MARGIN + across * (cell_width + MARGIN),
                           MARGIN + (sheet->panel_count + across - 1) / across * (cell_height + MARGIN), NULL};
    picture.height += TITLE_HEIGHT;
    picture.pixels = SWL_NEW(arena, swl_rgb, (size_t)picture.width * (size_t)picture.height);
    float *scratch = SWL_NEW(arena, float, (size_t)sheet->width *(size_t)sheet->height);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    swl_picture_fill(&picture, 0, 0, picture.width, picture.height, PAPER);
    for (int i = 0; i < sheet->panel_count; i++)
        draw_panel(sheet, &sheet->panels[i], &picture, MARGIN + i % across * (cell_width + MARGIN),
                   MARGIN + i / across * (cell_height + MARGIN), cell_width, scratch);
    swl_picture_text(&picture, MARGIN, picture.height - TITLE_HEIGHT - MARGIN / 2, footnote, INK);
    return swl_picture_write(&picture, file, error);
}
