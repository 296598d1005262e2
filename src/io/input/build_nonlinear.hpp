// The keys of the nonlinear correction, which depend on each other.
#pragma once

#include "io/input/build_model.hpp"
#include "io/input/settings.hpp"

namespace darkdecay {

/// Sets Request::nonlinear and Model::nonlinear, once the outputs are known.
void build_nonlinear(const Settings& settings, ParsedInput& input);

}  // namespace darkdecay
