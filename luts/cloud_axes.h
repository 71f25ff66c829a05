/* The layout of the cloud tables, shared by their builder and by the kernels. docs/cloud.md explains the factoring.
 * Changing anything here changes the table format. */
#pragma once

enum { SWL_CLOUD_TABLE_FORMAT = 1 };

/* Each grid has three axes that are fixed for a pixel, and a stack of slabs. A texel is four floats. */
typedef enum swl_cloud_grid {
    /* (band position, air mass, band width); slab = band * 2. A texel holds the coefficients of s, s^2, s^3 and s^4
     * in the absorption -ln(band / continuum) above a reflector in the US standard atmosphere, where
     * s = p / (1 + SWL_CURVE_BEND p) and p = hPa / 1013.25. The next slab is their change for each kelvin. */
    SWL_GRID_ABSORPTION,
    /* (scattering angle); slab = phase. Component 0 is the phase function. Components 1 and 2 are the changes of its
     * logarithm and of ln(1 - asymmetry) for one standard deviation of the particles' size or shape. */
    SWL_GRID_PHASE,
    /* The contributions of a cloud's reflectance; slab = ((model * COT + cot) * TOP + top) * DEPTH + depth, and then
     * the clear sky. Component 0 is ln(continuum reflectance); components 1-3 are each band's apparent pressure over
     * surface pressure. */
    SWL_GRID_MULTIPLE, /* (azimuth, sun, view): all over a black surface but the next contribution */
    SWL_GRID_SINGLE,   /* (air mass): scattered once by the cloud; times (mu_sun + mu_view) / phase function */
    SWL_GRID_SURFACE,  /* (albedo, sun, view): touched a Lambertian surface; over the albedo */
    SWL_GRID_SEA,      /* (root of the azimuth, sun, view): touched a rough sea instead */
    /* The same four for a water cloud in the usual haze and in a thick one, on fewer states, whose difference is the
     * effect of aerosol; slab = (haze * HAZE_COT + cot) * TOP + top. */
    SWL_GRID_HAZE_MULTIPLE,
    SWL_GRID_HAZE_SINGLE,
    SWL_GRID_HAZE_SURFACE,
    SWL_GRID_HAZE_SEA,
    SWL_CLOUD_GRIDS
} swl_cloud_grid;

typedef enum swl_cloud_phase { SWL_CLOUD_LIQUID, SWL_CLOUD_ICE, SWL_CLOUD_PHASES } swl_cloud_phase;
/* A model is phase * SWL_CLOUD_PROFILES + its vertical profile of extinction. */
enum { SWL_CLOUD_PROFILES = 2, SWL_CLOUD_MODELS = SWL_CLOUD_PHASES * SWL_CLOUD_PROFILES };

enum {
    SWL_POSITION_NODES = 27,
    SWL_AIR_MASS_NODES = 13,
    SWL_WIDTH_NODES = 3,
    SWL_PHASE_NODES = 361,
    SWL_AZIMUTH_NODES = 13,
    SWL_SUN_NODES = 9,
    SWL_VIEW_NODES = 7,
    SWL_ALBEDO_NODES = 7,
    SWL_SEA_AZIMUTH_NODES = 7,
    SWL_COT_NODES = 12,
    SWL_TOP_NODES = 6,
    SWL_DEPTH_NODES = 6,
    SWL_CLEAR_SLAB = SWL_CLOUD_MODELS * SWL_COT_NODES * SWL_TOP_NODES * SWL_DEPTH_NODES,
    SWL_CLOUD_STATES,
    SWL_HAZES = 2,
    SWL_HAZE_COT_NODES = 6,
    SWL_HAZE_STATES = SWL_HAZES * SWL_HAZE_COT_NODES * SWL_TOP_NODES
};

/* Band position, about the instrument's mean wavelength, and width, as a multiple of its mean width. */
#define SWL_POSITION_FIRST_NM (-1.3f)
#define SWL_POSITION_STEP_NM 0.1f
#define SWL_WIDTH_FIRST 0.92f
#define SWL_WIDTH_STEP 0.08f
/* Air mass runs from 2 to 8, evenly in its logarithm. */
#define SWL_LN_AIR_MASS_FIRST 0.69314718f
#define SWL_LN_AIR_MASS_STEP 0.11552453f
#define SWL_CURVE_BEND 0.3f
/* Beyond this share of 1013.25 hPa the absorption curve goes on along its tangent. */
#define SWL_CURVE_END 1.0856156f

#define SWL_PHASE_STEP_DEG 0.5f
#define SWL_AZIMUTH_STEP_DEG 15.0f    /* from the glint side */
#define SWL_SEA_AZIMUTH_STEP_DEG 5.0f /* node j is at j^2 steps, close together in the glint */
#define SWL_ZENITH_STEP_DEG 10.0f
/* Albedo runs from 0 to 0.96, evenly in sqrt(1 - albedo): multiple reflection grows fastest near 1. */
#define SWL_ALBEDO_ROOT_STEP (0.8f / 6)
/* Optical thickness runs from 0.4 to 257 by factors of 1.8. */
#define SWL_LN_COT_FIRST (-0.91629073f)
#define SWL_LN_COT_STEP 0.58778666f
/* Top: cloud-top pressure over surface pressure. */
#define SWL_TOP_FIRST 0.08f
#define SWL_TOP_STEP 0.183f
/* Depth: the share of the air below the top that the cloud fills. Node j is at ((j + 1) / 6)^2. */

/* The haze tables' aerosol at 765 nm, and their clouds: node j is this + (3^j - 1) / 2 thick, so that the first is
 * clear sky. */
#define SWL_USUAL_HAZE_AOT 0.0777f
#define SWL_THICK_HAZE_AOT 0.4f
#define SWL_HAZE_LEAST_COT 0.01f
#define SWL_HAZE_LN_COT_STEP 1.0986123f
#define SWL_HAZE_CLOUD_DEPTH 0.15f

/* The continuum reflectance, and so the optical thickness, refer to this wavelength. */
#define SWL_CLOUD_WAVELENGTH_NM 765.0f
