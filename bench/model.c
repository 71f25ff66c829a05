/* The modelled seconds of a granule's kernels on four GPUs: model PIXELS CLOUD_PIXELS WATER_PIXELS */
#include "speed_model.h"

#include <stdio.h>
#include <stdlib.h>

/* From NVIDIA's data sheets, at the boost clock. */
static const struct card {
    const char *name;
    swl_gpu_figures figures;
} CARDS[] = {{"T4", {75, 40, 1.59e9, 320e9}},
             {"L4", {89, 58, 2.04e9, 300e9}},
             {"A100", {80, 108, 1.41e9, 1555e9}},
             {"H100", {90, 132, 1.98e9, 3350e9}}};

int main(int count, char **arguments) {
    if (count != 4)
        return 2;
    for (const struct card *card = CARDS; card < CARDS + SWL_COUNT(CARDS); card++) {
        const swl_stage_work *work;
        double seconds = 0;
        for (size_t i = 0; (work = swl_stage_work_at(i)); i++) {
            const bool of_water =
                work->stage == SWL_STAGE_WATER || work->stage == SWL_STAGE_GRADE || work->stage == SWL_STAGE_AEROSOL;
            const char *pixels = arguments[of_water ? 3 : work->stage == SWL_STAGE_CLOUD ? 2 : 1];
            seconds += swl_modelled_seconds(&card->figures, work, strtoll(pixels, NULL, 10));
        }
        printf("%s\"%s\": %.3f", card == CARDS ? "{" : ", ", card->name, seconds);
    }
    puts("}");
    return 0;
}
