/* The CUDA back end under the test double. docs/back-ends.md derives the tolerances. */
#include "support.h"

#include "double.h"

#include <filesystem>
#include <set>

using cuda_double::counts;
using cuda_double::Fault;

class Cuda : public testing::Test {
    void SetUp() override { cuda_double::reset(); }
    void TearDown() override {
        EXPECT_EQ(cuda_double::live_objects(), 0U);
        cuda_double::reset();
    }
};

namespace {

std::string nvcc_ptx() {
    const std::string one_of_several = read_text(SWL_NVCC_FOLDER "/kernels.compute_75.ptx");
    std::string text = one_of_several.empty() ? read_text(SWL_NVCC_FOLDER "/kernels.ptx") : one_of_several;
    if (text.empty())
        throw std::runtime_error("nvcc left no PTX");
    return text;
}

struct Tolerance {
    std::string name;
    double absolute, relative;
    std::string sigma;
};

/* The share of pixels beyond the tolerance, for the variable where it is largest. A pixel on the threshold of a class,
 * a cloud type or an aerosol model can fall either way. */
double worst_share_apart(const std::string &label, const std::string &cpu, const std::string &gpu) {
    std::vector<Tolerance> tolerances = {{"pixel_class", 0, 0, ""},
                                         {"pixel_flags", 0, 0, ""},
                                         {"cloud_probability", 0.02, 0, ""},
                                         {"water_quality", 0, 0, ""},
                                         {"cloud_type", 0, 0, ""},
                                         {"ctp", 1.5, 0, "ctp_uncertainty"},
                                         {"cot", 0.01, 0.01, "cot_uncertainty"},
                                         {"aot_865", 1e-3, 0.02, ""},
                                         {"aerosol_height", 30, 0, "aerosol_height_uncertainty"}};
    for (const std::string &name : image_names(cpu))
        if (name.starts_with("rhow_") && name != "rhow_uncertainty")
            tolerances.push_back({name, 1.1e-5, 2e-4, ""});
        else if (name == "o2_surface_pressure" || name == "texture_entropy")
            tolerances.push_back({name, name == "texture_entropy" ? 1e-3 : 1.5, 0, ""});
    Values shares;
    for (const Tolerance &t : tolerances) {
        const Values a = image(cpu, t.name);
        Values allowed = t.sigma.empty() ? Values(a.size()) : image(cpu, t.sigma);
        for (size_t i = 0; i < a.size(); i++)
            allowed[i] = t.absolute + t.relative * fabs(a[i]) + 0.2 * allowed[i];
        shares.push_back(share_apart(a, image(gpu, t.name), allowed));
        if (shares.back() > 0)
            figure(label + ", " + t.name + ": share apart", shares.back());
    }
    return figure(label + ": share apart", largest(shares));
}

const double MOST_SHARE_APART = 0.002;

void expect_like_the_cpu(const std::string &label, const std::string &input, Settings settings) {
    const std::string cpu = swath(input, settings);
    settings["device"] = "cuda";
    EXPECT_LE(worst_share_apart(label, cpu, swath(input, settings)), MOST_SHARE_APART);
    EXPECT_GT(counts().texture_fetches, 0U);
    EXPECT_GT(counts().matrix_products, 0U);
}

const std::string &small_granule() {
    static const std::string path = simulated({{"size", "48,20"}, {"cloud-cover", "0.3"}});
    return path;
}

/* Small nets, because each product is of a whole batch. */
Settings on_the_gpu(Settings more = {}) {
    static const std::string nets = made_up_nets();
    more.insert({{"device", "cuda"}, {"nets", nets}, {"threads", "1"}, {"calibration", "none"}});
    return more;
}

void expect_identical(const std::string &a, const std::string &b) {
    for (const std::string &name : image_names(a))
        EXPECT_TRUE(identical(image(a, name), image(b, name))) << name;
}

std::string selftest(swl_status expected) {
    char *text = nullptr;
    swl_error error;
    EXPECT_EQ(swl_selftest(nullptr, &text, &error), expected);
    std::string said = text ? text : error.message;
    free(text);
    return said;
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
                        {{"nets", olci}, {"window", SANITIZED ? "1150,0,200,60" : "1050,0,500,180"}});
    expect_like_the_cpu("Cadiz", reference("l1b/data/meris-fr-cadiz/*.dim"), {});
    expect_like_the_cpu("West Africa", reference("l1b/data/olci-fr-west-africa-thinned/*"),
                        {{"nets", olci}, {"diagnostics", "on"}});
    expect_like_the_cpu(
        "France", reference("l1b/data/meris-rr-france-alps/*.dim"),
        {{"nets", reference("nets/data/atbd2011")}, {"window", SANITIZED ? "60,200,300,60" : "0,0,501,501"}});
}

