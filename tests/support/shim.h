/* The library's C interfaces, public and inner, for GoogleTest. */
#pragma once
#include <netcdf.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif
#include "a_band.h"
#include "aerosol_models.h"
#include "atmospheres.h"
#include "checkpoint.h"
#include "chunk_writer.h"
#include "cloud_column.h"
#include "cloud_probe.h"
#include "cloud_table.h"
#include "csv_parts.h"
#include "gpu_check.h"
#include "learner.h"
#include "legendre.h"
#include "mie.h"
#include "net.h"
#include "numbers.h"
#include "photon_tracer.h"
#include "plane_encoder.h"
#include "rayleigh.h"
#include "swathlight.h"
#include "timestamp.h"
#include "water_table.h"

/* Per-pixel code is C that only a C or CUDA compiler takes, so it is reached through these. */
float shim_exp(float x);
float shim_ln(float x);
float shim_atan2(float y, float x);
float shim_pressure_at_hpa(float sea_level_hpa, float sea_level_kelvin, float altitude_m);
float shim_height_m(float warming_kelvin, float hpa);
/* Shettle and Fenn's maritime model. */
swl_status shim_maritime_aerosol(swl_arena *arena, swl_inputs *inputs, int humidity_percent, double wavelength_nm,
                                 swl_scatterer *mixture, swl_error *error);
#ifdef __cplusplus
}
#endif
