#include "pixel_csv.h"

#include "container.h"
#include "numbers.h"
#include "pixel_columns.h"
#include "tile.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Other programs' names. '#' stands for a band's number. Our own name wins where a table has both. */
static const struct alias {
    const char *theirs, *ours;
    double factor;
} ALIASES[] = {{"OZA", "vza", 1},
               {"OAA", "vaa", 1},
               {"sun_zenith", "sza", 1},
               {"sun_azimuth", "saa", 1},
               {"view_zenith", "vza", 1},
               {"view_azimuth", "vaa", 1},
               {"Oa#_radiance", "rad", 1},
               {"M#_radiance", "rad", 1},
               {"radiance_#", "rad", 1},
               {"solar_flux_band_#", "flux", 1},
               {"rtoa_#", "rho", 1},
               {"Oa#_reflectance", "rho", 1},
               {"rho_b#", "rho", 1},
               {"lambda0_band_#", "lambda", 1},
               {"FWHM_band_#", "fwhm", 1},
               {"detector_index", "detector", 1},
               {"dem_alt", "altitude", 1},
               {"sea_level_pressure", "pressure", 1},
               {"atm_press", "pressure", 1},
               {"pressure_mean", "pressure", 1},
               {"total_ozone", "ozone", 1 / 2.1415e-5},
               {"ozone_mean", "ozone", 1},
               {"horizontal_wind_vector_1", "east_wind", 1},
               {"horizontal_wind_vector_2", "north_wind", 1},
               {"zonal_wind", "east_wind", 1},
               {"merid_wind", "north_wind", 1},
               {"wind_zonal_mean", "east_wind", 1},
               {"wind_merid_mean", "north_wind", 1},
               {"quality_flags_land", "land", 1},
               {"l1_flags_LAND_OCEAN", "land", 1},
               {"quality_flags_fresh_inland_water", "inland_water", 1},
               {"quality_flags_invalid", "invalid", 1},
               {"l1_flags_INVALID", "invalid", 1},
               {"quality_flags_dubious", "dubious", 1},
               {"quality_flags_bright", "bright", 1},
               {"quality_flags_saturated_Oa#", "saturated", 1}};

/* Empty if the name is not the alias's. */
static swl_path translate(const struct alias *alias, const char *name) {
    const size_t before = strcspn(alias->theirs, "#");
    if (!alias->theirs[before])
        return swl_path_format("%s", strcasecmp(alias->theirs, name) == 0 ? alias->ours : "");
    if (strncasecmp(alias->theirs, name, before) != 0 || !isdigit((unsigned char)name[before]))
        return (swl_path){""};
    char *rest;
    const long band = strtol(name + before, &rest, 10);
    return strcasecmp(rest, alias->theirs + before + 1) == 0 ? swl_path_format("%s_%ld", alias->ours, band)
                                                             : (swl_path){""};
}

static swl_status take_column(const swl_csv *text, size_t position, const char *name, double factor, swl_table *pixels,
                              swl_error *error) {
    size_t first;
    SWL_TRY(swl_csv_find_once(text, text->names[position], &first, error));
    swl_column *column = swl_table_column(pixels, name);
    if (!column)
        return SWL_NO_MEMORY(error);
    column->label = text->names[position];
    /* SNAP writes -1 where a detector's wavelength or width is unknown. */
    const bool from_detector = strcasestr(column->label, "_band_") != NULL;
    for (size_t row = 0; row < text->rows; row++) {
        double value;
        SWL_TRY(swl_csv_number(text, row, position, &value, error));
        column->values[row] = value == -999 || (from_detector && value == -1) ? NAN : value * factor;
    }
    return SWL_OK;
}

typedef struct labelled_row {
    const char *label;
    size_t row;
} labelled_row;

static int compare_labels(const void *a, const void *b) {
    return strcmp(((const labelled_row *)a)->label, ((const labelled_row *)b)->label);
}

