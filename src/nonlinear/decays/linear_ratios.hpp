// What linear theory says of the decays at one redshift, smoothed over ripples and acoustic peaks.
#pragma once

#include <algorithm>
#include <cmath>

#include "nonlinear/linear_matter.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {

/// The mean densities at one time, over the twin's. Hot relics are left out.
struct MassShares {
  double cold = 1;      ///< What has not decayed.
  double products = 0;  ///< By their rho - 3P.

  double all() const { return cold + products; }
};

/// Functions of ln k, which are constant past the ends of their grid. The CDM stands for the cold matter,
/// since its mean with the baryons, who lag it, moves as the parents go even if the products have no kick.
class LinearRatios {
 public:
  static constexpr double kFirstLnK = -8, kStep = 0.25;
  static constexpr int kNodes = 69;

  LinearRatios(const LinearMatter& model, const LinearMatter& twin, double z, const MassShares& shares);

  /// ln of the cold matter's contrast over the twin's, and its slope.
  double ln_cold(double ln_k) const { return ln_cold_(place(ln_k)); }
  double cold_slope(double ln_k) const { return ln_cold_.derivative(place(ln_k)) / kStep; }
  /// All the matter's contrast over the cold matter's, relative to the twin's.
  double matter_over_cold(double ln_k) const { return std::exp(ln_matter_over_cold_(place(ln_k))); }
  /// The products' contrast over the cold matter's: 1 where they follow it, and 0 where they are smooth.
  double following(double ln_k) const;
  /// k^3 P / 2 pi^2 of the twin's.
  double twin_power(double ln_k) const { return std::exp(ln_twin_power_(place(ln_k))); }

  static double ln_node(int i) { return kFirstLnK + i * kStep; }
  static double place(double ln_k) { return std::clamp((ln_k - kFirstLnK) / kStep, 0.0, kNodes - 1.0); }

 private:
  MassShares shares_;
  UniformCurve ln_cold_, ln_matter_over_cold_, ln_twin_power_;
};

}  // namespace darkdecay
