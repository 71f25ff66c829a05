#include <algorithm>
#include <gtest/gtest.h>
#include <numeric>

#include "checks.h"

double number(double value) {
    if (!std::isfinite(value))
        throw std::runtime_error("a value is " + std::to_string(value));
    return value;
}

static const Values &numbers(const Values &values) {
    if (values.empty())
        throw std::runtime_error("there are no values");
    std::for_each(values.begin(), values.end(), number);
    return values;
}

double largest(const Values &values) {
    return std::ranges::max(numbers(values));
}

double median(Values values) {
    numbers(values);
    std::sort(values.begin(), values.end());
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

double mean(const Values &values) {
    return std::accumulate(numbers(values).begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double share_apart(const Values &a, const Values &b, const Values &tolerances) {
    if (a.size() != b.size())
        throw std::runtime_error("the images differ in size");
    double compared = 0, apart = 0;
    for (size_t i = 0; i < a.size(); i++) {
        if (std::isnan(a[i]) && std::isnan(b[i]))
            continue;
        compared++;
        apart += !(fabs(a[i] - b[i]) <= tolerances[i]);
    }
    if (compared == 0)
        throw std::runtime_error("both images are empty");
    return apart / compared;
}

bool identical(const Values &a, const Values &b) {
    return share_apart(a, b, Values(a.size())) == 0;
}

double figure(const std::string &what, double value) {
    printf("[  FIGURE  ] %s: %.4g\n", what.c_str(), value);
    return number(value);
}

void known_miss(const std::string &what, double value, double target, double at_worst) {
    printf("[  XFAIL   ] %s: %.4g, where the target is %.4g\n", what.c_str(), value, target);
    EXPECT_GT(number(value), number(target)) << what << " now meets its target";
    EXPECT_LE(value, at_worst) << what << " has got worse";
}
