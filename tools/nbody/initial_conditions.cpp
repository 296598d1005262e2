#include "nbody/initial_conditions.hpp"

#include <cmath>
#include <numbers>

#include "nbody/hash.hpp"

namespace darkdecay::nbody {
namespace {

using std::numbers::pi;

/// Opposite modes have opposite phases, so the field is real.
float phase(std::uint64_t seed, const Mode& mode) {
  const int sign = mode > Mode{} ? 1 : -1;
  Hash hash(seed);
  for (const int n : mode) hash.add(sign * std::int64_t{n});
  return static_cast<float>(sign * 2 * pi * hash.uniform());
}

/// A site's product with the inverse powers of the root of x^4 = x + 1, which spread evenly (Roberts 2018).
double strided(const Mode& site) {
  constexpr double kStride = 1 / 1.2207440846057595;
  return kStride * (site[0] + kStride * (site[1] + kStride * site[2]));
}

/// Any interval of ranks picks sites that are spread evenly, so births add little noise on large scales.
float rank(const Mode& site, std::uint64_t draw) {
  const double sum = std::numbers::phi * static_cast<double>(draw) + strided(site);
  return static_cast<float>(sum - std::floor(sum)) * (1 - 0x1p-23F);
}

}  // namespace

Particles displaced_lattice(const Box& box, const std::function<double(double)>& power, double momentum) {
  const int side = box.particles;
  const double fundamental = 2 * pi / box.size;
  const auto cells = static_cast<float>(box.cells), spacing = cells / static_cast<float>(side);

  // The displacement in cells over the wave vector, against the wave vector's square. It ends at Nyquist's.
  std::vector<float> amplitude(static_cast<std::size_t>(side) * side / 4);
  for (std::size_t squared = 1; squared < amplitude.size(); ++squared) {
    const double n2 = static_cast<double>(squared);
    const double contrast = std::sqrt(power(fundamental * std::sqrt(n2)) / std::pow(box.size, 3));
    amplitude[squared] = static_cast<float>(contrast * box.cells / (2 * pi * n2));
  }

  Particles particles(static_cast<std::size_t>(side) * side * side);
  Mesh displacement(side);
  for (int axis = 0; axis < 3; ++axis) {
    displacement.synthesise([&](const Mode& mode) {
      const std::size_t squared = mode[0] * mode[0] + mode[1] * mode[1] + mode[2] * mode[2];
      if (squared >= amplitude.size()) return std::complex<float>();
      const double translation = 2 * pi * static_cast<double>(box.draw) * strided(mode) / side;
      return std::complex<float>(0, amplitude[squared] * static_cast<float>(mode[axis])) *
             std::polar(1.0F, phase(box.seed, mode) + static_cast<float>(translation));
    });
    auto particle = particles.begin();
    for (int x = 0; x < side; ++x) {
      for (int y = 0; y < side; ++y) {
        for (int z = 0; z < side; ++z, ++particle) {
          // Half a cell in, a cloud's shares are linear in a small displacement.
          const float site = spacing * static_cast<float>(Mode{x, y, z}[axis]) + 0.5F;
          const float shift = displacement.row(x, y)[z];
          particle->position[axis] = wrapped(site + shift, cells);
          particle->momentum[axis] = static_cast<float>(momentum) * shift;
          particle->mass = 1;
          particle->rank = rank({x, y, z}, box.draw);
        }
      }
    }
  }
  return particles;
}

}  // namespace darkdecay::nbody
