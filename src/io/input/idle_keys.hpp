// Which of the given keys have no effect, and what is said of them.
#pragma once

#include "io/input/build_model.hpp"
#include "io/input/settings.hpp"

namespace darkdecay {

/// Fills ParsedInput::idle_keys from the finished model, and adds their warnings and note.
void report_idle_keys(const Settings& settings, ParsedInput& input);

}  // namespace darkdecay
