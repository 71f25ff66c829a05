#include "albedo_survey.h"

#include <math.h>

#include <stdlib.h>
#include <string.h>

enum { CELL = SWL_SURVEY_CELL, REACH = SWL_SURVEY_REACH };

enum { SEA, LAND, SURFACES, SNOW = SURFACES, COVERS };
enum { WEIGHT, SUM, SQUARES, MOMENTS };

/* The weight of a clear pixel falls by this for each cell. That of the usual albedo is constant. */
#define FALL_PER_CELL 0.5f
#define USUAL_WEIGHT 0.1f
/* Sea that is brighter than this is partly frozen, and taken to be Lambertian. */
#define ICY_ALBEDO 0.1f

/* Patchy snow lies on peaks and cloud mostly beside them, so snow counts only from this share of the land, and fully
 * from the next. A mean of the two would be right for neither. */
#define SNOW_FIRST_SHARE 0.6f
#define SNOW_FULL_SHARE 0.9f

/* Albedo and its error, for each surface. */
typedef float estimate[SURFACES][2];

/* The cell whose centre is at or before a pixel; -1 at the very start. */
static int cell_before(int pixel) {
    return (pixel + CELL / 2) / CELL - 1;
}

static float weight_of_next(int pixel) {
    return ((float)((pixel + CELL / 2) % CELL) + 0.5f) / CELL;
}

swl_albedo_cells swl_albedo_cells_of(swl_region around) {
    const int first = around.column / CELL - 1;
    return (swl_albedo_cells){first, (around.column + around.columns - 1) / CELL + 2 - first};
}

static int surface_of(uint32_t flags) {
    return (flags & (SWL_L1_LAND | SWL_L1_INLAND_WATER)) == SWL_L1_LAND ? LAND : SEA;
}

void swl_albedo_add_row(swl_albedo_cells cells, swl_region row, const uint32_t *level1_flags, const uint16_t *verdicts,
                        const uint16_t *albedos, swl_albedo_sums *sums) {
    for (int i = 0; i < row.columns; i++) {
        const int surface = surface_of(level1_flags[i]), clear_class = (verdicts[i] >> SWL_VERDICT_CLASS_SHIFT & 3) + 1;
        const bool is_water =
            clear_class == SWL_CLASS_WATER && (verdicts[i] & SWL_VERDICT_PROBABILITY) <= SWL_VERDICT_CERTAIN / 2;
        /* Shores that the land mask misses say nothing of the sea. */
        if ((!is_water && !albedos[i]) || (surface == SEA && clear_class == SWL_CLASS_LAND))
            continue;
        const float albedo = is_water ? SWL_WATER_ALBEDO : (float)albedos[i] * SWL_ALBEDO_STEP;
        float *moments = sums[(row.column + i) / CELL - cells.first]
                             [surface == LAND && clear_class == SWL_CLASS_SNOW ? SNOW : surface];
        moments[WEIGHT] += 1;
        moments[SUM] += albedo;
        moments[SQUARES] += albedo * albedo;
    }
}

void swl_albedo_spread(swl_albedo_cells cells, const swl_albedo_sums *sums, swl_albedo_sums *spread) {
    for (int distance = -REACH; distance <= REACH; distance++) {
        const float weight = powf(FALL_PER_CELL, (float)abs(distance));
        for (int cell = SWL_MAX(-distance, 0); cell < cells.count - SWL_MAX(distance, 0); cell++)
            for (int i = 0; i < COVERS * MOMENTS; i++)
                spread[cell][i / MOMENTS][i % MOMENTS] += weight * sums[cell + distance][i / MOMENTS][i % MOMENTS];
    }
}