TEST_F(Cuda, SchedulesThreadsTilesAndDevicesChangeNoBit) {
    const std::string granule = simulated({{"size", "120,50"}});
    const std::string late = swath(granule, on_the_gpu({{"diagnostics", "on"}}));
    cuda_double::reset({.devices = 3, .eager = true});
    expect_identical(
        late,
        swath(granule, on_the_gpu({{"diagnostics", "on"}, {"threads", "3"}, {"tile-rows", "7"}, {"gpus", "0,2"}})));
    EXPECT_EQ(counts().launches.size(), 2U);
    EXPECT_EQ(counts().launches.count(1), 0U);
}

TEST_F(Cuda, LittleMemoryMeansSmallerTiles) {
    const std::string granule = simulated({{"size", "200,64"}});
    const Settings settings = on_the_gpu({{"products", "cloud"}, {"tile-rows", "64"}});
    const std::string roomy = swath(granule, settings);
    cuda_double::reset({.device_bytes = 3'000'000});
    expect_identical(roomy, swath(granule, settings));
    EXPECT_GT(counts().launches.at(0), 2U);
    cuda_double::reset({.device_bytes = 1000});
    EXPECT_EQ(try_swath(granule, settings).message, "--device cuda: CUDA: cudaMalloc failed: out of memory");
}

TEST_F(Cuda, ATileNeedsNoAllocationAndNoWaitForTheDevice) {
    /* All three runs survey the whole granule. */
    std::vector<cuda_double::Counts> by_tiles;
    for (const char *window : {"0,0,48,5", "0,0,48,10", "0,0,48,20"}) {
        cuda_double::reset();
        swath(small_granule(), on_the_gpu({{"tile-rows", "5"}, {"window", window}}));
        by_tiles.push_back(counts());
    }
    const cuda_double::Counts &one = by_tiles[0], &two = by_tiles[1], &four = by_tiles[2];
    EXPECT_EQ(four.allocations, one.allocations);
    EXPECT_EQ(four.device_waits, one.device_waits);
    EXPECT_EQ(four.bytes_up - one.bytes_up, 3 * (two.bytes_up - one.bytes_up));
    EXPECT_EQ(four.bytes_down - one.bytes_down, 3 * (two.bytes_down - one.bytes_down));
}

TEST_F(Cuda, AFailedCallIsAClearErrorWithNoLeakAndNoFile) {
    const Settings settings = on_the_gpu({{"window", "0,0,48,4"}, {"products", SANITIZED ? "water" : "water,aerosol"}});
    const std::unique_ptr<swl_options, void (*)(swl_options *)> options = options_of(settings);
    const auto attempt = [&](const std::string &folder, swl_error *error) {
        return swl_process_swath(small_granule().c_str(), (folder + "out.nc").c_str(), options.get(), nullptr, error);
    };
    ASSERT_EQ(attempt(scratch(""), nullptr), SWL_OK);
    ASSERT_GT(counts().matrix_products, 0U);
    /* The last two belong to the clean-up, after the work is done. */
    const long calls = counts().calls - 2;
    figure("calls made to fail", static_cast<double>(calls));
    for (long failing = 0; failing < calls; failing++) {
        cuda_double::reset({.failing_call = failing});
        const std::string folder = scratch("");
        swl_error error;
        ASSERT_EQ(attempt(folder, &error), SWL_ERROR_DEVICE) << failing;
        ASSERT_TRUE(strstr(error.message, "fail")) << error.message;
        ASSERT_TRUE(std::filesystem::is_empty(folder)) << error.message;
        ASSERT_EQ(cuda_double::live_objects(), 0U) << error.message;
    }
}

