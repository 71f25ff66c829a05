/* A sheet of images of one size, each with its title and its key. */
#pragma once
#include "picture.h"
#include "results.h"

#include <math.h>

/* Stands among the samples for a value that is not to be trusted. It is drawn dark grey. */
#define SWL_WITHHELD (-INFINITY)
/* Beyond the classes. */
enum { SWL_DRAWN_THIN_CLOUD = SWL_CLASS_SNOW + 1, SWL_DRAWN_SHADOW };

typedef enum swl_colouring {
    SWL_AS_TRUE_COLOUR,
    SWL_AS_CLASSES,
    SWL_AS_SHARE,
    SWL_AS_LINEAR,
    SWL_AS_REVERSED,
    SWL_AS_LOGARITHMIC
} swl_colouring;

typedef struct swl_panel_image {
    swl_colouring kind;
    char title[64];
    float *samples[3];
    bool has_classes_alone; /* without thin cloud and shadows */
} swl_panel_image;

typedef struct swl_sheet {
    int width, height;
    double step; /* pixels of the original for each of these */
    swl_panel_image *panels;
    int panel_count;
} swl_sheet;

/* Still without panels. */
swl_sheet swl_sheet_for(int columns, int rows);
swl_colouring swl_colouring_of(const swl_quantity *quantity);
swl_status swl_sheet_write(swl_arena *arena, const swl_sheet *sheet, const char *footnote, const swl_pending_file *file,
                           swl_error *error);

static inline int swl_original_index(const swl_sheet *sheet, int index, int limit) {
    return SWL_MIN((int)((index + 0.5) * sheet->step), limit - 1);
}
