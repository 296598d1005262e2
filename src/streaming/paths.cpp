#include "streaming/paths.hpp"

#include <algorithm>
#include <cmath>

#include "streaming/beam_trace.hpp"
#include "streaming/distance_histogram.hpp"

namespace darkdecay {
namespace {

// Shorter distances than this, over the highest k, are as good as none.
constexpr double kSmallestPhase = 2e-3;
// K / k^2 at which the kernels are flat, over the precision's negligible share.
constexpr double kNegligibleBend = 10;

constexpr double kLeastStretchStart = 2.5;
// The stretch leaves out this many e-folds less than the whole path, and kLeastStretch less than its own
// start.
constexpr double kNegligibleEnd = 17.5, kLeastStretch = 7;

}  // namespace

PathRule::PathRule(double tau, double shortest, double step)
    : tau_(tau),
      step_(step),
      stretch_start_(std::log(std::exp(kLeastStretchStart) + tau / shortest)),
      first_(static_cast<int>(std::log(std::max(kNegligibleEnd - stretch_start_, kLeastStretch)) / step)) {}

std::vector<PathNode> PathRule::nodes(double earliest) const {
  std::vector<PathNode> nodes;
  const double log_end = std::log(tau_), shrinking = std::exp(-step_);
  double elapsed = 0, log_elapsed = 0, stretch = std::exp(first_ * step_);
  for (int i = first_;; --i, stretch *= shrinking) {
    const double odds = std::exp(stretch_start_ + i * step_ + stretch);
    const double before = tau_ / (1 + odds), time = before * odds;
    if (time < earliest) return nodes;
    const double log_before = std::log1p(1 / odds);
    nodes.push_back({time, step_ * (1 + stretch) * time / (1 + odds), before - elapsed, before,
                     log_end - log_before, log_before - log_elapsed});
    elapsed = before;
    log_elapsed = log_before;
  }
}

double PathRule::place(double before, double guess) const {
  constexpr int kNewtonSteps = 3;
  const double target = std::log(tau_ / before - 1) - stretch_start_;
  double x = (first_ - guess) * step_;
  for (int i = 0; i < kNewtonSteps; ++i) {
    const double stretch = std::exp(x);
    x -= (x + stretch - target) / (1 + stretch);
  }
  return first_ - x / step_;
}

Paths::Paths(const MediumTable& medium, const Precision& precision, const std::vector<double>& knots,
             WavenumberRange range, InstructionSet set)
    : medium_(medium),
      precision_(precision),
      knots_(knots),
      past_(logarithms(knots)),
      set_(set),
      step_(precision.distance_step / precision.taper),
      highest_k_(range.resolved),
      first_bin_(column(kSmallestPhase / range.highest).first - 1),
      kernels_(precision.taper, step_),
      curved_(medium.at(knots.back()).curvature, precision.taper, step_, column(range.lowest).first,
              knots.back(), kNegligibleBend * precision.negligible_share) {}

int Paths::bins(double tau) const {
  return column(std::hypot(tau, least_distance(first_bin_, step_))).first - first_bin_ + 16;
}

PathRule Paths::rule(double tau, double speed, double life, double sharpness) const {
  // The kernels start to oscillate at about this k chi.
  constexpr double kSmoothPhase = 4;
  return {tau, std::min(kSmoothPhase / (highest_k_ * speed), life),
          precision_.path_step / precision_.taper / sharpness};
}

PathRule Paths::rule(double tau, std::span<const Beam> beams) const {
  double fastest = 0, sharpness = 1, life = HUGE_VAL;
  for (const Beam& beam : beams) {
    fastest = std::max(fastest, beam.birth_speed());
    sharpness = std::max(sharpness, beam.distribution->sharpness());
    if (beam.loss.rate > 0) life = std::min(life, 1 / (medium_.at(tau).a * beam.loss.rate));
  }
  return rule(tau, fastest, life, sharpness);
}

Response Paths::response(const Observation& wanted, std::span<const Beam> beams) const {
  const std::vector<PathNode> nodes = rule(wanted.tau, beams).nodes(knots_.front());
  if (getenv("DD_R"))
    printf("tau %g knots %zu nodes %zu bins %d beams %zu shells %zu cols %d\n", wanted.tau, wanted.knot_count,
           nodes.size(), bins(wanted.tau), beams.size(),
           beams.back().distribution->shells(medium_.at(wanted.tau).a)->momenta.size(),
  const double a = medium_.at(wanted.tau).a;
  Traces traces(*this, wanted.tau, beams, ChannelMoments{a, 1.5 / (a * a * wanted.unit)});
  DistanceHistogram histogram(first_bin_, bins(wanted.tau), wanted.channels, wanted.knot_count);
  constexpr std::size_t kBatch = DistanceHistogram::kBatch;
  std::vector<DistanceHistogram::Entry> path(kBatch, {DistanceProfile(bins(wanted.tau))}), birth = path;
  with_instruction_set(set_, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    std::size_t above = wanted.knot_count;
    for (std::size_t n = 0, end = nodes.size(); n < end; ++n) {
      const PathNode& node = nodes[n];
      const Medium m = medium_.at_log<V>(node.log_tau);
      DistanceHistogram::Entry &along = path[n % kBatch], &born = birth[n % kBatch];
      const auto found = traces.template add<V>(node, m, along.profile, born.profile);
      if (!found.particles) end = n + 1;
      along.source = past_.next_derivative(node.log_tau, above, wanted.knot_count);
      along.factor = node.weight / node.tau;
      if (found.births) born.source = past_.next_value(node.log_tau, above, wanted.knot_count);
      born.factor = node.weight * m.hubble;
      if ((n + 1) % kBatch != 0 && n + 1 < end) continue;
      histogram.add<V>(DistanceHistogram::kPath, path);
      histogram.add<V>(DistanceHistogram::kBirth, birth);
    }
  });
  Response response(column(wanted.range.lowest).first, column(wanted.range.highest).first + 4,
                    wanted.channels, wanted.knot_count);
  histogram.convolve(kernels_, curved_, set_, response);
  return response;
}

}  // namespace darkdecay
