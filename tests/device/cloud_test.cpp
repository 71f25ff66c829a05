#include "support.h"

TEST(Cloud, MeetsTheTruthSets) {
    NEEDS_REFERENCE();
    for (const auto &[name, sensor] : Settings{{"olci", "olci-a"}, {"meris", "meris-rr"}}) {
        const Table results(pixels(reference("truth/cloud_" + name + ".csv"),
                                   {{"sensor", sensor}, {"as", "cloud"}, {"calibration", "none"}}));
        std::map<std::string, Values> pressure_errors;
        Values thickness_errors;
        double covered = 0;
        std::map<double, Values> multilayer;
        for (size_t row = 0; row < results.rows(); row++) {
            multilayer[results.at(row, "true_layers")].push_back(
                has_flag(results.at(row, "cloud_flags"), SWL_CLOUD_MULTILAYER));
            if (results.at(row, "true_layers") != 1 || results.at(row, "true_cot") < 3)
                continue;
            const double error = fabs(results.at(row, "ctp") - results.at(row, "true_ctp"));
            pressure_errors["all"].push_back(error);
            pressure_errors[results.text(row, "true_phase")].push_back(error);
            thickness_errors.push_back(fabs(results.at(row, "cot") / results.at(row, "true_cot") - 1));
            covered += error < results.at(row, "ctp_uncertainty");
        }
        ASSERT_EQ(thickness_errors.size(), 636U);
        EXPECT_LE(figure(name + " median pressure error of water cloud, hPa", median(pressure_errors["water"])),
                  name == "olci" ? 20 : 22);
        EXPECT_LE(figure(name + " median pressure error of ice cloud, hPa", median(pressure_errors["ice"])),
                  name == "olci" ? 26 : 32);
        if (name == "olci") {
            EXPECT_GE(figure("share of 36 two-layer rows flagged", mean(multilayer[2])), 0.5);
            EXPECT_LE(figure("share of 720 others flagged", mean(multilayer[1])), 0.03);
        }
        EXPECT_LT(figure(name + " median pressure error, hPa", median(pressure_errors["all"])), 40);
        EXPECT_LT(figure(name + " median optical thickness error", median(thickness_errors)), 0.15);
        EXPECT_NEAR(figure(name + " share within the uncertainty", covered / 636), 0.7, 0.15);
    }
}

TEST(Cloud, RecoversASimulatedGranule) {
    const std::string granule = simulated({{"size", "300,200"}}), product = swath(granule, {{"calibration", "none"}});
    const Values classes = image(product, "pixel_class"), true_classes = image(granule + "/truth.nc", "pixel_class");
    const Values ctp = image(product, "ctp"), true_ctp = image(granule + "/truth.nc", "ctp");
    Values errors;
    double agreeing = 0;
    for (size_t i = 0; i < ctp.size(); i++) {
        agreeing += classes[i] == true_classes[i];
        /* A cloud that is not found counts as the largest error. */
        if (!std::isnan(true_ctp[i]))
            errors.push_back(static_cast<int>(classes[i]) == SWL_CLASS_CLOUD ? fabs(ctp[i] - true_ctp[i]) : 1000);
    }
    EXPECT_GT(agreeing / static_cast<double>(ctp.size()), 0.97);
    EXPECT_LT(median(errors), 15);
}

namespace {

const std::string CLOUD_HEADER = "sza,saa,vza,vaa,rho_12,rho_13,rho_14,rho_15,rho_16";

/* A water cloud as the forward model sees it, in the order of the header. */
Values modelled_row(float top_hpa, float optical_thickness, float depth, float albedo) {
    const swl_instrument *olci = swl_sensor_named("olci-a")->instrument;
    swl_cloud_probe probe = {40, 20, 40, 1013.25f, 0, albedo, {}, {}, 0, top_hpa, optical_thickness, depth};
    std::copy_n(olci->wavelength_nm + olci->roles.first_o2, 3, probe.wavelength_nm);
    std::copy_n(olci->width_nm + olci->roles.first_o2, 3, probe.width_nm);
    const swl_probe_signal signal = swl_probe_cloud(shipped_cloud_grids(olci), olci, &probe);
    const auto band = [&](int component) {
        return std::exp(signal.value[0] + (component ? signal.value[component] : 0));
    };
    return {40, 140, 20, 100, band(0), band(1), band(2), band(3), band(0)};
}

std::string line_of(const Values &row) {
    std::string line;
    for (const double value : row)
        line += (line.empty() ? "\n" : ",") + std::to_string(value);
    return line;
}

Table clouds(const std::string &text, Settings settings = {}) {
    settings.insert({{"sensor", "olci-a"}, {"as", "cloud"}, {"calibration", "none"}});
    return Table(pixels(write_text(scratch("in.csv"), text), settings));
}

} // namespace