TEST_F(Cuda, NvccsPtxMatchesTheCpuUnderBothSchedules) {
    const std::string granule = simulated({{"size", "80,50"}, {"cloud-cover", "0.3"}});
    const Settings gpu = on_the_gpu({{"diagnostics", "on"}, {"tile-rows", "50"}});
    Settings settings = gpu;
    settings["device"] = "cpu";
    cuda_double::reset({.ptx = nvcc_ptx()});
    const std::string late = swath(granule, gpu);
    EXPECT_LE(worst_share_apart("PTX", swath(granule, settings), late), MOST_SHARE_APART);
    cuda_double::reset({.eager = true, .ptx = nvcc_ptx()});
    expect_identical(late, swath(granule, gpu));
    swl_texture_probe probe;
    MUST(swl_cuda_probe_textures, 0, &probe);
    EXPECT_EQ(probe.levels, 257);
    EXPECT_EQ(counts().work.size(), 11U);
}

/* The figures behind the model of a GPU's speed in docs/speed.md. */
TEST_F(Cuda, WorkForEachPixel) {
    const std::string granule = simulated({{"size", "257,24"}, {"cloud-cover", "0.4"}});
    cuda_double::reset({.ptx = nvcc_ptx()});
    const Values classes =
        image(swath(granule, {{"device", "cuda"}, {"calibration", "none"}, {"tile-rows", "24"}}), "pixel_class");
    const auto all = static_cast<double>(classes.size());
    for (const auto &[kernel, kind] : std::map<std::string, int>{{"survey", -1},
                                                                 {"gather", -1},
                                                                 {"settle", -1},
                                                                 {"classify", -1},
                                                                 {"cloud", SWL_CLASS_CLOUD},
                                                                 {"water", SWL_CLASS_WATER},
                                                                 {"aerosol", SWL_CLASS_WATER}}) {
        const double pixels = kind < 0 ? all : static_cast<double>(std::count(classes.begin(), classes.end(), kind));
        const cuda_double::Work work = counts().work.at("swl_" + kernel + "_kernel");
        EXPECT_LT(figure(kernel + " instructions", static_cast<double>(work.instructions) / pixels), 60000);
        figure(kernel + " operations", static_cast<double>(work.flops) / pixels);
        figure(kernel + " fetches", static_cast<double>(work.fetches) / pixels);
        figure(kernel + " bytes", static_cast<double>(work.bytes) / pixels);
    }
    /* The survey's bands go up twice, and what it finds comes down and goes up again with a border. */
    known_miss("bytes up", static_cast<double>(counts().bytes_up) / all, 70, 131);
    known_miss("bytes down", static_cast<double>(counts().bytes_down) / all, 85, 129);
}

TEST_F(Cuda, PlantedFaultsAreCaught) {
    const std::string cpu = swath(small_granule(), on_the_gpu({{"device", "cpu"}}));
    for (const Fault fault : {Fault::none, Fault::no_wait_for_event, Fault::no_wait_for_tables, Fault::host_pointer,
                              Fault::no_half_texel, Fault::leading_dimension}) {
        cuda_double::reset({.ptx = nvcc_ptx(), .fault = fault});
        const Outcome outcome = try_swath(small_granule(), on_the_gpu());
        printf("[  FAULT   ] %d: %s\n", static_cast<int>(fault), outcome.message.c_str());
        EXPECT_EQ(outcome.status != SWL_OK || worst_share_apart("planted", cpu, outcome.output) > MOST_SHARE_APART,
                  fault != Fault::none);
    }
}

