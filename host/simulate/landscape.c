#include "landscape.h"

#include <math.h>

/* Typical shapes, to make a plausible picture; no retrieval depends on them. */
static const float CLEAR_SEA[SWL_MAX_BANDS] = {0.024f,  0.023f,  0.020f,  0.016f,  0.010f, 0.005f,
                                               0.0009f, 0.0005f, 0.0005f, 0.0005f, 0.0002f};
static const float TURBID_SEA[SWL_MAX_BANDS] = {0.010f, 0.012f, 0.017f,  0.027f,  0.031f, 0.040f,  0.024f,
                                                0.017f, 0.016f, 0.016f,  0.011f,  0.003f, 0.003f,  0.003f,
                                                0.003f, 0.003f, 0.0015f, 0.0013f, 0.001f, 0.0003f, 0.0002f};
static const float FOREST[SWL_MAX_BANDS] = {0.02f,  0.02f,  0.025f, 0.03f,  0.04f,  0.07f,  0.045f,
                                            0.035f, 0.035f, 0.04f,  0.11f,  0.27f,  0.272f, 0.273f,
                                            0.274f, 0.277f, 0.30f,  0.305f, 0.305f, 0.30f,  0.31f};
static const float SOIL[SWL_MAX_BANDS] = {0.05f,  0.055f, 0.07f, 0.09f,  0.10f,  0.14f,  0.18f,
                                          0.195f, 0.197f, 0.20f, 0.21f,  0.225f, 0.227f, 0.228f,
                                          0.229f, 0.232f, 0.25f, 0.255f, 0.26f,  0.26f,  0.28f};

typedef enum field { TERRAIN, COVER, CLOUDINESS, CLOUD_HEIGHT, SENSOR_NOISE, HAZE = SENSOR_NOISE + 2, DUST } field;

static uint32_t hash(uint32_t seed, int x, int y, int stream) {
    uint32_t h =
        seed * 0x9e3779b9U + (uint32_t)x * 0x85ebca6bU + (uint32_t)y * 0xc2b2ae35U + (uint32_t)stream * 0x27d4eb2fU;
    for (int round = 0; round < 2; round++)
        h = (h ^ h >> 16) * 0x45d9f3bU;
    return h ^ h >> 16;
}

static float blend(float from, float to, float share) {
    return from + share * (to - from);
}

/* Smooth noise in several octaves, spread nearly evenly over 0 to 1. */
static float noise_at(const swl_landscape *landscape, field which, int octaves, int column, int row) {
    float sum = 0, amplitude = 1, x = (float)column / landscape->feature_pixels,
          y = (float)row / landscape->feature_pixels;
    for (int octave = 0; octave < octaves; octave++) {
        const int i = (int)x, j = (int)y;
        const float u = x - (float)i, v = y - (float)j;
        float corners[4];
        for (int k = 0; k < 4; k++)
            corners[k] =
                (float)(hash(landscape->seed, i + k % 2, j + k / 2, 16 * (int)which + octave) >> 8) * 0x1p-23f - 1;
        const float across = u * u * (3 - 2 * u), along = v * v * (3 - 2 * v);
        sum += amplitude * blend(blend(corners[0], corners[1], across), blend(corners[2], corners[3], across), along);
        amplitude *= 0.55f;
        x = 2.1f * x + 0.37f;
        y = 2.1f * y + 0.61f;
    }
    return 0.5f + 0.5f * sum / sqrtf(0.3f + sum * sum);
}

swl_place swl_landscape_at(const swl_landscape *landscape, int column, int row) {
    const float height = noise_at(landscape, TERRAIN, 6, column, row) - 0.72f,
                cover = noise_at(landscape, COVER, 7, column, row);
    swl_place place = {.is_land = height > 0, .altitude_m = roundf(fmaxf(height, 0) * 3000)};
    const float turbidity = cover * expf(12 * fminf(height, 0));
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        place.reflectance[band] = place.is_land ? blend(FOREST[band], SOIL[band], cover)
                                                : blend(CLEAR_SEA[band], TURBID_SEA[band], turbidity);
    /* Both thin out toward the shore, so that the air over land is the usual one. */
    const float offshore = fminf(fmaxf(-height * 3.5f, 0), 1),
                plume = fminf(fmaxf(noise_at(landscape, DUST, 2, column, row) * 2.5f - 1, 0), 1);
    place.haze = offshore * noise_at(landscape, HAZE, 3, column, row);
    /* The west is seen near backscatter, where dust of spheres is as bright as cloud. */
    const float east = fminf(fmaxf((float)column / landscape->feature_pixels - 2, 0), 1);
    place.dust = east * offshore * plume * plume * (3 - 2 * plume);
    const float excess = noise_at(landscape, CLOUDINESS, 7, column, row) - (1 - landscape->cloud_cover);
    place.is_cloud = excess > 0;
    if (place.is_cloud) {
        place.optical_thickness = 4 * expf(2.7f * excess / landscape->cloud_cover);
        place.top_hpa = blend(860, 250, noise_at(landscape, CLOUD_HEIGHT, 3, column, row)) - 30 * excess;
        /* Ice cloud is some 3 km deep, and water cloud 700 m. */
        place.depth = (0.7f + 0.6f * cover) * powf(place.optical_thickness / 10, 0.3f) *
                      (place.top_hpa < SWL_ICE_ABOVE_HPA ? 0.45f : 0.09f) * place.top_hpa / (1013 - place.top_hpa);
        place.depth = fminf(fmaxf(place.depth, 0.03f), 0.9f);
    }
    return place;
}

float swl_landscape_noise(const swl_landscape *landscape, int column, int row, int band) {
    const uint32_t h = hash(landscape->seed, column, row, 16 * SENSOR_NOISE + band);
    return ((float)((h & 255) + (h >> 8 & 255) + (h >> 16 & 255) + (h >> 24)) - 510) / 147.8f;
}
