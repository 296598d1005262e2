// The error that lensing's last multipoles leave in the lensed spectra.
#pragma once

#include "model/error_budget.hpp"
#include "projection/angular_spectra.hpp"

namespace darkdecay {

/// What first-order lensing on a flat sky brings to the last lensed multipole from past the ends of the
/// unlensed spectra and of the potential's.
void estimate_margin_errors(const AngularSpectra& unlensed, const AngularSpectra& lensed,
                            ErrorBudget& budget);

}  // namespace darkdecay
