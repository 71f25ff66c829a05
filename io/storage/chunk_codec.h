/* HDF5's shuffle and deflate filters, done outside the library so that any number of threads can run them. */
#pragma once
#include "arena.h"

#include <stdint.h>

/* False unless the stream is whole and holds exactly `bytes`. */
bool swl_inflate(const void *stream, size_t stream_bytes, void *out, size_t bytes);
/* `count` elements, `stride` apart, from a chunk whose byte planes are `plane_bytes` long. */
void swl_unshuffle(const uint8_t *first, size_t plane_bytes, size_t stride, size_t element_bytes, size_t count,
                   void *out);

/* One thread's buffers for chunks up to a given size. */
typedef struct swl_deflater {
    uint8_t *shuffled, *stream, *scratch;
    size_t stream_room;
    void *state;
    int level;
} swl_deflater;

/* Level 0 neither shuffles nor deflates. Level 1 is our own encoder, and the others are libdeflate's. */
swl_deflater swl_deflater_create(swl_arena *arena, size_t most_bytes, int level);
/* Shuffles `count` elements, pads them to `chunk_count`, and deflates them into `stream`. Returns its size, or 0.
 * The low bytes of a ramp, such as latitude, repeat at a distance. Our encoder would leave them several times as large,
 * so at level 1 they go to ISA-L. */
size_t swl_deflate(swl_deflater *deflater, const void *elements, size_t element_bytes, size_t count, size_t chunk_count,
                   bool is_ramp);
