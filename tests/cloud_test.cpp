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
        if (name == "olci")
            EXPECT_GT(figure("share of 36 two-layer rows flagged", mean(multilayer[2])),
                      3 * figure("share of 720 others flagged", mean(multilayer[1])));
        EXPECT_LT(figure(name + " median pressure error, hPa", median(pressure_errors["all"])), 40);
        EXPECT_LT(figure(name + " median optical thickness error", median(thickness_errors)), 0.15);
        EXPECT_NEAR(figure(name + " share within the uncertainty", covered / 636), 0.7, 0.15);
    }
}

TEST(Cloud, FillAlwaysComesWithAFlagThatSaysWhy) {
    const Table results(pixels(write_text(scratch("in.csv"), "sza,saa,vza,vaa,rho_12,rho_13,rho_14,rho_15,rho_16\n"
                                                             "40,140,20,100,0.6,0.2,0.326,0.548,0.6\n"
                                                             "85,140,20,100,0.6,0.2,0.326,0.548,0.6\n"
                                                             "40,140,20,100,0.6,-0.2,0.326,0.548,0.6\n"
                                                             "40,140,20,100,inf,0.2,0.326,0.548,\n"
                                                             "40,140,20,100,0.6,0.2,nan,0.548,0.6\n"
                                                             "40,140,20,100,,0.2,0.326,0.548,0.6\n"
                                                             "40,140,20,100,0.6,0.02,0.59,0.1,0.6\n"
                                                             "120,140,20,100,0.6,0.2,0.326,0.548,0.6\n"
                                                             "40,,20,100,0.6,0.2,0.326,0.548,0.6\n"),
                               {{"sensor", "olci-a"}, {"as", "cloud"}, {"calibration", "none"}}));
    const Values flags = {0, 4, 2, 2, 64, 64, 48, 1, 1};
    for (size_t row = 0; row < flags.size(); row++) {
        EXPECT_EQ(results.at(row, "cloud_flags"), flags[row]) << row;
        EXPECT_EQ(std::isnan(results.at(row, "ctp")), (static_cast<int>(flags[row]) & 7) != 0) << row;
    }
    EXPECT_NEAR(results.at(4, "ctp"), results.at(0, "ctp"), 30);
}

TEST(Cloud, RecoversASimulatedGranule) {
    const std::string granule = simulated({{"size", "300,200"}}), product = swath(granule, {{"calibration", "none"}});
    const Values classes = image(product, "pixel_class"), true_classes = image(granule + "/truth.nc", "pixel_class");
    const Values ctp = image(product, "ctp"), true_ctp = image(granule + "/truth.nc", "ctp");
    Values errors;
    double agreeing = 0;
    for (size_t i = 0; i < ctp.size(); i++) {
        agreeing += classes[i] == true_classes[i];
        if (!std::isnan(true_ctp[i]))
            errors.push_back(fabs(ctp[i] - true_ctp[i]));
    }
    EXPECT_GT(agreeing / static_cast<double>(ctp.size()), 0.97);
    EXPECT_LT(median(errors), 15);
}

namespace {

const std::string CLOUD_HEADER = "sza,saa,vza,vaa,rho_12,rho_13,rho_14,rho_15,rho_16";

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

TEST(Cloud, ABrightGroundWidensTheErrorAndIsFlagged) {
    const Table results = clouds(
        CLOUD_HEADER +
        ",land,albedo\n40,140,20,100,0.55,0.18,0.3,0.5,0.55,1,0.02\n40,140,20,100,0.55,0.18,0.3,0.5,0.55,1,0.52\n");
    EXPECT_FALSE(has_flag(results.at(0, "cloud_flags"), SWL_CLOUD_THIN_ON_BRIGHT));
    EXPECT_TRUE(has_flag(results.at(1, "cloud_flags"), SWL_CLOUD_THIN_ON_BRIGHT));
    EXPECT_LT(results.at(1, "ctp"), results.at(0, "ctp"));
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
