#include "unpack.h"

#include "arena.h"

#include <archive.h>
#include <isa-l/igzip_lib.h>
#include <string.h>

enum { BLOCK_BYTES = 1 << 18 };
#define GZIP_SIGNATURE "\x1f\x8b"

bool swl_is_compressed(const char *head) {
    return memcmp(head, GZIP_SIGNATURE, 2) == 0 || memcmp(head, "BZh", 3) == 0 ||
           memcmp(head,
                  "\xfd"
                  "7zXZ",
                  6) == 0;
}

static swl_status keep(const char *label, swl_extent *unpacked, const void *bytes, size_t count, swl_error *error) {
    return unpacked->size + count > SWL_MOST_UNPACKED_BYTES
               ? SWL_BAD_INPUT(error, "%s: unpacks to more than the limit of %zu GiB", label,
                               SWL_MOST_UNPACKED_BYTES >> 30)
               : swl_scratch_append(label, unpacked, bytes, count, error);
}

/* Not by libarchive, which ignores gzip's checksum: N1 has none of its own. Moves *at past one member. */
static swl_status inflate_member(const char *label, const swl_extent *packed, size_t *at, struct inflate_state *state,
                                 uint8_t *buffers, swl_extent *unpacked, swl_error *error) {
    isal_inflate_init(state);
    state->crc_flag = ISAL_GZIP;
    while (state->block_state != ISAL_BLOCK_FINISH) {
        if (state->avail_in == 0) {
            state->avail_in = (uint32_t)SWL_MIN(packed->size - *at, (size_t)BLOCK_BYTES);
            state->next_in = buffers;
            if (!swl_extent_read(packed, *at, state->avail_in, buffers))
                return SWL_BAD_INPUT(error, "%s: cannot be read", label);
            *at += state->avail_in;
        }
        const uint32_t waiting = state->avail_in;
        state->next_out = buffers + BLOCK_BYTES;
        state->avail_out = BLOCK_BYTES;
        if (isal_inflate(state) != ISAL_DECOMP_OK ||
            (state->avail_out == BLOCK_BYTES && state->avail_in == waiting && state->block_state != ISAL_BLOCK_FINISH))
            return SWL_BAD_INPUT(error, "%s: the gzip data are cut short or damaged", label);
        SWL_TRY(keep(label, unpacked, buffers + BLOCK_BYTES, BLOCK_BYTES - state->avail_out, error));
    }
    *at -= state->avail_in;
    return SWL_OK;
}

static bool starts_gzip(const swl_extent *packed, size_t at) {
    char signature[2];
    return swl_extent_read(packed, at, sizeof signature, signature) && memcmp(signature, GZIP_SIGNATURE, 2) == 0;
}

static swl_status unpack_other(const char *label, struct archive *reader, const swl_extent *packed, uint8_t *buffer,
                               swl_extent *unpacked, swl_error *error) {
    struct archive_entry *entry;
    la_ssize_t count = -1;
    /* With anything less than OK, libarchive would start another program. */
    if (reader && archive_read_support_filter_bzip2(reader) == ARCHIVE_OK &&
        archive_read_support_filter_xz(reader) == ARCHIVE_OK && archive_read_support_format_raw(reader) == ARCHIVE_OK &&
        archive_read_open_fd(reader, packed->descriptor, BLOCK_BYTES) == ARCHIVE_OK &&
        archive_read_next_header(reader, &entry) == ARCHIVE_OK)
        while ((count = archive_read_data(reader, buffer, BLOCK_BYTES)) > 0)
            SWL_TRY(keep(label, unpacked, buffer, (size_t)count, error));
    return count == 0 ? SWL_OK : SWL_BAD_INPUT(error, "%s: the bzip2 or xz data are cut short or damaged", label);
}

swl_status swl_unpack(const char *label, const swl_extent *packed, swl_extent *unpacked, swl_error *error) {
    SWL_TRY(swl_scratch_create(label, unpacked, error));
    swl_arena arena = {0};
    uint8_t *buffers = SWL_NEW(&arena, uint8_t, 2 * (size_t)BLOCK_BYTES);
    struct inflate_state *state = SWL_NEW(&arena, struct inflate_state, 1);
    swl_status status = buffers && state ? SWL_OK : SWL_NO_MEMORY(error);
    for (size_t at = 0; status == SWL_OK && starts_gzip(packed, at);)
        status = inflate_member(label, packed, &at, state, buffers, unpacked, error);
    if (status == SWL_OK && !starts_gzip(packed, 0)) {
        struct archive *reader = archive_read_new();
        status = unpack_other(label, reader, packed, buffers, unpacked, error);
        archive_read_free(reader);
    }
    swl_arena_free(&arena);
    return status;
}
