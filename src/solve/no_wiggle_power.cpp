#include <cmath>
#include <numbers>

#include "darkdecay/no_wiggle.hpp"
#include "nonlinear/no_wiggle.hpp"
#include "nonlinear/relics.hpp"
#include "numerics/uniform_curve.hpp"
#include "solve/solve.hpp"
#include "species/constants.hpp"

namespace darkdecay {
namespace {

/// The shape is set at equality, before any matter has decayed.
SampledPower analytic_shape(const Background& background, const SampledPower& primordial) {
  const double a = background.equality_scale_factor();
  const double omega_m = matter_at_rest(background, background.at(a)) * a * a * a / units::kDensityPerOmega;
  return broadband_shape(background.cosmology(), omega_m, primordial);
}

}  // namespace

std::vector<double> power_without_wiggles(const Solution& solution, std::span<const double> k, double z,
                                          Field field, NoWiggleMethod method) {
  if (field == Field::weyl)
    throw InputError("spectra without wiggles are of densities, not of the Weyl potential");
  std::vector<double> power = solution.power(k, z, field);  // This checks the ranges.

  const Solution::Data& data = solution.data();
  const Background& background = data.transfers->universe.background;
  const auto slice = data.transfers->slices->at(z, Ripple::omit);
  const auto transfer = [&](double /*k*/, double ln_k) { return (*slice)(field, ln_k); };
  const SampledPower primordial(data.primordial), linear(primordial, transfer);
  const SampledPower shape = analytic_shape(background, primordial);
  const NoWiggle peaks(linear, shape);
  std::vector<double> ln_shape;
  ln_shape.reserve(shape.values.size());
  for (const double value : shape.values)
    ln_shape.push_back(std::log(value / shape.values[0] * linear.values[0]));
  const UniformCurve analytic(ln_shape);

  for (std::size_t i = 0; i < k.size(); ++i) {
    const double ln_k = std::log(k[i]), sample = (ln_k - SampledPower::kFirstLnK) / SampledPower::kStep;
    if (sample <= 0) continue;  // Both are the spectrum itself there.
    const double volume = 2 * std::numbers::pi * std::numbers::pi / std::pow(k[i], 3);
    if (method == NoWiggleMethod::analytic) {
      power[i] = volume * std::exp(analytic(sample));
    } else {
      power[i] -= volume * peaks.wiggle(ln_k, power[i] / volume);
    }
  }
  return power;
}

}  // namespace darkdecay
