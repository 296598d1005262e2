// What counts as matter. A decay product counts by the trace of its stress-energy, rho - 3P, so cold
// ones count in full and massless ones not at all. Relics count in full, as in CLASS.
#pragma once

#include "perturbations/species_moments.hpp"

namespace darkdecay {

/// The relics' and products' part in the matter at one time; densities are 4 pi G a^2 times each.
struct MatterProbe {
  MatterProbe(const Background& background, double tau);

  Probe probe;
  double hubble;  ///< a'/a
  double cold, baryons;
  double density, enthalpy;  ///< Of all the matter.
};

MatterTransfer matter_transfer(const Background& background, const SpeciesMoments& moments,
                               const Snapshot& snapshot, Ripple ripple);

}  // namespace darkdecay
