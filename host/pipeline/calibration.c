#include "calibration.h"

#include "detector_fits.h"
#include "numbers.h"
#include "shipped_data.h"

#include <math.h>
#include <string.h>

/* For a detector whose orbit is not known. Wavelengths had stopped drifting by then. */
#define SETTLED_ORBIT 20000.0
/* Of the mean over detectors and bands. Real exports have up to 0.2 from their own. */
#define MOST_MISFIT_NM 0.5
/* The error of a band's position: after calibration; as stated, while it drifts; and the spread among all detectors. */
#define CALIBRATED_SIGMA_NM 0.05f
#define STATED_SIGMA_NM 0.15f
#define UNKNOWN_SIGMA_NM 0.45f
enum { FIRST_COLLECTION_WITH_DRIFT = 4, SCALES_FORMAT = 1 };

typedef struct calibrator {
    swl_arena arena;
    swl_source *source;
    swl_csv fits;
    bool lacks_orbit;
    bool corrects;                   /* false for --calibration none */
    swl_band_set averaged, replaced; /* the bands whose wavelengths are not all the stated ones */
} calibrator;

/* Leaves *values NULL if the sensor has no such fit. */
static swl_status evaluate_fit(calibrator *c, const swl_sensor *sensor, const char *quantity, int band, double **values,
                               swl_error *error) {
    *values = NULL;
    if (!swl_detector_fits_have(&c->fits, sensor, quantity, band))
        return SWL_OK;
    if (!(*values = SWL_NEW(&c->arena, double, (size_t)sensor->detectors)))
        return SWL_NO_MEMORY(error);
    return swl_detector_fits_evaluate(&c->fits, sensor, quantity, band, *values, error);
}

/* A polynomial in ln(orbit) for each detector, with other coefficients early in the mission. */
typedef struct drift_model {
    const swl_sensor *sensor;
    double *terms[2][3]; /* [early][power]; NULL where there is none */
} drift_model;

static swl_status load_model(calibrator *c, const swl_sensor *sensor, const char *quantity, int band,
                             drift_model *model, swl_error *error) {
    model->sensor = sensor;
    for (int early = 0; early < 2; early++)
        for (int power = 0; power < 3; power++)
            SWL_TRY(evaluate_fit(c, sensor, swl_path_format("%s%s_%d", early ? "early_" : "", quantity, power).text,
                                 band, &model->terms[early][power], error));
    return SWL_OK;
}

static double model_at(const drift_model *model, int detector, double orbit) {
    orbit = isnan(orbit) ? SETTLED_ORBIT : fmax(orbit, fmax(model->sensor->first_orbit, 1));
    double *const *terms = model->terms[orbit < model->sensor->settled_orbit && model->terms[1][0]];
    const double ln_orbit = log(orbit);
    double value = 0;
    for (int power = 2; power >= 0; power--)
        value = value * ln_orbit + (terms[power] ? terms[power][detector] : 0);
    return value;
}

static double orbit_of(const swl_source *source, int entry) {
    if (source->detector_orbits)
        return source->detector_orbits[entry];
    return isnan(source->orbit) ? swl_sensor_orbit(source->sensor, source->start_unix_s) : source->orbit;
}

