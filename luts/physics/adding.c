#include "adding.h"

#include "blas.h"

#include <math.h>
#include <string.h>

swl_slab swl_slab_create(swl_arena *arena, size_t size) {
    const size_t cells = size * size;
    return (swl_slab){SWL_NEW(arena, double, cells), SWL_NEW(arena, double, cells), SWL_NEW(arena, double, cells),
                      SWL_NEW(arena, double, cells), SWL_NEW(arena, double, size)};
}

swl_adder swl_adder_create(swl_arena *arena, size_t size, size_t weighted) {
    const size_t cells = size * size;
    swl_blas *blas = SWL_NEW(arena, swl_blas, 1);
    arena->failed |= !blas || swl_blas_load(blas, NULL) != SWL_OK;
    return (swl_adder){.blas = blas,
                       .size = size,
                       .weighted = weighted,
                       .down = SWL_NEW(arena, double, cells),
                       .up = SWL_NEW(arena, double, cells),
                       .bounce = SWL_NEW(arena, double, cells),
                       .scratch = SWL_NEW(arena, double, cells),
                       .sum = swl_slab_create(arena, size)};
}

void swl_slab_clear(swl_slab *slab, size_t size) {
    for (size_t i = 0; i < size * size; i++)
        slab->reflection[i] = slab->transmission[i] = slab->reflection_below[i] = slab->transmission_below[i] = 0;
    for (size_t i = 0; i < size; i++)
        slab->direct[i] = 1;
}

void swl_slab_copy(swl_slab *to, const swl_slab *from, size_t size) {
    const size_t bytes = size * size * sizeof(double);
    memcpy(to->reflection, from->reflection, bytes);
    memcpy(to->transmission, from->transmission, bytes);
    memcpy(to->reflection_below, from->reflection_below, bytes);
    memcpy(to->transmission_below, from->transmission_below, bytes);
    memcpy(to->direct, from->direct, size * sizeof(double));
}

/* out = keep * out + the integral of a over b, in the first `columns` columns. */
static void integrate(const swl_adder *adder, const double *a, const double *b, size_t columns, double keep,
                      double *out) {
    const int n = (int)adder->size;
    adder->blas->dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, (int)columns, (int)adder->weighted, 1, a, n, b, n,
                       keep, out, n);
}

static double squared_norm(const swl_adder *adder, const double *matrix) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < adder->weighted * adder->size; i++)
        sum += matrix[i] * matrix[i];
    return sum;
}

void swl_adding_interface(swl_adder *adder, const swl_slab *top, const swl_slab *bottom) {
    const size_t n = adder->size, bytes = n * n * sizeof(double);
    double *restrict down = adder->down, *restrict up = adder->up;
    integrate(adder, top->reflection_below, bottom->reflection, n, 0, adder->bounce);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            down[i * n + j] = top->transmission[i * n + j] + adder->bounce[i * n + j] * top->direct[j];
            up[i * n + j] = bottom->reflection[i * n + j] * top->direct[j];
        }
    /* All orders of bouncing, as (1 + Q)(1 + Q^2)(1 + Q^4)...: at these sizes much faster than an LU solve. */
    for (int squarings = 0; squarings < 40; squarings++) {
        memcpy(adder->scratch, down, bytes);
        integrate(adder, adder->bounce, adder->scratch, n, 1, down);
        if (squared_norm(adder, adder->bounce) < 1e-11)
            break;
        integrate(adder, adder->bounce, adder->bounce, n, 0, adder->scratch);
        memcpy(adder->bounce, adder->scratch, bytes);
    }
    integrate(adder, bottom->reflection, down, n, 1, up);
}

static void add_lit_from_above(swl_adder *adder, const swl_slab *top, const swl_slab *bottom,
                               double *restrict reflection, double *restrict transmission) {
    const size_t n = adder->size;
    swl_adding_interface(adder, top, bottom);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            const size_t at = i * n + j;
            reflection[at] = top->reflection[at] + top->direct[i] * adder->up[at];
            transmission[at] = bottom->direct[i] * adder->down[at] + bottom->transmission[at] * top->direct[j];
        }
    integrate(adder, top->transmission_below, adder->up, n, 1, reflection);
    integrate(adder, bottom->transmission, adder->down, n, 1, transmission);
}

static swl_slab upside_down(const swl_slab *slab) {
    return (swl_slab){slab->reflection_below, slab->transmission_below, slab->reflection, slab->transmission,
                      slab->direct};
}

void swl_adding_append(swl_adder *adder, swl_slab *stack, const swl_slab *bottom) {
    swl_slab *sum = &adder->sum;
    const swl_slab turned_top = upside_down(bottom), turned_bottom = upside_down(stack);
    add_lit_from_above(adder, stack, bottom, sum->reflection, sum->transmission);
    add_lit_from_above(adder, &turned_top, &turned_bottom, sum->reflection_below, sum->transmission_below);
    for (size_t i = 0; i < adder->size; i++)
        sum->direct[i] = stack->direct[i] * bottom->direct[i];
    swl_slab_copy(stack, sum, adder->size);
}

void swl_adding_double(swl_adder *adder, swl_slab *slab) {
    swl_slab *sum = &adder->sum;
    add_lit_from_above(adder, slab, slab, sum->reflection, sum->transmission);
    for (size_t i = 0; i < adder->size; i++)
        sum->direct[i] = slab->direct[i] < 1e-50 ? 0 : slab->direct[i] * slab->direct[i]; /* denormals are slow */
    const swl_slab both_sides = {sum->reflection, sum->transmission, sum->reflection, sum->transmission, sum->direct};
    swl_slab_copy(slab, &both_sides, adder->size);
}
