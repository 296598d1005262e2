// HMcode's haloes at one redshift: their numbers, and their profiles with and without feedback.
#pragma once

#include <vector>

#include "nonlinear/collapse.hpp"
#include "nonlinear/one_halo.hpp"

namespace darkdecay {

/// The universe at the redshift of the spectrum.
struct HmcodeCosmology {
  double a = 1, h = 0;
  double comoving_density = 0;                        ///< Of the matter, in solar masses a Mpc^3.
  double neutrino_fraction = 0, baryon_fraction = 0;  ///< Of the matter.
  const HaloGrowth& growth;
  const HaloGrowth& lambda_growth;  ///< Of LambdaCDM with the same Omega_m today.
  InstructionSet instruction_set = InstructionSet::portable;
};

/// Where the fit's share of stars reaches that of the baryons, and stops rising.
double all_stars_redshift(double log10_heating_temperature, double baryon_fraction);

class HmcodeHaloes {
 public:
  /// `sigma` is the cold matter's. Every concentration is multiplied by `dark_energy_factor`.
  HmcodeHaloes(const SigmaTable& sigma, const Collapse& collapse, double dark_energy_factor,
               const HmcodeCosmology& cosmology, double k_max);

  /// Haloes that hold `mass_share` of their matter, with c = `least_concentration` (1 + z_f) / (1 + z),
  /// and bloated by nu^eta.
  OneHaloTerm under_gravity(double least_concentration, double eta, double mass_share) const;

  /// Haloes that have lost gas and formed stars: Mead et al. (2021), section 6.
  OneHaloTerm with_feedback(double log10_heating_temperature) const;

 private:
  NfwProfile profile(std::size_t bin, double least_concentration, double bloating) const;

  const HmcodeCosmology& cosmology_;
  double k_max_;
  std::vector<HaloBin> bins_;
  std::vector<double> virial_radii_, concentration_factors_;
};

}  // namespace darkdecay
