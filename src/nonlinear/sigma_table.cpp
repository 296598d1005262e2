#include "nonlinear/sigma_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "darkdecay/errors.hpp"
#include "numerics/increasing_root.hpp"
#include "numerics/variance.hpp"

namespace darkdecay {
namespace {

/// The window at the smallest radius, where the samples reach kR = 100. Other radii shift it.
std::vector<double> first_window() {
  std::vector<double> window(SampledPower::kSize);
  for (int i = 0; i < SampledPower::kSize; ++i) {
    window[i] = top_hat_squared(std::exp(SampledPower::ln_k(i) + SigmaTable::kFirstLnR), SampledPower::kStep);
  }
  return window;
}

}  // namespace

SigmaTable::SigmaTable(const SampledPower& power) {
  static const std::vector<double> window = first_window();
  std::vector<double> values(std::lround((kLastLnR - kFirstLnR) / kStep) + 1);
  for (std::size_t j = 0; j < values.size(); ++j) {
    const double sum =
        std::transform_reduce(window.begin() + kStride * j, window.end(), power.values.begin(), 0.0);
    values[j] = std::log(sum * SampledPower::kStep) / 2;
    if (!std::isfinite(values[j])) throw SolverError("sigma(R) is not finite and positive");
  }
  curve_ = UniformCurve(values);
}

std::optional<double> SigmaTable::ln_radius_at(double sigma) const {
  const double wanted = std::log(sigma);
  if (ln_sigma(kFirstLnR) <= wanted || ln_sigma(kLastLnR) >= wanted) return std::nullopt;
  return increasing_root(
      [&](double ln_radius) { return wanted - ln_sigma(ln_radius); },
      {.guess = 0, .slope = 0.4, .lowest = kFirstLnR, .highest = kLastLnR, .tolerance = 1e-11});
}

}  // namespace darkdecay
