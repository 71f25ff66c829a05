#include "builders.h"

#include "curve.h"
#include "detector_fits.h"
#include "inputs.h"
#include "numbers.h"

#include <math.h>
#include <string.h>

enum { MOST_PER_CAMERA = 740 };

typedef struct fit_writer {
    swl_arena *arena;
    swl_inputs *inputs;
    FILE *stream;
} fit_writer;

static swl_status write_fit(FILE *stream, const swl_sensor *sensor, const char *quantity, int band,
                            const double *values, swl_error *error) {
    const int per_camera = sensor->detectors / SWL_CAMERAS;
    for (int camera = 0; camera < SWL_CAMERAS; camera++, values += per_camera) {
        double design[MOST_PER_CAMERA][SWL_DETECTOR_FIT_TERMS], terms[MOST_PER_CAMERA], largest_error = 0;
        for (int i = 0; i < per_camera; i++) {
            terms[i] = values[i];
            for (int k = 0; k < SWL_DETECTOR_FIT_TERMS; k++)
                design[i][k] = pow(swl_camera_position(i, sensor->detectors), k);
        }
        SWL_TRY(swl_least_squares(&design[0][0], terms, (size_t)per_camera, SWL_DETECTOR_FIT_TERMS, error));
        for (int i = 0; i < per_camera; i++) {
            double fitted = 0;
            for (int k = 0; k < SWL_DETECTOR_FIT_TERMS; k++)
                fitted += terms[k] * pow(swl_camera_position(i, sensor->detectors), k);
            largest_error = fmax(largest_error, fabs(fitted - values[i]));
        }
        fprintf(stream, "%d,%s,%s,%d,%d,%s", SWL_DETECTOR_FIT_FORMAT, sensor->detector_model, quantity, band + 1,
                camera + 1, swl_format_number(largest_error, 2).text);
        for (int k = 0; k < SWL_DETECTOR_FIT_TERMS; k++)
            fprintf(stream, ",%s", swl_format_number(round(terms[k] * 1e7) / 1e7, 10).text);
        fputc('\n', stream);
    }
    return SWL_OK;
}

static swl_status read_table(fit_writer *w, const char *name, int rows, swl_csv *table, swl_error *error) {
    SWL_TRY(swl_csv_read(w->arena, swl_input(w->inputs, name).text, table, error));
    return table->rows == (size_t)rows
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: %zu rows, but %d are needed", table->path, table->rows, rows);
}

/* Centre and width are quadratics in ln(orbit), with other coefficients early in the mission. */
static swl_status fit_spectral_model(fit_writer *w, const swl_sensor *sensor, swl_error *error) {
    static const char *const names[][2] = {
        {"cwl", "wavelength"}, {"cwl_early", "early_wavelength"}, {"fwhm", "width"}, {"fwhm_early", "early_width"}};
    const swl_instrument *instrument = sensor->instrument;
    swl_csv table;
    SWL_TRY(read_table(w, sensor->spectral_model, sensor->detectors * instrument->bands, &table, error));
    for (size_t name = 0; name < SWL_COUNT(names); name++)
        for (int power = 0; power < 3; power++) {
            double *values;
            SWL_TRY(
                swl_csv_numbers(w->arena, &table, swl_path_format("%s%d", names[name][0], power).text, &values, error));
            for (int band = 0; band < instrument->bands; band++, values += sensor->detectors)
                /* Elsewhere only today's wavelengths matter, and those only for the smile correction. */
                if (name == 0 || swl_has_band(swl_cloud_bands(&instrument->roles), band))
                    SWL_TRY(write_fit(w->stream, sensor, swl_path_format("%s_%d", names[name][1], power).text, band,
                                      values, error));
        }
    return SWL_OK;
}

static swl_status fit_meris(fit_writer *w, swl_error *error) {
    const swl_sensor *full = swl_sensor_named("meris-fr"), *reduced = swl_sensor_named("meris-rr");
    swl_csv wavelengths, fluxes, stray_light;
    double *values;
    SWL_TRY(read_table(w, "o2/data/meris/central_wavelen_fr.txt", full->detectors, &wavelengths, error));
    SWL_TRY(read_table(w, "o2/data/meris/sun_spectral_flux_fr.txt", full->detectors, &fluxes, error));
    SWL_TRY(read_table(w, "o2/data/meris/o2_straylight_rr.csv", reduced->detectors, &stray_light, error));
    for (int band = 0; band < full->instrument->bands; band++) {
        SWL_TRY(swl_csv_numbers(w->arena, &wavelengths, swl_path_format("lam_band%d", band).text, &values, error));
        SWL_TRY(write_fit(w->stream, full, "wavelength_0", band, values, error));
        SWL_TRY(swl_csv_numbers(w->arena, &fluxes, swl_path_format("E0_band%d", band).text, &values, error));
        double mean = 0;
        for (int i = 0; i < full->detectors; i++)
            mean += values[i] / full->detectors;
        for (int i = 0; i < full->detectors; i++)
            values[i] /= mean;
        SWL_TRY(write_fit(w->stream, full, "relative_flux", band, values, error));
    }
    const int o2_band = reduced->instrument->roles.first_o2;
    SWL_TRY(swl_csv_numbers(w->arena, &stray_light, "cawa_stray", &values, error));
    SWL_TRY(write_fit(w->stream, reduced, "stray_light", o2_band, values, error));
    SWL_TRY(swl_csv_numbers(w->arena, &stray_light, "cawa_lambda_nm", &values, error));
    return write_fit(w->stream, reduced, "stray_light_wavelength", o2_band, values, error);
}

static swl_status write_fits(fit_writer *w, swl_error *error) {
    fputs("format,model,quantity,band,camera,largest_error", w->stream);
    for (int k = 0; k < SWL_DETECTOR_FIT_TERMS; k++)
        fprintf(w->stream, ",c%d", k);
    fputc('\n', w->stream);
    for (size_t i = 0; swl_sensor_at(i); i++)
        if (swl_sensor_at(i)->spectral_model)
            SWL_TRY(fit_spectral_model(w, swl_sensor_at(i), error));
    SWL_TRY(fit_meris(w, error));
    fprintf(w->stream, "# swathlight %s build-luts; inputs, with their CRC-32:\n", swl_version());
    char *rest = NULL;
    for (const char *line = strtok_r(w->inputs->record, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        fprintf(w->stream, "# %s\n", line);
    return SWL_OK;
}

swl_status swl_build_detector_fits(swl_build *build, swl_error *error) {
    swl_pending_file file;
    fit_writer writer = {&build->arena, &build->inputs, NULL};
    SWL_TRY(
        swl_pending_begin(&file, swl_path_format("%s/" SWL_DETECTOR_FIT_FILE, build->output_folder).text, true, error));
    swl_status status = swl_pending_open(&file, &writer.stream, error);
    if (status == SWL_OK)
        status = swl_pending_close(&file, writer.stream, write_fits(&writer, error), error);
    return swl_pending_end(&file, status, error);
}
