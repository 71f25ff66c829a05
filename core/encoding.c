#include "encoding.h"

#include <string.h>

bool swl_has_utf16_mark(const char *text) {
    return strncmp(text, "\xff\xfe", 2) == 0 || strncmp(text, "\xfe\xff", 2) == 0;
}

swl_status swl_open_utf16(const char *path, iconv_t *to_utf8, swl_error *error) {
    iconv_t opened = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)opened == -1)
        return SWL_BAD_INPUT(error, "%s: this system cannot read UTF-16; save the table as UTF-8", path);
    *to_utf8 = opened;
    return SWL_OK;
}

swl_status swl_refuse_binary(const char *path, const char *text, size_t size, swl_error *error) {
    if (memchr(text, '\0', size))
        return SWL_BAD_INPUT(error, "%s: not a text table (if it is UTF-16, it needs a byte-order mark)", path);
    return SWL_OK;
}

swl_status swl_decode_text(swl_arena *arena, const char *path, char **text, size_t size, swl_error *error) {
    if (swl_has_utf16_mark(*text)) {
        size_t room = 2 * size;
        char *decoded = SWL_NEW(arena, char, room + 1), *out = decoded;
        if (!decoded)
            return SWL_NO_MEMORY(error);
        iconv_t converter;
        SWL_TRY(swl_open_utf16(path, &converter, error));
        const size_t converted = iconv(converter, text, &size, &out, &room);
        iconv_close(converter);
        if (converted == (size_t)-1)
            return SWL_BAD_INPUT(error, "%s: damaged UTF-16 text", path);
        *text = decoded;
        size = (size_t)(out - decoded);
    }
    SWL_TRY(swl_refuse_binary(path, *text, size, error));
    while (strncmp(*text, SWL_UTF8_MARK, 3) == 0)
        *text += 3;
    return SWL_OK;
}

bool swl_is_utf8(const char *text) {
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        const unsigned first = *at++;
        if (first < 0x80)
            continue;
        int following = first >= 0xf0 ? 3 : first >= 0xe0 ? 2 : 1;
        const unsigned least = following == 3 ? 0x10000 : following == 2 ? 0x800 : 0x80;
        unsigned code = first & (0x3fU >> following);
        for (; following && (*at & 0xc0) == 0x80; following--)
            code = code << 6 | (*at++ & 0x3fU);
        if (following || first < 0xc2 || first > 0xf4 || code < least || code > 0x10ffff || code >> 11 == 0x1b)
            return false;
    }
    return true;
}

char *swl_recode_windows_1252(const char *text, size_t size, char *out) {
    /* Where it differs from Unicode's first 256. */
    static const uint16_t from_0x80[32] = {0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                           0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0x8d,   0x17d,  0x8f,
                                           0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                           0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    for (const unsigned char *in = (const unsigned char *)text; size--; in++) {
        const unsigned code = *in >= 0x80 && *in < 0xa0 ? from_0x80[*in - 0x80] : *in;
        if (code >= 0x800)
            *out++ = (char)(0xe0 | code >> 12);
        if (code >= 0x80)
            *out++ = (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6);
        *out++ = (char)(code >= 0x80 ? 0x80 | (code & 0x3f) : code);
    }
    return out;
}

swl_status swl_from_windows_1252(swl_arena *arena, char **text, swl_error *error) {
    const size_t size = strlen(*text);
    char *out = SWL_NEW(arena, char, 3 * size + 1);
    if (!out)
        return SWL_NO_MEMORY(error);
    swl_recode_windows_1252(*text, size, out);
    *text = out;
    return SWL_OK;
}
