// A relic that decoupled while relativistic, and keeps its Fermi-Dirac distribution in momentum.
#pragma once

#include "model/model.hpp"
#include "species/density.hpp"

namespace darkdecay {

/// The mass in eV of standard neutrinos over their Omega h^2: Mangano et al. (2005).
inline constexpr double kNeutrinoMassPerOmega = 93.14;

class ThermalRelic {
 public:
  /// The photons' temperature today is in K.
  ThermalRelic(const Relic& relic, double photon_temperature);

  DensityAndPressure at(double a) const;
  /// a^4 rho if it had no mass.
  double massless_density() const { return massless_density_; }
  /// m / T today.
  double mass_over_temperature() const { return mass_over_temperature_; }

 private:
  double massless_density_, mass_over_temperature_;
};

}  // namespace darkdecay
