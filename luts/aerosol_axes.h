/* The layout of the aerosol and plume tables, shared by their builders and by the kernels. docs/aerosol.md explains
 * them. Changing anything here changes the table format. */
#pragma once
#include "cloud_axes.h"

enum { SWL_AEROSOL_TABLE_FORMAT = 1, SWL_PLUME_TABLE_FORMAT = 1 };

typedef enum swl_aerosol_grid {
    /* (azimuth, sun, view), like the next. Both hold reflectances times both cosines, without the direct glint.
     * Slab = wind * 2 + pressure; components are 709, 779 and 865 nm, over the pressure's share of 1013.25 hPa. */
    SWL_GRID_RAYLEIGH = SWL_CLOUD_GRIDS,
    /* Slab = (model * WIND + wind) * AOT + aot. Components 2 and 3 are the model's single scattering at 779 and 865 nm,
     * over its phase function; components 0 and 1 are all else that aerosols add. */
    SWL_GRID_AEROSOL,
    SWL_GRID_AEROSOL_PHASE, /* (scattering angle); slab = model; components are 779 and 865 nm */
    /* No axes. Two slabs for each model, and then for the free troposphere and the stratosphere, of
     * swl_spectrum_component.
     */
    SWL_GRID_AEROSOL_SPECTRA,
    /* (scattering angle); slab = plume model. Component 1 is the share of the extinction that takes light out of a
       beam. */
    SWL_GRID_PLUME_PHASE,
    /* Contributions as for clouds, with slab = (model * HEIGHT + height) * AOT + aot. The sea is without the direct
       glint. */
    SWL_GRID_PLUME_MULTIPLE,
    SWL_GRID_PLUME_SINGLE,
    SWL_GRID_PLUME_SURFACE,
    SWL_GRID_PLUME_SEA,
    SWL_GRIDS
} swl_aerosol_grid;

/* Optical thicknesses, which for a model are 1 at 865 nm. */
typedef enum swl_spectrum_component {
    SWL_AT_443,
    SWL_AT_550,
    SWL_AT_709,
    SWL_AT_779,
    SWL_AT_865,
    SWL_BEAM_SHARE
} swl_spectrum_component;
#define SWL_SPECTRUM_NM                                                                                                \
    { 442.5, 550, 708.75, 778.75, 865 }
#define SWL_SHORT_NM 778.75f
#define SWL_LONG_NM 865.0f
#define SWL_RED_EDGE_NM 708.75f
#define SWL_SEA_INDEX_F 1.334f

/* The first `models` are searched. `maritime` is the fixed model for clean air, and may come after them. */
typedef struct swl_aerosol_family {
    int models, maritime, stored;
} swl_aerosol_family;

enum { SWL_UPPER_LAYERS = 2 };
enum {
    SWL_AEROSOL_AZIMUTH_NODES = 16,
    SWL_AEROSOL_SUN_NODES = 11,
    SWL_AEROSOL_VIEW_NODES = 10,
    SWL_WIND_NODES = 3,
    SWL_AOT_NODES = 10
};
#define SWL_AEROSOL_ZENITH_STEP_DEG 8.0f
/* Even in sqrt(degrees from the glint side + 20). */
#define SWL_AEROSOL_AZIMUTH_SHIFT_DEG 20.0f
#define SWL_AEROSOL_AZIMUTH_FIRST 4.472136f
#define SWL_AEROSOL_AZIMUTH_STEP 0.6446666f
/* Node j is at ((j + 1) step)^2 m/s. */
#define SWL_ROOT_WIND_STEP 1.2f
#define SWL_RAYLEIGH_LOW_HPA 700.0f
/* At 865 nm, of the lowest layer: 0, 0.05, 0.12 ... 3.3. */
#define SWL_AOT_NODE(j) ((j) * (0.045f + 0.004f * (j) * (j)))

typedef enum swl_plume_model {
    SWL_PLUME_MARITIME,
    SWL_PLUME_DUST,
    SWL_PLUME_URBAN,
    SWL_PLUME_SMOKE,
    SWL_PLUME_MODELS
} swl_plume_model;
enum {
    SWL_PLUME_VIEW_NODES = 8,
    SWL_PLUME_ALBEDO_NODES = 2,
    SWL_PLUME_HEIGHT_NODES = 7,
    SWL_PLUME_AOT_NODES = 9,
    SWL_PLUME_STATES = SWL_PLUME_MODELS * SWL_PLUME_HEIGHT_NODES * SWL_PLUME_AOT_NODES
};
#define SWL_PLUME_ALBEDO_STEP 0.1f
/* Pressure in the middle of a layer 1 km thick, over surface pressure: from 10.3 down to 0.5 km. */
#define SWL_PLUME_PRESSURE_FIRST 0.25f
#define SWL_PLUME_PRESSURE_STEP 0.115f
/* Optical thickness at 765 nm runs from 0.02 to 3. */
#define SWL_PLUME_LN_AOT_FIRST (-3.912023f)
#define SWL_PLUME_LN_AOT_STEP 0.6263294f
