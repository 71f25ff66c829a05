/* The library is a guest in its caller's process. */
#include "support.h"

#include <cblas.h>
#include <hdf5.h>

namespace {

herr_t count_error(hid_t, void *calls) {
    return ++*static_cast<int *>(calls), 0;
}

} // namespace

TEST(Process, KeepsItsHdf5ErrorHandler) {
    H5E_auto2_t before, after;
    void *context_before, *context_after;
    int calls = 0;
    const std::string granule = simulated({{"size", "16,8"}});
    H5Eget_auto2(H5E_DEFAULT, &before, &context_before);
    H5Eset_auto2(H5E_DEFAULT, count_error, &calls);
    EXPECT_EQ(try_swath(granule, {{"threads", "1"}}).status, SWL_OK);
    EXPECT_EQ(try_swath(write_text(scratch("bad.nc"), "\x89HDF, but no more"), {}).status, SWL_ERROR_INPUT);
    H5Eget_auto2(H5E_DEFAULT, &after, &context_after);
    H5Eset_auto2(H5E_DEFAULT, before, context_before);
    EXPECT_EQ(after, &count_error);
    EXPECT_EQ(context_after, &calls);
    EXPECT_EQ(calls, 0) << "our errors are not the caller's";
}

/* In a process of its own, where ours is the first use of netCDF. */
TEST(Process, CanReadAProductWithNetcdfAndHearNothingFromHdf5) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_EXIT(exit(image(swath(simulated({{"size", "16,8"}})), "pixel_class").size() != 128),
                testing::ExitedWithCode(0), testing::Eq(""));
}

TEST(Process, KeepsItsBlasThreadsEvenDuringTraining) {
    NEEDS_REFERENCE();
    const int before = openblas_get_num_threads();
    int during = 0;
    const auto options = options_of({{"sensor", "meris-rr"}, {"atmospheres", "10"}, {"threads", "1"}});
    swl_options_on_progress(
        options.get(), [](double, void *seen) { return *static_cast<int *>(seen) = openblas_get_num_threads(); },
        &during);
    openblas_set_num_threads(2);
    EXPECT_EQ(swl_train(reference(".").c_str(), scratch("set").c_str(), options.get(), nullptr), SWL_CANCELLED);
    EXPECT_EQ(during, 2);
    EXPECT_EQ(openblas_get_num_threads(), 2);
    openblas_set_num_threads(before);
}
