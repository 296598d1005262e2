// The reader of a product's table of p and dN/dp.
#pragma once

#include <string>
#include <string_view>

#include "decay/spectrum.hpp"

namespace darkdecay {

/// Columns with spaces, a comma or a semicolon between, after any title. They are p and dN/dp and any others,
/// unless a heading names them. The result has the default mass and multiplicity. Throws InputError with
/// `name` and the line.
ProductSpectrum parse_spectrum_table(std::string_view bytes, const std::string& name,
                                     std::vector<std::string>* warnings = nullptr);

}  // namespace darkdecay
