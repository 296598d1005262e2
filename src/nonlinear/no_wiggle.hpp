// The linear spectrum without its acoustic peaks: Mead et al. (2021).
#pragma once

#include <vector>

#include "nonlinear/sampled_power.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {

/// A smooth stand-in for the spectrum, up to a factor: Eisenstein and Hu's (1998, eqs. 26-31).
SampledPower broadband_shape(const Cosmology& cosmology, double omega_m, const SampledPower& primordial);

/// The spectrum over that shape is smoothed with a Gaussian in ln k.
class NoWiggle {
 public:
  NoWiggle(const SampledPower& power, const SampledPower& shape);

  /// What the peaks add to k^3 P / 2 pi^2, where that is `linear`. It is 0 outside their range.
  double wiggle(double ln_k, double linear) const;

 private:
  UniformCurve ln_smooth_;
};

}  // namespace darkdecay
