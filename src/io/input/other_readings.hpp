// Input that CLASS or one of its forks accepts too, and reads as another model.
#pragma once

#include "io/input/build_model.hpp"
#include "io/input/settings.hpp"

namespace darkdecay {

/// Adds a warning for each case. They quote no value, so that a chain's steps all give the same ones.
void warn_of_other_readings(const Settings& settings, ParsedInput& input);

}  // namespace darkdecay
