// Wigner's functions d^l_mn(beta), by their recurrence in l. Angles fill the vector lanes.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "numerics/simd.hpp"

namespace darkdecay {

/// The functions d^l_mn of one m and n, for l up to a last one. m >= |n|, and m - n is even.
class WignerFamily {
 public:
  WignerFamily() = default;
  WignerFamily(int m, int n, int l_last);

  /// What tabulate() leaves out of the function at that multipole; 0 below the first.
  double scale(int l) const { return std::sqrt(steps_[l].slope / (2 * l + 1)); }

  /// Sets out[j * stride + i] to the function of family i over its scale, at multipoles[j], which increase.
  /// Two families together hide the latency of the recurrence.
  static void tabulate(const std::array<const WignerFamily*, 2>& pair, const Lanes& cosine,
                       std::span<const int> multipoles, Lanes* out, std::size_t stride, InstructionSet set);

 private:
  /// With d_l = scale_l p_l, the recurrence takes two operations:
  /// p_{l+1} = (slope_l cos(beta) - offset_l) p_l - p_{l-1}.
  struct Step {
    double slope = 0, offset = 0;
  };
  template <class V>
  struct Walk;

  int m_ = 0, n_ = 0;
  std::vector<Step> steps_;
};

}  // namespace darkdecay
