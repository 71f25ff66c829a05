#include "agreement.h"

#include "numbers.h"
#include "picture.h"

#include <math.h>
#include <string.h>

static bool belongs(const swl_pair *pair, const char *quantity) {
    return swl_pair_counts(pair) && strcmp(pair->quantity, quantity) == 0;
}

static swl_agreement agreement_of(const swl_pair *pairs, const char *quantity) {
    swl_agreement a = {.quantity = quantity, .least = INFINITY, .most = -INFINITY};
    double mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;
    for (const swl_pair *p = pairs; p; p = p->next) {
        if (!belongs(p, quantity))
            continue;
        /* Running means keep the sums of squares exact for values that are all alike. */
        const double dx = p->station - mean_x, dy = p->satellite - mean_y;
        a.count++;
        mean_x += dx / a.count;
        mean_y += dy / a.count;
        xx += dx * (p->station - mean_x);
        xy += dx * (p->satellite - mean_y);
        yy += dy * (p->satellite - mean_y);
        a.rms += pow(p->satellite - p->station, 2);
        a.dispersion += (p->dispersion - a.dispersion) / a.count;
        a.least = fmin(a.least, fmin(p->station, p->satellite));
        a.most = fmax(a.most, fmax(p->station, p->satellite));
    }
    a.bias = mean_y - mean_x;
    a.rms = sqrt(a.rms / a.count);
    a.slope = xx > 0 ? xy / xx : NAN;
    a.intercept = mean_y - a.slope * mean_x;
    a.correlation = xx * yy > 0 ? xy / sqrt(xx * yy) : NAN;
    return a;
}

size_t swl_agreements_of(const swl_pair *pairs, swl_agreement agreements[SWL_MOST_AGREEMENTS]) {
    size_t count = 0;
    for (const swl_pair *p = pairs; p && count < SWL_MOST_AGREEMENTS; p = p->next) {
        bool is_new = swl_pair_counts(p);
        for (size_t i = 0; i < count; i++)
            is_new &= !belongs(p, agreements[i].quantity);
        if (is_new)
            agreements[count++] = agreement_of(pairs, p->quantity);
    }
    return count;
}

enum { SIDE = 360, LEFT = 110, TOP = 60, CELL_WIDTH = LEFT + SIDE + 30, CELL_HEIGHT = TOP + SIDE + 60, ACROSS = 3 };
static const swl_rgb INK = {20, 20, 20}, PAPER = {255, 255, 255}, GREY = {180, 180, 180}, BLUE = {30, 90, 190},
                     RED = {200, 60, 40};

typedef struct plot {
    swl_picture *picture;
    int left, top;
    double least, most;
} plot;

static void draw_dot(const plot *p, double x, double y, int size, swl_rgb colour) {
    const double across = (x - p->least) / (p->most - p->least), up = (y - p->least) / (p->most - p->least);
    if (across >= 0 && across <= 1 && up >= 0 && up <= 1)
        swl_picture_fill(p->picture, p->left + (int)(across * SIDE) - size / 2,
                         p->top + (int)((1 - up) * SIDE) - size / 2, size, size, colour);
}

static void draw_plot(const plot *p, const swl_pair *pairs, const swl_agreement *a) {
    const swl_number_text least = swl_format_number(p->least, 3), most = swl_format_number(p->most, 3);
    const int bottom = p->top + SIDE;
    swl_picture_fill(p->picture, p->left - 1, p->top - 1, SIDE + 2, SIDE + 2, INK);
    swl_picture_fill(p->picture, p->left, p->top, SIDE, SIDE, PAPER);
    swl_picture_text(p->picture, p->left, p->top - 48, swl_path_format("%s, n %d", a->quantity, a->count).text, INK);
    swl_picture_text(
        p->picture, p->left, p->top - 26,
        swl_path_format("bias %s, rms %s", swl_format_number(a->bias, 2).text, swl_format_number(a->rms, 2).text).text,
        INK);
    swl_picture_text(p->picture, p->left, bottom + 8, least.text, INK);
    swl_picture_text(p->picture, p->left + SIDE / 2 - 42, bottom + 8, "station", INK);
    swl_picture_text(p->picture, p->left + SIDE - SWL_GLYPH_WIDTH * (int)strlen(most.text), bottom + 8, most.text, INK);
    swl_picture_text(p->picture, p->left - LEFT + 4, p->top, most.text, INK);
    swl_picture_text(p->picture, p->left - LEFT + 4, p->top + SIDE / 2, "product", INK);
    swl_picture_text(p->picture, p->left - LEFT + 4, bottom - SWL_GLYPH_HEIGHT, least.text, INK);
    for (int i = 0; i <= 2 * SIDE; i++) {
        const double x = p->least + (p->most - p->least) * i / (2 * SIDE);
        draw_dot(p, x, x, 1, GREY);
        draw_dot(p, x, a->intercept + a->slope * x, 2, RED);
    }
    for (const swl_pair *pair = pairs; pair; pair = pair->next)
        for (int i = -SIDE; i <= SIDE && belongs(pair, a->quantity); i++)
            draw_dot(p, pair->station, pair->satellite + pair->dispersion * i / SIDE, i ? 1 : 7, BLUE);
}

swl_status swl_draw_agreements(swl_arena *arena, const swl_pair *pairs, const swl_agreement *agreements, size_t count,
                               const swl_pending_file *file, swl_error *error) {
    const int panels = SWL_MAX((int)count, 1);
    swl_picture picture = {SWL_MIN(panels, ACROSS) * CELL_WIDTH, (panels + ACROSS - 1) / ACROSS * CELL_HEIGHT, NULL};
    if (!(picture.pixels = SWL_NEW(arena, swl_rgb, (size_t)picture.width * (size_t)picture.height)))
        return SWL_NO_MEMORY(error);
    swl_picture_fill(&picture, 0, 0, picture.width, picture.height, PAPER);
    if (count == 0)
        swl_picture_text(&picture, LEFT, TOP, "no match-ups", INK);
    for (int i = 0; i < (int)count; i++) {
        const swl_agreement *a = &agreements[i];
        const double margin = 0.1 * fmax(a->most - a->least, fabs(a->most)) + 1e-9;
        draw_plot(&(plot){&picture, LEFT + i % ACROSS * CELL_WIDTH, TOP + i / ACROSS * CELL_HEIGHT,
                          a->least < 0 ? a->least - margin : 0, a->most + margin},
                  pairs, a);
    }
    return swl_picture_write(&picture, file, error);
}
