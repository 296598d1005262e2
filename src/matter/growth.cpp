#include "matter/growth.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/variance.hpp"

namespace darkdecay {
namespace {

constexpr double kWindowWidth = 0.1, kWindowReach = 4.5;  // In ln k, and in widths.
constexpr double kWindowStep = 0.0025;                    // It resolves the finest ripple that is computed.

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

double smooth_transfer(const TransferSlices& slices, double k, double z, Field field) {
  // Below any solved wavenumber growth does not depend on k, and far below, k^2 would underflow.
  const double ln_k = std::log(std::max(k, 1e-20));
  if (field == Field::cdm_baryons || !slices.perturbations().has_decays())
    return (*slices.at(z, Ripple::omit))(field, ln_k);
  const auto slice = slices.at(z, Ripple::include);
  const int reach = static_cast<int>(kWindowReach * kWindowWidth / kWindowStep);
  double product = 0, square = 0;
  for (int i = -reach; i <= reach; ++i) {
    const double offset = i * kWindowStep;
    if (i > 0 && ln_k + offset > std::log(slices.k_max())) break;
    // The mean of the ratio, weighted so that a zero of the cold contrast does no harm.
    const double cold = (*slice)(Field::cdm_baryons, ln_k + offset);
    const double weight = std::exp(-0.5 * std::pow(offset / kWindowWidth, 2)) * cold;
    product += weight * (*slice)(field, ln_k + offset);
    square += weight * cold;
  }
  return (*slice)(Field::cdm_baryons, ln_k) * product / square;
}

}  // namespace

double mode_growth_factor(const TransferSlices& slices, double k, double z, Field field) {
  return std::abs(smooth_transfer(slices, k, z, field) / smooth_transfer(slices, k, 0, field));
}

double mode_growth_rate(const TransferSlices& slices, double k, double z, Field field) {
  const auto transfer = [&](double at) { return smooth_transfer(slices, k, at, field); };
  return time_derivative(transfer, z) / transfer(z);
}

double sigma_rate(const MatterPower& matter, double radius, double z, Field field) {
  const auto variance = [&](double at) { return matter.variance(radius, at, field).total; };
  return std::sqrt(variance(z)) * time_derivative([&](double at) { return std::log(variance(at)) / 2; }, z);
}

double tracer_sigma_rate(const TransferSlices& slices, const Primordial& primordial, double radius, double z,
                         Field field) {
  const Perturbations& perturbations = slices.perturbations();
  const auto sigma = [&](double at) {
    const TransferSlice slice(perturbations.wavenumbers(), perturbations.undecayed_matter(at));
    const auto power = [&](double ln_k) {
      return std::pow(slice(field, ln_k), 2) * primordial.power(std::exp(ln_k));
    };
    return std::sqrt(top_hat_variance(power, radius, slices.k_max()).total);
  };
  return sigma(z) * time_derivative([&](double at) { return std::log(sigma(at)); }, z);
}

}  // namespace darkdecay
