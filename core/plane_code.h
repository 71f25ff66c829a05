/* The Huffman code of one byte plane of a chunk, in the alphabet of deflate (Deutsch 1996, RFC 1951). */
#pragma once
#include "host_and_device.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Four codes and what is left of a byte fit 64 bits. */
enum { SWL_SYMBOLS = 286, SWL_END_OF_BLOCK = 256, SWL_LONGEST_CODE = 14 };
/* A segment is eight of the longest runs, and a stored block as many segments as its length can count. */
enum { SWL_LONGEST_RUN = 258, SWL_SEGMENT_BYTES = 8 * SWL_LONGEST_RUN, SWL_STORED_SEGMENTS = 31 };

/* In a plane of many segments, this share is counted first. If it has many literals, it stands for the rest. */
enum { SWL_SEGMENTS_PER_SAMPLE = 5, SWL_LEAST_SAMPLED_SEGMENTS = 40, SWL_BYTES_PER_SAMPLED_LITERAL = 32 };

typedef struct swl_plane_code {
    uint32_t sampled_literals;
    uint32_t count[SWL_SYMBOLS];
    uint32_t code[SWL_SYMBOLS]; /* bits << 8 | length */
    uint32_t is_stored;         /* a plane of noise is left as it is */
    /* A kernel has no stack, so what building the code needs is here too. */
    uint32_t sorted[SWL_SYMBOLS], weight[2 * SWL_SYMBOLS], parent[2 * SWL_SYMBOLS], next_code[SWL_LONGEST_CODE + 2];
} swl_plane_code;

SWL_ANYWHERE int swl_segments_of(int plane_bytes) {
    return (plane_bytes + SWL_SEGMENT_BYTES - 1) / SWL_SEGMENT_BYTES;
}

/* No stream is longer. It is a whole number of words. */
SWL_ANYWHERE size_t swl_most_stream_bytes(size_t planes, size_t plane_bytes) {
    return (planes * (plane_bytes + plane_bytes / 8192 + 8) + 16) / 4 * 4;
}

SWL_ANYWHERE bool swl_sample_suffices(const swl_plane_code *plane, int plane_bytes) {
    return swl_segments_of(plane_bytes) >= SWL_LEAST_SAMPLED_SEGMENTS &&
           plane->sampled_literals > (uint32_t)plane_bytes / SWL_BYTES_PER_SAMPLED_LITERAL;
}

/* Copying is so much faster, for the reader too, that a code must save 3 %. */
SWL_ANYWHERE bool swl_is_worth_coding(uint32_t bits, int plane_bytes) {
    return bits / 8 < (uint32_t)(plane_bytes - plane_bytes / 32);
}

SWL_ANYWHERE uint32_t swl_reversed_bits(uint32_t bits, uint32_t count) {
    bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
    bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
    bits = (bits & 0x0f0f) << 4 | (bits >> 4 & 0x0f0f);
    return ((bits & 0xff) << 8 | bits >> 8) >> (16 - count);
}

SWL_ANYWHERE uint32_t swl_extra_bits_of(int symbol) {
    return symbol < 265 || symbol == 285 ? 0 : (uint32_t)(symbol - 261) / 4;
}

/* Those that occur, the rarest first, as count << 9 | symbol. Returns how many they are. */
SWL_ANYWHERE int swl_sort_symbols(swl_plane_code *plane) {
    const uint32_t most_count = (1U << 23) - 1;
    int used = 0;
    for (uint32_t symbol = 0; symbol < SWL_SYMBOLS; symbol++)
        if (plane->count[symbol])
            plane->sorted[used++] =
                (plane->count[symbol] < most_count ? plane->count[symbol] : most_count) << 9 | symbol;
    for (int gap = 40; gap > 0; gap /= 3)
        for (int next = gap; next < used; next++) {
            const uint32_t key = plane->sorted[next];
            int place = next;
            for (; place >= gap && plane->sorted[place - gap] > key; place -= gap)
                plane->sorted[place] = plane->sorted[place - gap];
            plane->sorted[place] = key;
        }
    return used;
}

/* Huffman's tree, with no leaf lighter than `least`. Leaves each node's depth in `weight`, and returns the largest. */
SWL_ANYWHERE uint32_t swl_grow_tree(swl_plane_code *plane, int leaves, uint32_t least) {
    uint32_t *weight = plane->weight;
    const int root = 2 * leaves - 2;
    for (int leaf = 0; leaf < leaves; leaf++)
        weight[leaf] = plane->sorted[leaf] >> 9 > least ? plane->sorted[leaf] >> 9 : least;
    for (int node = leaves, leaf = 0, branch = leaves; node <= root; node++) {
        uint32_t sum = 0;
        for (int side = 0; side < 2; side++) {
            const int lightest =
                leaf < leaves && (branch == node || weight[leaf] <= weight[branch]) ? leaf++ : branch++;
            sum += weight[lightest];
            plane->parent[lightest] = (uint32_t)node;
        }
        weight[node] = sum;
    }
    weight[root] = 0;
    for (int node = root - 1; node >= 0; node--)
        weight[node] = weight[plane->parent[node]] + 1;
    return weight[0];
}

/* From `count`. Rare symbols are counted as commoner until no code is too long. A block may still turn out not to be
 * worth its code, and must then be stored too. */
SWL_ANYWHERE void swl_make_plane_code(swl_plane_code *plane, int plane_bytes) {
    const bool is_sample = swl_sample_suffices(plane, plane_bytes);
    for (int symbol = 0; symbol < SWL_SYMBOLS && is_sample; symbol++)
        plane->count[symbol] = SWL_SEGMENTS_PER_SAMPLE * plane->count[symbol] + 1;
    plane->count[SWL_END_OF_BLOCK] = 1;
    const int used = swl_sort_symbols(plane);
    uint32_t total = 0;
    for (int i = 0; i < used; i++)
        total += plane->sorted[i] >> 9;
    for (uint32_t least = (total >> SWL_LONGEST_CODE) + 1; swl_grow_tree(plane, used, least) > SWL_LONGEST_CODE;)
        least *= 2;
    for (int symbol = 0; symbol < SWL_SYMBOLS; symbol++)
        plane->code[symbol] = 0;
    for (int length = 0; length < SWL_LONGEST_CODE + 2; length++)
        plane->next_code[length] = 0;
    for (int i = 0; i < used; i++) {
        plane->code[plane->sorted[i] & 511] = plane->weight[i];
        plane->next_code[plane->weight[i] + 1] += 2;
    }
    for (int length = 2; length <= SWL_LONGEST_CODE; length++)
        plane->next_code[length] += 2 * plane->next_code[length - 1];
    uint32_t bits = 0;
    for (int symbol = 0; symbol < SWL_SYMBOLS; symbol++) {
        const uint32_t length = plane->code[symbol];
        if (length)
            plane->code[symbol] |= swl_reversed_bits(plane->next_code[length]++, length) << 8;
        bits += plane->count[symbol] * (length + swl_extra_bits_of(symbol) + (symbol > SWL_END_OF_BLOCK));
    }
    const int samples = (swl_segments_of(plane_bytes) + SWL_SEGMENTS_PER_SAMPLE - 1) / SWL_SEGMENTS_PER_SAMPLE;
    plane->is_stored =
        !swl_is_worth_coding(bits, is_sample ? samples * SWL_SEGMENTS_PER_SAMPLE * SWL_SEGMENT_BYTES : plane_bytes);
}
