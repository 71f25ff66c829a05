#include "picture.h"

#include <png.h>

enum { DOTS_ACROSS = 5, DOTS_DOWN = 9, DOT_SIZE = 2 };

/* Built in, so that a node with no fonts can label its pictures. Rows run from the top. */
static const struct {
    char character;
    const char *dots;
} GLYPHS[] = {
    {'a', "..... ..... .###. ....# .#### #...# .#### ..... ....."},
    {'b', "#.... #.... ####. #...# #...# #...# ####. ..... ....."},
    {'c', "..... ..... .#### #.... #.... #.... .#### ..... ....."},
    {'d', "....# ....# .#### #...# #...# #...# .#### ..... ....."},
    {'e', "..... ..... .###. #...# ##### #.... .#### ..... ....."},
    {'f', "..##. .#... ####. .#... .#... .#... .#... ..... ....."},
    {'g', "..... ..... .#### #...# #...# #...# .#### ....# .###."},
    {'h', "#.... #.... ####. #...# #...# #...# #...# ..... ....."},
    {'i', "..#.. ..... .##.. ..#.. ..#.. ..#.. .###. ..... ....."},
    {'j', "...#. ..... ..##. ...#. ...#. ...#. ...#. ...#. .##.."},
    {'k', "#.... #.... #..#. #.#.. ###.. #..#. #...# ..... ....."},
    {'l', ".##.. ..#.. ..#.. ..#.. ..#.. ..#.. ..##. ..... ....."},
    {'m', "..... ..... ####. #.#.# #.#.# #.#.# #.#.# ..... ....."},
    {'n', "..... ..... ####. #...# #...# #...# #...# ..... ....."},
    {'o', "..... ..... .###. #...# #...# #...# .###. ..... ....."},
    {'p', "..... ..... ####. #...# #...# #...# ####. #.... #...."},
    {'q', "..... ..... .#### #...# #...# #...# .#### ....# ....#"},
    {'r', "..... ..... #.### ##... #.... #.... #.... ..... ....."},
    {'s', "..... ..... .#### #.... .###. ....# ####. ..... ....."},
    {'t', ".#... .#... ####. .#... .#... .#... ..### ..... ....."},
    {'u', "..... ..... #...# #...# #...# #...# .#### ..... ....."},
    {'v', "..... ..... #...# #...# .#.#. .#.#. ..#.. ..... ....."},
    {'w', "..... ..... #...# #.#.# #.#.# #.#.# .#.#. ..... ....."},
    {'x', "..... ..... #...# .#.#. ..#.. .#.#. #...# ..... ....."},
    {'y', "..... ..... #...# #...# #...# #...# .#### ....# .###."},
    {'z', "..... ..... ##### ...#. ..#.. .#... ##### ..... ....."},
    {'P', "####. #...# #...# ####. #.... #.... #.... ..... ....."},
    {'0', ".###. #...# #...# #...# #...# #...# .###. ..... ....."},
    {'1', "..#.. .##.. ..#.. ..#.. ..#.. ..#.. .###. ..... ....."},
    {'2', ".###. #...# ....# ..##. .#... #.... ##### ..... ....."},
    {'3', "####. ....# ....# .###. ....# ....# ####. ..... ....."},
    {'4', "#..#. #..#. #..#. ##### ...#. ...#. ...#. ..... ....."},
    {'5', "##### #.... ####. ....# ....# ....# ####. ..... ....."},
    {'6', ".###. #.... ####. #...# #...# #...# .###. ..... ....."},
    {'7', "##### ....# ...#. ...#. ..#.. ..#.. ..#.. ..... ....."},
    {'8', ".###. #...# #...# .###. #...# #...# .###. ..... ....."},
    {'9', ".###. #...# #...# #...# .#### ....# .###. ..... ....."},
    {'.', "..... ..... ..... ..... ..... .##.. .##.. ..... ....."},
    {',', "..... ..... ..... ..... ..... ..##. ..##. ..#.. .#..."},
    {':', "..... .##.. .##.. ..... .##.. .##.. ..... ..... ....."},
    {'-', "..... ..... ..... ##### ..... ..... ..... ..... ....."},
    {'+', "..... ..#.. ..#.. ##### ..#.. ..#.. ..... ..... ....."},
    {'_', "..... ..... ..... ..... ..... ..... ..... ##### ....."},
    {'/', "....# ....# ...#. ..#.. .#... #.... #.... ..... ....."},
    {'(', "...#. ..#.. .#... .#... .#... .#... ..#.. ...#. ....."},
    {')', ".#... ..#.. ...#. ...#. ...#. ...#. ..#.. .#... ....."},
};

void swl_picture_fill(swl_picture *picture, int left, int top, int width, int height, swl_rgb colour) {
    for (int y = SWL_MAX(top, 0); y < SWL_MIN(top + height, picture->height); y++)
        for (int x = SWL_MAX(left, 0); x < SWL_MIN(left + width, picture->width); x++)
            picture->pixels[(size_t)y * (size_t)picture->width + (size_t)x] = colour;
}

static void draw_glyph(swl_picture *picture, int left, int top, const char *dots, swl_rgb colour) {
    for (int y = 0; y < DOTS_DOWN; y++)
        for (int x = 0; x < DOTS_ACROSS; x++)
            if (dots[y * (DOTS_ACROSS + 1) + x] == '#')
                swl_picture_fill(picture, left + x * DOT_SIZE, top + y * DOT_SIZE, DOT_SIZE, DOT_SIZE, colour);
}

void swl_picture_text(swl_picture *picture, int left, int top, const char *text, swl_rgb colour) {
    for (; *text; text++, left += SWL_GLYPH_WIDTH)
        for (size_t i = 0; i < SWL_COUNT(GLYPHS); i++)
            if (GLYPHS[i].character == *text)
                draw_glyph(picture, left, top, GLYPHS[i].dots, colour);
}

swl_status swl_picture_write(const swl_picture *picture, const swl_pending_file *file, swl_error *error) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture->width,
                       .height = (png_uint_32)picture->height,
                       .format = PNG_FORMAT_RGB,
                       .flags = PNG_IMAGE_FLAG_FAST};
    FILE *stream;
    SWL_TRY(swl_pending_open(file, &stream, error));
    const bool written = png_image_write_to_stdio(&image, stream, 0, picture->pixels, 0, NULL);
    const swl_status status =
        written ? SWL_OK : SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot write: %s", file->final.text, image.message);
    return swl_pending_close(file, stream, status, error);
}
