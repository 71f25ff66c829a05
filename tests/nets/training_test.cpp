#include "support.h"

#include <filesystem>
#include <random>

namespace {

std::string train(const Settings &settings, const std::string &output) {
    const std::unique_ptr<swl_options, void (*)(swl_options *)> options(swl_options_create(), swl_options_destroy);
    for (const auto &[name, value] : settings)
        MUST(swl_options_set, options.get(), name.c_str(), value.c_str());
    MUST(swl_train, reference(".").c_str(), output.c_str(), options.get());
    return output;
}

} // namespace

TEST(Learner, LearnsAFunctionOfNearlyCollinearInputsAndSurvivesItsFile) {
    const size_t rows = 4000;
    std::mt19937 random(6);
    std::uniform_real_distribution<float> share(-1, 1);
    std::vector<float> inputs, targets, answers(2 * rows), again(2 * rows);
    for (size_t row = 0; row < rows; row++) {
        const float a = share(random), b = share(random);
        inputs.insert(inputs.end(), {1000 + 40 * a, a + 0.02f * b});
        targets.insert(targets.end(), {sinf(2 * a) + b, 5 + a * b});
    }
    Arena arena;
    const swl_training_task task = {
        {inputs.data(), rows, 2}, {targets.data(), rows, 2}, {12, 12}, nullptr, 0.1f, 1000000, 1};
    swl_net net, twin, reread;
    MUST(swl_learn, &arena, &task, &net);
    MUST(swl_learn, &arena, &task, &twin);
    EXPECT_EQ(memcmp(net.layers[1].weights, twin.layers[1].weights, 144 * sizeof(float)), 0)
        << "the seed decides everything";
    const std::string path = scratch("a.net");
    MUST(swl_net_write, &net, "a test", path.c_str());
    MUST(swl_net_read, &arena, path.c_str(), &reread);
    const swl_matrix first = {answers.data(), rows, 2}, second = {again.data(), rows, 2};
    MUST(swl_net_apply, &net, &task.inputs, &first);
    MUST(swl_net_apply, &reread, &task.inputs, &second);
    Values errors;
    for (size_t i = 0; i < answers.size(); i++) {
        errors.push_back(fabsf(answers[i] - targets[i]));
        ASSERT_NEAR(again[i], answers[i], 1e-3);
    }
    EXPECT_LT(median(errors), 0.02);
}

TEST(WaterTable, FollowsTheKnownLawOfClearWater) {
    Arena arena;
    auto *table = SWL_NEW(&arena, swl_water_table, 1);
    MUST(swl_water_table_build, table);
    const swl_water_slice slice = swl_water_slice_at(table, 30, 0, 90), oblique = swl_water_slice_at(table, 60, 55, 0);
    /* Below the surface rrs is about 0.095 u + 0.08 u^2, and about 0.54 of it gets out. */
    for (const double u : {0.01, 0.05, 0.2})
        EXPECT_NEAR(swl_water_reflectance(&slice, 1 - u, 0.3 * u, 0.7 * u) / (SWL_PI * 0.54 * u * (0.095 + 0.08 * u)),
                    1.05, 0.2)
            << u;
    EXPECT_GT(swl_water_reflectance(&oblique, 0.95, 0.015, 0.035),
              1.05 * swl_water_reflectance(&slice, 0.95, 0.015, 0.035));
}

TEST(Atmospheres, InterpolationFromTheNodesKeepsRayleighThickness) {
    for (int nm = 400; nm <= 1020; nm += 5) {
        double weights[SWL_WAVELENGTH_NODES], logarithm = 0;
        swl_node_weights(nm, weights);
        for (int node = 0; node < SWL_WAVELENGTH_NODES; node++)
            logarithm += weights[node] * log(swl_rayleigh_optical_thickness(SWL_NODE_NM[node]));
        EXPECT_NEAR(logarithm, log(swl_rayleigh_optical_thickness(nm)), 2e-4) << nm;
    }
}

TEST(Train, WritesARegionalSetThatRuns) {
    NEEDS_REFERENCE();
    const std::string folder =
        train({{"sensor", "meris-rr"}, {"atmospheres", "20"}, {"samples", "8000"}, {"epochs", "100"}, {"chl", "2,20"}},
              scratch("set"));
    EXPECT_FALSE(std::filesystem::exists(folder + "/olci"));
    const Table results(pixels(reference("truth/water_meris.csv"),
                               {{"sensor", "meris-rr"}, {"as", "water"}, {"nets", folder + "/meris"}}));
    Values errors, chlorophyll;
    for (size_t row = 0; row < results.rows(); row++) {
        errors.push_back(fabs(results.at(row, "rhow_5") / results.at(row, "true_rhow_5") - 1));
        chlorophyll.push_back(results.at(row, "chl"));
    }
    EXPECT_LT(median(errors), 0.4);
    EXPECT_GT(median(chlorophyll), 2);
    EXPECT_THROW(train({{"sensor", "meris-rr"}}, folder), std::runtime_error) << "an earlier set is kept";
}
