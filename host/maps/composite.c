#include "composite.h"

#include <math.h>

static void add_statistics(swl_arena *arena, swl_composite *c, size_t cells) {
    swl_map_image *mean = &c->images[c->count - 1];
    const swl_variable *v = mean->variable;
    const bool is_geometric = v->averaging == SWL_GEOMETRIC_MEAN;
    const char *meaning = v->quantity->long_name;
    mean->long_name =
        swl_arena_format(arena, "%s, %smean over the overpasses", meaning, is_geometric ? "geometric " : "");
    c->images[c->count++] = (swl_map_image){
        v,
        SWL_DEVIATION,
        swl_arena_format(arena, "%s_std", v->name.text),
        swl_arena_format(arena, "%s, %s", meaning,
                         is_geometric ? "geometric standard deviation, a factor" : "standard deviation"),
        is_geometric ? "1" : mean->units,
        SWL_NEW(arena, float, cells)};
    c->images[c->count++] = (swl_map_image){v,
                                            SWL_OVERPASSES,
                                            swl_arena_format(arena, "%s_count", v->name.text),
                                            swl_arena_format(arena, "%s, number of overpasses", meaning),
                                            "1",
                                            SWL_NEW(arena, float, cells)};
}

swl_status swl_composite_create(swl_arena *arena, const swl_product_list *list, const swl_canvas *canvas,
                                swl_composite *c, swl_error *error) {
    const size_t cells = swl_grid_cells(canvas->grid);
    *c = (swl_composite){SWL_NEW(arena, swl_map_image, 3 * list->variable_count), 0, list->count > 1};
    for (size_t i = 0; i < list->variable_count && !arena->failed; i++) {
        const swl_variable *v = &list->variables[i];
        float *values = c->is_of_several ? SWL_NEW(arena, float, cells) : canvas->layers[i].nearest;
        c->images[c->count++] =
            (swl_map_image){v, SWL_VALUE, v->name.text, v->quantity->long_name, v->quantity->units, values};
        if (c->is_of_several && v->averaging != SWL_NEVER_AVERAGED)
            add_statistics(arena, c, cells);
        else if (c->is_of_several && values)
            for (size_t cell = 0; cell < cells; cell++)
                values[cell] = NAN;
    }
    return arena->failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

/* Until the end, the spread is the sum of squares about the running mean (Welford 1962). */
static void add_value(const swl_map_image *images, size_t cell, float value) {
    const swl_variable *v = images->variable;
    float *kept = &images[SWL_VALUE].values[cell];
    if (v->averaging == SWL_NEVER_AVERAGED) {
        /* A class of 0 is "nothing seen". */
        if (!isnan(value) && (value != 0 || isnan(*kept) || v->quantity->encoding != SWL_CATEGORY16))
            *kept = value;
        return;
    }
    value = v->averaging == SWL_GEOMETRIC_MEAN ? logf(value) : value;
    if (!isfinite(value))
        return;
    const float apart = value - *kept;
    *kept += apart / ++images[SWL_OVERPASSES].values[cell];
    images[SWL_DEVIATION].values[cell] += apart * (value - *kept);
}

void swl_composite_add(const swl_composite *c, const swl_canvas *canvas) {
    size_t layer = 0;
    for (const swl_map_image *image = c->images; image < c->images + c->count; image++) {
        if (image->statistic != SWL_VALUE)
            continue;
        for (size_t cell = 0; !c->is_of_several && cell < swl_grid_cells(canvas->grid); cell++)
            image->values[cell] = swl_canvas_value(canvas, layer, cell);
        for (int row = canvas->top; c->is_of_several && row <= canvas->bottom; row++)
            for (int column = canvas->left; column <= canvas->right; column++) {
                const size_t cell = (size_t)row * (size_t)canvas->grid->columns + (size_t)column;
                add_value(image, cell, swl_canvas_value(canvas, layer, cell));
            }
        layer++;
    }
}

void swl_composite_finish(const swl_composite *c, size_t cells) {
    for (const swl_map_image *counts = c->images; counts < c->images + c->count; counts++) {
        if (counts->statistic != SWL_OVERPASSES)
            continue;
        float *means = counts[SWL_VALUE - SWL_OVERPASSES].values,
              *spreads = counts[SWL_DEVIATION - SWL_OVERPASSES].values;
        const bool is_geometric = counts->variable->averaging == SWL_GEOMETRIC_MEAN;
        for (size_t cell = 0; cell < cells; cell++) {
            const float count = counts->values[cell], spread = count > 1 ? sqrtf(spreads[cell] / (count - 1)) : NAN;
            means[cell] = count == 0 ? NAN : is_geometric ? expf(means[cell]) : means[cell];
            spreads[cell] = is_geometric ? expf(spread) : spread;
        }
    }
}
