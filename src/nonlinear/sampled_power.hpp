// Spectra on one fixed grid in ln k, so that their integrals can share tables of windows.
#pragma once

#include <array>
#include <vector>

#include "model/model.hpp"
#include "nonlinear/linear_matter.hpp"

namespace darkdecay {

/// k^3 P(k) / 2 pi^2 from k = 1e-4 to 3e5/Mpc.
struct SampledPower {
  static constexpr double kFirstLnK = -9.2;
  static constexpr double kStep = 0.05;  ///< Resolves the acoustic peaks.
  static constexpr int kSize = 437;

  static constexpr double ln_k(int index) { return kFirstLnK + kStep * index; }

  static const std::array<double, kSize>& wavenumbers();

  /// Of the curvature perturbation.
  explicit SampledPower(const Primordial& primordial);
  SampledPower(const SampledPower& primordial, const DensityTransfer& transfer);

  std::vector<double> values;
};

/// The r.m.s. linear displacement along one axis, in Mpc, of the field smoothed over a sphere or not at all.
double rms_displacement(const SampledPower& power, double radius = 0);

}  // namespace darkdecay
