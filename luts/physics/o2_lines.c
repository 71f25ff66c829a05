#include "o2_lines.h"

#include "files.h"
#include "numbers.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#define BOLTZMANN_J_PER_K 1.380649e-23
#define AVOGADRO_PER_MOL 6.02214076e23
#define LIGHT_M_PER_S 299792458.0
#define SECOND_RADIATION_CM_K 1.4387769
#define GRAVITY_M_PER_S2 9.80665
#define AIR_KG_PER_MOL 28.9644e-3
#define O2_MOLE_FRACTION 0.20946
#define REFERENCE_K 296.0
/* Distances from a line's centre in 1/cm. The collision-induced spectrum goes with wings cut here. */
#define VOIGT_REACH 1.5
#define WING_REACH 25.0
#define TEXT_LIMIT_BYTES ((size_t)64 << 20)

enum { UPPER_LEVELS = 18 };
static const double ISOTOPOLOGUE_KG_PER_MOL[] = {31.98983e-3, 33.994076e-3, 32.994045e-3};

/* The Voigt function is the real part of Weideman's (1994) rational series for the Faddeeva function. */
static double voigt_scale(void) {
    return sqrt(SWL_VOIGT_TERMS / sqrt(2));
}

static void prepare_voigt(double *coefficients) {
    const int samples = 2 * SWL_VOIGT_TERMS;
    const double scale = voigt_scale();
    for (int n = 0; n < SWL_VOIGT_TERMS; n++) {
        coefficients[n] = 0;
        for (int k = 1 - samples; k < samples; k++) {
            const double angle = k * SWL_PI / samples, t = scale * tan(angle / 2);
            coefficients[n] += exp(-t * t) * (scale * scale + t * t) * cos((n + 1) * angle) / (2 * samples);
        }
    }
}

static double voigt(const double *coefficients, double x, double y) {
    const double scale = voigt_scale();
    const double complex inverse = (scale + y + I * x) / ((scale + y) * (scale + y) + x * x);
    const double complex z = (scale - y + I * x) * inverse;
    double complex series = 0;
    for (int n = SWL_VOIGT_TERMS - 1; n >= 0; n--)
        series = series * z + coefficients[n];
    return creal((2 * series * inverse + 1 / sqrt(SWL_PI)) * inverse);
}

/* HITRAN's fields touch each other, so they are cut by column (from 1, inclusive). */
static bool field(const char *record, int first, int last, double *value) {
    char text[16];
    snprintf(text, sizeof text, "%.*s", last - first + 1, record + first - 1);
    return swl_parse_number(text, value);
}

static bool parse_line(const char *record, swl_o2_line *line) {
    if (strlen(record) < 67 || strncmp(record, " 7", 2) != 0 || record[2] < '1' || record[2] > '3')
        return false;
    line->isotopologue = record[2] - '1';
    return field(record, 4, 15, &line->wavenumber) && field(record, 16, 25, &line->intensity) &&
           field(record, 36, 40, &line->air_width) && field(record, 46, 55, &line->lower_energy) &&
           field(record, 56, 59, &line->width_exponent) && field(record, 60, 67, &line->air_shift);
}

swl_status swl_o2_spectroscopy_read(swl_arena *arena, const char *lines_path, const char *partition_path,
                                    const char *collision_path, swl_o2_spectroscopy *o2, swl_error *error) {
    char *text, *rest = NULL;
    size_t size;
    SWL_TRY(swl_read_file(arena, lines_path, TEXT_LIMIT_BYTES, &text, &size, error));
    *o2 = (swl_o2_spectroscopy){.lines = SWL_NEW(arena, swl_o2_line, size / 67 + 1)};
    if (!o2->lines)
        return SWL_NO_MEMORY(error);
    for (const char *record = strtok_r(text, "\r\n", &rest); record; record = strtok_r(NULL, "\r\n", &rest))
        if (!parse_line(record, &o2->lines[o2->line_count++]))
            return SWL_BAD_INPUT(error, "%s: record %zu is not a HITRAN line of O2", lines_path, o2->line_count);
    if (o2->line_count == 0)
        return SWL_BAD_INPUT(error, "%s: no lines", lines_path);
    static const char *const columns[] = {"Q_16O2", "Q_16O18O", "Q_16O17O"};
    for (int i = 0; i < SWL_O2_ISOTOPOLOGUES; i++)
        SWL_TRY(swl_curve_read(arena, partition_path, NULL, "T_K", columns[i], &o2->partition_sum[i], error));
    prepare_voigt(o2->voigt_coefficients);
    return swl_curve_read(arena, collision_path, NULL, "wavelength_vac_nm", "a0", &o2->collision_induced, error);
}

