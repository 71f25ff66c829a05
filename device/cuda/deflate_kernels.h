/* The passes in which a GPU runs the encoder of run_deflate.h. None needs a barrier. */
#pragma once
#include "kernels.h"
#include "pack.h"

/* Words start as zeros, and neighbouring segments share one. With no words, it only counts. */
struct swl_bit_writer {
    uint32_t *words;
    uint64_t held;
    uint32_t place; /* in bits */
};

SWL_PIXEL void swl_put_bits(swl_bit_writer *writer, uint32_t bits, uint32_t count) {
    const uint32_t start = writer->place % 32;
    writer->held |= (uint64_t)bits << start;
    if (writer->words && start + count >= 32) {
        atomicOr(writer->words + writer->place / 32, (uint32_t)writer->held);
        writer->held >>= 32;
    }
    writer->place += count;
}

SWL_PIXEL void swl_drain_bits(swl_bit_writer * /* writer */) {}

SWL_PIXEL void swl_align_bits(swl_bit_writer *writer) {
    swl_put_bits(writer, 0, (0U - writer->place) % 8);
}

/* A segment starts on a word. */
SWL_PIXEL void swl_put_bytes(swl_bit_writer *writer, const uint8_t *bytes, int count) {
    for (int i = 0; i < count / 4; i++)
        swl_put_bits(writer, ((const uint32_t *)bytes)[i], 32);
    for (int i = count / 4 * 4; i < count; i++)
        swl_put_bits(writer, bytes[i], 8);
}

SWL_PIXEL void swl_count(uint32_t *counter, uint32_t amount) {
    atomicAdd(counter, amount);
}

#include "run_deflate.h"

/* A thread for four pixels. Those beyond the tile's rows become zeros. */
SWL_KERNEL swl_shuffle_kernel(SWL_SHARED swl_deflate_arguments arguments) {
    const int first = 4 * thread_item(), pixels = arguments.place->rows * arguments.columns;
    for (int index = 0; first < arguments.plane_bytes && index < arguments.plane_count; index++) {
        const swl_byte_plane plane = arguments.planes[index];
        const uint8_t *bytes =
            arguments.results + (size_t)plane.result_offset * (size_t)arguments.capacity + plane.byte;
        uint32_t word = 0;
        SWL_EACH (i, 4)
            word |=
                first + i < pixels ? (uint32_t)bytes[(size_t)(first + i) * (size_t)plane.element_bytes] << 8 * i : 0;
        ((uint32_t *)(arguments.shuffled + (size_t)index * (size_t)arguments.capacity))[thread_item()] = word;
    }
}

/* The one that a thread has. */
struct swl_segment {
    int plane, number;
    const uint8_t *bytes; /* of its plane */
};

SWL_PIXEL swl_segment swl_own_segment(const swl_deflate_arguments *arguments) {
    const int plane = thread_item() / arguments->segments;
    return {plane, thread_item() % arguments->segments,
            arguments->shuffled + (size_t)plane * (size_t)arguments->capacity};
}

SWL_KERNEL swl_count_kernel(SWL_SHARED swl_deflate_arguments arguments) {
    const swl_segment own = swl_own_segment(&arguments);
    if (own.plane < arguments.plane_count)
        swl_count_segment(own.bytes, arguments.plane_bytes, own.number, arguments.of_sample,
                          &arguments.codes[own.plane]);
}

SWL_KERNEL swl_code_kernel(SWL_SHARED swl_deflate_arguments arguments) {
    if (thread_item() < arguments.plane_count)
        swl_make_plane_code(&arguments.codes[thread_item()], arguments.plane_bytes);
}

