// Spherical overdensities about the peaks of a density on a mesh. Lengths are in cells.
#pragma once

#include <vector>

#include "nbody/mesh.hpp"

namespace darkdecay::nbody {

struct Halo {
  double mass = 0;  ///< The density summed over its cells.
  double cold = 0;  ///< The same for the cold matter alone.
};

/// The spheres that hold 200 times the `mean` density, are at least `least_radius` in radius, and have
/// their centres in no larger one. The heaviest come first.
std::vector<Halo> find_haloes(const Mesh& total, const Mesh& cold, double mean, double least_radius);

}  // namespace darkdecay::nbody
