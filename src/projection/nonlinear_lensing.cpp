#include "projection/nonlinear_lensing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/smooth_step.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {
namespace {

/// Between these redshifts the correction fades. No fit rests on simulations past z = 10.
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

std::vector<double> spaced_redshifts(std::size_t count) {
  std::vector<double> redshifts(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double u = i / (count - 1.0);  // Closer together late, where dark energy acts.
    redshifts[i] = std::expm1(std::log1p(kFadeTo) * u * (1 + 2 * u) / 3);
  }
  return redshifts;
}

/// The largest fourth difference in time of the corrections' logarithms, on the scales that lens most. It is
/// large if the spectrum is flat or cut off at the nonlinear scale, where the fit has cusps and fades.
double roughness(const std::vector<std::vector<double>>& rows, const std::vector<double>& redshifts,
                 std::span<const double> k) {
  constexpr double kFarLens = 0.15, kNearLens = 1;  // 1/Mpc: about L = 2000, at the horizon and close by.
  double largest = 1;
  for (std::size_t i = 2; i + 2 < rows.size(); ++i) {
    const double last_k = std::min(kNearLens, kFarLens / (1 - 1 / std::sqrt(1 + redshifts[i])));
    for (std::size_t mode = 0; mode < k.size() && k[mode] < last_k; ++mode) {
      const auto at = [&](std::size_t row) { return rows[row][mode]; };
      const double ratio = at(i - 2) * at(i + 2) * std::pow(at(i), 6) / std::pow(at(i - 1) * at(i + 1), 4);
      largest = std::max({largest, ratio, 1 / ratio});
    }
  }
  return std::log(largest);
}

}  // namespace

std::vector<double> nonlinear_lensing_redshifts(const Precision& precision) {
  return spaced_redshifts(std::lround(precision.halofit_redshifts));
}

LensingCorrection nonlinear_lensing(const NonlinearModel& model, std::span<const double> k,
                                    const Precision& precision, const Executor& executor) {
  constexpr int kMostHalvings = 4;
  std::vector<double> redshifts = nonlinear_lensing_redshifts(precision);
  std::vector<std::vector<double>> rows(redshifts.size());
  const auto fill_empty_rows = [&] {
    executor.for_each(rows.size(), [&](std::size_t i) {
      if (!rows[i].empty()) return;
      rows[i] = model.boost(k, redshifts[i], Field::weyl, Ripple::omit);
      for (double& factor : rows[i]) factor = std::sqrt(factor);
    });
  };
  fill_empty_rows();
  for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
    if (roughness(rows, redshifts, k) < precision.halofit_roughness) break;
    redshifts = spaced_redshifts(2 * redshifts.size() - 1);  // Every other one is as before.
    std::vector<std::vector<double>> finer(redshifts.size());
    for (std::size_t i = 0; i < rows.size(); ++i) finer[2 * i] = std::move(rows[i]);
    rows = std::move(finer);
    fill_empty_rows();
  }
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