/* The error is the spread of the clear pixels, and more where they are few or snow was left out. */
static void estimate_row(swl_albedo_cells cells, swl_albedo_sums *const *rows, int row_count, int index,
                         estimate *estimates) {
    static const float usual[SURFACES] = {SWL_WATER_ALBEDO, SWL_LAND_ALBEDO},
                       usual_sigma[SURFACES] = {0, SWL_LAND_ALBEDO_SIGMA};
    for (int cell = 0; cell < cells.count; cell++) {
        swl_albedo_sums sums = {{0}};
        float weight = powf(FALL_PER_CELL, REACH);
        for (int other = index - REACH; other <= index + REACH;
             weight *= other++ < index ? 1 / FALL_PER_CELL : FALL_PER_CELL)
            for (int i = 0; i < COVERS * MOMENTS && other >= 0 && other < row_count; i++)
                sums[i / MOMENTS][i % MOMENTS] += weight * rows[other][cell][i / MOMENTS][i % MOMENTS];
        const float share = sums[SNOW][WEIGHT] / (sums[SNOW][WEIGHT] + sums[LAND][WEIGHT] + USUAL_WEIGHT);
        const float snowy = SWL_MIN(SWL_MAX((share - SNOW_FIRST_SHARE) / (SNOW_FULL_SHARE - SNOW_FIRST_SHARE), 0), 1);
        for (int i = 0; i < MOMENTS; i++)
            sums[LAND][i] += snowy * snowy * sums[SNOW][i];
        for (int k = 0; k < SURFACES; k++) {
            const float *m = sums[k], total = m[WEIGHT] + USUAL_WEIGHT,
                        mean = (m[SUM] + USUAL_WEIGHT * usual[k]) / total;
            const float spread = (m[SQUARES] + USUAL_WEIGHT * usual[k] * usual[k]) / total - mean * mean;
            const float unseen = usual_sigma[k] * usual_sigma[k] * (1 / (1 + m[WEIGHT]) + 4 * share * (1 - snowy));
            estimates[cell][k][0] = mean;
            estimates[cell][k][1] =
                sqrtf(SWL_MAX(spread, 0) + unseen + SWL_KNOWN_ALBEDO_SIGMA * SWL_KNOWN_ALBEDO_SIGMA);
        }
    }
}

static void fill_row(swl_albedo_cells cells, const estimate *line, swl_region strip, size_t first,
                     const swl_tile *tile) {
    for (int i = 0; i < strip.columns; i++) {
        const size_t at = first + (size_t)i;
        const int cell = cell_before(strip.column + i) - cells.first, surface = surface_of(tile->flags[at]);
        const float weight = weight_of_next(strip.column + i), *left = line[cell][surface],
                    *right = line[cell + 1][surface];
        const float albedo = left[0] + weight * (right[0] - left[0]);
        const bool open_sea = surface == SEA && albedo < ICY_ALBEDO;
        tile->albedo[at] = open_sea ? (uint16_t)SWL_ROUGH_SEA : swl_pack_albedo(albedo);
        tile->albedo_sigma[at] =
            swl_pack_albedo(open_sea ? SWL_KNOWN_ALBEDO_SIGMA : left[1] + weight * (right[1] - left[1]));
    }
}

void swl_albedo_rows_needed(swl_region strip, int *first, int *last) {
    *first = cell_before(strip.row) - REACH;
    *last = cell_before(strip.row + strip.rows - 1) + 1 + REACH;
}

swl_status swl_albedo_fill(swl_albedo_cells cells, swl_albedo_sums *const *rows, int row_count, swl_region strip,
                           const swl_tile *tile, swl_error *error) {
    const size_t count = (size_t)cells.count;
    estimate *above = calloc(3 * count, sizeof *above);
    if (!above)
        return SWL_NO_MEMORY(error);
    estimate *below = above + count, *between = below + count;
    estimate_row(cells, rows, row_count, cell_before(strip.row), below);
    for (int row = strip.row; row < strip.row + strip.rows; row++) {
        if (row == strip.row || cell_before(row) != cell_before(row - 1)) {
            memcpy(above, below, count * sizeof *above);
            estimate_row(cells, rows, row_count, cell_before(row) + 1, below);
        }
        const float weight = weight_of_next(row), *from = &above[0][0][0], *to = &below[0][0][0];
        float *blend = &between[0][0][0];
        for (size_t i = 0; i < count * SURFACES * 2; i++)
            blend[i] = from[i] + weight * (to[i] - from[i]);
        fill_row(cells, (const estimate *)between, strip, (size_t)(row - strip.row) * (size_t)strip.columns, tile);
    }
    free(above);
    return SWL_OK;
}
