#include "support.h"

namespace {

const Settings SENSOR_OF = {{"olci", "olci-a"}, {"meris", "meris-rr"}, {"parasol", "parasol"}};

std::string with_true_thickness_given(const std::string &path) {
    const Table truth(path);
    std::istringstream lines(read_text(path));
    std::string text, line;
    for (size_t row = 0; std::getline(lines, line); row++)
        text += (row ? truth.text(row - 1, "true_aot_765") : "aot_765") + "," + line + "\n";
    return write_text(scratch("given.csv"), text);
}

Table over_water(const std::string &input, const std::string &instrument, Settings settings = {}) {
    settings.insert({{"sensor", SENSOR_OF.at(instrument)}, {"as", "water"}, {"calibration", "none"}});
    return Table(pixels(input, settings));
}

} // namespace

TEST(Aerosol, ThicknessMeetsTheTruthSets) {
    NEEDS_REFERENCE();
    for (const std::string instrument : {"olci", "meris"})
        for (const std::string family : {"continuous", "standard"}) {
            const Table results =
                over_water(reference("truth/water_" + instrument + ".csv"), instrument, {{"aerosol-models", family}});
            std::map<std::string, Values> within;
            Values exponent_errors;
            for (size_t row = 0; row < results.rows(); row++) {
                const double truth = results.at(row, "true_aot_865");
                if (results.at(row, "true_glint") >= 0.005)
                    continue;
                within[results.text(row, "water_kind")].push_back(fabs(results.at(row, "aot_865") - truth) <=
                                                                  0.01 + 0.15 * truth);
                if (results.text(row, "water_kind") == "clear" && truth > 0.1)
                    exponent_errors.push_back(fabs(results.at(row, "angstrom") - results.at(row, "true_angstrom")));
            }
            const std::string label = (std::ostringstream() << instrument << ", " << family << ": ").str();
            EXPECT_GE(figure(label + "clear rows within 0.01 + 15 %", mean(within["clear"])), 0.68);
            EXPECT_GE(figure(label + "coastal rows", mean(within["coastal"])), 0.5);
            figure(label + "turbid rows", mean(within["turbid"]));
            EXPECT_LE(figure(label + "median error of the exponent", median(exponent_errors)), 0.25);
        }
}

TEST(Aerosol, HeightMeetsTheTruthSets) {
    NEEDS_REFERENCE();
    for (const auto &[instrument, sensor] : SENSOR_OF)
        for (const bool given : {true, false}) {
            const std::string truth = reference("truth/plume_" + instrument + ".csv");
            const Table results = over_water(given ? with_true_thickness_given(truth) : truth, instrument);
            Values errors, covered;
            for (size_t row = 0; row < results.rows(); row++)
                if (results.at(row, "true_aot_765") > 0.3) {
                    errors.push_back(fabs(results.at(row, "aerosol_height") - results.at(row, "true_height")));
                    covered.push_back(errors.back() < results.at(row, "aerosol_height_uncertainty"));
                }
            const std::string label = instrument + (given ? ", thickness given: " : ", own thickness: ");
            EXPECT_LE(figure(label + "median height error, m", median(errors)), instrument == "parasol" ? 500 : 300);
            EXPECT_NEAR(figure(label + "share within the uncertainty", mean(covered)), 0.7, 0.2);
        }
}

TEST(Aerosol, FlagsSayWhatIsDoubtful) {
    const Table results = over_water(write_text(scratch("in.csv"), "sza,saa,vza,vaa,wind,rho_10,rho_11,rho_12,rho_13\n"
                                                                   "40,0,20,60,5,0.056,0.024,0.054,0.049\n"
                                                                   "40,0,35,180,5,0.25,0.07,0.25,0.25\n"
                                                                   "40,0,20,60,14,0.056,0.024,0.054,0.049\n"
                                                                   "40,0,20,60,5,0.09,0.04,0.08,0.03\n"
                                                                   "40,0,20,60,5,0.0145,0.007,0.013,0.009\n"
                                                                   "40,0,20,60,5,0.056,0.039,0.055,0.051\n"
                                                                   "40,0,20,60,5,0.056,,0.054,0.049\n"
                                                                   "40,0,20,60,5,0.056,0.024,0.054,-1\n"
                                                                   "83,0,20,60,5,0.056,0.024,0.054,0.049\n"),
                                     "meris", {{"height-threshold", "0"}});
    const int flags[] = {SWL_AEROSOL_WATER_NOT_REMOVED,
                         SWL_AEROSOL_HIGH_GLINT,
                         SWL_AEROSOL_HIGH_WIND,
                         SWL_AEROSOL_OUTSIDE_MODELS,
                         SWL_AEROSOL_FIXED_MODEL | SWL_AEROSOL_THIN_FOR_HEIGHT,
                         SWL_AEROSOL_CIRRUS_SUSPECTED,
                         SWL_AEROSOL_NO_HEIGHT,
                         SWL_AEROSOL_BAD_RADIANCE,
                         SWL_AEROSOL_ANGLES_OUTSIDE};
    EXPECT_EQ(results.at(0, "aerosol_flags"), flags[0]);
    for (size_t row = 1; row < std::size(flags); row++) {
        EXPECT_EQ(static_cast<int>(results.at(row, "aerosol_flags")) & flags[row], flags[row]) << row;
        EXPECT_EQ(results.is_fill(row, "aot_865"), row >= 7) << row;
        EXPECT_EQ(results.is_fill(row, "aerosol_height"), row >= 6) << row;
    }
}

