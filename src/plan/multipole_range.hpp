// The multipoles at which the spectra are computed. Lensing needs them past the request's l_max.
#pragma once

#include <vector>

#include "plan/scales.hpp"

namespace darkdecay {

/// The last multipole of the unlensed TT, TE and EE. It is l_max if the request is not lensed.
int unlensed_l_max(const Request& request, double margin_factor);

/// The last multipole of C_L^phiphi. It is l_max if the request is not lensed.
int potential_l_max(const Request& request, double margin_factor);

/// Spectra are interpolated through so many multipoles at a time.
inline constexpr int kMultipoleOrder = 8;

struct PlannedMultipoles {
  int l_max = 0, unlensed_l_max = 0, potential_l_max = 0;
  std::vector<int> sampled, potential;  ///< The second starts with the first.
  std::vector<int> fading;              ///< Those of them that the spectra take only in part...
  double fading_share = 1;              ///< ...and that part, so that a finer grid makes no step.
  double step = 0;                      ///< Between multipoles that resolve the acoustic peaks.
};

PlannedMultipoles multipoles_for(const Request& request, const Scales& scales);

/// Those at which the tensors' spectra are computed.
std::vector<int> tensor_multipoles(const Request& request, const Scales& scales);

}  // namespace darkdecay
