#include "species/thermal_relic.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "species/radiation.hpp"

namespace darkdecay {
namespace {

// Below this m / T the mass changes the density by less than 1e-13.
constexpr double kMassless = 1e-6;

/// The trapezoidal rule for q^2 dq / (e^q + 1) in t, where q = exp(t - exp(-t)). Its nodes crowd towards
/// q = 0, so one rule gives nine digits at every mass. The weights make the mean of q one.
struct FermiDiracRule {
  static constexpr int kSize = 24;
  std::array<double, kSize> q_squared{}, weight{};

  FermiDiracRule() {
    constexpr double kFirst = -1.8, kStep = 0.24;
    double energy = 0;
    for (int i = 0; i < kSize; ++i) {
      const double t = kFirst + kStep * i, q = std::exp(t - std::exp(-t));
      q_squared[i] = q * q;
      weight[i] = q * q * q * (1 + std::exp(-t)) / (std::exp(q) + 1);
      energy += weight[i] * q;
    }
    for (double& w : weight) w /= energy;
  }
};

}  // namespace

ThermalRelic::ThermalRelic(const Relic& relic, double photon_temperature)
    : massless_density_(relic.degeneracy * 7 / 8 * photon_density(relic.temperature * photon_temperature)),
      mass_over_temperature_(relic.mass_ev * si::kElectronVolt /
                             (si::kBoltzmann * relic.temperature * photon_temperature)) {}

DensityAndPressure ThermalRelic::at(double a) const {
  static const FermiDiracRule rule;
  const double mass = a * mass_over_temperature_, massless = massless_density_ / (a * a * a * a);
  if (mass < kMassless) return {massless, massless / 3};
  // Ma & Bertschinger (1995), eq. 52
  std::array<double, FermiDiracRule::kSize> rho, p;
  for (int i = 0; i < FermiDiracRule::kSize; ++i) {
    const double energy = std::sqrt(rule.q_squared[i] + mass * mass);
    rho[i] = rule.weight[i] * energy;
    p[i] = rule.weight[i] * rule.q_squared[i] / energy;
  }
  return {massless * std::reduce(rho.begin(), rho.end()), massless * std::reduce(p.begin(), p.end()) / 3};
}

}  // namespace darkdecay
