#include "support.h"

#include <filesystem>

namespace {

const std::string &granule() {
    static const std::string path = simulated({{"size", "700,37"}, {"seed", "5"}, {"cloud-cover", "0.4"}});
    return path;
}

Settings everything(Settings more = {}) {
    static const std::string nets = made_up_nets();
    more.insert({{"nets", nets}, {"diagnostics", "on"}});
    return more;
}

} // namespace

TEST(Pipeline, ThreadsTilesAndWindowsChangeNoBit) {
    const std::string whole = swath(granule(), everything({{"threads", "1"}}));
    const std::string tiled = swath(granule(), everything({{"threads", "5"}, {"tile-rows", "3"}}));
    const std::string window = swath(granule(), everything({{"window", "501,5,171,29"}, {"tile-rows", "7"}}));
    ASSERT_GT(image_names(whole).size(), 100U);
    for (const std::string &name : image_names(whole)) {
        const Values expected = image(whole, name);
        Values cut;
        for (size_t row = 5; row < 34; row++)
            cut.insert(cut.end(), &expected[row * 700 + 501], &expected[row * 700 + 672]);
        EXPECT_TRUE(identical(image(tiled, name), expected)) << name;
        EXPECT_TRUE(identical(image(window, name), cut)) << name;
    }
}

TEST(Pipeline, AWindowFeelsAllThatIsNearIt) {
    const std::string tall = simulated({{"size", "420,420"}, {"seed", "3"}, {"cloud-cover", "0.3"}});
    const std::string whole = swath(tall, {{"products", "cloud"}}),
                      window = swath(tall, {{"products", "cloud"}, {"window", "181,187,53,41"}, {"tile-rows", "1"}});
    for (const std::string &name : image_names(whole)) {
        const Values expected = image(whole, name);
        Values cut;
        for (size_t row = 187; row < 228; row++)
            cut.insert(cut.end(), &expected[row * 420 + 181], &expected[row * 420 + 234]);
        EXPECT_TRUE(identical(image(window, name), cut)) << name;
    }
    const Values flags = image(window, "pixel_flags");
    for (const int flag : {SWL_PIXEL_CLOUD_SHADOW, SWL_PIXEL_CLOUD_EDGE})
        EXPECT_GT(std::count_if(flags.begin(), flags.end(), [&](double word) { return has_flag(word, flag); }), 20);
}

TEST(Pipeline, OtherProductsAndDiagnosticsChangeNoBit) {
    const std::string all = swath(granule(), everything());
    for (const char *product : {"cloud", "water", "aerosol"}) {
        const std::string alone = swath(granule(), everything({{"products", product}, {"diagnostics", "off"}}));
        for (const std::string &name : image_names(alone))
            EXPECT_TRUE(identical(image(alone, name), image(all, name))) << name;
    }
}

TEST(Pipeline, InstructionSetsAgree) {
    const std::string portable = swath(granule(), everything({{"instruction-set", "portable"}}));
    for (const char *instruction_set : {"avx2", "avx512"}) {
        const Outcome outcome = try_swath(granule(), everything({{"instruction-set", instruction_set}}));
        if (outcome.status != SWL_OK) {
            EXPECT_EQ(outcome.message, std::string("this processor does not have ") + instruction_set);
            continue;
        }
        for (const auto &[name, tolerance] : std::map<std::string, double>{{"pixel_class", 0},
                                                                           {"ctp", 0.11},
                                                                           {"rhow_3", 1.1e-5},
                                                                           {"tdown_17", 6e-5},
                                                                           {"aot_865", 2.1e-4},
                                                                           {"aerosol_height", 11}}) {
            const Values a = image(portable, name);
            EXPECT_LE(share_apart(a, image(outcome.output, name), Values(a.size(), tolerance)), 1.0 / 2000)
                << instruction_set << " " << name;
        }
    }
}

TEST(Pipeline, TinyGranulesWork) {
    for (const char *size : {"1,1", "2,3", "65,1"})
        EXPECT_GE(
            image(swath(simulated({{"size", size}}), everything({{"quicklook", scratch("a.png")}})), "pixel_class")
                .at(0),
            0)
            << size;
}

