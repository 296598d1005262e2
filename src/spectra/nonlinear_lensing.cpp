#include "spectra/nonlinear_lensing.hpp"

#include <cmath>
#include <utility>

#include "numerics/smooth_step.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {
namespace {

/// Between these redshifts the correction fades. Halofit was fitted to simulations at z <= 10.
constexpr double kFadeFrom = 10, kFadeTo = 18;

/// Splines are linear in their data: these give each node's weight at a value of ln(1 + z).
std::vector<Spline> cardinal_splines(const std::vector<double>& redshifts) {
  std::vector<double> nodes;
  nodes.reserve(redshifts.size());
  for (const double z : redshifts) nodes.push_back(std::log1p(z));
  std::vector<Spline> splines;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    std::vector<double> unit(nodes.size());
    unit[i] = 1;
    splines.emplace_back(nodes, std::move(unit));
  }
  return splines;
}

}  // namespace

std::vector<double> nonlinear_lensing_redshifts(const Precision& precision) {
  const int count = static_cast<int>(std::lround(precision.halofit_redshifts));
  std::vector<double> redshifts(count);
  for (int i = 0; i < count; ++i) {
    const double u = i / (count - 1.0);  // Closer together late, where dark energy acts.
    redshifts[i] = std::expm1(std::log1p(kFadeTo) * u * (1 + 2 * u) / 3);
  }
  return redshifts;
}

LensingCorrection nonlinear_lensing(const MatterPower& matter, std::span<const double> k,
                                    const Precision& precision, const Executor& executor) {
  const std::vector<double> redshifts = nonlinear_lensing_redshifts(precision);
  std::vector<std::vector<double>> rows(redshifts.size());
  executor.for_each(rows.size(),
                    [&](std::size_t i) { rows[i] = matter.nonlinear_amplification(k, redshifts[i]); });
  return [rows = std::move(rows), weights = cardinal_splines(redshifts)](double z) {
    std::vector<double> factors(rows.front().size(), 1);
    const double fade = 1 - smooth_step(z, kFadeFrom, kFadeTo);
    for (std::size_t node = 0; fade > 0 && node < rows.size(); ++node) {
      const double weight = fade * weights[node](std::log1p(z));
      for (std::size_t i = 0; i < factors.size(); ++i) factors[i] += weight * (rows[node][i] - 1);
    }
    return factors;
  };
}

}  // namespace darkdecay