SWL_KERNEL swl_measure_kernel(SWL_SHARED swl_deflate_arguments arguments) {
    const swl_segment own = swl_own_segment(&arguments);
    if (own.plane >= arguments.plane_count)
        return;
    swl_bit_writer writer = {nullptr, 0, 0};
    if (!arguments.codes[own.plane].is_stored)
        swl_write_segment(own.bytes, arguments.plane_bytes, own.number, &arguments.codes[own.plane], false, &writer);
    swl_segment_note note = {writer.place, 0, 0};
    for (int i = own.number * SWL_SEGMENT_BYTES; i < swl_end_of_segment(arguments.plane_bytes, own.number); i++)
        note.weighted += note.sum += own.bytes[i];
    arguments.notes[thread_item()] = note;
}

/* The thread of a chunk's first plane gives its segments their places, and joins their checksums. */
SWL_KERNEL swl_lay_out_kernel(SWL_SHARED swl_deflate_arguments arguments) {
    if (thread_item() >= arguments.plane_count || arguments.planes[thread_item()].byte != 0)
        return;
    const swl_byte_plane first = arguments.planes[thread_item()];
    uint32_t place = 16, sum = 1, weighted = 0;
    for (int plane = thread_item(); plane < thread_item() + first.element_bytes; plane++) {
        swl_segment_note *notes = arguments.notes + (ptrdiff_t)plane * arguments.segments;
        uint32_t coded_bits = 0;
        for (int segment = 0; segment < arguments.segments; segment++)
            coded_bits += notes[segment].bits;
        const bool is_stored =
            arguments.codes[plane].is_stored || !swl_is_worth_coding(coded_bits, arguments.plane_bytes);
        arguments.codes[plane].is_stored = is_stored;
        for (int segment = 0; segment < arguments.segments; segment++) {
            const swl_segment_note note = notes[segment];
            const uint32_t bytes =
                (uint32_t)(swl_end_of_segment(arguments.plane_bytes, segment) - segment * SWL_SEGMENT_BYTES);
            notes[segment].bits = place;
            if (is_stored && segment % SWL_STORED_SEGMENTS == 0)
                place = (place + 3 + 7) / 8 * 8 + 32;
            place += is_stored ? 8 * bytes : note.bits;
            weighted = (weighted + sum * bytes + note.weighted) % SWL_ADLER_MODULUS;
            sum = (sum + note.sum) % SWL_ADLER_MODULUS;
        }
    }
    arguments.summary->chunks[first.chunk] = {0, (place + 7) / 8 + 4, weighted << 16 | sum};
}

/* One thread puts the chunks end to end, each on a word. */
SWL_KERNEL swl_place_kernel(SWL_SHARED swl_deflate_arguments arguments) {
    swl_tile_summary *summary = arguments.summary;
    for (int chunk = 0; thread_item() == 0 && chunk <= arguments.planes[arguments.plane_count - 1].chunk; chunk++) {
        summary->chunks[chunk].offset = summary->stream_bytes;
        summary->stream_bytes += (summary->chunks[chunk].bytes + 3) / 4 * 4;
    }
}

SWL_KERNEL swl_write_kernel(SWL_SHARED swl_deflate_arguments arguments) {
    const swl_segment own = swl_own_segment(&arguments);
    if (own.plane >= arguments.plane_count)
        return;
    const swl_byte_plane plane = arguments.planes[own.plane];
    const swl_chunk_place chunk = arguments.summary->chunks[plane.chunk];
    const bool is_last_plane = plane.byte + 1 == plane.element_bytes;
    swl_bit_writer writer = {arguments.stream + chunk.offset / 4, 0, arguments.notes[thread_item()].bits};
    if (plane.byte == 0 && own.number == 0)
        writer.held = SWL_ZLIB_HEADER;
    swl_write_segment(own.bytes, arguments.plane_bytes, own.number, &arguments.codes[own.plane], is_last_plane,
                      &writer);
    if (is_last_plane && own.number + 1 == arguments.segments)
        swl_put_checksum(chunk.checksum, &writer);
    if (writer.held)
        atomicOr(writer.words + writer.place / 32, (uint32_t)writer.held);
}
