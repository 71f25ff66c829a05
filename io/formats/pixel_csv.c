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

/* "1,013" or "101.325", where the sign can only part thousands because the pressure would be impossible otherwise. */
static bool read_thousands(const char *cell, swl_conversion to_hpa, double *value) {
    const size_t lead = strspn(cell, "0123456789");
    const swl_column_rule *rule = &SWL_COLUMN_RULES[SWL_COLUMN_PRESSURE];
    return lead >= 1 && lead <= 3 && strlen(cell) == lead + 4 && strchr(",.", cell[lead]) &&
           swl_parse_number(swl_path_format("%.*s%s", (int)lead, cell, cell + lead + 1).text, value) &&
           *value * to_hpa.factor >= rule->least && *value * to_hpa.factor <= rule->most;
}

/* `factor` is for a column that states no unit. */
static swl_status take_column(const swl_csv *text, size_t position, const char *name, double factor, swl_table *pixels,
                              swl_error *error) {
    size_t first;
    swl_conversion conversion = {factor, 0};
    SWL_TRY(swl_csv_find_once(text, text->names[position], &first, error));
    if (*text->units[position])
        SWL_TRY(swl_csv_conversion(text, position, swl_pixel_column_unit(name), &conversion, error));
    swl_column *column = swl_table_column(pixels, name);
    if (!column)
        return SWL_NO_MEMORY(error);
    column->label = text->names[position];
    /* SNAP writes -1 where a detector's wavelength or width is unknown. */
    const bool from_detector = strcasestr(column->label, "_band_") != NULL,
               is_pressure = strcasecmp(name, "pressure") == 0;
    for (size_t row = 0; row < text->rows; row++) {
        double value;
        if (!is_pressure || !read_thousands(swl_csv_text(text, row, position), conversion, &value))
            SWL_TRY(swl_csv_number(text, row, position, &value, error));
        column->values[row] =
            value == -999 || (from_detector && value == -1) ? NAN : value * conversion.factor + conversion.offset;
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
            const swl_path name = translate(alias, text->bare_names[c]);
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

static void note_unused_columns(const swl_csv *text, swl_table *pixels) {
    swl_name_list unused = {""};
    /* SNAP's many flags and levels come last, where the list may be cut. */
    for (int last = 0; last < 2; last++)
        for (size_t c = 0; c < text->columns; c++) {
            const char *name = text->names[c];
            bool used = !*name || strcasecmp(name, "pixel") == 0;
            for (size_t i = 0; i < pixels->count; i++)
                used |= pixels->columns[i].label == name;
            if (!used && last == (strcasestr(name, "_flags") || strcasestr(name, SWL_TEMPERATURE_PREFIX)))
                swl_list_add(&unused, "%.60s", name);
        }
    if (*unused.text)
        swl_note(&pixels->notes, "columns not used, only copied: %s", unused.text);
}

static swl_status take_columns(const swl_csv *text, swl_table *pixels, swl_error *error) {
    pixels->rows = text->rows;
    pixels->origin = text->path;
    pixels->lines = text->lines;
    for (size_t c = 0; c < text->columns; c++) {
        if (strcasecmp(text->names[c], "pixel") == 0)
            SWL_TRY(number_pixels(text, c, pixels, error));
        else if (swl_pixel_column_unit(text->names[c]))
            SWL_TRY(take_column(text, c, text->names[c], 1, pixels, error));
    }
    for (size_t c = 0; c < text->columns; c++)
        if (swl_pixel_column_unit(text->bare_names[c]) && !swl_table_find(pixels, text->bare_names[c]))
            SWL_TRY(take_column(text, c, text->bare_names[c], 1, pixels, error));
    SWL_TRY(take_aliases(text, pixels, error));
    swl_notes_add(&pixels->notes, text->notes);
    note_unused_columns(text, pixels);
    return SWL_OK;
}

#define HEADER_KEYS "sza|sun_zenith"

swl_status swl_pixel_csv_read(const char *path, swl_csv *text, swl_table **pixels, swl_error *error) {
    if (!(*pixels = swl_table_create(0)))
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_csv_read_titled(&(*pixels)->arena, path, HEADER_KEYS, text, error));
    return take_columns(text, *pixels, error);
}

swl_status swl_pixel_csv_open(const char *path, swl_csv_parts *parts, swl_error *error) {
    return swl_csv_parts_open(path, HEADER_KEYS, (size_t)4 << 20, parts, error);
}

swl_status swl_pixel_csv_next(swl_csv_parts *parts, swl_csv *text, swl_table **pixels, swl_error *error) {
    enum { PART_ROWS = 8192 };
    if (!(*pixels = swl_table_create(0)))
        return SWL_NO_MEMORY(error);
    /* The views of one pixel may stand anywhere in the table. */
    const bool has_views = swl_csv_find(&parts->header, "pixel") != SWL_NO_COLUMN;
    SWL_TRY(swl_csv_parts_next(parts, &(*pixels)->arena, has_views ? SIZE_MAX : PART_ROWS, text, error));
    return take_columns(text, *pixels, error);
}

void swl_pixel_csv_write_header(const swl_csv *text, const swl_table *results, FILE *stream) {
    for (size_t c = 0; c < text->columns; c++) {
        /* A table that has been through before already has the prefixed name too. */
        swl_path name = swl_path_format("%s", text->names[c]);
        if (swl_table_find(results, name.text) || strcasecmp(name.text, "assumptions") == 0)
            do
                name = swl_path_format("in_%s", name.text);
            while (*name.text && swl_csv_find(text, name.text) != SWL_NO_COLUMN);
        swl_csv_write_cell(stream, name.text);
        fputc(',', stream);
    }
    for (size_t i = 0; i < results->count; i++)
        fprintf(stream, "%s,", results->columns[i].name);
    fputs("assumptions\n", stream);
}

void swl_pixel_csv_write_row(const swl_csv *text, const swl_table *results, size_t row, FILE *stream) {
    for (size_t c = 0; c < text->columns; c++) {
        swl_csv_copy_cell(stream, text, row, c);
        putc_unlocked(',', stream);
    }
    for (size_t i = 0; i < results->count; i++) {
        if (isfinite(results->columns[i].values[row]))
            fputs_unlocked(swl_format_number(results->columns[i].values[row], 7).text, stream);
        putc_unlocked(',', stream);
    }
    putc_unlocked('\n', stream);
}
