#include "nonlinear/no_wiggle.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

constexpr double kWidth = 0.25;  ///< Of the Gaussian, in ln k.
constexpr int kReach = 20;       ///< In samples: four widths.
/// The samples that are smoothed, from k = 0.002 to 3/Mpc. Within kFade of them in ln k, the wiggle fades.
constexpr int kFirst = 60, kLast = 206, kStride = 2;
constexpr double kFade = 1;

}  // namespace

SampledPower broadband_shape(const Cosmology& cosmology, double omega_m, const SampledPower& primordial) {
  const double baryons = cosmology.omega_b / omega_m, theta2 = std::pow(cosmology.T_cmb / 2.7, 2);
  const double horizon =
      44.5 * std::log(9.83 / omega_m) / std::sqrt(1 + 10 * std::pow(cosmology.omega_b, 0.75));
  const double alpha =
      1 - 0.328 * std::log(431 * omega_m) * baryons + 0.38 * std::log(22.3 * omega_m) * baryons * baryons;
  return {primordial, [&](double k, double /*ln_k*/) {
            const double u = std::pow(0.43 * k * horizon, 2);
            const double q = k * theta2 / (omega_m * std::abs(alpha + (1 - alpha) / (1 + u * u)));
            const double L = std::log(2 * std::numbers::e + 1.8 * q), C = 14.2 + 731 / (1 + 62.5 * q);
            return k * k * L / (L + C * q * q);
          }};
}

NoWiggle::NoWiggle(const SampledPower& power, const SampledPower& shape) {
  std::array<double, 2 * kReach + 1> gaussian{};
  for (int i = -kReach; i <= kReach; ++i) {
    gaussian[i + kReach] = std::exp(-std::pow(i * SampledPower::kStep / kWidth, 2) / 2);
  }
  const double norm = std::reduce(gaussian.begin(), gaussian.end());
  std::vector<double> ratio(kLast + kReach + 1), ln_smooth;
  for (std::size_t i = 0; i < ratio.size(); ++i) ratio[i] = power.values[i] / shape.values[i];
  for (int i = kFirst; i <= kLast; i += kStride) {
    const double sum =
        std::transform_reduce(gaussian.begin(), gaussian.end(), ratio.begin() + i - kReach, 0.0);
    ln_smooth.push_back(std::log(sum / norm * shape.values[i] + std::numeric_limits<double>::min()));
  }
  ln_smooth_ = UniformCurve(ln_smooth);
}

double NoWiggle::wiggle(double ln_k, double linear) const {
  constexpr double kFrom = SampledPower::ln_k(kFirst), kTo = SampledPower::ln_k(kLast);
  if (ln_k <= kFrom || ln_k >= kTo) return 0;
  const double share = smooth_step(ln_k, kFrom, kFrom + kFade) - smooth_step(ln_k, kTo - kFade, kTo);
  return share * (linear - std::exp(ln_smooth_((ln_k - kFrom) / (kStride * SampledPower::kStep))));
}

}  // namespace darkdecay
