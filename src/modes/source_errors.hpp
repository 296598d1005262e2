// Estimates of the errors in the CMB's spectra that show in its sources.
#pragma once

#include <functional>

#include "model/error_budget.hpp"
#include "modes/cmb_sources.hpp"

namespace darkdecay {

/// That of the interpolation between the modes, from the order above; and that which an error of the
/// potentials at recombination makes, which is empty or has one value for each of the sources' modes.
void estimate_source_errors(const CmbSources& sources, const RaggedRows& rows, const Request& request,
                            std::span<const double> potential_errors, const Executor& executor,
                            ErrorBudget& budget);

/// That of Limber's approximation where it takes over the lenses, from its next term. `k` are the modes.
void estimate_limber_error(const CmbSources& sources, std::span<const double> k, ErrorBudget& budget);

}  // namespace darkdecay
