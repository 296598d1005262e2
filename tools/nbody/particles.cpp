#include "nbody/particles.hpp"

#include <cmath>
#include <cstring>
#include <numeric>

namespace darkdecay::nbody {
namespace {

using Four = float __attribute__((vector_size(16)));

/// Sorted particles fill one column of the mesh after another: this many cells across, and all along z.
constexpr int kColumn = 4;

Four load(const float* from) {
  Four values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

float sum(Four values) { return (values[0] + values[1]) + (values[2] + values[3]); }

/// A particle's four cells along one axis. Its cloud covers the middle two.
struct Stencil {
  int first;
  float near, far;

  explicit Stencil(float position) : first(static_cast<int>(position)) {
    far = position - static_cast<float>(first);
    near = 1 - far;
  }

  Four value() const { return Four{0, near, far, 0}; }
  /// The central difference, averaged over the cloud. It exerts no force on the particle itself.
  Four slope() const { return 0.5F * Four{-near, -far, near, far}; }
};

std::array<float, 3> gradient(const Particle& particle, const Mesh& potential) {
  const Stencil x(particle.position[0]), y(particle.position[1]), z(particle.position[2]);
  const auto row = [&](int i, int j) {
    return load(potential.row(potential.wrap(x.first + i), potential.wrap(y.first + j)) + z.first);
  };
  const Four r11 = row(1, 1), r12 = row(1, 2), r21 = row(2, 1), r22 = row(2, 2);
  const Four x1 = y.near * r11 + y.far * r12, x2 = y.near * r21 + y.far * r22;
  const Four x0 = y.near * row(0, 1) + y.far * row(0, 2), x3 = y.near * row(3, 1) + y.far * row(3, 2);
  const Four y1 = x.near * r11 + x.far * r21, y2 = x.near * r12 + x.far * r22;
  const Four y0 = x.near * row(1, 0) + x.far * row(2, 0), y3 = x.near * row(1, 3) + x.far * row(2, 3);
  return {0.5F * sum((x.near * (x2 - x0) + x.far * (x3 - x1)) * z.value()),
          0.5F * sum((y.near * (y2 - y0) + y.far * (y3 - y1)) * z.value()),
          sum((x.near * x1 + x.far * x2) * z.slope())};
}

}  // namespace

float wrapped(float position, float cells) {
  if (position >= 0 && position < cells) return position;
  position -= cells * std::floor(position / cells);
  return position >= 0 && position < cells ? position : 0;  // Rounding can reach either end.
}

void deposit(std::span<const Particle> particles, float unit, Mesh& density) {
  for (const Particle& particle : particles) {
    const Stencil x(particle.position[0]), y(particle.position[1]), z(particle.position[2]);
    const auto add = [&](int i, int j, float share) {
      float* cell = density.row(density.wrap(x.first + i), density.wrap(y.first + j)) + z.first + 1;
      cell[0] += share * z.near;
      cell[1] += share * z.far;
    };
    const float mass = unit * particle.mass;
    add(1, 1, mass * x.near * y.near);
    add(1, 2, mass * x.near * y.far);
    add(2, 1, mass * x.far * y.near);
    add(2, 2, mass * x.far * y.far);
  }
  density.fold_ghosts();
}

void kick_and_drift(std::span<Particle> particles, const Mesh& potential, float kick, float drift) {
  const auto cells = static_cast<float>(potential.cells());
  for (Particle& particle : particles) {
    const std::array<float, 3> slope = gradient(particle, potential);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      particle.momentum[axis] -= kick * slope[axis];
      particle.position[axis] = wrapped(particle.position[axis] + drift * particle.momentum[axis], cells);
    }
  }
}

void sort_by_position(Particles& particles, int cells, Particles& scratch) {
  const int columns = cells / kColumn + 1;
  const auto column = [&](const Particle& particle) {
    return static_cast<int>(particle.position[0]) / kColumn * columns +
           static_cast<int>(particle.position[1]) / kColumn;
  };
  std::vector<std::size_t> next(static_cast<std::size_t>(columns) * columns + 1);
  for (const Particle& particle : particles) ++next[column(particle) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  scratch.resize(particles.size());
  for (const Particle& particle : particles) scratch[next[column(particle)]++] = particle;
  particles.swap(scratch);
}

}  // namespace darkdecay::nbody