static swl_status complete_property(calibrator *c, swl_detector_property property, int band, swl_error *error) {
    swl_source *source = c->source;
    const swl_instrument *instrument = source->sensor->instrument;
    const bool is_wavelength = property == SWL_DETECTOR_WAVELENGTH_NM;
    float *values = swl_detector_row(&source->detectors, property, band);
    drift_model model;
    SWL_TRY(load_model(c, source->sensor, is_wavelength ? "wavelength" : "width", band, &model, error));
    /* In the O2 band the drift model beats the product's values, unless those already follow the drift. */
    const bool model_is_better = c->corrects && model.terms[0][1] && source->collection < FIRST_COLLECTION_WITH_DRIFT &&
                                 swl_has_band(swl_cloud_bands(&instrument->roles), band);
    for (int i = 0; i < source->detectors.count; i++) {
        const int detector = source->detectors.index[i];
        const double orbit = orbit_of(source, i);
        if (is_wavelength && isnan(values[i]) && (detector < 0 || !model.terms[0][0]))
            c->averaged |= 1U << band;
        if (is_wavelength && !isnan(values[i]) && detector >= 0 && model_is_better && !isnan(orbit))
            c->replaced |= 1U << band;
        c->lacks_orbit |= detector >= 0 && model_is_better && isnan(orbit);
        const bool modelled =
            detector >= 0 && model.terms[0][0] && (isnan(values[i]) || (model_is_better && !isnan(orbit)));
        const bool follows_drift = modelled ? !model.terms[0][1] || !isnan(orbit) : !model_is_better && detector >= 0;
        if (is_wavelength && instrument->has_cloud_tables)
            swl_detector_row(&source->detectors, SWL_DETECTOR_POSITION_SIGMA_NM, band)[i] =
                !c->corrects                    ? CALIBRATED_SIGMA_NM
                : isnan(values[i]) && !modelled ? UNKNOWN_SIGMA_NM
                : follows_drift                 ? CALIBRATED_SIGMA_NM
                                                : STATED_SIGMA_NM;
        if (modelled)
            values[i] = (float)model_at(&model, detector, orbit);
        else if (isnan(values[i]))
            values[i] = is_wavelength ? instrument->wavelength_nm[band] : instrument->width_nm[band];
    }
    return SWL_OK;
}

/* Sets a property from a fit, or with `multiply` scales it, wherever the sensor has that fit and the detector is known.
 */
static swl_status apply_fit(calibrator *c, const char *quantity, swl_detector_property property, int band,
                            bool multiply, swl_error *error) {
    const swl_detectors *detectors = &c->source->detectors;
    float *values = swl_detector_row(detectors, property, band);
    double *fitted;
    SWL_TRY(evaluate_fit(c, c->source->sensor, quantity, band, &fitted, error));
    for (int i = 0; fitted && i < detectors->count; i++)
        if (detectors->index[i] >= 0)
            values[i] = (float)(fitted[detectors->index[i]] * (multiply ? values[i] : 1));
    return SWL_OK;
}

/* The smiles of an instrument's copies differ by tenths of a nanometre, far more than any has drifted. */
static swl_status recognise_satellite(calibrator *c, swl_band_set bands, swl_error *error) {
    swl_source *source = c->source;
    const swl_sensor *candidate;
    double least_misfit_nm = INFINITY;
    for (size_t k = 0; (candidate = swl_sensor_at(k)); k++) {
        if (candidate->instrument != source->sensor->instrument || !candidate->spectral_model)
            continue;
        double misfit_nm = 0, count = 0;
        for (int band = 0; band < SWL_MAX_BANDS; band++) {
            if (!swl_has_band(bands, band))
                continue;
            drift_model model;
            SWL_TRY(load_model(c, candidate, "wavelength", band, &model, error));
            const float *stated = swl_detector_row(&source->detectors, SWL_DETECTOR_WAVELENGTH_NM, band);
            for (int i = 0; i < source->detectors.count; i++) {
                misfit_nm += isnan(stated[i]) ? 0 : fabs(stated[i] - model_at(&model, i, NAN));
                count += !isnan(stated[i]);
            }
        }
        misfit_nm /= count;
        if (misfit_nm < least_misfit_nm) {
            least_misfit_nm = misfit_nm;
            source->sensor = candidate;
        }
    }
    if (isinf(least_misfit_nm))
        swl_note(&source->notes, "neither satellite nor wavelengths are stated, so %s was assumed; --sensor settles it",
                 source->sensor->name);
    else if (least_misfit_nm > MOST_MISFIT_NM)
        return SWL_BAD_INPUT(
            error,
            "%s: names no satellite, and its wavelengths are %s nm from the nearest known ones (%s); give --sensor",
            source->path.text, swl_format_fixed(least_misfit_nm, 2).text, source->sensor->name);
    else
        swl_note(&source->notes,
                 "the satellite is not stated, and was assumed to be %s, whose wavelengths fit to %s nm; --sensor "
                 "settles it",
                 source->sensor->name, swl_format_fixed(least_misfit_nm, 2).text);
    return SWL_OK;
}

