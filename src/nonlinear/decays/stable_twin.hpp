// The universe in which the same dark matter does not decay.
#pragma once

#include "thermal/homogeneous.hpp"

namespace darkdecay {

/// Mass that is radiated before this scale factor takes no part in structure, so the twin never has it.
inline constexpr double kTwinParting = 1e-3;

/// It has the model's h, densities and reionisation as they were solved for, and asks for P(k) alone.
Model stable_twin(const Model& model, const Homogeneous& universe);

}  // namespace darkdecay
