/* What the CUDA back end does when something is wrong, and whether the double would notice. */
#include "cuda_support.h"

#include "state.h"

#include <filesystem>

static std::string selftest(swl_status expected) {
    char *text = nullptr;
    swl_error error;
    EXPECT_EQ(swl_selftest(nullptr, &text, &error), expected);
    std::string said = text ? text : error.message;
    free(text);
    return said;
}

TEST_F(Cuda, AFailedCallIsAClearErrorWithNoLeakAndNoFile) {
    for (const char *cublas : {"off", "on"}) {
        const TrustedGpu gpu(on_the_gpu({{"window", "0,0,48,4"}, {"products", "water"}, {"cublas", cublas}}));
        Outcome outcome = {SWL_ERROR_DEVICE, "", "", ""};
        long failing = 0;
        /* The first to be ignored belongs to the clean-up, after the work is done. */
        for (;; failing++) {
            cuda_double::reset({.failing_call = failing});
            if ((outcome = gpu.attempt(small_granule())).status == SWL_OK)
                break;
            ASSERT_EQ(outcome.status, SWL_ERROR_DEVICE) << failing;
            ASSERT_NE(outcome.message.find("fail"), std::string::npos) << outcome.message;
            ASSERT_TRUE(std::filesystem::is_empty(std::filesystem::path(outcome.output).parent_path()))
                << outcome.message;
            ASSERT_EQ(cuda_double::live_objects(), 0U) << outcome.message;
        }
        EXPECT_EQ(figure("calls made to fail", static_cast<double>(failing)), counts().calls - 1);
    }
}

static bool is_wrong(const Outcome &outcome, const std::string &cpu) {
    try {
        return outcome.status != SWL_OK || worst_share_apart("planted", cpu, outcome.output) > MOST_SHARE_APART;
    } catch (const std::runtime_error &) {
        return true;
    }
}

TEST_F(Cuda, PlantedFaultsAreCaught) {
    const std::string cpu = swath(small_granule(), on_the_gpu({{"device", "cpu"}}));
    const std::map<std::string, std::vector<Fault>> by_use_of_cublas = {
        {"off",
         {Fault::none, Fault::no_wait_for_event, Fault::no_wait_for_tables, Fault::no_half_texel, Fault::no_graph_edges,
          Fault::no_zeros_in_graph, Fault::wide_blocks, Fault::plane_distance, Fault::skipped_nets}},
        {"on", {Fault::none, Fault::host_pointer, Fault::leading_dimension, Fault::no_math_mode}}};
    for (const auto &[cublas, faults] : by_use_of_cublas)
        for (const Fault fault : faults) {
            cuda_double::reset({.tf32_override = true, .ptx = nvcc_ptx(), .fault = fault});
            const Outcome outcome = TrustedGpu(on_the_gpu({{"cublas", cublas}})).attempt(small_granule());
            printf("[  FAULT   ] %d: %s\n", static_cast<int>(fault), outcome.message.c_str());
            EXPECT_EQ(is_wrong(outcome, cpu), fault != Fault::none) << static_cast<int>(fault);
        }
}

/* The seed, the ranges and the hash are those of a program that pantheonsim (2026) ran on an RTX 3060. */
TEST_F(Cuda, TheDoubleFiltersAsARealCardDoes) {
    uint32_t seed = 12345;
    const auto uniform = [&](float low, float high) {
        seed = seed * 1664525 + 1013904223;
        return low + (high - low) * static_cast<float>(seed >> 8) / (1 << 24);
    };
    for (int earlier = 0; earlier < 13684; earlier++)
        uniform(0, 1);
    cudaArray array = {{4, 3, 5}, {}};
    while (array.texels.size() < 60)
        array.texels.push_back({uniform(-5, 5), 0, 0, 0});
    cuda_double::State &state = cuda_double::state();
    state.textures[1] = &array;
    state.objects[&array] = state.running_device;
    uint64_t hash = 1469598103934665603;
    for (int point = 0; point < 1024; point++) {
        const float x = uniform(-1, 5), y = uniform(-1, 4), z = uniform(-1, 6);
        const auto bits = std::bit_cast<uint32_t>(double_sample_texture(1, x, y, z).x);
        for (int byte = 0; byte < 4; byte++)
            hash = (hash ^ (bits >> 8 * byte & 255)) * 1099511628211;
    }
    state.textures.clear();
    state.objects.clear();
    EXPECT_EQ(hash, 0xE6437429B3648715);
}

TEST_F(Cuda, SelftestPassesASoundDeviceOnly) {
    const std::string said = selftest(SWL_OK);
    printf("%s", said.c_str());
    EXPECT_TRUE(said.starts_with("GPU 0, test double: 257 texture weights between two nodes, off by at most 1."));
    EXPECT_NE(said.find("from cuBLAS's"), std::string::npos);
    EXPECT_TRUE(said.ends_with("passed\n"));
    for (const Fault fault : {Fault::no_half_texel, Fault::shallow_textures}) {
        cuda_double::reset({.fault = fault});
        EXPECT_TRUE(selftest(SWL_ERROR_DEVICE).starts_with("the GPU fails its self-test: its texture weights"));
    }
}

TEST_F(Cuda, AGpuIsTrustedOnlyAfterAShortTest) {
    EXPECT_EQ(try_swath(small_granule(), on_the_gpu({{"device", "auto"}})).notices,
              "granule.SEN3: the shipped gains are off: --calibration is none\n");
    cuda_double::reset({.tf32_override = true, .fault = Fault::no_math_mode});
    EXPECT_TRUE(try_swath(small_granule(), through_cublas({{"device", "auto"}}))
                    .notices.starts_with("using the CPU (the GPU fails its self-test"));
    EXPECT_TRUE(
        try_swath(small_granule(), through_cublas()).message.starts_with("--device cuda: the GPU fails its self-test"));
}

TEST_F(Cuda, CublasStandsInForAFusedKernelThatFailsTheTest) {
    const std::string asked_for = swath(small_granule(), on_the_gpu({{"cublas", "on"}}));
    cuda_double::reset({.fault = Fault::skipped_nets});
    const Outcome outcome = try_swath(small_granule(), on_the_gpu());
    EXPECT_TRUE(outcome.notices.starts_with("using cuBLAS in place of the fused water kernel")) << outcome.message;
    expect_identical(asked_for, outcome.output);
}

TEST_F(Cuda, CublasTakesItsMemoryBeforeTheFirstTile) {
    const Settings settings = on_the_gpu({{"cublas", "on"}, {"products", "water"}, {"tile-rows", "20"}});
    size_t needed;
    {
        const TrustedGpu roomy(settings);
        roomy.product(small_granule());
        needed = cuda_double::used_device_bytes();
    }
    cuda_double::reset({.device_bytes = needed - 1});
    EXPECT_EQ(TrustedGpu(settings).attempt(small_granule()).message, "");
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
    cuda_double::reset({.driver_version = 11040});
    EXPECT_TRUE(try_swath(granule, {{"device", "cuda"}})
                    .message.starts_with(
                        "--device cuda: no usable GPU: the driver supports CUDA 11.4, and this build needs 1"));
}
