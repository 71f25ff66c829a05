/* From the O2 lines to the shipped cloud tables. */
#include "support.h"

#include <random>

namespace {

const swl_a_band &a_band() {
    static Arena arena;
    static swl_a_band *loaded;
    if (!loaded) {
        swl_inputs inputs = {getenv("SWATHLIGHT_REFERENCE"), ""};
        MUST(swl_a_band_load, &arena, &inputs, false, &loaded);
    }
    return *loaded;
}

swl_cloud_probe random_cloud(std::mt19937 &random, const swl_instrument *instrument) {
    const auto between = [&](float low, float high) {
        return std::uniform_real_distribution<float>(low, high)(random);
    };
    swl_cloud_probe probe = {between(15, 72), between(0, 56), between(0, 180), between(850, 1030), 0, between(0, 0.5f)};
    const float shift_nm = between(-0.6f, 0.6f);
    for (int k = 0; k < instrument->roles.o2_count; k++) {
        probe.wavelength_nm[k] = instrument->wavelength_nm[instrument->roles.first_o2 + k] + shift_nm;
        probe.width_nm[k] = instrument->width_nm[instrument->roles.first_o2 + k];
    }
    probe.top_hpa = probe.surface_hpa * between(0.2f, 0.95f);
    probe.model = (probe.top_hpa < 480 ? SWL_CLOUD_ICE : SWL_CLOUD_LIQUID) * static_cast<int>(SWL_CLOUD_PROFILES) +
                  (between(0, 1) > 0.5f);
    probe.optical_thickness = expf(between(logf(3), logf(120)));
    probe.depth = between(0.05f, 0.8f);
    return probe;
}

/* ln(continuum), then ln(band / continuum), by the solver with the surface in it and terms fitted to these very bands.
 */
Values solve_directly(const swl_cloud_probe &probe, const swl_a_band_instrument &view, const swl_cloud_optics &optics) {
    Arena arena;
    const swl_instrument *instrument = view.instrument;
    const swl_o2_spectrum &spectrum = a_band().spectrum;
    const int bands = instrument->roles.o2_count, first = instrument->roles.first_o2;
    std::vector<swl_band_weights> weights;
    for (int slot = 0; slot < SWL_A_BAND_SLOTS; slot++)
        if (view.term_weights[slot]) {
            weights.push_back({SWL_NEW(&arena, double, spectrum.grid.count), 0, 0});
            swl_a_band_weigh(&a_band(), &view, slot, probe.wavelength_nm[0] - instrument->wavelength_nm[first], 1,
                             &weights.back());
        }
    auto *terms = SWL_NEW(&arena, swl_k_distribution, 1);
    MUST(swl_k_distribution_fit, &spectrum, weights.data(), weights.size(), terms);
    const double cosines[] = {cos(probe.sun_deg * SWL_RAD_PER_DEG), cos(probe.view_deg * SWL_RAD_PER_DEG)};
    const swl_rt_setup setup = {SWL_CLOUD_STREAMS, cosines, 2, optics.scatterers, SWL_COLUMN_SCATTERERS};
    const swl_cloud_state state = {probe.model, probe.optical_thickness, probe.top_hpa,
                                   probe.top_hpa + probe.depth * (probe.surface_hpa - probe.top_hpa),
                                   probe.surface_hpa};
    swl_rt_solver *solver = swl_rt_create(&arena, &setup);
    Values reflectance(weights.size());
    for (int term = 0; term < SWL_K_TERMS; term++) {
        swl_rt_layer layers[SWL_COLUMN_LAYERS];
        swl_cloud_column(&optics, &state, terms->depth[term], layers);
        const swl_rt_scene scene = {layers, SWL_COLUMN_LAYERS, 0, probe.albedo};
        swl_rt_solve(solver, &scene);
        const double radiance = swl_rt_radiance(solver, SWL_RT_UP, 1, 0, (180 - probe.azimuth_deg) * SWL_RAD_PER_DEG);
        for (size_t band = 0; band < weights.size(); band++)
            reflectance[band] += terms->weight[band][term] * radiance;
    }
    const auto continuum = [&](double nm) {
        return swl_a_band_continuum(instrument, reflectance[bands], reflectance[bands + 1], nm);
    };
    Values signal = {log(continuum(SWL_CLOUD_WAVELENGTH_NM))};
    for (int k = 0; k < bands; k++)
        signal.push_back(log(reflectance[k] / continuum(instrument->wavelength_nm[first + k])));
    return signal;
}

} // namespace

