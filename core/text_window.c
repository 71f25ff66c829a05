#include "text_window.h"

#include "encoding.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK_BYTES = 1 << 16, MOST_GROWTH = 3 };

/* A block that is not the last stops before a character that may be cut, unless the text is UTF-16. */
static swl_status read_block(const swl_text_window *w, size_t offset, char block[BLOCK_BYTES + 1], size_t *size,
                             swl_error *error) {
    const ssize_t count =
        pread(w->descriptor, block, SWL_MIN((size_t)BLOCK_BYTES, w->file_bytes - offset), (off_t)offset);
    if (count <= 0)
        return SWL_BAD_INPUT(error, "%s: cannot be read (%s)", w->path,
                             count ? strerror(errno) : "it became shorter meanwhile");
    *size = (size_t)count;
    const bool is_last = offset + *size == w->file_bytes;
    if (!w->from_utf16 && !is_last && *size > 4)
        for (int i = 0; i < 4 && (block[--*size] & 0xc0) == 0x80; i++)
            continue;
    block[*size] = '\0';
    return SWL_OK;
}

swl_status swl_text_window_open(const char *path, swl_text_window *w, swl_error *error) {
    *w = (swl_text_window){.path = path, .descriptor = -1};
    SWL_TRY(swl_open_file(path, &w->descriptor, &w->file_bytes, error));
    char block[BLOCK_BYTES + 1];
    /* One byte anywhere can show that the whole is not UTF-8. */
    for (size_t offset = 0, size; offset < w->file_bytes && !w->is_windows_1252; offset += size) {
        SWL_TRY(read_block(w, offset, block, &size, error));
        if (offset == 0 && swl_has_utf16_mark(block))
            return swl_open_utf16(path, &w->from_utf16, error);
        while (offset == 0 && strncmp(block + w->read_bytes, SWL_UTF8_MARK, 3) == 0)
            w->read_bytes += 3;
        w->is_windows_1252 = !swl_is_utf8(block);
    }
    return SWL_OK;
}

static swl_status append_block(swl_text_window *w, swl_error *error) {
    char block[BLOCK_BYTES + 1], *start = w->text + w->length, *out = start;
    size_t size, left = 0;
    SWL_TRY(read_block(w, w->read_bytes, block, &size, error));
    if (w->from_utf16) {
        char *in = block;
        size_t room = w->room - w->length;
        left = size;
        if (iconv(w->from_utf16, &in, &left, &out, &room) == (size_t)-1 && (errno != EINVAL || left == size))
            return SWL_BAD_INPUT(error, "%s: damaged UTF-16 text", w->path);
    } else
        out = w->is_windows_1252 ? swl_recode_windows_1252(block, size, out) : mempcpy(out, block, size);
    w->read_bytes += size - left;
    w->length += (size_t)(out - start);
    return swl_refuse_binary(w->path, start, (size_t)(out - start), error);
}

swl_status swl_text_window_move(swl_text_window *w, size_t passed, size_t wanted, swl_error *error) {
    if (passed)
        memmove(w->text, w->text + passed, w->length -= passed);
    const size_t room = SWL_MIN(wanted, MOST_GROWTH * w->file_bytes) + (size_t)MOST_GROWTH * BLOCK_BYTES + 1;
    if (room > w->room) {
        char *larger = realloc(w->text, room);
        if (!larger)
            return SWL_NO_MEMORY(error);
        w->text = larger;
        w->room = room;
    }
    while (w->length < wanted && w->read_bytes < w->file_bytes)
        SWL_TRY(append_block(w, error));
    w->text[w->length] = '\0';
    w->reaches_end = w->read_bytes == w->file_bytes;
    return SWL_OK;
}

void swl_text_window_close(swl_text_window *w) {
    if (w->from_utf16)
        iconv_close(w->from_utf16);
    if (w->path && w->descriptor >= 0)
        close(w->descriptor);
    free(w->text);
    *w = (swl_text_window){0};
}
