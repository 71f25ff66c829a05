/* An RGB picture with simple drawing, and its PNG file. */
#pragma once
#include "files.h"

typedef struct swl_rgb {
    uint8_t red, green, blue;
} swl_rgb;

typedef struct swl_picture {
    int width, height;
    swl_rgb *pixels;
} swl_picture;

/* The size of a character, with its spacing. */
enum { SWL_GLYPH_WIDTH = 12, SWL_GLYPH_HEIGHT = 18 };

/* Drawing is clipped to the picture. */
void swl_picture_fill(swl_picture *picture, int left, int top, int width, int height, swl_rgb colour);
/* Lower-case letters, digits and a few signs; anything else is left blank. */
void swl_picture_text(swl_picture *picture, int left, int top, const char *text, swl_rgb colour);
swl_status swl_picture_write(const swl_picture *picture, const swl_pending_file *file, swl_error *error);
