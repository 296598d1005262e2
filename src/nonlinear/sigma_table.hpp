// The r.m.s. linear density contrast in a sphere, against the sphere's comoving radius.
#pragma once

#include <optional>

#include "nonlinear/sampled_power.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {

class SigmaTable {
 public:
  /// The range of ln(R / Mpc): from 6 to 1e19 solar masses.
  static constexpr double kFirstLnR = -8, kLastLnR = 6;

  explicit SigmaTable(const SampledPower& power);

  double ln_sigma(double ln_radius) const { return curve_((ln_radius - kFirstLnR) / kStep); }
  /// dln sigma / dln R
  double slope(double ln_radius) const { return curve_.derivative((ln_radius - kFirstLnR) / kStep) / kStep; }

  /// ln R where sigma has this value; empty if that is outside the table.
  std::optional<double> ln_radius_at(double sigma) const;

 private:
  static constexpr int kStride = 4;  ///< Samples of the spectrum to a step in ln R.
  static constexpr double kStep = kStride * SampledPower::kStep;

  UniformCurve curve_;
};

}  // namespace darkdecay
