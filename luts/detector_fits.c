#include "detector_fits.h"

#include "files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT, MODEL, QUANTITY, BAND, CAMERA, LARGEST_ERROR, FIRST_TERM };

double swl_camera_position(int detector, int detectors) {
    const int per_camera = detectors / SWL_CAMERAS;
    return 2 * (detector % per_camera + 0.5) / per_camera - 1;
}

static long whole_cell(const swl_csv *fits, size_t row, size_t column) {
    return strtol(swl_csv_text(fits, row, column), NULL, 10);
}

swl_status swl_detector_fits_read(swl_arena *arena, const char *folder, swl_csv *fits, swl_error *error) {
    SWL_TRY(swl_csv_read(arena, swl_path_format("%s/" SWL_DETECTOR_FIT_FILE, folder).text, fits, error));
    if (fits->columns != FIRST_TERM + SWL_DETECTOR_FIT_TERMS || fits->rows == 0 ||
        whole_cell(fits, 0, FORMAT) != SWL_DETECTOR_FIT_FORMAT)
        return SWL_BAD_INPUT(error, "%s: not a table of detector fits in format %d", fits->path,
                             SWL_DETECTOR_FIT_FORMAT);
    return SWL_OK;
}

/* The row of the first camera, which the others follow; fits->rows if there is none. */
static size_t find_fit(const swl_csv *fits, const swl_sensor *sensor, const char *quantity, int band) {
    for (size_t row = 0; row + SWL_CAMERAS <= fits->rows; row += SWL_CAMERAS)
        if (strcmp(swl_csv_text(fits, row, QUANTITY), quantity) == 0 &&
            strcmp(swl_csv_text(fits, row, MODEL), sensor->detector_model) == 0 &&
            whole_cell(fits, row, BAND) == band + 1)
            return row;
    return fits->rows;
}

bool swl_detector_fits_have(const swl_csv *fits, const swl_sensor *sensor, const char *quantity, int band) {
    return find_fit(fits, sensor, quantity, band) < fits->rows;
}

swl_status swl_detector_fits_evaluate(const swl_csv *fits, const swl_sensor *sensor, const char *quantity, int band,
                                      double *values, swl_error *error) {
    size_t row = find_fit(fits, sensor, quantity, band);
    if (row == fits->rows)
        return SWL_BAD_INPUT(error, "%s: no %s for band %d of %s", fits->path, quantity, band + 1, sensor->name);
    const int per_camera = sensor->detectors / SWL_CAMERAS;
    for (int camera = 0; camera < SWL_CAMERAS; camera++, row++) {
        double terms[SWL_DETECTOR_FIT_TERMS];
        for (size_t k = 0; k < SWL_DETECTOR_FIT_TERMS; k++) {
            SWL_TRY(swl_csv_number(fits, row, FIRST_TERM + k, &terms[k], error));
            if (!isfinite(terms[k]))
                return SWL_BAD_INPUT(error, "%s: line %zu lacks a coefficient", fits->path, fits->lines[row]);
        }
        for (int detector = camera * per_camera; detector < (camera + 1) * per_camera; detector++) {
            const double position = swl_camera_position(detector, sensor->detectors);
            double sum = 0;
            for (int k = SWL_DETECTOR_FIT_TERMS - 1; k >= 0; k--)
                sum = sum * position + terms[k];
            values[detector] = sum;
        }
    }
    return SWL_OK;
}
