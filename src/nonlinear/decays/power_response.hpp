// The decays' response R(k): the nonlinear power over the stable twin's, at one redshift.
//
// Both universes get the same halo model, a term for the web and one for the haloes. R is their ratio, in
// which most of the model's own error cancels.
#pragma once

#include <cstddef>

#include "nonlinear/decays/halo_population.hpp"

namespace darkdecay {

class PowerResponse {
 public:
  explicit PowerResponse(const HaloPopulation& haloes);

  /// R of P_m or of P_cb, where the linear spectra's ratio is `linear`. It tends to that on large scales, and
  /// keeps less of its ripple the more nonlinear they are.
  double operator()(double ln_k, Field field, double linear) const;

  /// For Memo.
  static std::size_t size() { return 1; }

 private:
  /// R = exp(smooth) linear^linearity, on the grid of LinearRatios.
  UniformCurve linearity_, smooth_matter_, smooth_cold_;
};

}  // namespace darkdecay
