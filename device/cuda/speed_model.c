#include "speed_model.h"

#include "kernels.h"

#include <math.h>

enum { WARP = 32, BLOCK_WARPS = SWL_THREADS_PER_BLOCK / WARP, REGISTERS = 65536, REGISTER_STEP = 8 };
/* Four for each scheduler are taken to hide all latency, and fewer their share of it. */
enum { HIDING_WARPS = 16 };
/* A trilinear fetch of four floats takes eight of a texture unit's turns, and a multiprocessor has four units. */
#define CYCLES_PER_FETCH 2.0

static const swl_stage_work WORK[] = {
    {SWL_STAGE_DECODE, "decode", 700, 0, 170, 24, 0},      {SWL_STAGE_SURVEY, "survey", 3500, 2, 260, 56, 0},
    {SWL_STAGE_CLASSIFY, "classify", 4900, 0, 450, 64, 0}, {SWL_STAGE_CLOUD, "cloud", 16400, 136, 190, 232, 0},
    {SWL_STAGE_WATER, "water", 48000, 0, 390, 168, 43008}, {SWL_STAGE_GRADE, "grade", 940, 0, 100, 24, 0},
    {SWL_STAGE_AEROSOL, "aerosol", 5000, 76, 240, 168, 0}, {SWL_STAGE_DEFLATE, "deflate", 7900, 0, 630, 64, 0}};

const swl_stage_work *swl_stage_work_at(size_t index) {
    return index < SWL_COUNT(WORK) ? &WORK[index] : NULL;
}

/* The limits are those of NVIDIA's programming guide. */
int swl_modelled_warps(const swl_gpu_figures *gpu, const swl_stage_work *work) {
    const bool is_large = gpu->capability % 10 == 0 && gpu->capability < 120;
    const int most_warps = gpu->capability == 75 ? 32 : is_large ? 64 : 48;
    const int shared_kib = gpu->capability == 75 ? 64 : gpu->capability == 80 ? 164 : is_large ? 228 : 100;
    const int registers = (work->registers + REGISTER_STEP - 1) / REGISTER_STEP * REGISTER_STEP;
    const int blocks =
        SWL_MIN(REGISTERS / (registers * SWL_THREADS_PER_BLOCK), shared_kib * 1024 / (work->shared_bytes + 1024));
    return SWL_MIN(blocks * BLOCK_WARPS, most_warps);
}

double swl_modelled_seconds(const swl_gpu_figures *gpu, const swl_stage_work *work, int64_t pixels) {
    const double fma_slots = gpu->capability <= 80 ? 64 : 128, cycles_per_second = gpu->multiprocessors * gpu->hertz;
    const double busy_share = fmin(swl_modelled_warps(gpu, work) / (double)HIDING_WARPS, 1);
    const double cycles = fmax(work->instructions / fma_slots, work->fetches * CYCLES_PER_FETCH) / busy_share;
    return (double)pixels * fmax(cycles / cycles_per_second, work->bytes / gpu->bytes_per_second);
}
