// The linear power spectrum without its acoustic peaks, for templates of the BAO and for resummation.
#pragma once

#include <span>
#include <vector>

#include "darkdecay/solution.hpp"

namespace darkdecay {

enum class NoWiggleMethod {
  /// The spectrum over the analytic shape, smoothed with a Gaussian of width 0.25 in ln k (Mead et al. 2021).
  smoothed,
  /// Eisenstein and Hu's (1998) shape, scaled to the spectrum at k = 1e-4/Mpc. It knows nothing of relics'
  /// or products' free streaming.
  analytic,
};

/// In Mpc^3, over the ranges of Solution::power. The field must be a density.
std::vector<double> power_without_wiggles(const Solution& solution, std::span<const double> k, double z,
                                          Field field = Field::matter,
                                          NoWiggleMethod method = NoWiggleMethod::smoothed);

}  // namespace darkdecay