TEST(Cloud, TypesComeFromAFileThatUsersCanReplace) {
    const std::string rows =
        CLOUD_HEADER + "\n40,140,20,100,0.6,0.17,0.3,0.54,0.6\n40,140,20,100,0.6,0.36,0.46,0.58,0.6\n";
    const Table shipped = clouds(rows);
    EXPECT_FALSE(has_flag(shipped.at(0, "cloud_flags"), SWL_CLOUD_ICE_MODEL));
    EXPECT_TRUE(has_flag(shipped.at(1, "cloud_flags"), SWL_CLOUD_ICE_MODEL));
    const std::string header =
        "format,name,phase,profile,thickness_m,thickness_exponent,thickness_factor,top_hpa_min\n";
    const Table own = clouds(
        rows, {{"cloud-types", write_text(scratch("types.csv"),
                                          header + "1,low,ice,1,300,0,1.05,600\n1,rest,liquid,2,4000,0,1.05,\n")}});
    EXPECT_EQ(own.at(0, "cloud_type"), 1);
    EXPECT_EQ(own.at(1, "cloud_type"), 2);
    EXPECT_TRUE(has_flag(own.at(0, "cloud_flags"), SWL_CLOUD_ICE_MODEL));
    EXPECT_NEAR(own.at(1, "cloud_thickness"), 4000, 800);
    const Outcome wrong =
        try_pixels(write_text(scratch("in.csv"), rows),
                   {{"sensor", "olci-a"},
                    {"as", "cloud"},
                    {"cloud-types", write_text(scratch("types.csv"), header + "1,low,steam,1,300,0,1.05,\n")}});
    EXPECT_NE(wrong.message.find("types.csv: line 2"), std::string::npos) << wrong.message;
}

TEST(Cloud, FillAlwaysComesWithAFlagThatSaysWhy) {
    const Values good = modelled_row(700, 15, 0.15f, -1);
    const auto with = [&](const std::map<size_t, double> &changes) {
        Values row = good;
        for (const auto &[column, value] : changes)
            row[column] = value;
        return line_of(row);
    };
    const std::vector<std::pair<std::string, int>> cases = {
        {with({}), 0},
        {with({{0, 85}}), SWL_CLOUD_ANGLES_OUTSIDE},
        {with({{5, -0.2}}), SWL_CLOUD_BAD_RADIANCE},
        {with({{4, INFINITY}, {8, NAN}}), SWL_CLOUD_BAD_RADIANCE},
        {with({{6, NAN}}), SWL_CLOUD_DOUBTFUL_INPUT},
        {with({{4, NAN}}), SWL_CLOUD_DOUBTFUL_INPUT},
        {with({{5, 0.02}, {6, 0.02}, {7, 0.1}}), SWL_CLOUD_TABLE_EDGE | SWL_CLOUD_POOR_FIT},
        {with({{0, 120}}), SWL_FLAG_OTHER_CLASS},
        {with({{1, NAN}}), SWL_FLAG_OTHER_CLASS}};
    for (const auto &[line, flags] : cases) {
        const Table results = clouds(CLOUD_HEADER + line);
        EXPECT_EQ(static_cast<int>(results.at(0, "cloud_flags")) & ~SWL_CLOUD_MULTILAYER, flags) << line;
        EXPECT_EQ(results.is_fill(0, "ctp"), has_flag(flags, SWL_CLOUD_NO_SOLUTION)) << line;
        if (flags == 0 || flags == SWL_CLOUD_DOUBTFUL_INPUT)
            EXPECT_NEAR(results.at(0, "ctp"), 700, 30) << line;
    }
}

TEST(Cloud, ABrightGroundWidensTheErrorAndIsFlagged) {
    const Table results = clouds(CLOUD_HEADER + ",land,albedo" + line_of(modelled_row(700, 4, 0.1f, 0.02f)) +
                                 ",1,0.02" + line_of(modelled_row(700, 4, 0.1f, 0.6f)) + ",1,0.6");
    EXPECT_FALSE(has_flag(results.at(0, "cloud_flags"), SWL_CLOUD_THIN_ON_BRIGHT));
    EXPECT_TRUE(has_flag(results.at(1, "cloud_flags"), SWL_CLOUD_THIN_ON_BRIGHT));
    EXPECT_NEAR(results.at(0, "ctp"), 700, 2 * results.at(0, "ctp_uncertainty"));
    EXPECT_GT(results.at(1, "ctp_uncertainty"), 2 * results.at(0, "ctp_uncertainty"));
}

TEST(Cloud, WarmAirPutsTheSamePressureHigher) {
    const Table results = clouds(
        CLOUD_HEADER + ",t2m\n40,140,20,100,0.6,0.2,0.326,0.548,0.6,275\n40,140,20,100,0.6,0.2,0.326,0.548,0.6,300\n");
    const auto scale_height_m = [&](size_t row) {
        return results.at(row, "cloud_top_height") / log(1013.25 / results.at(row, "ctp"));
    };
    EXPECT_NEAR(scale_height_m(0), 29.27 * 267, 250);
    EXPECT_NEAR(scale_height_m(1), 29.27 * 291, 250);
}
