#pragma once
#include "shim.h"

#include <cmath>
#include <gtest/gtest.h>
#include <map>
#include <string>
#include <vector>

#include "checks.h"

using Settings = std::map<std::string, std::string>;

#define NEEDS_REFERENCE()                                                                                              \
    if (!getenv("SWATHLIGHT_REFERENCE"))                                                                               \
    GTEST_SKIP() << "needs the reference folder: set SWATHLIGHT_REFERENCE"

/* The one path under the reference folder that matches a pattern. */
std::string reference(const std::string &pattern);
/* A new name in a folder that is removed when the tests end. */
std::string scratch(const std::string &name);
std::string read_text(const std::string &path);
std::string write_text(const std::string &path, const std::string &text);

/* Throws with the library's message. */
#define MUST(function, ...)                                                                                            \
    do {                                                                                                               \
        swl_error error_;                                                                                              \
        if (function(__VA_ARGS__, &error_) != SWL_OK)                                                                  \
            throw std::runtime_error(error_.message);                                                                  \
    } while (0)

struct Arena : swl_arena {
    Arena() : swl_arena{} {}
    Arena(const Arena &) = delete;
    ~Arena() { swl_arena_free(this); }
};

class Table {
  public:
    explicit Table(const std::string &path);
    size_t rows() const { return csv_.rows; }
    bool has(const std::string &column) const;
    std::string text(size_t row, const std::string &column) const;
    bool is_fill(size_t row, const std::string &column) const { return text(row, column).empty(); }
    /* Throws unless the cell holds a number. */
    double at(size_t row, const std::string &column) const;

  private:
    Arena arena_;
    swl_csv csv_{};
};

struct Outcome {
    swl_status status;
    std::string message, notices, output;
};

std::unique_ptr<swl_options, void (*)(swl_options *)> options_of(Settings settings);
Outcome try_swath(const std::string &input, const Settings &settings);
Outcome try_pixels(const std::string &input, const Settings &settings);
/* These return the output's path. The device is the CPU unless the settings say otherwise. A product must have a value
 * wherever its flags promise one. */
std::string swath(const std::string &input, const Settings &settings = {});
std::string pixels(const std::string &input, const Settings &settings);
std::string simulated(const Settings &settings);

/* Unpacked, with NaN for fill. */
Values image(const std::string &product, const std::string &name);
std::vector<std::string> image_names(const std::string &product);
inline bool has_flag(double flags, int flag) {
    return (static_cast<int>(number(flags)) & flag) != 0;
}

/* A folder with nets of C2RCC's OLCI layout and seeded random weights. */
std::string made_up_nets();
std::string net_text(const std::vector<int> &planes, double input_low, double input_high, double output_low,
                     double output_high);
const swl_grid *shipped_cloud_grids(const swl_instrument *instrument);
