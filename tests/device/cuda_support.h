/* For the tests of the CUDA back end under the double. docs/back-ends.md derives the tolerances. */
#pragma once
#include "support.h"

#include "double.h"

#include <algorithm>

using cuda_double::counts;
using cuda_double::Fault;

class Cuda : public testing::Test {
    void SetUp() override { cuda_double::reset(); }
    void TearDown() override {
        EXPECT_EQ(cuda_double::live_objects(), 0U);
        cuda_double::reset();
    }
};

const double MOST_SHARE_APART = 0.002;

std::string nvcc_ptx();
/* The share of pixels beyond the tolerance, for the variable where it is largest. A pixel on the threshold of a class,
 * a cloud type or an aerosol model can fall either way. */
double worst_share_apart(const std::string &label, const std::string &cpu, const std::string &gpu);
void expect_identical(const std::string &a, const std::string &b);
const std::string &small_granule();
/* One thread, and no calibration. */
Settings on_the_gpu(Settings more = {});
/* The same with nets that have no fused kernel. */
Settings through_cublas(Settings more = {});

/* Options that last for several swaths, and skip the short self-test, so that only the swaths are counted. */
class TrustedGpu {
  public:
    explicit TrustedGpu(const Settings &settings);
    Outcome attempt(const std::string &granule, const Settings &changes = {}) const;
    std::string product(const std::string &granule, const Settings &changes = {}) const;
    swl_options *options() const { return options_.get(); }

  private:
    std::unique_ptr<swl_options, void (*)(swl_options *)> options_;
};
