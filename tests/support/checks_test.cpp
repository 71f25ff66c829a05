#include "support.h"

#include <gtest/gtest-spi.h>

TEST(Checks, RefuseNanAndNothing) {
    for (const Values &bad : {Values{}, {NAN}, {1, NAN, 1}, {NAN, 1, 1}, {1, 1, INFINITY}}) {
        EXPECT_ANY_THROW(largest(bad));
        EXPECT_ANY_THROW(median(bad));
        EXPECT_ANY_THROW(mean(bad));
    }
    EXPECT_ANY_THROW(identical({}, {}));
    EXPECT_ANY_THROW(identical({NAN}, {NAN}));
    EXPECT_FALSE(identical({1, NAN}, {1, 1}));
    EXPECT_EQ(share_apart({1, NAN, 3, NAN}, {1.5, NAN, 3, 4}, {1, 1, 1, 1}), 1.0 / 3);
    EXPECT_ANY_THROW(Table(write_text(scratch("a.csv"), "a,b\n")));
    const Table table(write_text(scratch("a.csv"), "a,b,c\n1,,nan\n"));
    EXPECT_ANY_THROW(table.at(0, "b"));
    EXPECT_ANY_THROW(table.at(0, "c"));
}

TEST(Checks, AKnownMissFailsOnceItIsMetOrWorse) {
    EXPECT_NONFATAL_FAILURE(known_miss("a made-up figure", 1, 2, 3), "now meets");
    EXPECT_NONFATAL_FAILURE(known_miss("a made-up figure", 4, 2, 3), "worse");
}
