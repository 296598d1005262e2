// A cosmological constant, and a fluid with w = w0 + wa (1 - a).
#pragma once

#include <cmath>

#include "model/model.hpp"
#include "species/constants.hpp"

namespace darkdecay {

/// A scale factor at which dark energy is negligible, in any model that is accepted.
inline constexpr double kRadiationEra = 1e-9;

inline double equation_of_state(const DarkEnergyFluid& fluid, double a) {
  return fluid.w0 + fluid.wa * (1 - a);
}

/// The fluid's density over today's: Linder (2003).
inline double fluid_dilution(const DarkEnergyFluid& fluid, double a, double ln_a) {
  return std::exp(-3 * ((1 + fluid.w0 + fluid.wa) * ln_a + fluid.wa * (1 - a)));
}

/// Today's densities. Either may be negative, as in CLASS.
struct DarkEnergyDensities {
  double lambda = 0, fluid = 0;

  /// Shares out a total between the part that the cosmology fixes and the part that closes the budget.
  static DarkEnergyDensities with_total(const Cosmology& cosmology, double total) {
    if (!cosmology.fluid) return {.lambda = total};
    const double critical = cosmology.h * cosmology.h * units::kDensityPerOmega;
    const DarkEnergyFluid& fluid = *cosmology.fluid;
    if (fluid.fixed_Omega) return {total - *fluid.fixed_Omega * critical, *fluid.fixed_Omega * critical};
    return {fluid.Omega_lambda * critical, total - fluid.Omega_lambda * critical};
  }
};

}  // namespace darkdecay