TEST(O2, BandTransmittancesMatchTheReference) {
    NEEDS_REFERENCE();
    Arena arena;
    swl_o2_spectroscopy o2;
    swl_curve profile;
    MUST(swl_o2_spectroscopy_read, &arena, reference("o2/data/spectroscopy/*.par").c_str(),
         reference("o2/data/spectroscopy/o2_partition_sums.csv").c_str(),
         reference("o2/data/spectroscopy/o2_cia_air.csv").c_str(), &o2);
    MUST(swl_temperature_profile_read, &arena, reference("o2/data/atmosphere/afglus.dat").c_str(), &profile);
    const swl_wavenumber_grid grid = {12600, 0.02, 62500};
    swl_o2_spectrum spectrum = {grid, SWL_NEW(&arena, double, grid.count *SWL_O2_LEVELS)};
    swl_o2_spectrum_compute(&o2, &profile, &spectrum);

    const Table golden(reference("o2/golden/o2_transmittance.csv"));
    std::map<std::pair<double, double>, Values> transmittances;
    swl_band_weights band = {SWL_NEW(&arena, double, grid.count), 0, 0};
    std::string weighed;
    Values errors;
    for (size_t row = 0; row < golden.rows(); row++) {
        const std::string key = golden.text(row, "sensor") + golden.text(row, "band") + golden.text(row, "shift_nm");
        if (key != weighed) {
            swl_response response;
            MUST(swl_response_read, &arena, reference("o2/data/srf/" + golden.text(row, "sensor") + ".csv").c_str(),
                 golden.text(row, "band").c_str(), &response);
            swl_band_weigh(&response, &a_band().sun, &grid, golden.at(row, "shift_nm"), 1, &band);
            weighed = key;
        }
        Values &transmittance = transmittances[{golden.at(row, "pressure_hpa"), golden.at(row, "airmass")}];
        if (transmittance.empty()) {
            transmittance.resize(grid.count);
            swl_reflector_transmittance(&spectrum, golden.at(row, "pressure_hpa"), golden.at(row, "airmass"),
                                        transmittance.data());
        }
        errors.push_back(fabs(swl_band_mean(&band, transmittance.data()) / golden.at(row, "t_lines_cia") - 1));
    }
    EXPECT_EQ(golden.rows(), 5130U);
    EXPECT_LT(figure("line-by-line band transmittance, worst", largest(errors)), 0.003);
}

TEST(O2, KDistributionMatchesTheLines) {
    NEEDS_REFERENCE();
    const swl_o2_spectrum &spectrum = a_band().spectrum;
    Values weights(spectrum.grid.count), transmittance(spectrum.grid.count);
    Values errors;
    for (const swl_a_band_instrument &view : a_band().instruments)
        for (int slot = 0; slot < SWL_A_BAND_SLOTS; slot++) {
            if (!view.term_weights[slot])
                continue;
            swl_band_weights band = {weights.data(), 0, 0};
            swl_a_band_weigh(&a_band(), &view, slot, 0, 1, &band);
            for (const double hpa : {230, 555, 980})
                for (const double air_mass : {2.2, 4.4}) {
                    double sum = 0;
                    for (int term = 0; term < SWL_K_TERMS; term++)
                        sum += view.term_weights[slot][term] *
                               exp(-air_mass * swl_o2_at_pressure(a_band().terms.depth[term], 1, hpa));
                    swl_reflector_transmittance(&spectrum, hpa, air_mass, transmittance.data());
                    errors.push_back(fabs(sum / swl_band_mean(&band, transmittance.data()) - 1));
                }
        }
    EXPECT_LT(figure("k-distribution transmittance, worst", largest(errors)), 0.003);
}

