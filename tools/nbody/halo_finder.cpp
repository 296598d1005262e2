#include "nbody/halo_finder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>

namespace darkdecay::nbody {
namespace {

constexpr double kOverdensity = 200;
constexpr int kLargestRadius = 32;

using Cell = std::array<int, 3>;

struct Sphere {
  Cell centre;
  Halo halo;
  double radius = 0;
};

/// The cells about the origin, in shells of one distance, from the inside out.
std::vector<std::vector<Cell>> concentric_shells(int reach) {
  std::map<int, std::vector<Cell>> by_distance;
  for (int x = -reach; x <= reach; ++x) {
    for (int y = -reach; y <= reach; ++y) {
      for (int z = -reach; z <= reach; ++z) {
        const int squared = x * x + y * y + z * z;
        if (squared <= reach * reach) by_distance[squared].push_back({x, y, z});
      }
    }
  }
  std::vector<std::vector<Cell>> shells;
  shells.reserve(by_distance.size());
  for (auto& [squared, cells] : by_distance) shells.push_back(std::move(cells));
  return shells;
}

bool is_peak(const Mesh& density, const Cell& c) {
  const float here = density.at(c[0], c[1], c[2]);
  for (int i = 0; i < 27; ++i) {
    if (density.at(c[0] + i / 9 - 1, c[1] + i / 3 % 3 - 1, c[2] + i % 3 - 1) > here) return false;
  }
  return true;
}

/// Adds shells until the mean density falls to `threshold`, the last of them in part.
Sphere grow(const Mesh& total, const Mesh& cold, const Cell& c, double threshold,
            const std::vector<std::vector<Cell>>& shells) {
  Halo halo;
  double excess = 0;
  for (const std::vector<Cell>& shell : shells) {
    Halo added;
    for (const auto& [x, y, z] : shell) {
      added.mass += total.at(c[0] + x, c[1] + y, c[2] + z);
      added.cold += cold.at(c[0] + x, c[1] + y, c[2] + z);
    }
    const double change = added.mass - threshold * static_cast<double>(shell.size());
    const double part = excess + change >= 0 ? 1 : -excess / change;
    halo.mass += part * added.mass;
    halo.cold += part * added.cold;
    if (part < 1) break;
    excess += change;
  }
  return {c, halo, std::cbrt(halo.mass / threshold * 3 / (4 * std::numbers::pi))};
}

bool holds_centre(const Sphere& host, const Sphere& guest, int cells) {
  double squared = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const int apart = std::abs(host.centre[axis] - guest.centre[axis]),
              nearest = std::min(apart, cells - apart);
    squared += nearest * nearest;
  }
  return squared < host.radius * host.radius;
}

}  // namespace

std::vector<Halo> find_haloes(const Mesh& total, const Mesh& cold, double mean, double least_radius) {
  const int cells = total.cells();
  const double threshold = kOverdensity * mean;
  const auto shells = concentric_shells(std::min(kLargestRadius, cells / 2));
  std::vector<Sphere> spheres;
  for (int x = 0; x < cells; ++x) {
    for (int y = 0; y < cells; ++y) {
      for (int z = 0; z < cells; ++z) {
        if (total.row(x, y)[z] <= threshold || !is_peak(total, {x, y, z})) continue;
        const Sphere sphere = grow(total, cold, {x, y, z}, threshold, shells);
        if (sphere.radius >= least_radius) spheres.push_back(sphere);
      }
    }
  }
  std::ranges::sort(spheres, std::greater(), &Sphere::radius);
  std::vector<Sphere> hosts;
  std::vector<Halo> haloes;
  for (const Sphere& sphere : spheres) {
    if (std::ranges::any_of(hosts, [&](const Sphere& host) { return holds_centre(host, sphere, cells); }))
      continue;
    hosts.push_back(sphere);
    haloes.push_back(sphere.halo);
  }
  return haloes;
}

}  // namespace darkdecay::nbody
