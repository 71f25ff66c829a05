/* Our deflate encoder: a zlib stream (Deutsch and Gailly 1996, RFC 1950) with one block for each byte plane, of
 * literals and of runs at distance 1. A segment needs only its plane's code, so a GPU gives each a thread, and a CPU
 * takes them in turn. Both write the same bytes.
 *
 * The includer first defines swl_bit_writer and these, as its back end needs them:
 *   swl_put_bits(writer, bits, count)    at most 56 between two drains
 *   swl_drain_bits(writer), swl_align_bits(writer)    the second up to a whole byte
 *   swl_put_bytes(writer, bytes, count)  after aligning
 *   swl_count(counter, amount) */
#pragma once
#include "plane_code.h"

#if defined(__SSE2__) && !defined(__cplusplus)
#include <emmintrin.h>
#define SWL_SCANS_VECTORS
#endif

#ifdef __CUDACC__
#define SWL_ENCODER static __device__ __forceinline__
#else
#define SWL_ENCODER SWL_ANYWHERE
#endif

/* Shorter runs save next to nothing, and cost a CPU two wrong guesses of a branch. */
enum { SWL_SHORTEST_RUN = 8 };
enum { SWL_ZLIB_HEADER = 0x0178, SWL_ADLER_MODULUS = 65521 };

#ifdef SWL_SCANS_VECTORS
/* Bit i is set if byte i equals the one before it. */
SWL_ENCODER uint32_t swl_repeats(const uint8_t *bytes) {
    return (uint32_t)_mm_movemask_epi8(
        _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)bytes), _mm_loadu_si128((const __m128i *)(bytes - 1))));
}
#endif

/* Where the next run starts, or `end`. The first byte of a plane repeats nothing. */
SWL_ENCODER int swl_find_run(const uint8_t *plane, int place, int end) {
    place += place == 0;
#ifdef SWL_SCANS_VECTORS
    for (; place + 32 <= end; place += 33 - SWL_SHORTEST_RUN) {
        const uint32_t repeats = swl_repeats(plane + place) | swl_repeats(plane + place + 16) << 16;
        uint32_t starts = repeats;
        for (int i = 1; i < SWL_SHORTEST_RUN; i++)
            starts &= repeats >> i;
        if (starts)
            return place + __builtin_ctz(starts);
    }
#endif
    for (int length = 0; place < end; place++)
        if ((length = plane[place] == plane[place - 1] ? length + 1 : 0) == SWL_SHORTEST_RUN)
            return place + 1 - SWL_SHORTEST_RUN;
    return end;
}

SWL_ENCODER int swl_end_of_run(const uint8_t *plane, int place, int end) {
#ifdef SWL_SCANS_VECTORS
    for (; place + 16 <= end; place += 16)
        if (swl_repeats(plane + place) != 0xffff)
            return place + __builtin_ctz(~swl_repeats(plane + place));
#endif
    while (place < end && plane[place] == plane[place - 1])
        place++;
    return place;
}

SWL_ENCODER void swl_put_code(swl_bit_writer *writer, uint32_t code) {
    swl_put_bits(writer, code >> 8, code & 255);
}

/* With no writer, this and the next count their symbols instead. */
SWL_ENCODER void swl_take_literals(const uint8_t *bytes, int count, swl_plane_code *code, swl_bit_writer *writer) {
    for (; count >= 4; count -= 4, bytes += 4) {
        for (int i = 0; i < 4; i++)
            if (writer)
                swl_put_code(writer, code->code[bytes[i]]);
            else
                swl_count(&code->count[bytes[i]], 1);
        if (writer)
            swl_drain_bits(writer);
    }
    for (int i = 0; i < count; i++)
        if (writer)
            swl_put_code(writer, code->code[bytes[i]]);
        else
            swl_count(&code->count[bytes[i]], 1);
    if (writer)
        swl_drain_bits(writer);
}

SWL_ENCODER void swl_take_run(int length, swl_plane_code *code, swl_bit_writer *writer) {
    const int beyond = length - 3;
    const int extra = (beyond >= 8) + (beyond >= 16) + (beyond >= 32) + (beyond >= 64) + (beyond >= 128);
    const int symbol = length == SWL_LONGEST_RUN ? 285 : 257 + 4 * extra + (beyond >> extra);
    if (!writer) {
        swl_count(&code->count[symbol], 1);
        return;
    }
    const uint32_t extra_bits = length == SWL_LONGEST_RUN ? 0 : (uint32_t)extra;
    swl_put_code(writer, code->code[symbol]);
    /* The distance's code is one bit of 0. */
    swl_put_bits(writer, (uint32_t)beyond & ((1U << extra_bits) - 1), extra_bits + 1);
    swl_drain_bits(writer);
}

