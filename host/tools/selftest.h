#pragma once
#include "plan.h"

/* Whether to trust the GPU with this plan: a few hundred made-up pixels go through both back ends. */
swl_status swl_short_selftest(const swl_plan *plan, swl_error *error);
