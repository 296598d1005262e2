#pragma once

#include <vector>

namespace darkdecay {

/// Nodes from `from` to the first one at or past `to`, with density(x) nodes a unit of x. They are
/// the integer points of a smooth map, so the trapezoid rule on them has weights 1 / density, and they
/// move continuously with the density. `to` may lie below `from`.
template <class Density>
std::vector<double> graded_grid(double from, double to, Density density) {
  const double direction = to > from ? 1 : -1;
  const auto step = [&](double x) { return direction / density(x); };
  std::vector<double> nodes{from};
  for (double x = from; (to - x) * direction > 0;) {
    const double k1 = step(x), k2 = step(x + k1 / 2), k3 = step(x + k2 / 2), k4 = step(x + k3);
    x += (k1 + 2 * k2 + 2 * k3 + k4) / 6;
    nodes.push_back(x);
  }
  return nodes;
}

}  // namespace darkdecay