/* A row gives a band's scale at the two ends of a camera. Camera 0 stands for all, and for an unknown detector. */
static swl_status apply_absorption_scales(calibrator *c, const char *folder, uint32_t *checksum, swl_error *error) {
    static const char *const names[] = {"format", "band", "camera", "first", "last"};
    enum { FORMAT, BAND, CAMERA, FIRST, LAST };
    const swl_sensor *sensor = c->source->sensor;
    const swl_detectors *detectors = &c->source->detectors;
    const int width = SWL_MAX(sensor->detectors / SWL_CAMERAS, 1);
    swl_csv table;
    double *columns[SWL_COUNT(names)];
    SWL_TRY(swl_csv_read(&c->arena, swl_path_format("%s/absorption_scales.csv", folder).text, &table, error));
    for (size_t i = 0; i < SWL_COUNT(names); i++)
        SWL_TRY(swl_csv_numbers(&c->arena, &table, names[i], &columns[i], error));
    for (size_t row = 0; row < table.rows; row++) {
        if (strcmp(swl_csv_text(&table, row, 1), sensor->detector_model) != 0)
            continue;
        const int band = swl_band_with_number(sensor->instrument, columns[BAND][row]);
        const double camera = columns[CAMERA][row], first = columns[FIRST][row], last = columns[LAST][row];
        if (columns[FORMAT][row] != SCALES_FORMAT || band < 0 || fabs(first - 1) > 0.5 || fabs(last - 1) > 0.5)
            return SWL_BAD_INPUT(error, "%s: line %zu is not a band's scale in format %d", table.path, table.lines[row],
                                 SCALES_FORMAT);
        for (int i = 0; i < detectors->count; i++) {
            const int detector = detectors->index[i], own_camera = detector < 0 ? 0 : detector / width + 1;
            if (camera == 0 || camera == own_camera)
                swl_detector_row(detectors, SWL_DETECTOR_EXTRA_O2, band)[i] =
                    (float)(first - 1 + (last - first) * (detector % width + 0.5) / width);
        }
    }
    *checksum = table.checksum;
    return SWL_OK;
}

/* A swath's tables have gaps where no detector saw it, and MERIS never states them. */
static void note_wavelengths(const calibrator *c) {
    swl_source *source = c->source;
    const swl_instrument *instrument = source->sensor->instrument;
    if (c->lacks_orbit)
        swl_note(&source->notes, "the orbit is not known, so the O2 band's drift is not followed");
    if (source->is_table && c->averaged)
        swl_note(&source->notes, "mean wavelengths assumed, where none are given, in bands %s",
                 swl_list_bands(instrument, c->averaged).text);
    if (source->is_table && c->replaced)
        swl_note(&source->notes, "the given wavelengths were replaced by the detectors' own in bands %s",
                 swl_list_bands(instrument, c->replaced).text);
    if (source->unstated_wavelengths)
        swl_note(&source->notes, "wavelengths are not stated in bands %s, so %s were assumed",
                 swl_list_bands(instrument, source->unstated_wavelengths).text,
                 c->averaged ? "the instrument's means" : "the detectors' usual ones");
}

