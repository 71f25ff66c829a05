#include "support.h"

TEST(Cloud, MeetsTheTruthSets) {
    NEEDS_REFERENCE();
    for (const auto &[name, sensor] : Settings{{"olci", "olci-a"}, {"meris", "meris-rr"}}) {
        const Table results(pixels(reference("truth/cloud_" + name + ".csv"),
                                   {{"sensor", sensor}, {"as", "cloud"}, {"calibration", "none"}}));
        std::map<std::string, Values> pressure_errors;
        Values thickness_errors;
        double covered = 0;
        for (size_t row = 0; row < results.rows(); row++) {
            if (results.at(row, "true_layers") != 1 || results.at(row, "true_cot") < 3)
                continue;
            const double error = fabs(results.at(row, "ctp") - results.at(row, "true_ctp"));
            pressure_errors["all"].push_back(error);
            pressure_errors[results.text(row, "true_phase")].push_back(error);
            thickness_errors.push_back(fabs(results.at(row, "cot") / results.at(row, "true_cot") - 1));
            covered += error < results.at(row, "ctp_uncertainty");
        }
        ASSERT_EQ(thickness_errors.size(), 636U);
        figure(name + " median pressure error of water cloud, hPa", median(pressure_errors["water"]));
        figure(name + " median pressure error of ice cloud, hPa", median(pressure_errors["ice"]));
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
