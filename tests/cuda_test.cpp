/* The CUDA back end under the test double. docs/back-ends.md derives the tolerances. */
#include "support.h"

#include "double.h"

#include <filesystem>

namespace {

class Cuda : public testing::Test {
    void SetUp() override { cuda_double::reset(); }
    void TearDown() override {
        EXPECT_EQ(cuda_double::live_objects(), 0U);
        cuda_double::reset();
    }
};

void expect_like_the_cpu(const std::string &label, const std::string &input, Settings settings) {
    const std::string cpu = swath(input, settings);
    settings["device"] = "cuda";
    const std::string gpu = swath(input, settings);
    const Values classes = image(cpu, "pixel_class"), gpu_classes = image(gpu, "pixel_class");
    const Values flags = image(cpu, "cloud_flags"), gpu_flags = image(gpu, "cloud_flags");
    /* A pixel on the threshold of a class or a phase can fall either way. */
    std::vector<size_t> comparable;
    for (size_t i = 0; i < classes.size(); i++)
        if (classes[i] == gpu_classes[i] && static_cast<int>(flags[i]) / 128 == static_cast<int>(gpu_flags[i]) / 128)
            comparable.push_back(i);
    EXPECT_LE(
        figure(label + ": pixels of another class or phase", static_cast<double>(classes.size() - comparable.size())),
        classes.size() / 1000.0);

    const auto worst = [&](const std::string &name, double absolute, double relative, const Values &sigma = {}) {
        const Values a = image(cpu, name), b = image(gpu, name);
        double share = 0;
        for (const size_t i : comparable) {
            EXPECT_EQ(std::isnan(a[i]), std::isnan(b[i])) << name << " " << i;
            share = fmax(share,
                         fabs(a[i] - b[i]) / (absolute + relative * fabs(a[i]) + (sigma.empty() ? 0 : 0.2 * sigma[i])));
        }
        return share;
    };
    EXPECT_LE(
        figure(label + ": ctp, worst share of the tolerance", worst("ctp", 1.5, 0, image(cpu, "ctp_uncertainty"))), 1);
    EXPECT_LE(
        figure(label + ": cot, worst share of the tolerance", worst("cot", 0.01, 0.01, image(cpu, "cot_uncertainty"))),
        1);
    for (const std::string &name : image_names(cpu))
        if (name.starts_with("rho") && name != "rhow_uncertainty")
            EXPECT_LE(worst(name, 1.1e-5, 2e-4), 1) << name;
    EXPECT_GT(cuda_double::texture_fetches(), 0U);
    EXPECT_GT(cuda_double::matrix_products(), 0U);
}

} // namespace

TEST_F(Cuda, MatchesTheCpuOnASimulatedGranule) {
    expect_like_the_cpu(
        "simulated", simulated({{"size", "200,90"}}),
        {{"nets", made_up_nets()}, {"diagnostics", "on"}, {"tile-rows", "40"}, {"calibration", "none"}});
}

TEST_F(Cuda, MatchesTheCpuOnRealScenes) {
    NEEDS_REFERENCE();
    const std::string olci = reference("nets/data/c2rcc_olci");
    expect_like_the_cpu("Baltic FR", reference("l1b/data/olci-fr-baltic-repacked/*"),
                        {{"nets", olci}, {"window", "1050,0,500,180"}});
    expect_like_the_cpu("Cadiz", reference("l1b/data/meris-fr-cadiz/*.dim"), {});
    expect_like_the_cpu("West Africa", reference("l1b/data/olci-fr-west-africa-thinned/*"),
                        {{"nets", olci}, {"diagnostics", "on"}});
    expect_like_the_cpu("France", reference("l1b/data/meris-rr-france-alps/*.dim"),
                        {{"nets", reference("nets/data/atbd2011")}});
}

TEST_F(Cuda, SchedulesThreadsAndTilesChangeNoBit) {
    const std::string granule = simulated({{"size", "120,50"}}), nets = made_up_nets();
    const std::string late = swath(granule, {{"device", "cuda"}, {"nets", nets}, {"threads", "1"}});
    cuda_double::reset({.eager = true});
    const std::string eager =
        swath(granule, {{"device", "cuda"}, {"nets", nets}, {"threads", "3"}, {"tile-rows", "11"}});
    for (const std::string &name : image_names(late))
        EXPECT_TRUE(identical(image(late, name), image(eager, name))) << name;
}

TEST_F(Cuda, AFailedCallIsAClearErrorWithNoLeakAndNoFile) {
    const std::string granule = simulated({{"size", "16,8"}, {"cloud-cover", "0"}});
    const Settings settings = {{"device", "cuda"}, {"nets", made_up_nets()}, {"threads", "1"}, {"products", "water"}};
    swath(granule, settings);
    const long calls = cuda_double::calls();
    for (long failing = 0; failing < calls; failing++) {
        cuda_double::reset({.failing_call = failing});
        const Outcome outcome = try_swath(granule, settings);
        ASSERT_EQ(outcome.status, SWL_ERROR_DEVICE) << failing;
        ASSERT_TRUE(std::filesystem::is_empty(std::filesystem::path(outcome.output).parent_path())) << outcome.message;
        ASSERT_EQ(cuda_double::live_objects(), 0U) << outcome.message;
    }
}

TEST_F(Cuda, AutoFallsBackAndCudaRefuses) {
    const std::string granule = simulated({{"size", "16,8"}});
    cuda_double::reset({.has_driver = false});
    const Outcome automatic = try_swath(granule, {{"device", "auto"}, {"products", "cloud"}});
    EXPECT_EQ(automatic.status, SWL_OK);
    EXPECT_EQ(automatic.notices, "using the CPU (no usable GPU: no NVIDIA driver is installed)\n");
    cuda_double::reset({.devices = 0});
    EXPECT_EQ(try_swath(granule, {{"device", "cuda"}}).message,
              "--device cuda: no usable GPU: no CUDA-capable device is detected");
}
