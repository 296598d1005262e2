// Particles on a mesh: their mass as clouds in cells, and their leapfrog step. Lengths are in cells.
#pragma once

#include <array>
#include <cstddef>
#include <cstdlib>
#include <span>
#include <vector>

#include "nbody/mesh.hpp"

namespace darkdecay::nbody {

struct Particle {
  std::array<float, 3> position;
  float mass;                     ///< Relative to the others of its kind.
  std::array<float, 3> momentum;  ///< a^2 dx/dt over H0.
  float rank;                     ///< From 0 to 1: when a cold particle gives birth to its product.
};

template <class T>
struct HugePages {
  using value_type = T;
  static T* allocate(std::size_t count) { return static_cast<T*>(nbody::allocate(count * sizeof(T))); }
  static void deallocate(T* memory, std::size_t) { std::free(memory); }
  bool operator==(const HugePages&) const = default;
};

using Particles = std::vector<Particle, HugePages<Particle>>;

/// The same place within the box, from any distance.
float wrapped(float position, float cells);

/// Adds each particle's mass times `unit`.
void deposit(std::span<const Particle> particles, float unit, Mesh& density);

/// Changes each momentum by -kick times the potential's gradient, and then the position by drift times that.
void kick_and_drift(std::span<Particle> particles, const Mesh& potential, float kick, float drift);

/// Orders the particles by where they are, so that neighbours in memory share cells.
void sort_by_position(Particles& particles, int cells, Particles& scratch);

}  // namespace darkdecay::nbody
