#include "series_plot.h"

#include "numbers.h"
#include "picture.h"
#include "text.h"
#include "timestamp.h"

#include <math.h>
#include <string.h>

enum { LEFT = 120, WIDTH = 840, RIGHT = 30, TITLE = 34, HEIGHT = 180, AXIS = 36, PANEL = TITLE + HEIGHT + AXIS };
enum { DOT = 7, KEY_COLUMNS = 4, KEY_ROW = SWL_GLYPH_HEIGHT + 4, KEY_LETTERS = 15 };

static const swl_rgb INK = {20, 20, 20}, PAPER = {255, 255, 255}, GRID = {225, 225, 225}, OTHERS = {150, 150, 150};
static const swl_rgb COLOURS[] = {{0, 100, 180},  {220, 100, 0}, {0, 150, 110}, {200, 90, 160},
                                  {80, 180, 230}, {220, 180, 0}, {110, 60, 20}, {20, 20, 20}};

typedef struct range {
    double least, most;
} range;

static void widen(range *r, double value) {
    *r = (range){fmin(r->least, value), fmax(r->most, value)};
}

static range padded(range r, double least_pad) {
    const double pad = fmax(0.05 * (r.most - r.least), least_pad);
    return (range){r.least - pad, r.most + pad};
}

static int pixels_along(range r, double value, int length) {
    return (int)lround(fmin(fmax((value - r.least) / (r.most - r.least), 0), 1) * (length - 1));
}

static swl_rgb colour_of(size_t place) {
    return place < SWL_COUNT(COLOURS) ? COLOURS[place] : OTHERS;
}

static void draw_axes(swl_picture *picture, int top, range times, range values) {
    swl_picture_fill(picture, LEFT - 1, top - 1, WIDTH + 2, HEIGHT + 2, INK);
    swl_picture_fill(picture, LEFT, top, WIDTH, HEIGHT, PAPER);
    for (int tick = 0; tick < 3 && !isnan(values.least); tick++) {
        const double share = 0.1 + 0.4 * tick;
        const swl_number_text value = swl_format_number(values.least + share * (values.most - values.least), 3);
        swl_time_text time = swl_format_whole_time(times.least + share * (times.most - times.least));
        time.text[10] = times.most - times.least > 5 * 86400 ? '\0' : ' ';
        time.text[16] = '\0';
        const int x = LEFT + (int)(share * WIDTH), y = top + (int)((1 - share) * HEIGHT);
        swl_picture_fill(picture, LEFT, y, WIDTH, 1, GRID);
        swl_picture_fill(picture, x, top, 1, HEIGHT, GRID);
        swl_picture_text(picture, LEFT - 6 - SWL_GLYPH_WIDTH * (int)strlen(value.text), y - 7, value.text, INK);
        swl_picture_text(picture, x - SWL_GLYPH_WIDTH * (int)strlen(time.text) / 2, top + HEIGHT + 8, time.text, INK);
    }
}

static void draw_variable(swl_picture *picture, const swl_series *s, size_t variable, range times) {
    const int top = (int)variable * PANEL + TITLE;
    range values = {NAN, NAN};
    for (size_t i = 0; i < s->time_count * s->place_count; i++)
        if (!isnan(s->unix_s[i]))
            widen(&values, s->values[i * s->variable_count + variable]);
    values = padded(values, 0.05 * fabs(values.most) + 1e-9);
    swl_picture_text(picture, LEFT, top - SWL_GLYPH_HEIGHT - 6, s->titles[variable], INK);
    draw_axes(picture, top, times, values);
    if (isnan(values.least))
        swl_picture_text(picture, LEFT + 10, top + 10, "no usable values", INK);
    for (size_t i = 0; i < s->time_count * s->place_count; i++) {
        const double value = s->values[i * s->variable_count + variable],
                     spread = fmax(s->spreads[i * s->variable_count + variable], 0);
        if (isnan(value + s->unix_s[i]))
            continue;
        const int x = LEFT + pixels_along(times, s->unix_s[i], WIDTH), bottom = top + HEIGHT - 1,
                  high = pixels_along(values, value + spread, HEIGHT),
                  low = pixels_along(values, value - spread, HEIGHT);
        swl_picture_fill(picture, x, bottom - high, 1, high - low + 1, colour_of(i % s->place_count));
        swl_picture_fill(picture, x - DOT / 2, bottom - pixels_along(values, value, HEIGHT) - DOT / 2, DOT, DOT,
                         colour_of(i % s->place_count));
    }
}

static void draw_key(swl_picture *picture, const swl_series *s, int entries, int top) {
    for (int i = 0; i < entries; i++) {
        const int x = LEFT + i % KEY_COLUMNS * WIDTH / KEY_COLUMNS, y = top + i / KEY_COLUMNS * KEY_ROW;
        const swl_path name =
            swl_path_format("%.*s", KEY_LETTERS, i < (int)SWL_COUNT(COLOURS) ? s->place_names[i] : "others");
        swl_picture_fill(picture, x, y + 2, 12, 12, colour_of((size_t)i));
        swl_picture_text(picture, x + 18, y, swl_in_lower_case(name.text).text, INK);
    }
}

swl_status swl_series_plot(swl_arena *arena, const swl_series *s, const swl_pending_file *file, swl_error *error) {
    const int entries = (int)SWL_MIN(s->place_count, SWL_COUNT(COLOURS) + 1),
              key_top = (int)s->variable_count * PANEL + 6;
    swl_picture picture = {LEFT + WIDTH + RIGHT, key_top + (entries + KEY_COLUMNS - 1) / KEY_COLUMNS * KEY_ROW + 8,
                           NULL};
    if (!(picture.pixels = SWL_NEW(arena, swl_rgb, (size_t)picture.width * (size_t)picture.height)))
        return SWL_NO_MEMORY(error);
    range times = {NAN, NAN};
    for (size_t i = 0; i < s->time_count * s->place_count; i++)
        widen(&times, s->unix_s[i]);
    swl_picture_fill(&picture, 0, 0, picture.width, picture.height, PAPER);
    for (size_t variable = 0; variable < s->variable_count; variable++)
        draw_variable(&picture, s, variable, padded(times, 1800));
    draw_key(&picture, s, entries, key_top);
    return swl_picture_write(&picture, file, error);
}
