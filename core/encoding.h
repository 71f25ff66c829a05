/* Text files in the encodings that people save them in. */
#pragma once
#include "arena.h"
#include "status.h"

#include <iconv.h>

#define SWL_UTF8_MARK "\xef\xbb\xbf"

/* A file's bytes without a byte-order mark, and as UTF-8 if they were UTF-16. */
swl_status swl_decode_text(swl_arena *arena, const char *path, char **text, size_t size, swl_error *error);
bool swl_is_utf8(const char *text);
/* For text that is not UTF-8. Nothing in it names its code page, and this is the commonest. */
swl_status swl_from_windows_1252(swl_arena *arena, char **text, swl_error *error);

/* The steps of the above, for text that is read in blocks. */
bool swl_has_utf16_mark(const char *text);
/* *to_utf8 is left alone after a failure. */
swl_status swl_open_utf16(const char *path, iconv_t *to_utf8, swl_error *error);
swl_status swl_refuse_binary(const char *path, const char *text, size_t size, swl_error *error);
/* Writes up to three bytes for each one, and returns where they end. */
char *swl_recode_windows_1252(const char *text, size_t size, char *out);