TEST(Pipeline, CancellingLeavesNothingBehind) {
    const std::string folder = scratch("");
    swl_options *options = swl_options_create();
    MUST(swl_options_set, options, "device", "cpu");
    MUST(swl_options_set, options, "tile-rows", "2");
    swl_options_on_progress(
        options, [](double fraction, void *) -> int { return fraction > 0.3; }, nullptr);
    EXPECT_EQ(swl_process_swath(granule().c_str(), (folder + "out.nc").c_str(), options, nullptr, nullptr),
              SWL_CANCELLED);
    EXPECT_TRUE(std::filesystem::is_empty(folder));
    swl_options_destroy(options);
}

TEST(Pipeline, ReportCountsThePixels) {
    const std::string output = scratch("out.nc");
    swl_report *report = nullptr;
    MUST(swl_process_swath, granule().c_str(), output.c_str(), nullptr, &report);
    const Values classes = image(output, "pixel_class");
    for (const swl_pixel_class kind :
         {SWL_CLASS_INVALID, SWL_CLASS_CLOUD, SWL_CLASS_WATER, SWL_CLASS_LAND, SWL_CLASS_SNOW})
        EXPECT_EQ(swl_report_pixels(report, kind), std::count(classes.begin(), classes.end(), kind));
    EXPECT_GT(swl_report_converged(report), swl_report_pixels(report, SWL_CLASS_CLOUD) * 99 / 100);
    swl_report_destroy(report);
}

TEST(Pipeline, GainsScaleReflectance) {
    const std::string gains = write_text(scratch("gains.csv"), "band,gain\n3,0.98\n");
    const std::string plain = swath(granule(), everything()),
                      gained = swath(granule(), everything({{"calibration", gains}}));
    EXPECT_NEAR(image(gained, "rhotoa_3")[600] / image(plain, "rhotoa_3")[600], 0.98, 1e-6);
    EXPECT_TRUE(identical(image(gained, "rhotoa_4"), image(plain, "rhotoa_4")));
}

TEST(Pipeline, PixelsInMemoryGiveWhatAFileGives) {
    const std::map<std::string, double> pixel = {{"sza", 40},     {"saa", 140},     {"vza", 20},     {"vaa", 100},
                                                 {"rho_10", 0.6}, {"rho_11", 0.22}, {"rho_12", 0.61}};
    const Settings settings = {{"sensor", "meris-rr"}, {"as", "cloud"}};
    swl_table *table = swl_table_create(1), *results = nullptr;
    std::string header, row;
    for (const auto &[name, value] : pixel) {
        MUST(swl_table_set, table, name.c_str(), &value);
        header += (header.empty() ? "" : ",") + name;
        row += (row.empty() ? "\n" : ",") + std::to_string(value);
    }
    MUST(swl_process_table, table, options_of(settings).get(), &results);
    EXPECT_NEAR(swl_table_get(results, "ctp")[0],
                Table(pixels(write_text(scratch("in.csv"), header + row), settings)).at(0, "ctp"), 1e-3);
    EXPECT_EQ(swl_table_get(results, "nothing"), nullptr);
    swl_table_destroy(results);
    EXPECT_EQ(swl_process_table(table, nullptr, &results, nullptr), SWL_ERROR_USAGE);
    swl_table_destroy(table);
}

TEST(Pipeline, KeptNetsAreReadAgainOnceTheyChange) {
    const std::string granule = simulated({{"size", "16,8"}, {"cloud-cover", "0"}}), nets = made_up_nets();
    const auto options = options_of({{"nets", nets}});
    swl_error error;
    MUST(swl_process_swath, granule.c_str(), scratch("first.nc").c_str(), options.get(), nullptr);
    write_text(nets + "/netset.txt", "nonsense");
    EXPECT_NE(swl_process_swath(granule.c_str(), scratch("second.nc").c_str(), options.get(), nullptr, &error), SWL_OK);
    EXPECT_TRUE(strstr(error.message, "netset.txt")) << error.message;
}
