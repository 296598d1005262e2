#include "methods/hierarchy/shell.hpp"

#include "numerics/quadrature.hpp"

namespace darkdecay {
namespace {

// The damping rises as a parabola from this share of l_max to k v at the top. A wave loses a factor
// exp(0.44 l_max) on its way there and back, and the rise is too gentle to reflect it.
constexpr double kUndampedShare = 1. / 3;
// Radians a step. The stepper would amplify an undamped wave in much longer ones.
constexpr double kPhaseStep = 0.98;

}  // namespace

double streaming_distance(const Background& background, const Shell& shell, double from) {
  const Quadrature rule = gauss_legendre(24, std::log(from), 0);
  double distance = 0;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    const double a = std::exp(rule.nodes[i]);
    distance += rule.weights[i] * shell.speed(a) / (a * background.hubble(a));
  }
  return distance;
}

ShellHierarchy::ShellHierarchy(const Lanes& k, int l_max, double fastest_streaming)
    : k_(k), inverse_k2_(1.0 / (k * k)), slowing_(k[0] / fastest_streaming) {
  const double undamped = std::max(2.0, kUndampedShare * l_max);
  for (int l = 0; l <= l_max; ++l) {
    const double depth = std::max(l - undamped, 0.0) / (l_max - undamped);
    terms_.push_back({l / (2 * l + 1.0), depth * depth});
  }
}

double ShellHierarchy::longest_step(const Shell& shell, const Medium& m) const {
  return kPhaseStep / (hierarchy_frequency(size(shell), k_[kLanes - 1], m.curvature) * speed(shell, m));
}

}  // namespace darkdecay
