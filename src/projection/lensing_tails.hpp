// What lensing takes from beyond the last multipoles that were computed.
#pragma once

#include <vector>

#include "projection/angular_spectra.hpp"

namespace darkdecay {

/// TT, EE and TE, continued by the exponential fall of their diffusion-damped tails. Each must be
/// empty or reach l = 1000.
AngularSpectra with_damping_tails(const AngularSpectra& unlensed);

/// The variance of the deflection from multipoles past the last of C_L^phiphi.
double unresolved_deflection_variance(const std::vector<double>& potential);

}  // namespace darkdecay
