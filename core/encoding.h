/* Text files in the encodings that people save them in. */
#pragma once
#include "arena.h"
#include "status.h"

/* A file's bytes without a byte-order mark, and as UTF-8 if they were UTF-16. */
swl_status swl_decode_text(swl_arena *arena, const char *path, char **text, size_t size, swl_error *error);
bool swl_is_utf8(const char *text);
/* For text that is not UTF-8. Nothing in it names its code page, and this is the commonest. */
swl_status swl_from_windows_1252(swl_arena *arena, char **text, swl_error *error);
