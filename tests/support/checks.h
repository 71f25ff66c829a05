/* Statistics and comparisons that throw on NaN and on having nothing to compare, so that neither can pass a test. */
#pragma once
#include <cmath>
#include <string>
#include <vector>

using Values = std::vector<double>;

double number(double value);
double largest(const Values &values);
double median(Values values);
double mean(const Values &values);
/* For images, in which NaN is fill. It must lie in the same places, and not everywhere. */
bool identical(const Values &a, const Values &b);
/* Of the pixels with a value in either image, the share that has none in the other or is beyond its tolerance. */
double share_apart(const Values &a, const Values &b, const Values &tolerances);

/* Prints a figure that the docs quote. */
double figure(const std::string &what, double value);
/* An expected failure: prints a figure that lies above its target. It fails if the target is met, since it should then
 * be an ordinary check, and if the figure has grown beyond `at_worst`. */
void known_miss(const std::string &what, double value, double target, double at_worst);

/* These drop NaN. */
#pragma GCC poison fmax fmin fmaxf fminf
