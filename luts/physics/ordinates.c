#include "ordinates.h"

#include "legendre.h"

#include <math.h>

swl_ordinates swl_ordinates_create(swl_arena *arena, size_t streams, bool polarised, const double *cosines,
                                   size_t cosine_count) {
    const size_t components = polarised ? 3 : 1, weighted = streams / 2 * components, size = weighted + cosine_count;
    swl_ordinates o = {
        size, weighted, SWL_NEW(arena, double, size), 1, SWL_NEW(arena, double, size), SWL_NEW(arena, int, size)};
    double *nodes = SWL_NEW(arena, double, streams), *weights = SWL_NEW(arena, double, streams);
    if (arena->failed)
        return o;
    swl_gauss_legendre(streams / 2, 0, 1, nodes, weights);
    for (size_t i = 0; i < size; i++) {
        o.mu[i] = i < weighted ? nodes[i / components] : cosines[i - weighted];
        o.root_weight[i] = i < weighted ? sqrt(2 * o.mu[i] * weights[i / components]) : 1;
        o.component[i] = i < weighted ? (int)(i % components) : 0;
        o.smallest_mu = fmin(o.smallest_mu, o.mu[i]);
    }
    return o;
}