swl_status swl_temperature_profile_read(swl_arena *arena, const char *path, swl_curve *profile, swl_error *error) {
    char *text, *rest = NULL;
    size_t size;
    SWL_TRY(swl_read_file(arena, path, TEXT_LIMIT_BYTES, &text, &size, error));
    *profile = (swl_curve){SWL_NEW(arena, double, size), SWL_NEW(arena, double, size), 0};
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    for (char *at = strtok_r(text, "\r\n", &rest); at; at = strtok_r(NULL, "\r\n", &rest)) {
        if (*at == '#')
            continue;
        swl_scan_number(at, &at);
        const double pressure_hpa = swl_scan_number(at, &at), kelvin = swl_scan_number(at, &at);
        if (!(pressure_hpa > 0 && kelvin > 0))
            return SWL_BAD_INPUT(error, "%s: level %zu is not 'km hPa K'", path, profile->count + 1);
        /* The highest levels are printed with too few digits to tell them apart. */
        if (profile->count > 0 && log(pressure_hpa) <= profile->x[profile->count - 1])
            continue;
        profile->x[profile->count] = log(pressure_hpa);
        profile->y[profile->count++] = kelvin;
    }
    return profile->count >= 2 ? SWL_OK : SWL_BAD_INPUT(error, "%s: needs levels from the top down", path);
}

double swl_o2_level_hpa(size_t level) {
    if (level >= UPPER_LEVELS)
        return 100 + 25 * (double)(level - UPPER_LEVELS);
    return level == 0 ? 0 : 100 * pow(1.4, (double)level - UPPER_LEVELS);
}

double swl_o2_at_pressure(const double *by_level, size_t stride, double pressure_hpa) {
    size_t level = SWL_MIN(UPPER_LEVELS + (size_t)(fmax(pressure_hpa - 100, 0) / 25), SWL_O2_LEVELS - 2U);
    while (level > 0 && swl_o2_level_hpa(level) > pressure_hpa)
        level--;
    const double top = swl_o2_level_hpa(level), share = (pressure_hpa - top) / (swl_o2_level_hpa(level + 1) - top);
    return (1 - share) * by_level[level * stride] + share * by_level[(level + 1) * stride];
}

typedef struct gas_layer {
    double pressure_atm, kelvin, o2_per_cm2;
} gas_layer;

static void add_line(const swl_o2_spectroscopy *o2, const swl_o2_line *line, const gas_layer *gas,
                     const swl_wavenumber_grid *grid, double *depth) {
    const swl_curve *partition = &o2->partition_sum[line->isotopologue];
    const double strength = gas->o2_per_cm2 * line->intensity * swl_curve_extended(partition, REFERENCE_K) /
                            swl_curve_extended(partition, gas->kelvin) *
                            exp(-SECOND_RADIATION_CM_K * line->lower_energy * (1 / gas->kelvin - 1 / REFERENCE_K));
    const double centre = line->wavenumber + line->air_shift * gas->pressure_atm;
    const double lorentz = line->air_width * gas->pressure_atm * pow(REFERENCE_K / gas->kelvin, line->width_exponent);
    const double doppler =
        centre / LIGHT_M_PER_S *
        sqrt(2 * BOLTZMANN_J_PER_K * AVOGADRO_PER_MOL * gas->kelvin / ISOTOPOLOGUE_KG_PER_MOL[line->isotopologue]);
    const size_t first = (size_t)fmax(ceil((centre - WING_REACH - grid->first) / grid->step), 0);
    const size_t end = (size_t)fmax(ceil((centre + WING_REACH - grid->first) / grid->step), 0);
    for (size_t i = first; i < SWL_MIN(end, grid->count); i++) {
        const double offset = grid->first + grid->step * (double)i - centre;
        depth[i] += fabs(offset) > VOIGT_REACH
                        ? strength * lorentz / (SWL_PI * (offset * offset + lorentz * lorentz))
                        : strength * voigt(o2->voigt_coefficients, offset / doppler, lorentz / doppler) /
                              (doppler * sqrt(SWL_PI));
    }
}

void swl_o2_spectrum_compute(const swl_o2_spectroscopy *o2, const swl_curve *temperature_profile,
                             swl_o2_spectrum *spectrum) {
    const swl_wavenumber_grid *grid = &spectrum->grid;
    memset(spectrum->depth, 0, grid->count * sizeof(double));
    for (size_t level = 1; level < SWL_O2_LEVELS; level++) {
        const double top_hpa = swl_o2_level_hpa(level - 1), base_hpa = swl_o2_level_hpa(level);
        const double mean_hpa = (top_hpa + base_hpa) / 2;
        const gas_layer gas = {.pressure_atm = mean_hpa / SWL_STANDARD_PRESSURE_HPA,
                               .kelvin = swl_curve_extended(temperature_profile, log(mean_hpa)),
                               .o2_per_cm2 = O2_MOLE_FRACTION * (base_hpa - top_hpa) * 1e-2 * AVOGADRO_PER_MOL /
                                             (GRAVITY_M_PER_S2 * AIR_KG_PER_MOL)};
        const double o2_per_cm3 = O2_MOLE_FRACTION * mean_hpa * 1e-4 / (BOLTZMANN_J_PER_K * gas.kelvin);
        double *depth = spectrum->depth + level * grid->count;
        const double *depth_above = depth - grid->count;
        for (size_t i = 0; i < grid->count; i++)
            depth[i] = depth_above[i] + 1e-46 * o2_per_cm3 * gas.o2_per_cm2 *
                                            swl_curve_at(&o2->collision_induced, swl_grid_wavelength_nm(grid, i));
        for (size_t i = 0; i < o2->line_count; i++)
            add_line(o2, &o2->lines[i], &gas, grid, depth);
    }
}
