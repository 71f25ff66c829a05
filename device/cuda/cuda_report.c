/* What the first owner of a GPU needs, to confirm or refute the model. */
#include "cuda_state.h"
#include "numbers.h"
#include "speed_model.h"

#include <inttypes.h>

static swl_status describe_device(int gpu, swl_gpu_figures *figures, FILE *out, swl_error *error) {
    struct cudaDeviceProp device;
    int driver, kilohertz, memory_kilohertz;
    SWL_CUDA_TRY(cudaSetDevice, gpu);
    SWL_CUDA_TRY(cudaGetDeviceProperties, &device, gpu);
    SWL_CUDA_TRY(cudaDriverGetVersion, &driver);
    SWL_CUDA_TRY(cudaDeviceGetAttribute, &kilohertz, cudaDevAttrClockRate, gpu);
    SWL_CUDA_TRY(cudaDeviceGetAttribute, &memory_kilohertz, cudaDevAttrMemoryClockRate, gpu);
    *figures = (swl_gpu_figures){10 * device.major + device.minor, device.multiProcessorCount, 1e3 * kilohertz,
                                 2e3 * memory_kilohertz * device.memoryBusWidth / 8};
    fprintf(out,
            "GPU %d, %s: compute capability %d.%d, %d multiprocessors at %d MHz, %zu MiB at %d GB/s\n"
            "the driver supports CUDA %d.%d, and this build has %d.%d\n",
            gpu, device.name, device.major, device.minor, device.multiProcessorCount, kilohertz / 1000,
            device.totalGlobalMem >> 20, (int)(figures->bytes_per_second / 1e9), driver / 1000, driver % 1000 / 10,
            CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10);
    return SWL_OK;
}

static swl_status describe_kernel(const char *name, const void *kernel, FILE *out, swl_error *error) {
    struct cudaFuncAttributes about;
    int blocks;
    SWL_CUDA_TRY(cudaFuncGetAttributes, &about, kernel);
    SWL_CUDA_TRY(cudaOccupancyMaxActiveBlocksPerMultiprocessor, &blocks, kernel, SWL_THREADS_PER_BLOCK, 0);
    fprintf(out, "%-12s %9d %12zu %11zu %14d %10d\n", name, about.numRegs, about.sharedSizeBytes, about.localSizeBytes,
            blocks * SWL_THREADS_PER_BLOCK / 32, about.binaryVersion);
    return SWL_OK;
}

static void compare_stages(const swl_gpu_figures *gpu, const swl_stage_totals *run, FILE *out) {
    fprintf(out, "\n%-12s %12s %11s %11s %14s\n", "stage", "pixels", "measured ms", "modelled ms", "modelled warps");
    const swl_stage_work *work;
    for (size_t i = 0; (work = swl_stage_work_at(i)); i++) {
        const int64_t pixels = run->pixels[work->stage];
        const double seconds =
            run->seconds[work->stage] + (work->stage == SWL_STAGE_WATER ? run->seconds[SWL_STAGE_NETS] : 0);
        fprintf(out, "%-12s %12" PRId64 " %11s %11s %14d\n", work->name, pixels,
                swl_format_fixed(1e3 * seconds, 1).text,
                swl_format_fixed(1e3 * swl_modelled_seconds(gpu, work, pixels), 1).text, swl_modelled_warps(gpu, work));
    }
    for (int up = 1; up >= 0; up--) {
        const double bytes = (double)run->counts[up ? SWL_BYTES_UP : SWL_BYTES_DOWN];
        fprintf(out, "%s: %s MB at %s GB/s\n", up ? "upload" : "download", swl_format_fixed(bytes / 1e6, 1).text,
                swl_format_fixed(bytes / 1e9 / run->seconds[up ? SWL_STAGE_UPLOAD : SWL_STAGE_DOWNLOAD], 1).text);
    }
}

swl_status swl_cuda_describe(int gpu, const swl_stage_totals *run, FILE *out, swl_error *error) {
    swl_gpu_figures figures;
    SWL_TRY(describe_device(gpu, &figures, out, error));
    fprintf(out, "\n%-12s %9s %12s %11s %14s %10s\n", "kernel", "registers", "shared bytes", "local bytes",
            "resident warps", "machine sm");
#define KERNEL(name, kind) SWL_TRY(describe_kernel(#name, (const void *)swl_##name##_kernel, out, error));
#include "kernels.def"
    compare_stages(&figures, run, out);
    return SWL_OK;
}
