// The decay's keys, in their three families of spellings, as one Decay.
#pragma once

#include <string_view>

#include "io/input/build_model.hpp"
#include "io/input/settings.hpp"

namespace darkdecay {

/// The three quantities that a decay's keys set.
inline constexpr std::string_view kAbundance = "the abundance", kRate = "the rate", kMasses = "the masses";

/// CLASS's own keys, which mean massless products and no decay unless others say otherwise.
bool is_class_abundance(const Setting& abundance);
/// CLASS's files spell out "Gamma_dcdm = 0" and "Omega_dcdmdr = 0" for no decays. Null is off.
bool is_switched_on(const Setting* setting);

/// Throws InputError unless the abundance, the rate and the masses are given together.
void check_decay_keys(const Settings& settings);

void build_decay(const Settings& settings, ParsedInput& input);

}  // namespace darkdecay