static swl_status calibrate(calibrator *c, swl_band_set bands, swl_band_set keep_mean_flux, const char *choice,
                            swl_path *description, swl_error *error) {
    swl_path folder;
    SWL_TRY(swl_shipped_folder("luts", &folder, error));
    SWL_TRY(swl_detector_fits_read(&c->arena, folder.text, &c->fits, error));
    if (c->source->satellite_unknown)
        SWL_TRY(recognise_satellite(c, bands, error));
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        if (!swl_has_band(bands, band))
            continue;
        const bool was_stated =
            c->source->is_table && !isnan(*swl_detector_row(&c->source->detectors, SWL_DETECTOR_WAVELENGTH_NM, band));
        SWL_TRY(complete_property(c, SWL_DETECTOR_WAVELENGTH_NM, band, error));
        SWL_TRY(complete_property(c, SWL_DETECTOR_WIDTH_NM, band, error));
        if (c->source->flux_is_band_mean && !swl_has_band(keep_mean_flux, band))
            SWL_TRY(apply_fit(c, "relative_flux", SWL_DETECTOR_FLUX, band, true, error));
        if (!c->corrects)
            continue;
        /* These two were fitted together, and are only right together. */
        SWL_TRY(apply_fit(c, "stray_light", SWL_DETECTOR_STRAY_LIGHT, band, false, error));
        SWL_TRY(apply_fit(c, "stray_light_wavelength", SWL_DETECTOR_WAVELENGTH_NM, band, false, error));
        if (was_stated && c->source->detectors.index[0] >= 0 &&
            swl_detector_fits_have(&c->fits, c->source->sensor, "stray_light_wavelength", band))
            c->replaced |= 1U << band;
    }
    note_wavelengths(c);
    *description = swl_path_format("%s; detector fits %08x", swl_path_name(choice).text, c->fits.checksum);
    if (!c->corrects)
        return SWL_OK;
    uint32_t checksum;
    SWL_TRY(apply_absorption_scales(c, folder.text, &checksum, error));
    *description = swl_path_format("%s; absorption scales %08x", description->text, checksum);
    return SWL_OK;
}

swl_status swl_calibrate(swl_source *source, swl_band_set bands, swl_band_set keep_mean_flux,
                         const swl_options *options, swl_path *description, swl_error *error) {
    calibrator c = {.source = source, .corrects = swl_options_calibrated(options)};
    const swl_status status = calibrate(&c, bands, keep_mean_flux, options->calibration.text, description, error);
    swl_arena_free(&c.arena);
    return status;
}

void swl_settle_collection(swl_source *source, const swl_options *options) {
    const bool matters = source->sensor->spectral_model && swl_options_calibrated(options);
    if (options->collection && source->collection && options->collection != source->collection)
        swl_note(&source->notes, "--collection %03d was used in place of the stated %03d", options->collection,
                 source->collection);
    if (options->collection)
        source->collection = options->collection;
    if (source->collection || !matters)
        return;
    source->assumed_calibration = true;
    if ((source->collection = source->collection_in_name))
        swl_note(&source->notes,
                 "the collection is not stated, and was taken from the file's name: %03d; --collection settles it",
                 source->collection);
    else
        swl_note(&source->notes,
                 "the collection is not stated, and was assumed to be before %03d; --collection settles it",
                 FIRST_COLLECTION_WITH_DRIFT);
}

/* Where no name tells, the spacing of the tie points does, if it is still the agency's. */
static swl_resolution olci_resolution(const swl_source *source) {
    enum { FULL_TIE_STEP = 64, REDUCED_TIE_STEP = 16 };
    return source->resolution                            ? source->resolution
           : source->tie_across.step == FULL_TIE_STEP    ? SWL_FULL_RESOLUTION
           : source->tie_across.step == REDUCED_TIE_STEP ? SWL_REDUCED_RESOLUTION
                                                         : SWL_RESOLUTION_UNSTATED;
}

bool swl_is_reduced(swl_source *source, const swl_options *options) {
    const bool is_olci = source->sensor->instrument == swl_sensor_with("olci")->instrument;
    const swl_resolution stated = is_olci                              ? olci_resolution(source)
                                  : source->sensor->reduced_resolution ? SWL_REDUCED_RESOLUTION
                                                                       : SWL_FULL_RESOLUTION;
    if (stated == SWL_FULL_RESOLUTION && options->reduced_resolution)
        swl_note(&source->notes, "--reduced-resolution was not used: the input is at full resolution");
    /* For a table, full resolution is what the sensor's name means. */
    if (stated == SWL_RESOLUTION_UNSTATED && !options->reduced_resolution && !source->is_table)
        swl_note(&source->notes, "full resolution was assumed, as none is stated; --reduced-resolution changes that");
    return stated ? stated == SWL_REDUCED_RESOLUTION : options->reduced_resolution;
}
