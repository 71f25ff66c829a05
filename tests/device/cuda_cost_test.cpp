/* What the CUDA back end costs, as counts. They are the figures behind the model in docs/speed.md. */
#include "cuda_support.h"

extern "C" {
#include "speed_model.h"
}

#include <cuda_runtime_api.h>
#include <set>

TEST_F(Cuda, ATileIsOneGraphAndNeedsNoAllocationAndNoWaitForTheDevice) {
    /* All three runs survey the whole granule. */
    std::vector<cuda_double::Counts> by_tiles;
    for (const char *window : {"0,0,48,5", "0,0,48,10", "0,0,48,20"}) {
        cuda_double::reset();
        TrustedGpu(on_the_gpu({{"tile-rows", "5"}, {"window", window}})).product(small_granule());
        by_tiles.push_back(counts());
    }
    const cuda_double::Counts &one = by_tiles[0], &two = by_tiles[1], &four = by_tiles[2];
    EXPECT_EQ(four.allocations, one.allocations);
    EXPECT_EQ(four.device_waits, one.device_waits);
    EXPECT_EQ(four.launches.at(0) - one.launches.at(0), 3U);
    EXPECT_EQ(four.bytes_up - one.bytes_up, 3 * (two.bytes_up - one.bytes_up));
}

TEST_F(Cuda, TheNextSwathFindsTablesStreamsAndMemoryInPlace) {
    const TrustedGpu gpu(on_the_gpu({{"threads", "9"}, {"tile-rows", "2"}}));
    const std::string first = gpu.product(small_granule());
    EXPECT_EQ(counts().streams, 4U);
    cuda_double::reset();
    expect_identical(first, gpu.product(small_granule()));
    EXPECT_EQ(counts().allocations + counts().textures + counts().streams, 0U);
}

/* Calls depend on the number of tiles, not on their width. These are those of 4865 x 4091 pixels on eight cores. */
TEST_F(Cuda, AGranuleTakesFewCalls) {
    const std::string granule = simulated({{"size", "64,4091"}});
    const Settings settings = on_the_gpu({{"threads", "9"}, {"tile-rows", "107"}});
    cuda_double::reset({.downloads = cuda_double::Downloads::recorded});
    const TrustedGpu gpu(settings);
    gpu.product(granule, {{"window", "0,0,64,107"}});
    cuda_double::reset({.downloads = cuda_double::Downloads::replayed});
    gpu.product(granule);
    cuda_double::reset({.downloads = cuda_double::Downloads::replayed});
    swl_report *report;
    MUST(swl_process_swath, granule.c_str(), scratch("out.nc").c_str(), gpu.options(), &report);
    EXPECT_LE(figure("CUDA calls for a granule", static_cast<double>(counts().calls)), 2000);
    EXPECT_EQ(counts().graph_launches, 39U + 43U);
    int64_t reported;
    EXPECT_STREQ(swl_report_count(report, 0, &reported), "cuda_calls");
    EXPECT_NEAR(reported, counts().calls, 5);
    char *text;
    MUST(swl_describe_gpu, gpu.options(), report, &text);
    for (const char *part :
         {"108 multiprocessors at 1410 MHz", "1555 GB/s", "\nfused_olci ", "modelled ms", "\ndownload: "})
        EXPECT_TRUE(strstr(text, part)) << part << " is not in " << text;
    free(text);
    swl_report_destroy(report);
}

static double multiply_adds_of_the_default_nets() {
    Arena arena;
    double count = 0;
    for (const std::string role : {"air", "scope", "correction", "uncertainty", "constituents"}) {
        swl_net net;
        MUST(swl_net_read, &arena, (SWL_SOURCE_FOLDER "/nets/data/olci/" + role).append("/" + role + ".net").c_str(),
             &net);
        for (int layer = 0; layer < net.layer_count; layer++)
            count += net.layers[layer].inputs * net.layers[layer].outputs;
    }
    return count;
}

