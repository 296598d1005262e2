#pragma once

#include <algorithm>

namespace darkdecay {

/// Rises from 0 at `from` to 1 at `to`, with three continuous derivatives.
inline double smooth_step(double x, double from, double to) {
  const double t = std::clamp((x - from) / (to - from), 0.0, 1.0);
  return std::min(1.0, t * t * t * t * (35 + t * (-84 + t * (70 - 20 * t))));  // Rounding can pass 1.
}

}  // namespace darkdecay
