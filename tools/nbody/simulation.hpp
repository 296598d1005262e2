// A particle-mesh simulation with decays.
//
// Cold particles stand for baryons, stable dark matter and the parent, and lose mass smoothly. Each gives
// birth to one product particle at some time, with a kick in a random direction. Massless products are not
// followed: they act through the expansion alone. The dynamics are Newtonian.
#pragma once

#include <span>
#include <vector>

#include "darkdecay/parameters.hpp"
#include "nbody/halo_finder.hpp"
#include "nbody/initial_conditions.hpp"
#include "nbody/spectrum.hpp"

namespace darkdecay::nbody {

struct Output {
  double z = 0;
  std::vector<PowerBin> matter, cold;
  std::vector<Halo> haloes;  ///< M_200m, in Msun/h.
};

/// A model and its stable twin start from the same particles. `redshifts` must fall. Throws InputError
/// for what the simulation lacks: massive relics, and massive products near the speed of light.
std::vector<Output> simulate(const Parameters& parameters, const Box& box, std::span<const double> redshifts);

}  // namespace darkdecay::nbody