/* Any text can name a pixel. */
static swl_status number_pixels(const swl_csv *text, size_t position, swl_table *pixels, swl_error *error) {
    const swl_column *column = swl_table_column(pixels, "pixel");
    labelled_row *rows = SWL_NEW(&pixels->arena, labelled_row, text->rows);
    if (!column || !rows)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < text->rows; row++)
        rows[row] = (labelled_row){swl_csv_text(text, row, position), row};
    qsort(rows, text->rows, sizeof *rows, compare_labels);
    for (size_t i = 0, number = 0; i < text->rows; i++) {
        number += i > 0 && compare_labels(&rows[i - 1], &rows[i]) != 0;
        column->values[rows[i].row] = *rows[i].label ? (double)number : NAN;
    }
    return SWL_OK;
}

static swl_status take_aliases(const swl_csv *text, swl_table *pixels, swl_error *error) {
    for (size_t c = 0; c < text->columns; c++)
        for (const struct alias *alias = ALIASES; alias < ALIASES + SWL_COUNT(ALIASES); alias++) {
            const swl_path name = translate(alias, text->names[c]);
            if (*name.text && !swl_table_find(pixels, name.text))
                SWL_TRY(take_column(text, c, name.text, alias->factor, pixels, error));
        }
    const int olci_levels[SWL_LEVELS] = SWL_OLCI_LEVELS, level_hpa[SWL_LEVELS] = SWL_LEVEL_HPA;
    for (int level = 0; level < SWL_LEVELS; level++) {
        const size_t c = swl_csv_find(text, swl_path_format(SWL_TEMPERATURE_PREFIX "%d", olci_levels[level]).text);
        const swl_path name = swl_path_format("kelvin_%d", level_hpa[level]);
        if (c != SWL_NO_COLUMN && !swl_table_find(pixels, name.text))
            SWL_TRY(take_column(text, c, name.text, 1, pixels, error));
    }
    return SWL_OK;
}

swl_status swl_pixel_csv_read(const char *path, swl_csv *text, swl_table **read, swl_error *error) {
    swl_table *pixels = *read = swl_table_create(0);
    if (!pixels)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_csv_read_titled(&pixels->arena, path, "sza|sun_zenith", text, error));
    pixels->rows = text->rows;
    pixels->origin = text->path;
    pixels->lines = text->lines;
    for (size_t c = 0; c < text->columns; c++) {
        if (strcasecmp(text->names[c], "pixel") == 0)
            SWL_TRY(number_pixels(text, c, pixels, error));
        else if (swl_is_pixel_column(text->names[c]))
            SWL_TRY(take_column(text, c, text->names[c], 1, pixels, error));
    }
    return take_aliases(text, pixels, error);
}

void swl_pixel_csv_write(const swl_csv *text, const swl_table *results, FILE *stream) {
    for (size_t c = 0; c < text->columns; c++) {
        /* A table that has been through before already has the prefixed name too. */
        swl_path name = swl_path_format("%s", text->names[c]);
        if (swl_table_find(results, name.text))
            do
                name = swl_path_format("in_%s", name.text);
            while (*name.text && swl_csv_find(text, name.text) != SWL_NO_COLUMN);
        swl_csv_write_cell(stream, name.text);
        fputc(',', stream);
    }
    for (size_t i = 0; i < results->count; i++)
        fprintf(stream, "%s%c", results->columns[i].name, i + 1 < results->count ? ',' : '\n');
    for (size_t row = 0; row < text->rows; row++) {
        for (size_t c = 0; c < text->columns; c++) {
            swl_csv_copy_cell(stream, text, row, c);
            fputc(',', stream);
        }
        for (size_t i = 0; i < results->count; i++) {
            if (isfinite(results->columns[i].values[row]))
                fputs(swl_format_number(results->columns[i].values[row], 7).text, stream);
            fputc(i + 1 < results->count ? ',' : '\n', stream);
        }
    }
}