TEST(Ptxas, KernelsDoNotSpillAndKeepToTheirRegisters) {
    const std::map<std::string, int> most_registers = {
        {"survey", 56}, {"gather", 40}, {"settle", 56},   {"classify", 64},   {"cloud", 232}, {"ground", 128},
        {"grade", 32},  {"water", 64},  {"aerosol", 168}, {"activation", 16}, {"probe", 16}};
    std::istringstream report(read_text(SWL_NVCC_FOLDER "/report.txt"));
    std::set<int> targets;
    char kernel[32] = "";
    int target = 0, registers, checked = 0;
    for (std::string line; std::getline(report, line);) {
        if (sscanf(line.c_str(), "ptxas info : Compiling entry function 'swl_%31[a-z]_kernel' for 'sm_%d", kernel,
                   &target) == 2)
            targets.insert(target);
        if (line.find("stack frame") != std::string::npos)
            EXPECT_EQ(line, "    0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads") << kernel << target;
        if (sscanf(line.c_str(), "ptxas info : Used %d registers", &registers) == 1) {
            EXPECT_LE(figure(kernel + (" registers, sm_" + std::to_string(target)), registers),
                      most_registers.at(kernel));
            checked++;
        }
    }
    EXPECT_EQ(checked, most_registers.size() * targets.size());
#if SANITIZED
    EXPECT_EQ(targets, std::set{75});
#else
    EXPECT_EQ(targets, (std::set{75, 80, 90}));
#endif
}

TEST_F(Cuda, SelftestPassesASoundDeviceOnly) {
    const std::string said = selftest(SWL_OK);
    printf("%s", said.c_str());
    EXPECT_TRUE(said.starts_with("GPU 0, test double: 257 texture weights between two nodes, off by at most 1/512"));
    EXPECT_TRUE(said.ends_with("passed\n"));
    cuda_double::reset({.fault = Fault::no_half_texel});
    EXPECT_TRUE(selftest(SWL_ERROR_DEVICE).starts_with("the GPU fails its self-test"));
}

TEST_F(Cuda, AutoTrustsAGpuOnlyAfterAShortTest) {
    EXPECT_EQ(try_swath(small_granule(), on_the_gpu({{"device", "auto"}})).notices,
              "granule.SEN3: the shipped gains are off: --calibration is none\n");
    cuda_double::reset({.fault = Fault::no_half_texel});
    EXPECT_TRUE(try_swath(small_granule(), on_the_gpu({{"device", "auto"}}))
                    .notices.starts_with("using the CPU (the GPU fails its self-test"));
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

TEST_F(Cuda, ASensorWithSeveralViewsPassesTheShortTestAndMatchesTheCpu) {
    const std::string path = scratch("parasol.h5");
    int file, group, variable, axes[3];
    const std::map<std::string, std::map<std::string, float>> groups = {
        {"Geolocation_Fields", {{"Latitude", 10}, {"Longitude", -30}, {"land_sea_flag", 0}}},
        {"Data_Fields", {{"cloud_indicator", 0}, {"Nviews", 3}}},
        {"Data_Directional_Fields",
         {{"thetas", 60}, {"thetav", 21}, {"phi", 30}, {"I763NP", 0.028f}, {"I765NP", 0.039f}, {"I865P", 0.039f}}}};
    nc_create(path.c_str(), NC_NETCDF4, &file);
    for (int axis = 0; axis < 3; axis++)
        nc_def_dim(file, std::string(1, "yxv"[axis]).c_str(), 5, &axes[axis]);
    for (const auto &[name, fields] : groups) {
        nc_def_grp(file, name.c_str(), &group);
        for (const auto &[field, value] : fields) {
            nc_def_var(group, field.c_str(), NC_FLOAT, name == "Data_Directional_Fields" ? 3 : 2, axes, &variable);
            nc_put_var_float(group, variable, std::vector<float>(125, value).data());
        }
    }
    ASSERT_EQ(nc_close(file), NC_NOERR);
    const Outcome automatic = try_swath(path, {{"device", "auto"}, {"tile-rows", "2"}});
    EXPECT_EQ(automatic.notices.find("using the CPU"), std::string::npos) << automatic.notices;
    EXPECT_EQ(share_apart(image(swath(path), "aot_865"), image(automatic.output, "aot_865"), Values(25, 1e-3)), 0);
}
