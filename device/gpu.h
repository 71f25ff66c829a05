/* What the pipeline sees of the CUDA back end, beyond backend.h. Bit i of a set of GPUs stands for device i, and all
 * bits for all devices. */
#pragma once
#include "backend.h"

#include <stdio.h>

/* Textures, streams, cuBLAS handles and memory, kept from one swath to the next. It knows a table by its address, so
 * the tables must outlive it. Thread-safe. */
typedef struct swl_gpu_cache swl_gpu_cache;

/* It touches no GPU. NULL when out of memory, which the others accept: nothing is then kept. */
swl_gpu_cache *swl_gpu_cache_create(void);
void swl_gpu_cache_destroy(swl_gpu_cache *cache);

/* Checks that the devices can be used, and turns "all" into those that there are. */
swl_status swl_cuda_find(uint32_t *gpus, swl_error *error);
/* On GPUs that have been found. Workers go round them, and may be fewer than asked for. Gives SWL_ERROR_MEMORY if they
 * do not fit. */
swl_status swl_cuda_open(const swl_job *job, size_t workers, uint32_t gpus, swl_gpu_cache *cache, swl_backend **backend,
                         swl_error *error);
/* Whether this build has a fused kernel for the program's net set. */
bool swl_cuda_can_fuse(const swl_program *program);

/* How a device interpolates between nodes. */
typedef struct swl_texture_probe {
    char device[256];
    int levels;
    double worst_error; /* along any of three axes, as a share of the difference between two nodes */
} swl_texture_probe;

swl_status swl_cuda_probe_textures(int gpu, swl_texture_probe *probe, swl_error *error);
/* Writes the device's figures, each kernel's occupancy, and the times of a run's stages beside the model's. */
swl_status swl_cuda_describe(int gpu, const swl_stage_totals *run, FILE *out, swl_error *error);
