#include "methods/direct/shells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace darkdecay {
namespace {

// Outside these momenta, in units of T, lies less than 1e-5 of any moment of a relic.
constexpr double kLowestThermalMomentum = 0.04, kHighestThermalMomentum = 22;
constexpr int kEndOrder = 6;

/// For the nodes -2 to 3, the integral of each one's interpolating function from far below to t in [0, 1].
std::array<double, kEndOrder> end_weights(double t) {
  constexpr std::array<double, kEndOrder> kAtZero{1429, 1522, 720, -82, 11, 0};  // Over 1440.
  constexpr std::array<double, kEndOrder> kScales{-120, 24, -12, 12, -24, 120};
  constexpr double kGaussNodes[3] = {0.1127016653792583, 0.5, 0.8872983346207417};
  constexpr double kGaussWeights[3] = {5. / 18, 8. / 18, 5. / 18};
  std::array<double, kEndOrder> weights{};
  for (int i = 0; i < kEndOrder; ++i) {
    weights[i] = kAtZero[i] / 1440;
    for (int g = 0; g < 3; ++g) {
      double product = t * kGaussWeights[g] * (1 / kScales[i]);
#pragma GCC unroll 6
      for (int j = 0; j < kEndOrder; ++j) product *= j == i ? 1 : t * kGaussNodes[g] - (j - 2);
      weights[i] += product;
    }
  }
  return weights;
}

}  // namespace

Shells thermal_shells(double step) {
  constexpr double kPi2 = std::numbers::pi * std::numbers::pi, kEnergyIntegral = 7 * kPi2 * kPi2 / 120;
  Shells shells;
  const int count = static_cast<int>(std::log(kHighestThermalMomentum / kLowestThermalMomentum) / step) + 1;
  for (int i = count - 1; i >= 0; --i) {
    const double q = kHighestThermalMomentum * std::exp(-i * step), occupation = 1 / (std::exp(q) + 1);
    shells.momentum.push_back(q);
    shells.weight.push_back(step * q * q * q * occupation * q * (1 - occupation) / kEnergyIntegral);
  }
  return shells;
}

BirthShells::BirthShells(const Background& background, double step, double a) : step_(step) {
  const DecayHistory& history = background.decay_history();
  const double decayed = history.decayed(background.at(a).time);
  for (first_ = static_cast<int>(std::floor(std::log(a) / step)) + kEndOrder / 2;; --first_) {
    const BackgroundState birth = background.at(std::exp(first_ * step));
    const double lifetimes = history.lifetimes(birth.time);
    if (lifetimes > kLastLifetimes && shells_.weight.empty()) continue;
    shells_.momentum.push_back(birth.a);
    shells_.weight.push_back(-step * history.births_per_log(birth.time, birth.hubble) *
                             history.distribution_slope(birth.time, birth.hubble, birth.hubble_slope));
    if (lifetimes <= kFirstShare * decayed && shells_.weight.size() >= kEndOrder) break;
  }
  std::reverse(shells_.momentum.begin(), shells_.momentum.end());
  std::reverse(shells_.weight.begin(), shells_.weight.end());
}

void BirthShells::born_by(double log_a, std::vector<double>& weights) const {
  const double position = index(log_a), below = std::floor(position);
  const int first_partial = static_cast<int>(below) - 2;
  const int count = std::clamp<int>(first_partial + kEndOrder, 0, shells_.weight.size());
  weights.assign(shells_.weight.begin(), shells_.weight.begin() + count);
  if (first_partial >= count) return;
  const auto end = end_weights(position - below);
  for (int i = std::max(first_partial, 0); i < count; ++i) weights[i] *= end[i - first_partial];
}

}  // namespace darkdecay
