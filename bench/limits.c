/* What one core of this machine can do at best: FMA peak, and the codec rates on a file of shuffled samples. */
#include "plane_encoder.h"

#include <libdeflate.h>
#include <stdio.h>
#include <time.h>

#if defined(__AVX512F__)
enum { LANES = 16 };
#elif defined(__AVX__)
enum { LANES = 8 };
#else
enum { LANES = 4 };
#endif
enum { CHAINS = 12, STEPS = 4000000, REPEATS = 9, MOST_BYTES = 1 << 23 };
typedef float vector __attribute__((vector_size(4 * LANES)));

static uint8_t samples[MOST_BYTES], stream[2 * MOST_BYTES];
static size_t sample_bytes, stream_bytes;
static volatile float unknown = 0.5f;

static int multiply_and_add(void) {
    const vector factor = unknown - (vector){0};
    vector sums[CHAINS];
    for (int i = 0; i < CHAINS; i++)
        sums[i] = factor + unknown;
    for (int step = 0; step < STEPS; step++)
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++)
            sums[i] = sums[i] * factor + factor;
    for (int i = 0; i < CHAINS; i++)
        unknown = 0.5f * sums[i][0];
    return 0;
}

static int inflate_samples(void) {
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    const int code = (int)libdeflate_zlib_decompress(inflater, stream, stream_bytes, samples, sample_bytes, NULL);
    libdeflate_free_decompressor(inflater);
    return code;
}

/* In planes of a tile's size. */
static int deflate_samples(void) {
    enum { PLANE_BYTES = 1 << 16 };
    return swl_encode_planes(samples, (int)(sample_bytes / PLANE_BYTES), PLANE_BYTES, stream) == 0;
}

/* As the agency would store them. */
static void store_samples(void) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(2);
    stream_bytes = libdeflate_zlib_compress(compressor, samples, sample_bytes, stream, sizeof stream);
    libdeflate_free_compressor(compressor);
}

static double now_seconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The best of several runs; 0 if the work fails. */
static double runs_per_second(int (*work)(void)) {
    double best = 0;
    for (int i = 0; i < REPEATS; i++) {
        const double start = now_seconds();
        if (work() != 0)
            return 0;
        const double rate = 1 / (now_seconds() - start);
        best = rate > best ? rate : best;
    }
    return best;
}

int main(void) {
    sample_bytes = fread(samples, 1, sizeof samples, stdin);
    const double flops = runs_per_second(multiply_and_add) * 2 * LANES * CHAINS * STEPS;
    const double deflated = runs_per_second(deflate_samples) * (double)sample_bytes;
    store_samples();
    const double inflated = runs_per_second(inflate_samples) * (double)sample_bytes;
    printf("{\"flops\": %.4g, \"deflate_bytes_per_second\": %.4g, \"inflate_bytes_per_second\": %.4g}\n", flops,
           deflated, inflated);
    return 0;
}
