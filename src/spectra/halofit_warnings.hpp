// Where halofit is used outside what it was fitted to, or what was solved.
#pragma once

#include <string>
#include <vector>

#include "darkdecay/solution.hpp"
#include "spectra/matter_power.hpp"

namespace darkdecay {

void warn_of_calibration(const Background& background, std::vector<std::string>& warnings);

/// If, at a redshift asked for, the correction matters and rests on the linear spectrum past `last_k`.
void warn_of_extrapolation(const MatterPower& matter, const Contents& contents, double last_k,
                           std::vector<std::string>& warnings);

/// If, at a redshift asked for, the correction is faded because the spectrum is cut off.
void warn_of_cutoff(const MatterPower& matter, const Contents& contents, double last_k,
                    std::vector<std::string>& warnings);

}  // namespace darkdecay
