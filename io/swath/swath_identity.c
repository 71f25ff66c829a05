/* Finds out what a product is. */
#include "swath.h"

#include "numbers.h"
#include "timestamp.h"

#include <math.h>
#include <string.h>

#define SEN3_CONVENTION                                                                                                \
    .radiance_suffix = "_radiance", .band_digits = 2,                                                                  \
    .layers = {{"quality_flags"},                                                                                      \
               {"detector_index"},                                                                                     \
               {"SZA"},                                                                                                \
               {"SAA"},                                                                                                \
               {"OZA"},                                                                                                \
               {"OAA"},                                                                                                \
               {"latitude", "TP_latitude"},                                                                            \
               {"longitude", "TP_longitude"},                                                                          \
               {"altitude"},                                                                                           \
               {"sea_level_pressure"},                                                                                 \
               {"total_ozone"},                                                                                        \
               {"horizontal_wind_vector_1"},                                                                           \
               {"horizontal_wind_vector_2"}},                                                                          \
    .ozone_unit = "kg m-2", .has_detector_tables = true

static const swl_convention CONVENTIONS[] = {
    {SEN3_CONVENTION, .radiance_prefix = "Oa", .instrument = "olci", .has_olci_levels = true},
    {SEN3_CONVENTION, .radiance_prefix = "M", .instrument = "meris"},
    {.radiance_prefix = "radiance_",
     .radiance_suffix = "",
     .band_digits = 1,
     .instrument = "meris",
     .layers = {{"l1_flags"},
                {"detector_index"},
                {"sun_zenith"},
                {"sun_azimuth"},
                {"view_zenith"},
                {"view_azimuth"},
                {"corr_latitude", "latitude", "lat"},
                {"corr_longitude", "longitude", "lon"},
                {"altitude", "dem_alt"},
                {"atm_press"},
                {"ozone"},
                {"zonal_wind"},
                {"merid_wind"}},
     .ozone_unit = "DU",
     .envisat_flags = true,
     .first_pixel_centre = 0.5},
};

/* MERIS's bands could be moved, in steps of 1.25 nm. In the O2 band one step is 300 hPa of cloud top. Nominal centres
 * lie up to 0.5 nm from the measured ones. */
#define MOST_O2_SHIFT_NM 0.6
#define MOST_SHIFT_NM 1.0

swl_path swl_radiance_name(const swl_convention *convention, int band) {
    return swl_path_format("%s%0*d%s", convention->radiance_prefix, convention->band_digits, band + 1,
                           convention->radiance_suffix);
}

/* Takes the image's size and the band's stated wavelength. */
static swl_status inspect_band(swl_swath *swath, int band, swl_error *error) {
    swl_container *container = swath->container;
    const swl_path name = swl_radiance_name(swath->convention, band);
    swl_raster *raster;
    SWL_TRY(container->open_raster(container, name.text, &raster, error));
    if (!raster)
        return SWL_BAD_INPUT(error, "%s: has no radiance", container->place_of(container, name.text).text);
    if (band == __builtin_ctz(swath->base.bands)) {
        swath->base.columns = raster->columns;
        swath->base.rows = raster->rows;
    }
    swath->base.stated_nm[band] = fabs(raster->wavelength_nm) < 1e6 ? (float)raster->wavelength_nm : 0;
    swl_raster_close(raster);
    return SWL_OK;
}

static swl_status find_bands(swl_swath *swath, swl_error *error) {
    swl_source *source = &swath->base;
    for (size_t i = 0; i < SWL_COUNT(CONVENTIONS) && !source->bands; i++) {
        swath->convention = &CONVENTIONS[i];
        for (int band = 0; band < swl_sensor_with(CONVENTIONS[i].instrument)->instrument->bands; band++)
            if (swath->container->has_raster(swath->container, swl_radiance_name(swath->convention, band).text))
                source->bands |= 1U << band;
    }
    if (!source->bands)
        return SWL_BAD_INPUT(error, "%s: no OLCI or MERIS Level-1b radiances in this product", source->path.text);
    return inspect_band(swath, __builtin_ctz(source->bands), error);
}

/* The means of the table of wavelengths, and its count of detectors. */
static swl_status inspect_table(swl_arena *arena, swl_swath *swath, swl_raster *table, int *detectors,
                                swl_error *error) {
    double *nm;
    if (!table || table->rows > SWL_MAX_BANDS)
        return SWL_OK;
    SWL_TRY(swl_swath_convert(swath, table, "nm", "nm", error));
    SWL_TRY(swl_raster_values(arena, table, (swl_region){0, 0, table->columns, table->rows}, &nm, error));
    *detectors = table->columns;
    for (int band = 0; band < table->rows; band++) {
        double sum = 0, count = 0;
        for (int i = 0; i < table->columns; i++, nm++)
            if (*nm > 0 && *nm < 1e6) {
                sum += *nm;
                count++;
            }
        swath->base.stated_nm[band] = (float)(sum / fmax(count, 1));
    }
    return SWL_OK;
}

