/* The CUDA back end's results, against the CPU's and against its own under other schedules. */
#include "cuda_support.h"

#include <hdf5.h>
#include <thread>

static double share_unlike_the_cpu(const std::string &label, const std::string &input, Settings settings) {
    const std::string cpu = swath(input, settings);
    settings["device"] = "cuda";
    cuda_double::reset();
    const double share = worst_share_apart(label, cpu, swath(input, settings));
    EXPECT_GT(counts().texture_fetches, 0U);
    EXPECT_EQ(counts().matrix_products > 0, settings.count("nets") > 0);
    return share;
}

static void expect_like_the_cpu(const std::string &label, const std::string &input, const Settings &settings) {
    EXPECT_LE(share_unlike_the_cpu(label, input, settings), MOST_SHARE_APART);
}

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
    const double france = share_unlike_the_cpu(
        "France", reference("l1b/data/meris-rr-france-alps/*.dim"),
        {{"nets", reference("nets/data/atbd2011")}, {"window", SANITIZED ? "60,200,300,60" : "0,0,501,501"}});
    /* Four of its 1851 aerosol heights are apart: one on the threshold of thickness, and three between two models. */
    if (SANITIZED)
        EXPECT_LE(france, MOST_SHARE_APART);
    else
        known_miss("France: share apart", france, MOST_SHARE_APART, 0.0022);
}

TEST_F(Cuda, TheFusedKernelMatchesTheCpuAndCublasInEveryResult) {
    const std::string granule = simulated({{"size", "70,40"}, {"cloud-cover", "0.2"}});
    const Settings settings = on_the_gpu({{"diagnostics", "on"}});
    const TrustedGpu gpu(settings);
    const std::string fused = gpu.product(granule);
    EXPECT_EQ(counts().matrix_products, 0U);
    const std::string by_cublas = gpu.product(granule, {{"cublas", "on"}}),
                      cpu = gpu.product(granule, {{"device", "cpu"}});
    EXPECT_GT(counts().matrix_products, 0U);
    int compared = 0;
    for (const std::string &name : image_names(fused)) {
        const swl_quantity *quantity = swl_quantity_of_result(name.c_str());
        if (!quantity || quantity->product != SWL_PRODUCT_WATER)
            continue;
        const Values values = image(fused, name);
        Values allowed;
        for (const double value : values)
            allowed.push_back(quantity->meanings ? 0 : 1.1 * quantity->step + 1e-3 * fabs(value));
        for (const std::string &other : {by_cublas, cpu})
            EXPECT_LE(share_apart(values, image(other, name), allowed), MOST_SHARE_APART) << name;
        compared++;
    }
    EXPECT_GT(compared, 100);
}

TEST_F(Cuda, SchedulesThreadsTilesAndDevicesChangeNoBit) {
    const std::string granule = simulated({{"size", "120,50"}});
    for (const Settings &settings : {on_the_gpu({{"diagnostics", "on"}}), through_cublas()}) {
        const TrustedGpu gpu(settings);
        cuda_double::reset({.devices = 3});
        const std::string late = gpu.product(granule);
        cuda_double::reset({.devices = 3, .eager = true});
        expect_identical(late, gpu.product(granule, {{"threads", "3"}, {"tile-rows", "7"}, {"gpus", "0,2"}}));
        EXPECT_EQ(counts().launches.size(), 2U);
        EXPECT_EQ(counts().launches.count(1), 0U);
    }
}

/* Long enough for the survey's ring to go round more than once. */
TEST_F(Cuda, TheSurveyOnTheDeviceDoesNotDependOnTilesOrWindows) {
    const std::string granule = simulated({{"size", "24,1400"}, {"cloud-cover", "0.1"}});
    const TrustedGpu gpu(on_the_gpu({{"products", "cloud"}, {"variables", "pixel_flags,surface_albedo"}}));
    cuda_double::reset({.devices = 2});
    const std::string whole = gpu.product(granule, {{"tile-rows", "1400"}});
    expect_identical(whole, gpu.product(granule, {{"tile-rows", "9"}, {"threads", "2"}, {"gpus", "all"}}));
    const Values flags = image(whole, "pixel_flags");
    EXPECT_TRUE(std::ranges::any_of(flags, [](double word) { return has_flag(word, SWL_PIXEL_CLOUD_SHADOW); }));
    EXPECT_TRUE(identical(Values(flags.end() - 24L * 333, flags.end()),
                          image(gpu.product(granule, {{"window", "0,1067,24,333"}}), "pixel_flags")));
}

static std::vector<uint8_t> first_chunk(const std::string &product, const std::string &name) {
    const hid_t file = H5Fopen(product.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT),
                variable = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
    const hsize_t origin[2] = {0, 0};
    hsize_t bytes = 0;
    uint32_t skipped;
    H5Dget_chunk_storage_size(variable, origin, &bytes);
    std::vector<uint8_t> chunk(bytes);
    EXPECT_GE(H5Dread_chunk(variable, H5P_DEFAULT, origin, &skipped, chunk.data()), 0);
    H5Dclose(variable);
    H5Fclose(file);
    return chunk;
}

/* A quick-look makes the host deflate. The tile is large enough for the encoder to sample, and to store in two blocks.
 */
TEST_F(Cuda, DeflatesToTheSameBytesAsTheHost) {
    const std::string granule = simulated({{"size", "420,200"}, {"cloud-cover", "0"}});
    const TrustedGpu gpu(
        on_the_gpu({{"products", "cloud"},
                    {"tile-rows", "200"},
                    {"variables", "pixel_class,pixel_flags,cloud_probability,ctp,sza,rhotoa_8,detector"}}));
    const std::string by_device = gpu.product(granule);
    const size_t deflated_bytes = counts().bytes_down;
    const std::string by_host = gpu.product(granule, {{"quicklook", scratch("look.png")}});
    EXPECT_GT(counts().bytes_down, 3 * deflated_bytes);
    for (const std::string &name : image_names(by_device))
        EXPECT_TRUE(first_chunk(by_device, name) == first_chunk(by_host, name)) << name;
}

