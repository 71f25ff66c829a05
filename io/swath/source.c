#include "source.h"

#include <math.h>

swl_status swl_detectors_create(swl_arena *arena, int count, swl_detectors *detectors, swl_error *error) {
    *detectors = (swl_detectors){count, SWL_NEW(arena, float, (size_t)count *SWL_DETECTOR_PROPERTIES *SWL_MAX_BANDS),
                                 SWL_NEW(arena, int32_t, (size_t)count)};
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    for (int detector = 0; detector < count; detector++)
        detectors->index[detector] = detector;
    for (float *unknown = detectors->properties; unknown < swl_detector_row(detectors, SWL_DETECTOR_STRAY_LIGHT, 0);
         unknown++)
        *unknown = NAN;
    return SWL_OK;
}

void swl_direction(double zenith_deg, double azimuth_deg, double direction[3]) {
    const double zenith =
        zenith_deg >= 0 && zenith_deg <= 180 && fabs(azimuth_deg) <= 720 ? zenith_deg * SWL_RAD_PER_DEG : NAN;
    direction[0] = sin(zenith) * sin(azimuth_deg * SWL_RAD_PER_DEG);
    direction[1] = sin(zenith) * cos(azimuth_deg * SWL_RAD_PER_DEG);
    direction[2] = cos(zenith);
}
