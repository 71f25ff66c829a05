/* The shipped gains and the user's, as docs/calibration.md describes them. */
#pragma once
#include "plan.h"

enum { SWL_GAINS_FORMAT = 2 };

/* Call it after swl_calibrate(). It adds what it used to the plan's `calibration`. */
swl_status swl_apply_gains(swl_plan *plan, swl_error *error);
