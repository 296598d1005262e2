#include "nonlinear/hmcode_haloes.hpp"

#include <cmath>

#include "nonlinear/soft_limit.hpp"

namespace darkdecay {
namespace {

/// A halo forms when this share of its mass would collapse (Bullock et al. 2001), or else now.
constexpr double kFormingShare = 0.01;
/// The corner between the two cases is rounded over about one bin's change in ln sigma.
constexpr double kFormingCorner = 0.04;
/// Feedback was fitted at z <= 1. Its exponentials in z stop here, where haloes hardly add to the power.
constexpr double kLastFeedbackRedshift = 10;

/// The share of the matter in stars is `today` times 10^(rate z).
struct Stars {
  explicit Stars(double theta) : today(0.0201 - 0.0030 * theta), rate(0.409 + 0.0224 * theta) {}
  double today, rate;
};

double heating_offset(double log10_heating_temperature) { return log10_heating_temperature - 7.8; }

}  // namespace

double all_stars_redshift(double log10_heating_temperature, double baryon_fraction) {
  const Stars stars(heating_offset(log10_heating_temperature));
  return std::log10(baryon_fraction / stars.today) / stars.rate;
}

HmcodeHaloes::HmcodeHaloes(const SigmaTable& sigma, const Collapse& collapse, double dark_energy_factor,
                           const HmcodeCosmology& cosmology, double k_max)
    : cosmology_(cosmology), k_max_(k_max), bins_(halo_bins(sigma, collapse.threshold)) {
  const double ln_growth = std::log(cosmology.growth.factor(cosmology.a));
  const double now = cosmology.growth.scale_factor(ln_growth), contraction = std::cbrt(collapse.overdensity);
  const double ln_threshold = std::log(collapse.threshold), to_core = std::log(kFormingShare) / 3;
  for (const HaloBin& bin : bins_) {
    const double grown_since =
        soft_max(sigma.ln_sigma(bin.ln_radius + to_core) - ln_threshold, 0, kFormingCorner);
    virial_radii_.push_back(std::exp(bin.ln_radius) / contraction);
    concentration_factors_.push_back(dark_energy_factor * now /
                                     cosmology.growth.scale_factor(ln_growth - grown_since));
  }
}

NfwProfile HmcodeHaloes::profile(std::size_t bin, double least_concentration, double bloating) const {
  return {bloating * virial_radii_[bin], least_concentration * concentration_factors_[bin]};
}

OneHaloTerm HmcodeHaloes::under_gravity(double least_concentration, double eta, double mass_share) const {
  std::vector<HaloShape> shapes;
  shapes.reserve(bins_.size());
  for (std::size_t i = 0; i < bins_.size(); ++i) {
    shapes.push_back({profile(i, least_concentration, std::pow(bins_[i].nu, eta)), mass_share});
  }
  return {bins_, shapes, k_max_, cosmology_.instruction_set};
}

OneHaloTerm HmcodeHaloes::with_feedback(double log10_heating_temperature) const {
  const double theta = heating_offset(log10_heating_temperature),
               z = soft_min(1 / cosmology_.a - 1, kLastFeedbackRedshift, 3);
  const auto evolved = [z](double today, double rate) { return today * std::pow(10, z * rate); };
  const double least_concentration = evolved(3.44 - 0.496 * theta, -0.0671 - 0.0371 * theta);
  const double half_gas_mass =
      evolved(std::pow(10, 13.87 + 1.81 * theta) / cosmology_.h, -0.108 + 0.195 * theta);
  const double baryons = cosmology_.baryon_fraction, dark = 1 - cosmology_.neutrino_fraction - baryons;
  const Stars fit(theta);
  // No more than the baryons can be stars.
  const double stars = baryons * soft_min(evolved(fit.today, fit.rate) / baryons, 1, 0.02);

  std::vector<HaloShape> shapes;
  shapes.reserve(bins_.size());
  for (std::size_t i = 0; i < bins_.size(); ++i) {
    const double mass = cosmology_.comoving_density * bins_[i].volume;
    const double gas = (baryons - stars) / (1 + std::pow(half_gas_mass / mass, 2));
    shapes.push_back({profile(i, least_concentration, 1), dark + gas, stars});
  }
  return {bins_, shapes, k_max_, cosmology_.instruction_set};
}

}  // namespace darkdecay
