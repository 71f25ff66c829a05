/* The adding equations (Hansen and Travis 1974) for one Fourier mode.
 *
 * Matrices are [outgoing][incoming] over "ordinates". Nothing here knows what an ordinate is, so it can be a direction
 * or a direction and a Stokes component; slabs keep both sides apart, and a surface is a slab that transmits nothing.
 * The first `weighted` ordinates carry the quadrature, with the root of its weight folded into their rows and columns,
 * which makes an integral over a hemisphere a plain matrix product. The others only observe. */
#pragma once
#include "arena.h"

typedef struct swl_slab {
    double *reflection, *transmission;             /* diffuse, lit from above */
    double *reflection_below, *transmission_below; /* diffuse, lit from below */
    double *direct;                                /* transmittance of each ordinate */
} swl_slab;

typedef struct swl_adder {
    const struct swl_blas *blas;
    size_t size, weighted;
    double *down, *up; /* diffuse light between the two slabs, after swl_adding_interface */
    double *bounce, *scratch;
    swl_slab sum;
} swl_adder;

/* Also sets `failed` without BLAS; swl_blas_load tells why. */
swl_adder swl_adder_create(swl_arena *arena, size_t size, size_t weighted);
swl_slab swl_slab_create(swl_arena *arena, size_t size);
/* No scattering and full transmission. */
void swl_slab_clear(swl_slab *slab, size_t size);
void swl_slab_copy(swl_slab *to, const swl_slab *from, size_t size);

void swl_adding_interface(swl_adder *adder, const swl_slab *top, const swl_slab *bottom);
/* Puts `bottom` under `stack`. */
void swl_adding_append(swl_adder *adder, swl_slab *stack, const swl_slab *bottom);
/* Doubles a slab that looks the same from both sides. */
void swl_adding_double(swl_adder *adder, swl_slab *slab);