TEST(CloudTable, AgreesWithTheSolverBetweenNodes) {
    NEEDS_REFERENCE();
#if SANITIZED
    const int states = 2;
#else
    const int states = 10;
#endif
    Arena arena;
    swl_inputs inputs = {getenv("SWATHLIGHT_REFERENCE"), ""};
    swl_cloud_optics optics;
    MUST(swl_cloud_optics_load, &arena, &inputs, SWL_SOURCE_FOLDER "/luts/data/cloud_profiles.csv", &optics);
    std::mt19937 random(2);
    double continuum_squares = 0, hpa_squares = 0;
    int bands = 0;
    for (int i = 0; i < states; i++) {
        const swl_a_band_instrument &view = a_band().instruments[i % 2];
        const swl_cloud_probe probe = random_cloud(random, view.instrument);
        const swl_probe_signal table = swl_probe_cloud(shipped_cloud_grids(view.instrument), view.instrument, &probe);
        const Values exact = solve_directly(probe, view, optics);
        continuum_squares += pow(table.value[0] - exact[0], 2);
        for (size_t component = 1; component < exact.size(); component++, bands++)
            hpa_squares +=
                pow((table.value[component] - exact[component]) / table.by_state[0][component] * probe.surface_hpa, 2);
    }
    EXPECT_LT(figure("table against solver, continuum rms", sqrt(continuum_squares / states)), 0.02);
    EXPECT_LT(figure("table against solver, hPa rms", sqrt(hpa_squares / bands)), 5);
}

TEST(CloudTable, JacobianMatchesDifferences) {
    const swl_instrument *olci = swl_sensor_named("olci-a")->instrument;
    std::mt19937 random(3);
    const float step = 2e-3f;
    for (int trial = 0; trial < 200; trial++) {
        const swl_cloud_probe probe = random_cloud(random, olci);
        for (int element = 0; element < 3; element++) {
            swl_cloud_probe moved = probe;
            moved.top_hpa += element == 0 ? step * probe.surface_hpa : 0;
            moved.optical_thickness *= element == 1 ? expf(step) : 1;
            moved.depth *= element == 2 ? expf(step) : 1;
            const swl_probe_signal here = swl_probe_cloud(shipped_cloud_grids(olci), olci, &probe),
                                   there = swl_probe_cloud(shipped_cloud_grids(olci), olci, &moved);
            /* A node may lie between the two, and then the difference lies between their slopes. */
            for (int component = 0; component < 4; component++) {
                const double a = here.by_state[element][component], b = there.by_state[element][component];
                EXPECT_NEAR((there.value[component] - here.value[component]) / step, (a + b) / 2,
                            fabs(a - b) / 2 + 1e-3)
                    << trial << " " << element << " " << component;
            }
        }
    }
}

TEST(CloudTable, BuildResumesOnlyFromTheSameRecipe) {
    const std::string output = scratch("");
    const double saved[2] = {1.5, -2};
    double loaded[2] = {0, 0};
    swl_path folder, other;
    MUST(swl_checkpoint_open, output.c_str(), "recipe", &folder);
    MUST(swl_checkpoint_open, output.c_str(), "another recipe", &other);
    MUST(swl_checkpoint_save, &folder, 7, saved, sizeof saved);
    EXPECT_FALSE(swl_checkpoint_load(&other, 7, loaded, sizeof loaded));
    EXPECT_FALSE(swl_checkpoint_load(&folder, 8, loaded, sizeof loaded));
    ASSERT_TRUE(swl_checkpoint_load(&folder, 7, loaded, sizeof loaded));
    EXPECT_EQ(loaded[1], -2);
}
