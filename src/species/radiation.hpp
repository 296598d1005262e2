// Photons and massless neutrinos. Densities are today's.
#pragma once

#include "species/constants.hpp"

namespace darkdecay {

/// One massless neutrino species' density over the photons': (7/8) (4/11)^(4/3).
inline constexpr double kNeutrinoToPhotonDensity = 0.22710731766023898;

/// The temperature is in K.
inline double photon_density(double temperature) {
  const double squared = temperature * temperature;
  return units::kDensityPerSi * si::kRadiationConstant * squared * squared /
         (si::kLightSpeed * si::kLightSpeed);
}

inline double neutrino_density(double species, double photon_temperature) {
  return species * kNeutrinoToPhotonDensity * photon_density(photon_temperature);
}

}  // namespace darkdecay
