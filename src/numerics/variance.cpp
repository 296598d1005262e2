#include "numerics/variance.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

/// The step in ln k resolves the window's oscillation up to kR = 90, and the acoustic peaks.
constexpr double kStep = 0.025;

}  // namespace

double top_hat_squared(double x, double step) {
  const double average_from = 0.75 / step, average_to = 2 / step, x2 = x * x;
  if (x < 0.01) return 1 - x2 / 5;
  const double mean = 4.5 * (1 + x2) / (x2 * x2 * x2);
  if (x > average_to) return mean;
  const double window = 3 * (std::sin(x) - x * std::cos(x)) / (x * x2);
  return std::lerp(window * window, mean, smooth_step(x, average_from, average_to));
}

Variance top_hat_variance(const DimensionlessPower& power, double radius, double k_solved) {
  // The integrand falls as k^4 or k^-4 outside the window's scale and the spectrum's turnover.
  const double from = std::log(std::min(1e-2 / radius, 2e-4));
  const double to = std::log(std::max(200 / radius, 2.0));
  const double ln_k_solved = std::log(k_solved);
  Variance variance;
  for (int i = static_cast<int>(std::floor(from / kStep)); i * kStep < to; ++i) {
    const double ln_k = i * kStep;
    const double term = kStep * power(ln_k) * top_hat_squared(std::exp(ln_k) * radius, kStep);
    variance.total += term;
    if (ln_k > ln_k_solved) variance.guessed += term;
  }
  return variance;
}

}  // namespace darkdecay