static swl_status read_band_positions(swl_swath *swath, int *detectors, swl_error *error) {
    if (!swath->convention->has_detector_tables) {
        /* A band that cannot be opened matters only to a run that needs it. */
        for (int band = 0; band < SWL_MAX_BANDS; band++)
            if (swl_has_band(swath->base.bands, band))
                inspect_band(swath, band, NULL);
        return SWL_OK;
    }
    swl_arena arena = {0};
    swl_raster *table;
    SWL_TRY(swath->container->open_raster(swath->container, "lambda0", &table, error));
    const swl_status status = inspect_table(&arena, swath, table, detectors, error);
    swl_raster_close(table);
    swl_arena_free(&arena);
    return status;
}

static void set_moved_bands_aside(swl_source *source, const swl_instrument *instrument) {
    for (int band = 0; band < instrument->bands; band++) {
        const double stated_nm = source->stated_nm[band], usual_nm = instrument->wavelength_nm[band];
        if (!swl_has_band(source->bands, band) || stated_nm <= 0 ||
            fabs(stated_nm - usual_nm) <= (band == instrument->roles.first_o2 ? MOST_O2_SHIFT_NM : MOST_SHIFT_NM))
            continue;
        source->moved_bands |= 1U << band;
        swl_note(&source->notes, "band %d is not used: its stated wavelength is %s nm, not the usual %s", band + 1,
                 swl_format_fixed(stated_nm, 2).text, swl_format_fixed(usual_nm, 2).text);
    }
    source->bands &= ~source->moved_bands;
}

static const swl_sensor *sensor_with_detectors(const swl_instrument *instrument, int detectors) {
    const swl_sensor *sensor;
    for (size_t i = 0; (sensor = swl_sensor_at(i)); i++)
        if (sensor->instrument == instrument && sensor->detectors == detectors)
            break;
    return sensor;
}

/* The last fields of a name such as "..._LN1_O_NT_002"; NULL if there are none. */
static const char *timeliness_and_collection(const char *text) {
    for (const char *at = strstr(text, "_00"); at; at = strstr(at + 1, "_00"))
        if (at - text >= 5 && at[-3] == '_' && at[-5] == '_' && at[3] >= '0' && at[3] <= '9')
            return at - 2;
    return NULL;
}

static swl_status find_sensor(swl_swath *swath, const swl_sensor *stated, const char *names, swl_error *error) {
    swl_source *source = &swath->base;
    const swl_sensor *usual = swl_sensor_with(swath->convention->instrument),
                     *marked = swl_sensor_marked(usual->instrument, swath->container->labels.text);
    if (!usual->spectral_model) {
        int detectors = 0;
        SWL_TRY(read_band_positions(swath, &detectors, error));
        set_moved_bands_aside(source, usual->instrument);
        marked = marked ? marked : sensor_with_detectors(usual->instrument, detectors);
    }
    if (stated && (stated->instrument != usual->instrument || (marked && marked != stated)))
        return SWL_FAIL(error, SWL_ERROR_SETTINGS, "%s: this product is from %s, not %s", source->path.text,
                        marked ? marked->name : usual->instrument->label, stated->name);
    source->sensor = marked ? marked : stated;
    source->assumed_calibration = !source->sensor;
    if (!source->sensor && (source->sensor = swl_sensor_marked(usual->instrument, names)))
        swl_note(&source->notes,
                 "the sensor is not stated, and was taken from the file's name: %s; --sensor settles it",
                 source->sensor->name);
    /* Satellites with a spectral model can be told apart by their wavelengths. */
    if (!source->sensor && !usual->spectral_model)
        return SWL_FAIL(error, SWL_ERROR_SETTINGS,
                        "%s: does not state its resolution; give --sensor meris-rr or meris-fr", source->path.text);
    if ((source->satellite_unknown = !source->sensor))
        source->sensor = usual;
    return SWL_OK;
}

static swl_resolution resolution_in(const char *labels) {
    return strstr(labels, "OL_1_ERR") || strstr(labels, "OLCERR")   ? SWL_REDUCED_RESOLUTION
           : strstr(labels, "OL_1_EFR") || strstr(labels, "OLCEFR") ? SWL_FULL_RESOLUTION
                                                                    : SWL_RESOLUTION_UNSTATED;
}

swl_status swl_swath_identify(swl_swath *swath, const swl_sensor *stated, swl_error *error) {
    swl_source *source = &swath->base;
    const swl_container *container = swath->container;
    const swl_path names = swl_path_format("%s %s", source->name.text, swl_path_name(container->path.text).text);
    SWL_TRY(find_bands(swath, error));
    SWL_TRY(find_sensor(swath, stated, names.text, error));
    const char *labelled = timeliness_and_collection(container->labels.text),
               *named = timeliness_and_collection(names.text);
    source->collection = container->collection ? container->collection : labelled ? labelled[5] - '0' : 0;
    source->collection_in_name = named ? named[5] - '0' : 0;
    if (labelled && strchr("NS", labelled[0]) && strchr("RT", labelled[1]))
        memcpy(source->timeliness, labelled, 2);
    source->resolution = resolution_in(container->labels.text);
    source->start_unix_s = swl_parse_time(container->start_time.text);
    source->stop_unix_s = swl_parse_time(container->stop_time.text);
    source->orbit = container->orbit;
    if (isnan(source->start_unix_s) || isnan(source->stop_unix_s))
        swl_note(&source->notes, "no start and stop time can be read, so the product has no times");
    return SWL_OK;
}
