#include "support.h"

#include <random>

TEST(PixelMath, IsAsGoodAsLibm) {
    std::mt19937 random(4);
    std::uniform_real_distribution<float> wide(-80, 80);
    for (int i = 0; i < 100000; i++) {
        const float x = wide(random), y = wide(random), positive = expf(x);
        ASSERT_NEAR(shim_exp(x) / exp(static_cast<double>(x)), 1, 5e-7) << x;
        ASSERT_NEAR(shim_ln(positive), log(static_cast<double>(positive)), 2e-7 * (1 + fabsf(x))) << x;
        ASSERT_NEAR(shim_atan2(y, x), atan2(static_cast<double>(y), x), 6e-7) << x << " " << y;
    }
}

TEST(PixelMath, KeepsBadValuesBad) {
    EXPECT_TRUE(std::isnan(shim_exp(NAN)));
    EXPECT_TRUE(std::isnan(shim_ln(NAN)));
    EXPECT_TRUE(std::isnan(shim_ln(-1)));
    EXPECT_TRUE(std::isnan(shim_ln(0)));
    EXPECT_EQ(shim_atan2(0, 0), 0);
}

TEST(Atmosphere, IsTheUsStandardOne) {
    EXPECT_NEAR(shim_pressure_at_hpa(1013.25f, 288.15f, 5000), 540.2, 0.1);
    const float sea_level_m = shim_height_m(0, 1013.25f);
    EXPECT_NEAR(shim_height_m(0, 540.2f) - sea_level_m, 5000, 5);
    EXPECT_NEAR(shim_height_m(0, 120.45f) - sea_level_m, 15000, 30);
    /* Isothermal layers: 29.27 m for each kelvin and each e-folding of pressure. */
    EXPECT_NEAR(shim_height_m(10, 500) - shim_height_m(0, 500), 292.7 * log(2), 0.5);
}

TEST(Time, ReadsBothFormsAndNothingElse) {
    EXPECT_EQ(swl_parse_time("2017-12-27T04:27:18.5Z"), 1514348838.5);
    EXPECT_EQ(swl_parse_time("27-DEC-2017 04:27:18.500000"), 1514348838.5);
    EXPECT_TRUE(std::isnan(swl_parse_time("yesterday")));
    EXPECT_STREQ(swl_format_time(1514348838.5).text, "2017-12-27T04:27:18.500000Z");
}

TEST(Sensor, OrbitFollowsFromTime) {
    /* The Baltic scene's manifest says 11901. */
    EXPECT_NEAR(swl_sensor_orbit(swl_sensor_named("olci-a"), swl_parse_time("2018-05-31T09:02:33Z")), 11901, 1);
}
