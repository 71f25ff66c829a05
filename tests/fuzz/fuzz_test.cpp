#include "support.h"

extern "C" {
#include "targets.h"
}

#include <filesystem>

/* Seeds must be accepted, or the fuzzer would never get far. The other files once crashed a parser. */
TEST(Fuzz, SeedsPassAndFindingsDoNoHarm) {
    size_t files = 0;
    for (const auto &target : std::filesystem::directory_iterator(SWL_SOURCE_FOLDER "/tests/fuzz/corpus"))
        for (const auto &file : std::filesystem::directory_iterator(target)) {
            const std::string bytes = read_text(file.path());
            const bool accepted = fuzz_one(target.path().filename().c_str(), scratch("").c_str(),
                                           reinterpret_cast<const uint8_t *>(bytes.data()), bytes.size());
            EXPECT_TRUE(accepted || !file.path().filename().string().starts_with("seed")) << file;
            files++;
        }
    EXPECT_GE(files, 18U);
}
