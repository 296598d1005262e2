#include "spectra/matter_power.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

constexpr std::size_t kKeptHalofits = 4096;

/// d f / dln a at redshift z, to third order, from f at z and just before: nothing is solved past today.
template <class Function>
double time_derivative(const Function& f, double z) {
  constexpr double kStep = 0.01;
  constexpr std::array kWeights{11.0 / 6, -3.0, 1.5, -1.0 / 3};
  double sum = 0;
  for (std::size_t i = 0; i < kWeights.size(); ++i) {
    sum += kWeights[i] * f(z + (1 + z) * std::expm1(kStep * static_cast<double>(i)));
  }
  return sum / kStep;
}

HalofitCosmology halofit_cosmology(const Background& background, double z, Field field) {
  const BackgroundState state = background.at(1 / (1 + z));
  const double critical = state.hubble * state.hubble;
  return {.h = background.cosmology().h,
          .Omega_m = state.matter() / critical,
          .dark_energy_enthalpy = (state.fluid.rho + state.fluid.p) / critical,
          .neutrino_fraction = field == Field::matter ? relic_fraction(background, state.a) : 0};
}

}  // namespace

double relic_fraction(const Background& background, double a) {
  const BackgroundState state = background.at(a);
  const DensityAndPressure today = background.at(1).relics;
  const double relics = (today.rho - 3 * today.p) / (a * a * a);
  return relics / (relics + state.matter() - (state.relics.rho - 3 * state.relics.p));
}

MatterPower::MatterPower(const TransferSlices& slices, const Background& background,
                         const Primordial& primordial)
    : slices_(slices), background_(background), primordial_(primordial), halofits_(kKeptHalofits) {}

DimensionlessPower MatterPower::smooth_power(double z, Field field) const {
  return [this, field, slice = slices_.at(z, Ripple::omit)](double ln_k) {
    const double transfer = (*slice)(field, ln_k);
    return transfer * transfer * primordial_.power(std::exp(ln_k));
  };
}

std::shared_ptr<const Halofit> MatterPower::halofit(double z, Field field) const {
  if (field == Field::weyl) field = Field::matter;
  return halofits_.get({z, field}, [&] {
    // The nonlinear scale may lie far past the modes, so the guess there must not hang on where they end.
    const auto slice = slices_.at(z, Ripple::omit);
    const double end = std::log(slices_.halofit_wavenumber()), last = (*slice)(field, end);
    const double slope = 1 - (*slice)(field, end - 1) / last;
    const auto power = [&](double ln_k) {
      const double transfer = ln_k <= end ? (*slice)(field, ln_k) : last * continued(slope * (ln_k - end));
      return transfer * transfer * primordial_.power(std::exp(ln_k));
    };
    return Halofit(power, halofit_cosmology(background_, z, field));
  });
}

std::vector<double> MatterPower::power(std::span<const double> k, double z, Field field,
                                       Regime regime) const {
  const auto slice = slices_.at(z, Ripple::include);
  const auto fit = regime == Regime::nonlinear ? halofit(z, field) : nullptr;
  const Field density = field == Field::weyl ? Field::matter : field;
  std::vector<double> result(k.size());
  for (std::size_t i = 0; i < k.size(); ++i) {
    const double ln_k = std::log(k[i]), curvature = primordial_.power(k[i]);
    const double reduced = (*slice)(field, ln_k) / k[i];
    result[i] = 2 * std::numbers::pi * std::numbers::pi * curvature / k[i] * reduced * reduced;
    if (fit) result[i] *= fit->ratio(k[i], curvature * std::pow((*slice)(density, ln_k), 2));
    if (!std::isfinite(result[i])) throw ComputationError("the matter power spectrum is not finite");
  }
  return result;
}

std::vector<double> MatterPower::nonlinear_amplification(std::span<const double> k, double z) const {
  const DimensionlessPower linear = smooth_power(z, Field::matter);
  const auto fit = halofit(z, Field::matter);
  std::vector<double> result(k.size());
  for (std::size_t i = 0; i < k.size(); ++i) result[i] = std::sqrt(fit->ratio(k[i], linear(std::log(k[i]))));
  return result;
}

Variance MatterPower::variance(double radius, double z, Field field) const {
  return top_hat_variance(smooth_power(z, field), radius, slices_.k_max());
}

double MatterPower::sigma_growth_rate(double radius, double z, Field field) const {
  return time_derivative([&](double at) { return std::log(variance(radius, at, field).total) / 2; }, z);
}

double MatterPower::smooth_transfer(double k, double z, Field field) const {
  // Below any solved wavenumber growth does not depend on k, and far below, k^2 would underflow.
  return (*slices_.at(z, Ripple::omit))(field, std::log(std::max(k, 1e-20)));
}

double MatterPower::growth_factor(double k, double z, Field field) const {
  return std::abs(smooth_transfer(k, z, field) / smooth_transfer(k, 0, field));
}

double MatterPower::growth_rate(double k, double z, Field field) const {
  const auto transfer = [&](double at) { return smooth_transfer(k, at, field); };
  return time_derivative(transfer, z) / transfer(z);
}

}  // namespace darkdecay
