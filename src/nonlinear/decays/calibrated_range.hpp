// The models that the simulations behind the decays' response cover.
#pragma once

#include <string>
#include <vector>

#include "nonlinear/decays/halo_population.hpp"

namespace darkdecay {

/// Adds one line with each way in which the model lies outside them, unless its decays do next to nothing.
void warn_of_calibrated_range(const DecayingUniverse& universe, std::vector<std::string>& warnings);

}  // namespace darkdecay
