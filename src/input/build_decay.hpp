// The decay's keys, in their three families of spellings, as one Decay.
#pragma once

#include <string>
#include <vector>

#include "input/build_model.hpp"
#include "input/settings.hpp"

namespace darkdecay {

/// Throws InputError unless the abundance, the rate and the masses are given together.
void check_decay_keys(const Settings& settings);

void build_decay(const Settings& settings, ParsedInput& input);

/// The files that spectra_ddm names, as absolute paths; none for three_body.
std::vector<std::string> spectrum_paths(const Setting& spectra);

}  // namespace darkdecay
