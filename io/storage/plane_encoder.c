#include "plane_encoder.h"

#include <endian.h>
#include <libdeflate.h>
#include <string.h>

typedef struct swl_bit_writer {
    uint8_t *next;
    uint64_t held, count;
} swl_bit_writer;

SWL_ANYWHERE void swl_put_bits(swl_bit_writer *writer, uint32_t bits, uint32_t count) {
    writer->held |= (uint64_t)bits << writer->count;
    writer->count += count;
}

SWL_ANYWHERE void swl_drain_bits(swl_bit_writer *writer) {
    const uint64_t in_order = htole64(writer->held);
    memcpy(writer->next, &in_order, sizeof in_order);
    writer->next += writer->count / 8;
    writer->held >>= writer->count & 56;
    writer->count &= 7;
}

SWL_ANYWHERE void swl_align_bits(swl_bit_writer *writer) {
    writer->count = (writer->count + 7) / 8 * 8;
}

SWL_ANYWHERE void swl_put_bytes(swl_bit_writer *writer, const uint8_t *bytes, int count) {
    memcpy(writer->next, bytes, (size_t)count);
    writer->next += count;
}

SWL_ANYWHERE void swl_count(uint32_t *counter, uint32_t amount) {
    *counter += amount;
}

#include "run_deflate.h"

SWL_ANYWHERE void encode_plane(const uint8_t *plane, int plane_bytes, bool is_last, swl_bit_writer *writer) {
    const swl_bit_writer start = *writer;
    swl_plane_code code;
    code.sampled_literals = 0;
    memset(code.count, 0, sizeof code.count);
    for (int round = 0; round < 2; round++)
        for (int segment = 0; segment < swl_segments_of(plane_bytes); segment++)
            swl_count_segment(plane, plane_bytes, segment, round == 0, &code);
    swl_make_plane_code(&code, plane_bytes);
    for (int segment = 0; segment < swl_segments_of(plane_bytes); segment++) {
        swl_write_segment(plane, plane_bytes, segment, &code, is_last, writer);
        const size_t bits = 8 * (size_t)(writer->next - start.next) + writer->count - start.count;
        if (!code.is_stored && !swl_is_worth_coding((uint32_t)bits, plane_bytes)) {
            code.is_stored = true;
            *writer = start;
            segment = -1;
        }
    }
}

SWL_ANYWHERE size_t encode(const uint8_t *planes, int plane_count, int plane_bytes, uint8_t *stream) {
    swl_bit_writer writer = {stream, 0, 0};
    swl_put_bits(&writer, SWL_ZLIB_HEADER, 16);
    for (int plane = 0; plane < plane_count; plane++)
        encode_plane(planes + (size_t)plane * (size_t)plane_bytes, plane_bytes, plane + 1 == plane_count, &writer);
    swl_put_checksum(libdeflate_adler32(1, planes, (size_t)plane_count * (size_t)plane_bytes), &writer);
    return (size_t)(writer.next - stream);
}

#ifdef __x86_64__
/* Shifts by a variable count are most of the work. */
__attribute__((target("bmi,bmi2"))) static size_t encode_with_bmi2(const uint8_t *planes, int plane_count,
                                                                   int plane_bytes, uint8_t *stream) {
    return encode(planes, plane_count, plane_bytes, stream);
}
#endif

size_t swl_encode_planes(const uint8_t *planes, int plane_count, int plane_bytes, uint8_t *stream) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("bmi2"))
        return encode_with_bmi2(planes, plane_count, plane_bytes, stream);
#endif
    return encode(planes, plane_count, plane_bytes, stream);
}
