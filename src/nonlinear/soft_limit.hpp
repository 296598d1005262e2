// max and min with their corner rounded, so that results stay differentiable in the parameters.
#pragma once

#include <algorithm>
#include <cmath>

namespace darkdecay {

/// Exact where a and b differ by `width` or more, and twice differentiable.
inline double soft_max(double a, double b, double width) {
  const double overlap = std::max(0.0, 1 - std::abs(a - b) / width);
  return std::max(a, b) + width / 6 * overlap * overlap * overlap;
}

inline double soft_min(double a, double b, double width) { return -soft_max(-a, -b, width); }

}  // namespace darkdecay