TEST(Aerosol, ViewsOfOnePixelAreCombined) {
    const Table results = over_water(write_text(scratch("in.csv"), "pixel,sza,saa,vza,vaa,rho_763,rho_765,rho_865\n"
                                                                   "7,40,0,20,60,0.040,0.055,0.055\n"
                                                                   "8,40,0,20,60,0.036,0.054,0.055\n"
                                                                   "7,40,0,40,40,0.044,0.062,0.062\n"
                                                                   "7,40,0,38,180,0.15,0.24,0.27\n"),
                                     "parasol");
    const double first = results.at(0, "aerosol_height"), second = results.at(2, "aerosol_height");
    EXPECT_EQ(results.at(0, "aerosol_views"), 2);
    EXPECT_EQ(results.at(3, "aerosol_height_mean"), results.at(0, "aerosol_height_mean"));
    EXPECT_NEAR(results.at(0, "aerosol_height_mean"), (first + second) / 2, fabs(first - second) / 2);
    EXPECT_NEAR(results.at(0, "aerosol_height_spread"), fabs(first - second) / 2, fabs(first - second) / 8);
    EXPECT_EQ(results.at(1, "aerosol_height_mean"), results.at(1, "aerosol_height"));
}

/* Colours come from the solver, with the plume under two thirds of the air. The O2 band is that of a top near 3 km. */
TEST(Aerosol, AThickPlumeIsNotLostToTheCloudMask) {
    Arena arena;
    const double cosines[] = {cos(40 * SWL_RAD_PER_DEG), cos(25 * SWL_RAD_PER_DEG)};
    const std::map<int, double> band_nm = {{2, 442.5}, {7, 665}, {10, 753.75}, {12, 778.75}, {13, 865}};
    const Values thicknesses = {0.5, 1, 2};
    for (const int model : {SWL_PLUME_DUST, SWL_PLUME_URBAN, SWL_PLUME_SMOKE}) {
        const swl_mixture mixture = swl_plume_mixture(model);
        std::map<int, swl_scatterer> particles;
        std::map<int, double> extinction;
        for (const auto &[band, nm] : band_nm)
            MUST(swl_mixture_optics_at, &arena, nullptr, &mixture, nm, &particles[band], &extinction[band]);
        std::string text = "sza,saa,vza,vaa,wind,rho_2,rho_7,rho_10,rho_11,rho_12,rho_13";
        for (const double thickness : thicknesses) {
            text += "\n40,0,25,70,3";
            for (const auto &[band, nm] : band_nm) {
                swl_rayleigh_moments moments;
                const swl_scatterer scatterers[] = {swl_rayleigh_scatterer(0.028, &moments), particles[band]};
                const swl_rt_setup setup = {16, cosines, 2, scatterers, 2};
                const double air = swl_rayleigh_optical_thickness(nm);
                const swl_rt_layer layers[] = {{{air * 2 / 3}},
                                               {{air / 3, thickness * extinction[band] / extinction[10]}}};
                const swl_rt_scene scene = {layers, 2, 0, 0.01};
                swl_rt_solver *solver = swl_rt_create(&arena, &setup);
                swl_rt_solve(solver, &scene);
                const double reflectance = swl_rt_radiance(solver, SWL_RT_UP, 1, 0, 110 * SWL_RAD_PER_DEG);
                text +=
                    "," + std::to_string(reflectance) + (band == 10 ? "," + std::to_string(0.39 * reflectance) : "");
            }
        }
        const Table results(pixels(write_text(scratch("in.csv"), text),
                                   {{"sensor", "meris-rr"}, {"products", "aerosol"}, {"calibration", "none"}}));
        for (size_t row = 0; row < thicknesses.size(); row++) {
            EXPECT_EQ(results.at(row, "pixel_class"), SWL_CLASS_WATER) << model << " " << row << "\n" << text;
            EXPECT_GT(results.at(row, "aot_765"), thicknesses[row] / 3) << model << " " << row;
        }
    }
}
