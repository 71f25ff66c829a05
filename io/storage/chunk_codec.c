#include "chunk_codec.h"

#include "plane_encoder.h"

#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <string.h>

#ifdef __x86_64__
__attribute__((target("avx"))) static void zero_upper_halves(void) {
    __builtin_ia32_vzeroupper();
}
#endif

/* ISA-L returns with the wide registers dirty, which slows all SSE code on the thread several times over. */
static void clean_vector_state(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx"))
        zero_upper_halves();
#endif
}

bool swl_inflate(const void *stream, size_t stream_bytes, void *out, size_t bytes) {
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    const bool whole =
        inflater && libdeflate_zlib_decompress(inflater, stream, stream_bytes, out, bytes, NULL) == LIBDEFLATE_SUCCESS;
    libdeflate_free_decompressor(inflater);
    return whole;
}

/* Inlined with constant sizes, these loops are vectorised. */
static inline __attribute__((always_inline)) void gather_bytes(const uint8_t *restrict first, size_t plane_bytes,
                                                               size_t stride, size_t element_bytes, size_t count,
                                                               uint8_t *restrict out) {
    for (size_t i = 0; i < count; i++)
        for (size_t byte = 0; byte < element_bytes; byte++)
            out[i * element_bytes + byte] = first[byte * plane_bytes + i * stride];
}

static inline __attribute__((always_inline)) void scatter_bytes(const uint8_t *restrict elements, size_t element_bytes,
                                                                size_t count, size_t plane_bytes,
                                                                uint8_t *restrict out) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        for (size_t byte = 0; byte < element_bytes; byte++)
            out[byte * plane_bytes + i] = elements[i * element_bytes + byte];
}

void swl_unshuffle(const uint8_t *first, size_t plane_bytes, size_t stride, size_t element_bytes, size_t count,
                   void *out) {
    if (stride == 1 && element_bytes == 2)
        gather_bytes(first, plane_bytes, 1, 2, count, out);
    else if (stride == 1 && element_bytes == 4)
        gather_bytes(first, plane_bytes, 1, 4, count, out);
    else
        gather_bytes(first, plane_bytes, stride, element_bytes, count, out);
}

swl_deflater swl_deflater_create(swl_arena *arena, size_t most_bytes, int level) {
    const size_t room = most_bytes + most_bytes / 64 + 1024 + SWL_ENCODER_OVERSHOOT;
    return (swl_deflater){SWL_NEW(arena, uint8_t, most_bytes),
                          SWL_NEW(arena, uint8_t, room),
                          SWL_NEW(arena, uint8_t, ISAL_DEF_LVL1_DEFAULT),
                          room,
                          SWL_NEW(arena, struct isal_zstream, 1),
                          level};
}

static size_t deflate_with_matches(swl_deflater *deflater, size_t bytes) {
    struct isal_zstream *state = deflater->state;
    isal_deflate_stateless_init(state);
    state->level = 1;
    state->level_buf = deflater->scratch;
    state->level_buf_size = ISAL_DEF_LVL1_DEFAULT;
    state->gzip_flag = IGZIP_ZLIB;
    state->end_of_stream = 1;
    state->next_in = deflater->shuffled;
    state->avail_in = (uint32_t)bytes;
    state->next_out = deflater->stream;
    state->avail_out = (uint32_t)deflater->stream_room;
    const int code = isal_deflate_stateless(state);
    clean_vector_state();
    return code == COMP_OK ? state->total_out : 0;
}

static size_t deflate_tight(swl_deflater *deflater, size_t bytes) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(deflater->level);
    const size_t size = compressor ? libdeflate_zlib_compress(compressor, deflater->shuffled, bytes, deflater->stream,
                                                              deflater->stream_room)
                                   : 0;
    libdeflate_free_compressor(compressor);
    return size;
}

size_t swl_deflate(swl_deflater *deflater, const void *elements, size_t element_bytes, size_t count, size_t chunk_count,
                   bool is_ramp) {
    const size_t bytes = chunk_count * element_bytes;
    if (deflater->level == 0) {
        memcpy(deflater->stream, elements, count * element_bytes);
        memset(deflater->stream + count * element_bytes, 0, bytes - count * element_bytes);
        return bytes;
    }
    if (element_bytes == 2)
        scatter_bytes(elements, 2, count, chunk_count, deflater->shuffled);
    else if (element_bytes == 4)
        scatter_bytes(elements, 4, count, chunk_count, deflater->shuffled);
    else
        scatter_bytes(elements, element_bytes, count, chunk_count, deflater->shuffled);
    for (size_t byte = 0; byte < element_bytes; byte++)
        memset(deflater->shuffled + byte * chunk_count + count, 0, chunk_count - count);
    if (deflater->level > 1)
        return deflate_tight(deflater, bytes);
    return is_ramp ? deflate_with_matches(deflater, bytes)
                   : swl_encode_planes(deflater->shuffled, (int)element_bytes, (int)chunk_count, deflater->stream);
}
