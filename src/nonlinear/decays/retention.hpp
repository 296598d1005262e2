// The share of the products' mass that a potential well keeps.
#pragma once

#include "nonlinear/decays/births.hpp"
#include "nonlinear/decays/constants.hpp"
#include "numerics/simd_waves.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {

/// The mean over the kicks' masses of 1 / (1 + x^sharpness), with x the kick over the speed of
/// escape. It is tabulated, so that a spectrum of kicks costs no more than one.
class Retention {
 public:
  Retention(const BirthChannel& channel, const ResponseConstants& constants);

  template <class V>
  DARKDECAY_INLINE V operator()(const V& ln_escape_speed) const {
    return curve_(clamp((ln_escape_speed - kFirst) * (1 / kStep), 0, kNodes - 1));
  }

 private:
  /// In the logarithm of the speed over c: from 1 m/s to where a product born at a = 1e-9 has cooled.
  static constexpr double kFirst = -19.5, kStep = 0.1;
  static constexpr int kNodes = 400;

  UniformCurve curve_;
};

}  // namespace darkdecay
