// Halofit's correction to the lensing potential, from a few redshifts.
#pragma once

#include <span>
#include <vector>

#include "spectra/harmonic.hpp"
#include "spectra/matter_power.hpp"

namespace darkdecay {

/// The redshifts at which the correction is computed.
std::vector<double> nonlinear_lensing_redshifts(Accuracy accuracy);

/// The correction at the wavenumbers k, interpolated between those redshifts.
LensingCorrection nonlinear_lensing(const MatterPower& matter, std::span<const double> k, Accuracy accuracy,
                                    const Executor& executor);

}  // namespace darkdecay
