// The baryons' composition, and how its free electrons couple to the photons.
#pragma once

#include "model/model.hpp"
#include "species/radiation.hpp"

namespace darkdecay {

struct PlasmaComposition {
  static constexpr double kHeliumToHydrogenMass = si::kHeliumMass / si::kHydrogenMass;

  double helium_fraction;     ///< Y_He, by mass.
  double helium_ratio;        ///< Helium nuclei a hydrogen nucleus.
  double hydrogen_today;      ///< Nuclei in 1/m^3.
  double photon_temperature;  ///< Today, in K.
  double loading_today;       ///< R = 3 rho_b / 4 rho_gamma

  PlasmaComposition(const Cosmology& cosmology, double Y)
      : helium_fraction(Y),
        helium_ratio(Y / (kHeliumToHydrogenMass * (1 - Y))),
        hydrogen_today((1 - Y) * cosmology.omega_b * units::kDensityPerOmega /
                       (units::kDensityPerSi * si::kHydrogenMass)),
        photon_temperature(cosmology.T_cmb),
        loading_today(0.75 * cosmology.omega_b * units::kDensityPerOmega / photon_density(cosmology.T_cmb)) {}

  /// kappa' in 1/Mpc.
  double opacity(double x_e, double a) const {
    return si::kThomson * si::kMegaparsec * hydrogen_today * x_e / (a * a);
  }

  /// The rate, in 1/Mpc, at which Compton scattering pulls the baryons' temperature to the photons':
  /// Seager, Sasselov & Scott (1999), eq. 5.
  double compton_rate(double x_e, double a) const {
    constexpr double kCoupling = 8 * si::kThomson * si::kRadiationConstant * units::kSecondsPerMpc /
                                 (3 * si::kElectronMass * si::kLightSpeed);
    const double temperature = photon_temperature / a, squared = temperature * temperature;
    return kCoupling * squared * squared * x_e / (1 + helium_ratio + x_e);
  }

  /// P / rho of the baryons at a temperature in K.
  double equation_of_state(double x_e, double temperature) const {
    constexpr double kPerKelvin = si::kBoltzmann / (si::kHydrogenMass * si::kLightSpeed * si::kLightSpeed);
    return kPerKelvin * temperature * (1 - helium_fraction) * (1 + helium_ratio + x_e);
  }
};

/// The gas at one time. Slopes are d/dln a.
struct GasState {
  double x_e = 0, x_e_slope = 0;
  double warmth = 1, warmth_slope = 0;  ///< The baryons' temperature over the photons'.
  double optical_depth = 0;             ///< From then to today.
};

}  // namespace darkdecay
