// Zel'dovich's displacement of a lattice, with fixed amplitudes (Angulo and Pontzen 2016).
#pragma once

#include <cstdint>
#include <functional>

#include "nbody/particles.hpp"

namespace darkdecay::nbody {

struct Box {
  double size = 256;       ///< Mpc/h
  int particles = 256;     ///< Along a side. There are as many products.
  int cells = 512;         ///< Along a side.
  double refinement = 1;   ///< Factor on the number of steps.
  std::uint64_t seed = 1;  ///< Of the phases.
  std::uint64_t draw = 0;  ///< Of the particles' noise: where they sample the field, their births and kicks.
};

/// Cold particles of mass 1. `power` is P(k) in (Mpc/h)^3 at k in h/Mpc, and each momentum is the
/// displacement times `momentum`. A mode's phase depends on the seed alone, not on the resolution.
Particles displaced_lattice(const Box& box, const std::function<double(double)>& power, double momentum);

}  // namespace darkdecay::nbody