TEST_F(Cuda, WorkForEachPixel) {
    const std::map<std::string, std::vector<std::string>> kernels = {
        {"decode", {"decode"}},
        {"survey", {"survey", "keep", "sum", "spread"}},
        {"classify", {"fetch", "estimate", "gather", "settle", "classify"}},
        {"cloud", {"cloud"}},
        {"water", {"fused_olci"}},
        {"grade", {"grade"}},
        {"aerosol", {"aerosol"}},
        {"deflate", {"tally", "shuffle", "count", "code", "measure", "lay_out", "place", "write"}}};
    const std::string granule = simulated({{"size", "129,96"}, {"cloud-cover", "0.4"}});
    cuda_double::reset({.ptx = nvcc_ptx(), .counts_sectors = true});
    const Values classes = image(TrustedGpu(on_the_gpu({{"tile-rows", "96"}})).product(granule), "pixel_class");
    const auto all = static_cast<double>(classes.size());
    for (size_t i = 0; const swl_stage_work *modelled = swl_stage_work_at(i); i++) {
        const std::string name = modelled->name;
        const bool of_water = name == "water" || name == "grade" || name == "aerosol";
        const double pixels =
            of_water || name == "cloud"
                ? static_cast<double>(std::ranges::count(classes, of_water ? SWL_CLASS_WATER : SWL_CLASS_CLOUD))
                : all;
        const auto each = [&](const char *what, size_t cuda_double::Work::*member) {
            double sum = 0;
            for (const std::string &kernel : kernels.at(name))
                sum += static_cast<double>(counts().work.at("swl_" + kernel + "_kernel").*member);
            return figure(name + what, sum / pixels);
        };
        const double instructions = each(" instructions", &cuda_double::Work::instructions),
                     bytes = each(" bytes", &cuda_double::Work::bytes);
        each(" operations", &cuda_double::Work::flops);
        EXPECT_NEAR(instructions, modelled->instructions, 0.15 * modelled->instructions) << name;
        EXPECT_NEAR(each(" fetches", &cuda_double::Work::fetches), modelled->fetches, 0.15 * modelled->fetches) << name;
        EXPECT_NEAR(bytes, modelled->bytes, 0.15 * modelled->bytes) << name;
        if (name != "water")
            continue;
        EXPECT_LE(bytes, 500);
        EXPECT_LE(figure("instructions for each multiply-add", instructions / multiply_adds_of_the_default_nets()), 2);
    }
    EXPECT_LE(figure("bytes down", static_cast<double>(counts().bytes_down) / all), 85);
    /* The survey's bands go up twice. */
    known_miss("bytes up", static_cast<double>(counts().bytes_up) / all, 70, 88);
}

TEST(Ptxas, KernelsDoNotSpillAndKeepToTheirRegisters) {
    const std::map<std::string, int> most_registers = {{"survey", 56},      {"classify", 64}, {"cloud", 232},
                                                       {"ground", 128},     {"aerosol", 168}, {"fused_olci", 168},
                                                       {"fused_meris", 168}};
    const int most_of_the_others = 64;
    size_t kernels = 0;
#define KERNEL(name, kind) kernels++;
#include "kernels.def"
    std::istringstream report(read_text(SWL_NVCC_FOLDER "/report.txt"));
    std::set<int> targets;
    char kernel[32] = "";
    int target = 0, registers, checked = 0;
    for (std::string line; std::getline(report, line);) {
        if (sscanf(line.c_str(), "ptxas info : Compiling entry function 'swl_%31[a-z_]' for 'sm_%d", kernel, &target) ==
            2) {
            kernel[strlen(kernel) - strlen("_kernel")] = '\0';
            targets.insert(target);
        }
        if (line.find("stack frame") != std::string::npos)
            EXPECT_EQ(line, "    0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads") << kernel << target;
        if (sscanf(line.c_str(), "ptxas info : Used %d registers", &registers) == 1) {
            EXPECT_LE(figure(kernel + (" registers, sm_" + std::to_string(target)), registers),
                      most_registers.count(kernel) ? most_registers.at(kernel) : most_of_the_others)
                << kernel;
            checked++;
        }
    }
    EXPECT_EQ(checked, kernels * targets.size());
#if SANITIZED
    EXPECT_EQ(targets, std::set{75});
#else
    EXPECT_EQ(targets, (CUDART_VERSION < 12080 ? std::set{75, 80, 90} : std::set{75, 80, 90, 100, 120}));
#endif
}
