#include "nonlinear/hmcode.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "darkdecay/errors.hpp"
#include "nonlinear/no_wiggle.hpp"
#include "nonlinear/soft_limit.hpp"
#include "numerics/message.hpp"

namespace darkdecay {
namespace {

/// Dolag et al.'s (2004) factor on concentrations compares growth with LambdaCDM's at z = 10.
constexpr double kDolagScaleFactor = 1.0 / 11;
/// The two-halo term is never damped by more than this.
constexpr double kMostDamping = 0.99;

/// The growth since that time in LambdaCDM, over this universe's.
double dolag_factor(const HmcodeCosmology& cosmology, double a) {
  const auto lead = [&](double at) {
    return cosmology.growth.factor(at) / cosmology.lambda_growth.factor(at);
  };
  return lead(kDolagScaleFactor) / lead(a);
}

struct CollapsingScale {
  std::optional<double> wavenumber;
  double index;  ///< n_eff = -3 - dln sigma^2 / dln R; at the table's end if nothing collapses.
};

CollapsingScale collapsing_scale(const SigmaTable& sigma, const Collapse& collapse, double a) {
  constexpr double kLeastOverdensity = 18;  // A tenth of the least that a collapse gives under dark energy.
  constexpr double kLastPeakHeight = 7;     // At the table's end; no haloes are left past it.
  if (!(collapse.overdensity > kLeastOverdensity && collapse.threshold > 0)) {
    throw ComputationError(message("non_linear = hmcode does not hold at z = ", 1 / a - 1,
                                   ": this expansion history is far outside its fit of spherical collapse"));
  }
  if (kLastPeakHeight * std::exp(sigma.ln_sigma(SigmaTable::kLastLnR)) > collapse.threshold) {
    throw ComputationError(
        "non_linear = hmcode does not hold: haloes would be nearly as large as the horizon");
  }
  const std::optional<double> ln_radius = sigma.ln_radius_at(collapse.threshold);
  return {ln_radius ? std::optional(std::exp(-*ln_radius)) : std::nullopt,
          -3 - 2 * sigma.slope(ln_radius.value_or(SigmaTable::kFirstLnR))};
}

/// The exponent that joins the two terms is kept from 0.5 to 2.
double limited_alpha(double alpha) { return soft_min(soft_max(alpha, 0.5, 0.02), 2, 0.02); }

double joined(double two_halo, double one_halo, double alpha) {
  const auto [lesser, greater] = std::minmax(two_halo, one_halo);
  return greater * std::pow(1 + std::pow(lesser / greater, alpha), 1 / alpha);
}

double sigma8(const SigmaTable& sigma, double h) { return std::exp(sigma.ln_sigma(std::log(8 / h))); }

/// x^n / (1 + x^n), from ln x.
double turning_on(double ln_x, double n) { return 1 / (1 + std::exp(-n * ln_x)); }

}  // namespace

// The constants are those of Mead et al. (2016), table 1.
Hmcode hmcode_2016(const HmcodeSpectra& spectra, const HmcodeCosmology& cosmology, double c_min,
                   double eta_0) {
  const double h = cosmology.h, f_nu = cosmology.neutrino_fraction,
               Omega_m = cosmology.growth.Omega_m(cosmology.a);
  const SigmaTable sigma(spectra.cold);
  const double s8 = sigma8(SigmaTable(spectra.matter), h), displacement = rms_displacement(spectra.matter);
  const Collapse collapse{
      .threshold = (1.59 + 0.0314 * std::log(s8)) * (1 + 0.0123 * std::log10(Omega_m)) * (1 + 0.262 * f_nu),
      .overdensity = 418 * std::pow(Omega_m, -0.352) * (1 + 0.916 * f_nu)};
  const CollapsingScale scale = collapsing_scale(sigma, collapse, cosmology.a);
  const double alpha = limited_alpha(3.24 * std::pow(1.85, scale.index));
  const double f =
      soft_min(0.0095 * std::pow(h * rms_displacement(spectra.matter, 100 / h), 1.37), kMostDamping, 0.1);
  const HmcodeHaloes haloes(sigma, collapse, std::pow(dolag_factor(cosmology, 1), 1.5), cosmology,
                            spectra.k_max);

  auto ratio = [=, one_halo = haloes.under_gravity(c_min, eta_0 - 0.3 * s8, 1)](double k, double ln_k,
                                                                                double linear) {
    const double two = 1 - f * std::pow(std::tanh(k * displacement / std::sqrt(f)), 2);
    const double one = one_halo(ln_k) * -std::expm1(-std::pow(k * displacement / 0.584, 2));
    return joined(two, one / linear, alpha);
  };
  return {std::move(ratio), scale.wavenumber};
}

// The constants are those of Mead et al. (2021), table 2.
Hmcode hmcode_2020(const HmcodeSpectra& spectra, const HmcodeCosmology& cosmology,
                   std::optional<double> log10_heating_temperature) {
  const double h = cosmology.h, cold_share = 1 - cosmology.neutrino_fraction;
  const SigmaTable sigma(spectra.cold);
  const double s8 = sigma8(sigma, h), displacement = rms_displacement(spectra.matter);
  const Collapse collapse = spherical_collapse(cosmology.growth, cosmology.a, cosmology.neutrino_fraction);
  const CollapsingScale scale = collapsing_scale(sigma, collapse, cosmology.a);
  const double alpha = limited_alpha(1.875 * std::pow(1.603, scale.index));
  const double f = soft_min(0.2696 * std::pow(s8, 0.9403), kMostDamping, 0.1);
  const double ln_k_damping = std::log(0.05699 * h * std::pow(s8, -1.089));
  const double k_star = 0.05618 * h * std::pow(s8, -1.013);
  const HmcodeHaloes haloes(sigma, collapse, dolag_factor(cosmology, cosmology.a), cosmology, spectra.k_max);

  // Feedback is a response: the ratio of two plain halo models, with it and without.
  std::optional<std::pair<OneHaloTerm, OneHaloTerm>> feedback;
  if (log10_heating_temperature) {
    feedback.emplace(haloes.with_feedback(*log10_heating_temperature),
                     haloes.under_gravity(4, 0, cold_share));
  }

  auto ratio = [=, feedback = std::move(feedback), peaks = NoWiggle(spectra.matter, spectra.broadband),
                one_halo = haloes.under_gravity(5.196, 0.1281 * std::pow(s8, -0.3644), cold_share)](
                   double k, double ln_k, double linear) {
    const double x2 = std::pow(k_star / k, 2), large_scales = 1 / ((1 + x2 * x2) * linear);
    const double dewiggled =
        1 + std::expm1(-std::pow(k * displacement, 2)) * peaks.wiggle(ln_k, linear) / linear;
    const double two = dewiggled * (1 - f * turning_on(ln_k - ln_k_damping, 2.853));
    const double gravity = joined(two, large_scales * one_halo(ln_k), alpha);
    if (!feedback) return gravity;
    return gravity * (1 + large_scales * feedback->first(ln_k)) / (1 + large_scales * feedback->second(ln_k));
  };
  return {std::move(ratio), scale.wavenumber};
}

}  // namespace darkdecay
