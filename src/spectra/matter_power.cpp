#include "spectra/matter_power.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "darkdecay/errors.hpp"

namespace darkdecay {
namespace {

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

}  // namespace

MatterPower::MatterPower(const TransferSlices& slices, const Background& background,
                         const Primordial& primordial, std::unique_ptr<const NonlinearModel> nonlinear)
    : slices_(slices), background_(background), primordial_(primordial), nonlinear_(std::move(nonlinear)) {}

DimensionlessPower MatterPower::smooth_power(double z, Field field) const {
  return [this, field, slice = slices_.at(z, Ripple::omit)](double ln_k) {
    const double transfer = (*slice)(field, ln_k);
    return transfer * transfer * primordial_.power(std::exp(ln_k));
  };
}

std::vector<double> MatterPower::power(std::span<const double> k, double z, Field field,
                                       Regime regime) const {
  const auto slice = slices_.at(z, Ripple::include);
  std::vector<double> result = regime == Regime::nonlinear ? nonlinear_->boost(k, z, field, Ripple::include)
                                                           : std::vector<double>(k.size(), 1);
  for (std::size_t i = 0; i < k.size(); ++i) {
    const double reduced = (*slice)(field, std::log(k[i])) / k[i];
    result[i] *= 2 * std::numbers::pi * std::numbers::pi * primordial_.power(k[i]) / k[i] * reduced * reduced;
    if (!std::isfinite(result[i])) throw ComputationError("the matter power spectrum is not finite");
  }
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

ForestParameters MatterPower::forest() const {
  return forest_parameters(smooth_power(kForestRedshift, Field::cdm_baryons), forest_pivot(background_));
}

}  // namespace darkdecay
