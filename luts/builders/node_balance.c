#include "node_balance.h"

void swl_balance_nodes(float *values, size_t count, size_t stride, size_t nodes) {
    for (size_t line = 0; nodes >= 3 && line < count / nodes; line++) {
        float *first = values + line / stride * stride * nodes + line % stride, was[64];
        for (size_t i = 0; i < nodes; i++)
            was[i] = first[i * stride];
        for (size_t i = 0; i < nodes; i++) {
            const size_t middle = i == 0 ? 1 : i == nodes - 1 ? nodes - 2 : i;
            first[i * stride] -= (was[middle - 1] - 2 * was[middle] + was[middle + 1]) / 12;
        }
    }
}
