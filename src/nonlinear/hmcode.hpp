// HMcode at one redshift: Mead et al. (2015) as revised by Mead et al. (2016), and Mead et al. (2021).
#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "nonlinear/hmcode_haloes.hpp"
#include "nonlinear/sampled_power.hpp"

namespace darkdecay {

struct HmcodeSpectra {
  const SampledPower& matter;
  const SampledPower& cold;       ///< Of what haloes are made of.
  const SampledPower& broadband;  ///< From broadband_shape().
  double k_max = 0;               ///< Up to where the ratio will be asked for.
};

struct Hmcode {
  /// P_nonlinear / P_linear at k, where the linear dimensionless power of all matter is `linear` > 0.
  std::function<double(double k, double ln_k, double linear)> ratio;
  /// 1 / R, where the cold matter's sigma(R) is delta_c. Empty if it is lower on every scale.
  std::optional<double> nonlinear_wavenumber;

  /// For Memo.
  static std::size_t size() { return 1; }
};

/// These throw ComputationError if haloes would be as large as the horizon, or have no virial radius.
Hmcode hmcode_2016(const HmcodeSpectra& spectra, const HmcodeCosmology& cosmology, double c_min,
                   double eta_0);
/// With a heating temperature, log10(T_AGN / K), it includes the baryons' feedback.
Hmcode hmcode_2020(const HmcodeSpectra& spectra, const HmcodeCosmology& cosmology,
                   std::optional<double> log10_heating_temperature);

}  // namespace darkdecay
