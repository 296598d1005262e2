// The share of the products' mass that a potential well keeps.
#pragma once

#include "nonlinear/decays/births.hpp"
#include "nonlinear/decays/constants.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {

/// The mean over the kicks' masses of 1 / (1 + x^sharpness), with x the kick over the speed of
/// escape. It is tabulated, so that a spectrum of kicks costs no more than one.
class Retention {
 public:
  Retention(const BirthChannel& channel, const ResponseConstants& constants);

  double operator()(double ln_escape_speed) const;

 private:
  UniformCurve curve_;
};

}  // namespace darkdecay
