/* A text file of any length, seen as UTF-8 through a window that moves along it. */
#pragma once
#include "files.h"

#include <iconv.h>

typedef struct swl_text_window {
    char *text; /* ends in a NUL */
    size_t length;
    bool reaches_end, is_windows_1252;
    const char *path;
    int descriptor;
    size_t room, file_bytes, read_bytes;
    iconv_t from_utf16; /* NULL for other encodings */
} swl_text_window;

/* Starts empty. `path` must outlive the window, which is closed also after a failure. */
swl_status swl_text_window_open(const char *path, swl_text_window *window, swl_error *error);
/* Drops the first `passed` bytes, and reads on until it holds `wanted`, or the rest of the file. */
swl_status swl_text_window_move(swl_text_window *window, size_t passed, size_t wanted, swl_error *error);
void swl_text_window_close(swl_text_window *window);