TEST_F(Cuda, DecodesAndCountsAsTheHostDoes) {
    NEEDS_REFERENCE();
    const std::string granule = reference("l1b/data/olci-rr-baltic-repacked/*");
    std::map<std::string, std::string> products;
    std::map<std::string, swl_report *> reports;
    for (const std::string device : {"cpu", "cuda"}) {
        const TrustedGpu gpu({{"device", device}, {"products", "cloud"}, {"diagnostics", "on"}, {"tile-rows", "50"}});
        MUST(swl_process_swath, granule.c_str(), (products[device] = scratch("out.nc")).c_str(), gpu.options(),
             &reports[device]);
    }
    for (const char *name : {"detector", "rhotoa_1", "rhotoa_21", "surface_pressure"}) {
        const Values values = image(products["cpu"], name);
        const double allowed = name[0] == 's' ? 0.026 : 1e-6;
        EXPECT_EQ(share_apart(values, image(products["cuda"], name), Values(values.size(), allowed)), 0) << name;
    }
    const Values classes = image(products["cuda"], "pixel_class");
    for (int kind = 0; kind < SWL_CLASSES; kind++)
        EXPECT_EQ(swl_report_pixels(reports["cuda"], static_cast<swl_pixel_class>(kind)),
                  std::ranges::count(classes, kind));
    EXPECT_NEAR(swl_report_converged(reports["cuda"]), swl_report_converged(reports["cpu"]), 5);
    std::string stages;
    double seconds;
    int64_t pixels;
    for (size_t i = 0; const char *name = swl_report_stage(reports["cuda"], i, &seconds, &pixels); i++)
        stages += name;
    EXPECT_NE(stages.find("decodedeflate"), std::string::npos) << stages;
    for (const auto &[device, report] : reports)
        swl_report_destroy(report);
}

TEST_F(Cuda, SwathsThatTakeTurnsEachGetAGpuOfTheirOwn) {
    cuda_double::reset({.devices = 2});
    const TrustedGpu gpu(on_the_gpu({{"gpus", "all"}, {"take-turns", "on"}, {"threads", "2"}, {"tile-rows", "5"}}));
    EXPECT_EQ(swl_options_devices(gpu.options()), 2);
    const std::string first = gpu.product(small_granule()), second = scratch("second.nc"), third = scratch("third.nc");
    EXPECT_EQ(counts().launches.size(), 1U);
    /* The third starts while the second has its turn. */
    std::function<void()> overlap = [&] {
        std::thread([&] {
            EXPECT_EQ(swl_process_swath(small_granule().c_str(), third.c_str(), gpu.options(), nullptr, nullptr),
                      SWL_OK);
        }).join();
    };
    swl_options *own = swl_options_copy(gpu.options());
    swl_options_on_progress(
        own, [](double, void *once) { return std::exchange(*static_cast<std::function<void()> *>(once), [] {})(), 0; },
        &overlap);
    EXPECT_EQ(swl_process_swath(small_granule().c_str(), second.c_str(), own, nullptr, nullptr), SWL_OK);
    swl_options_destroy(own);
    EXPECT_EQ(counts().launches.at(0), 2 * counts().launches.at(1));
    expect_identical(first, second);
    expect_identical(first, third);
}

TEST_F(Cuda, LittleMemoryMeansSmallerTiles) {
    const std::string granule = simulated({{"size", "200,64"}});
    const Settings settings = on_the_gpu({{"products", "cloud"}, {"tile-rows", "64"}});
    const std::string roomy = swath(granule, settings);
    cuda_double::reset({.device_bytes = 4'000'000});
    expect_identical(roomy, TrustedGpu(settings).product(granule));
    EXPECT_GT(counts().graph_launches, 2U);
    cuda_double::reset({.device_bytes = 1000});
    EXPECT_EQ(try_swath(granule, settings).message, "--device cuda: CUDA: cudaMalloc failed: out of memory");
}

TEST_F(Cuda, NvccsPtxMatchesTheCpuUnderBothSchedules) {
    const std::string granule = simulated({{"size", "80,50"}, {"cloud-cover", "0.3"}});
    const TrustedGpu gpu(on_the_gpu({{"diagnostics", "on"}, {"tile-rows", "30"}}));
    cuda_double::reset({.ptx = nvcc_ptx()});
    const std::string late = gpu.product(granule);
    EXPECT_LE(worst_share_apart("PTX", gpu.product(granule, {{"device", "cpu"}}), late), MOST_SHARE_APART);
    cuda_double::reset({.eager = true, .ptx = nvcc_ptx()});
    expect_identical(late, gpu.product(granule));
    EXPECT_LE(worst_share_apart("PTX with cuBLAS", gpu.product(small_granule(), {{"device", "cpu"}}),
                                gpu.product(small_granule(), {{"cublas", "on"}})),
              MOST_SHARE_APART);
    MUST(swl_check_gpu_textures, gpu.options(), nullptr);
    swl_options meris = *gpu.options();
    meris.products = SWL_PRODUCT_WATER;
    MUST(swl_check_gpu_on_pixels, &meris, swl_sensor_with("meris"), 64, SWL_BY_CPU, nullptr);
#define KERNEL(name, kind) EXPECT_TRUE(counts().work.count("swl_" #name "_kernel")) << #name;
#include "kernels.def"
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
