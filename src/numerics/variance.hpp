// The variance of a field that is smoothed over a radius.
#pragma once

#include <functional>

namespace darkdecay {

/// k^3 P(k) / 2 pi^2, as a function of ln k.
using DimensionlessPower = std::function<double(double ln_k)>;

struct Variance {
  double total = 0;
  double guessed = 0;  ///< The part from above the last wavenumber that was solved.
};

/// The square of a sphere's window at x = kR, for a sum with this step in ln k. Where the step no longer
/// resolves the oscillation, that gives way to its mean.
double top_hat_squared(double x, double step);

/// In a sphere of that radius.
Variance top_hat_variance(const DimensionlessPower& power, double radius, double k_solved);

}  // namespace darkdecay
