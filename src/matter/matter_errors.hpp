// Estimates of the errors of P(k) that arise after the march.
#pragma once

#include "model/error_budget.hpp"
#include "modes/transfer_slice.hpp"

namespace darkdecay {

/// At the request's lowest and highest redshift: that of the interpolation in k, from a higher order, and
/// that of the integral equations' sums, from finer ones.
void estimate_matter_errors(const TransferSlices& slices, const Background& background,
                            const Request& request, const Executor& executor, ErrorBudget& budget);

}  // namespace darkdecay
