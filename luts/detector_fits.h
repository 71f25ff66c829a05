/* Per-detector characteristics, shipped as a polynomial across each camera. */
#pragma once
#include "csv.h"
#include "sensor.h"

enum { SWL_DETECTOR_FIT_FORMAT = 1, SWL_DETECTOR_FIT_TERMS = 7 };
#define SWL_DETECTOR_FIT_FILE "detector_fits.csv"

/* Where a detector lies in its camera, from -1 to 1, whatever the resolution. */
double swl_camera_position(int detector, int detectors);

swl_status swl_detector_fits_read(swl_arena *arena, const char *folder, swl_csv *fits, swl_error *error);
bool swl_detector_fits_have(const swl_csv *fits, const swl_sensor *sensor, const char *quantity, int band);
/* Fills values[detector], for all the sensor's detectors. */
swl_status swl_detector_fits_evaluate(const swl_csv *fits, const swl_sensor *sensor, const char *quantity, int band,
                                      double *values, swl_error *error);