SWL_ENCODER int swl_end_of_segment(int plane_bytes, int segment) {
    return plane_bytes < (segment + 1) * SWL_SEGMENT_BYTES ? plane_bytes : (segment + 1) * SWL_SEGMENT_BYTES;
}

/* Returns its literals. */
SWL_ENCODER int swl_walk_segment(const uint8_t *plane, int plane_bytes, int segment, swl_plane_code *code,
                                 swl_bit_writer *writer) {
    const int end = swl_end_of_segment(plane_bytes, segment);
    int literals = 0;
    for (int place = segment * SWL_SEGMENT_BYTES; place < end;) {
        const int run = swl_find_run(plane, place, end);
        swl_take_literals(plane + place, run - place, code, writer);
        literals += run - place;
        if (run == end)
            break;
        place = swl_end_of_run(plane, run, end < run + SWL_LONGEST_RUN ? end : run + SWL_LONGEST_RUN);
        swl_take_run(place - run, code, writer);
    }
    return literals;
}

/* Every segment comes twice: all with `of_sample`, and then all without. The counts start as zeros. */
SWL_ENCODER void swl_count_segment(const uint8_t *plane, int plane_bytes, int segment, bool of_sample,
                                   swl_plane_code *code) {
    if (of_sample != (segment % SWL_SEGMENTS_PER_SAMPLE == 0) || (!of_sample && swl_sample_suffices(code, plane_bytes)))
        return;
    const int literals = swl_walk_segment(plane, plane_bytes, segment, code, NULL);
    if (of_sample)
        swl_count(&code->sampled_literals, (uint32_t)literals);
}

/* Lengths are in a fixed code of four bits: 0 to 14 for themselves, and 15 for deflate's symbol 18, a run of zeros. */
SWL_ENCODER void swl_put_block_header(const swl_plane_code *code, bool is_last, swl_bit_writer *writer) {
    swl_put_bits(writer, (uint32_t)is_last | 2 << 1 | (SWL_SYMBOLS - 257) << 3 | 1 << 8 | (18 - 4) << 13, 17);
    for (int i = 0; i < 18; i++) {
        swl_put_bits(writer, i < 2 ? 0 : 4, 3);
        swl_drain_bits(writer);
    }
    for (int symbol = 0; symbol < SWL_SYMBOLS + 2;) {
        int zeros = 0;
        while (zeros < 138 && symbol + zeros < SWL_SYMBOLS && !code->code[symbol + zeros])
            zeros++;
        if (zeros >= 11)
            swl_put_bits(writer, 15 | (uint32_t)(zeros - 11) << 4, 11);
        else
            swl_put_bits(writer, swl_reversed_bits(symbol < SWL_SYMBOLS ? code->code[symbol] & 255 : 1, 4), 4);
        swl_drain_bits(writer);
        symbol += zeros >= 11 ? zeros : 1;
    }
}

/* With whatever starts or ends a block there. */
SWL_ENCODER void swl_write_segment(const uint8_t *plane, int plane_bytes, int segment, swl_plane_code *code,
                                   bool is_last_plane, swl_bit_writer *writer) {
    const int first = segment * SWL_SEGMENT_BYTES, end = swl_end_of_segment(plane_bytes, segment);
    if (code->is_stored) {
        if (segment % SWL_STORED_SEGMENTS == 0) {
            const int block_end = swl_end_of_segment(plane_bytes, segment + SWL_STORED_SEGMENTS - 1);
            const uint32_t length = (uint32_t)(block_end - first);
            swl_put_bits(writer, is_last_plane && block_end == plane_bytes, 3);
            swl_align_bits(writer);
            swl_put_bits(writer, length | ~length << 16, 32);
            swl_drain_bits(writer);
        }
        swl_put_bytes(writer, plane + first, end - first);
        return;
    }
    if (segment == 0)
        swl_put_block_header(code, is_last_plane, writer);
    swl_walk_segment(plane, plane_bytes, segment, code, writer);
    if (end == plane_bytes)
        swl_put_code(writer, code->code[SWL_END_OF_BLOCK]);
    swl_drain_bits(writer);
}

SWL_ENCODER void swl_put_checksum(uint32_t adler, swl_bit_writer *writer) {
    swl_align_bits(writer);
    swl_put_bits(writer, adler >> 24 | (adler >> 8 & 0xff00) | (adler & 0xff00) << 8 | adler << 24, 32);
    swl_drain_bits(writer);
}
