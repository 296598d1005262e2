#include "projection/lensing_zones.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "numerics/quadrature.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

/// The angles, in radians, over which one zone hands over to the next.
struct Edge {
  double from = 0, to = 0;

  double step(double angle) const { return smooth_step(angle, from, to); }
  /// How far in l a product with this step spreads a spectrum.
  int spread() const { return static_cast<int>(8 / (to - from)); }
};

/// The rule of Frappier and Olivier (1993) on the zeros of J_0, for integrals over cos(beta) of what
/// vanishes past `last_angle`. Like Gauss's rule, it is exact for multipoles up to `bandwidth`.
Quadrature small_angle_rule(int bandwidth, double last_angle) {
  const double nu = bandwidth / 2.0;
  Quadrature rule;
  for (int i = 0; (i + 0.75) * std::numbers::pi < nu * last_angle; ++i) {
    // Newton's method, from McMahon's estimate of the zero.
    const double b = (i + 0.75) * std::numbers::pi;
    double zero = b + 1 / (8 * b) - 31 / (384 * b * b * b);
    for (int iteration = 0; iteration < (i < 3 ? 3 : 1); ++iteration) zero += ::j0(zero) / ::j1(zero);
    const double angle = zero / nu, slope = nu * ::j1(zero);
    rule.nodes.push_back(std::cos(angle));
    rule.weights.push_back(2 / (slope * slope) * std::sin(angle) / angle);
  }
  return rule;
}

template <class Window>
void set_angles(AngularZone& zone, const Quadrature& rule, const Window& window) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    const double weight = rule.weights[i] * window(std::acos(rule.nodes[i]));
    if (weight == 0) continue;
    if (count % kLanes == 0) {
      zone.cosines.emplace_back(rule.nodes[i]);
      zone.weights.emplace_back(0.0);
    }
    zone.cosines.back()[count % kLanes] = rule.nodes[i];
    zone.weights.back()[count++ % kLanes] = weight;
  }
}

void set_nodes(AngularZone& zone, double longest_step) {
  zone.multipoles = {std::max(static_cast<int>(zone.filter.size()) - 1, zone.l_out), longest_step};
  zone.wigner = WignerFunctions(zone.multipoles.nodes());
}

/// A zone outside `edge`. Its filter falls so gently that it leaves the correlations there unchanged.
AngularZone outer_zone(const Edge& edge, double gentleness, int l_max) {
  const double l_last = gentleness / edge.from;
  AngularZone zone;
  for (int l = 0; l < l_last; ++l) zone.filter.push_back(1 - smooth_step(l, 0.1 * l_last, l_last));
  zone.l_out = std::min(l_max, static_cast<int>(l_last) + edge.spread());
  return zone;
}

}  // namespace

std::vector<AngularZone> angular_zones(int l_max, int l_last, double widening, double phase_step,
                                       const Executor& executor) {
  // The sound horizon's diameter at recombination subtends 0.02, and the light cone's 0.04.
  const std::array edges{Edge{0.04 * widening, 0.07 * widening}, Edge{0.13 * widening, 0.22 * widening},
                         Edge{0.4 * widening, 0.7 * widening}};
  const Edge& acoustic = edges.front();
  // The last multipole of an outer zone, times its first angle.
  const double gentleness = 36 * widening * std::sqrt(widening);
  // Lensing moves power past the last multipole of the potential, by the width of the unlensed spectra and
  // by repeated deflections. The quadrature must not fold that power back below l_max.
  const int spill = static_cast<int>((2000 + 0.4 * l_max) * widening);

  std::vector<AngularZone> zones{{.filter = std::vector<double>(l_last + 1, 1), .l_out = l_max}};
  for (const Edge& edge : edges) zones.push_back(outer_zone(edge, gentleness, l_max));
  const auto set_angles_of = [&](std::size_t i) {
    AngularZone& zone = zones[i];
    if (i == 0) {
      return set_angles(zone, small_angle_rule(l_max + l_last + spill, acoustic.to),
                        [&](double angle) { return 1 - acoustic.step(angle); });
    }
    const Edge& edge = edges[i - 1];
    const int bandwidth = zone.l_out + static_cast<int>(zone.filter.size()) + edge.spread();
    if (i == edges.size())
      return set_angles(zone, gauss_legendre(bandwidth / 2), [&](double angle) { return edge.step(angle); });
    set_angles(zone, small_angle_rule(bandwidth, edges[i].to),
               [&](double angle) { return edge.step(angle) - edges[i].step(angle); });
  };
  executor.for_each(2 * zones.size(), [&](std::size_t task) {
    const std::size_t i = task / 2;
    if (task % 2 == 1) return set_angles_of(i);
    set_nodes(zones[i], i < edges.size() ? phase_step / edges[i].to : 1);
  });
  return zones;
}

}  // namespace darkdecay
