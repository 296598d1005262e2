#pragma once

#include <string>

#include "io/input/build_model.hpp"

namespace darkdecay {

/// The text of parameters.ini: the keys given and the defaults used, which read back to the same model.
std::string parameters_text(const Parameters& parameters, const ParsedInput& input);

}  // namespace darkdecay
