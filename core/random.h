/* Seeded random numbers (SplitMix64). Each item of work takes its own stream, so that results do not depend on threads.
 */
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct swl_random {
    uint64_t state;
} swl_random;

static inline uint64_t swl_random_bits(swl_random *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return z ^ z >> 31;
}

static inline swl_random swl_random_stream(uint64_t seed, uint64_t stream) {
    swl_random random = {seed};
    random.state = swl_random_bits(&random) ^ stream;
    random.state = swl_random_bits(&random);
    return random;
}

/* `high` itself never comes up. */
static inline double swl_uniform(swl_random *random, double low, double high) {
    return low + (high - low) * (double)(swl_random_bits(random) >> 11) * 0x1p-53;
}

static inline bool swl_chance(swl_random *random, double probability) {
    return swl_uniform(random, 0, 1) < probability;
}

static inline size_t swl_random_index(swl_random *random, size_t count) {
    return (size_t)(swl_random_bits(random) % count);
}

static inline double swl_normal(swl_random *random, double mean, double deviation) {
    const double radius = sqrt(-2 * log(1 - swl_uniform(random, 0, 1)));
    return mean + deviation * radius * cos(swl_uniform(random, 0, 6.283185307179586));
}

static inline double swl_log_uniform(swl_random *random, double low, double high) {
    return exp(swl_uniform(random, log(low), log(high)));
}

static inline double swl_log_normal(swl_random *random, double median, double ln_deviation) {
    return median * exp(swl_normal(random, 0, ln_deviation));
}
