// Rules for the errors that no estimate sees, or sees only in part. Their onsets and powers are not derived:
// they come from setting `default` beside `high` over the prior (docs/robustness.md).
#pragma once

#include <cmath>

#include "model/precision.hpp"
#include "thermal/thermodynamics.hpp"

namespace darkdecay {

/// 1 well below `onset`, and x / onset well above it.
inline double excess(double x, double onset) { return std::pow(1 + std::pow(x / onset, 8), 0.125); }

/// The settings of the model's accuracy, refined by those rules.
Precision tuned_precision(const Model& model, const Background& background,
                          const Thermodynamics& thermodynamics);

}  // namespace darkdecay
