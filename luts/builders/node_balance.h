/* Linear interpolation of a curved function errs on one side only. Moving each node by a twelfth of its second
 * difference makes the error zero on average and 2.4 times smaller, at no cost when the table is used. */
#pragma once
#include <stddef.h>

/* `values` holds `count` floats, as [outer][nodes][stride]; the nodes are evenly spaced, and at most 64. */
void swl_balance_nodes(float *values, size_t count, size_t stride, size_t nodes);
