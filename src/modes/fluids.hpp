// Each species of a snapshot as a fluid: its background, and its first moments in a chosen gauge.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "modes/species_moments.hpp"

namespace darkdecay {

/// Densities are 4 pi G a^2 times each. The lists have one value a mode.
struct Fluid {
  using Values = std::vector<double>;

  std::string name, index;  ///< A column is prefix + name + index.
  double density, enthalpy;
  double dilution;                          ///< -rho' / rho
  Values delta, theta, shear{}, delta_p{};  ///< delta_p is delta P / rho. The last two are empty if zero.
  double pressure_rate = 0;                 ///< -P' / rho
};

/// All the species, in the synchronous gauge. Their names are CLASS's, and "product".
std::vector<Fluid> synchronous_fluids(const Background& background, const SpeciesMoments& moments,
                                      const Snapshot& snapshot);

/// The same fluids in that gauge.
std::vector<Fluid> in_gauge(std::vector<Fluid> synchronous, const Snapshot& snapshot, Gauge gauge);

/// The fluids of those names as one: delta by density, and theta and the shear by enthalpy.
Fluid combined(const std::vector<Fluid>& fluids, std::initializer_list<std::string_view> names = {});

/// CLASS's dark radiation: the products together, if none has mass.
std::optional<Fluid> dark_radiation(const Background& background, const std::vector<Fluid>& fluids);

/// Zeros if `by` is zero.
Fluid::Values divided(Fluid::Values values, double by);

}  // namespace darkdecay
