#include "streaming/paths.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/smooth_step.hpp"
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

/// How much of each node counts, up to the last that does. The metric's work at one time is in proportion to
/// the streaming mass that there was, and to the CDM's contrast, which grows as a + a_eq or faster.
std::vector<double> remembered(const MediumTable& medium, std::span<const PathNode> nodes, double forgotten) {
  constexpr double kFade = 3;
  const auto work = [&](const PathNode& node) {
    const auto at = [&](double Medium::*member) { return medium.at_log(node.log_tau, member); };
    const double a = at(&Medium::a), streaming = at(&Medium::streaming);
    const double radiation = at(&Medium::photons) + at(&Medium::massless);
    return streaming * a * a * (1 + radiation / (at(&Medium::cold) + at(&Medium::baryons) + streaming));
  };
  std::vector<double> kept(nodes.size(), 1);
  if (nodes.empty() || forgotten == 0) return kept;
  const double least = forgotten * work(nodes.front());
  double most = 0;
  for (std::size_t n = nodes.size(); n-- > 0 && most < kFade * least;) {
    most = std::max(most, work(nodes[n]));
    kept[n] = smooth_step(most, least, kFade * least);
  }
  while (!kept.empty() && kept.back() == 0) kept.pop_back();
  return kept;
}

}  // namespace

PathRule::PathRule(double tau, double shortest, double step)
    : tau_(tau),
      step_(step),
      stretch_start_(std::log(std::exp(kLeastStretchStart) + tau / shortest)),
      first_(static_cast<int>(std::log(std::max(kNegligibleEnd - stretch_start_, kLeastStretch)) / step)) {}

std::vector<PathNode> PathRule::nodes(double earliest) const {
  std::vector<PathNode> nodes;
  nodes.reserve(first_ + 2 +
                static_cast<std::size_t>((stretch_start_ + std::abs(std::log(tau_ / earliest))) / step_));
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

double Paths::shortest_time(double speed) const {
  // The kernels start to oscillate at about this k chi.
  constexpr double kSmoothPhase = 4;
  return kSmoothPhase / (highest_k_ * speed);
}

PathRule Paths::rule(double tau, double speed, double life, double sharpness) const {
  return {tau, std::min(shortest_time(speed), life), precision_.path_step / precision_.taper / sharpness};
}

PathRule Paths::rule(double tau, std::span<const Beam> beams, double unit) const {
  constexpr double kUnresolvedError = 0.1;  // Of what the unresolved end of a path adds.
  const Medium end = medium_.at(tau);
  const double a = end.a;
  // Phantom dark energy changes the expansion in a small part of the conformal age.
  double sharpness = 1, shortest = end.hubble / std::abs(end.hubble_rate);
  for (const Beam& beam : beams) {
    const Weighting& of = beam.weighting;
    const double most = 1.5 / (a * a) * std::hypot(beam.momentum, a * beam.mass) *
                        std::max({std::abs(of.energy), std::abs(of.flux), std::abs(of.stress)});
    const double negligible =
        most > 0 ? tau * precision_.forgotten_share / kUnresolvedError * unit / most : 0;
    shortest = std::min(shortest, std::max(shortest_time(beam.birth_speed()), negligible));
    if (beam.loss.rate > 0) shortest = std::min(shortest, 1 / (a * beam.loss.rate));
    sharpness = std::max(sharpness, beam.distribution->sharpness());
  }
  return rule(tau, 0, shortest, sharpness);
}

Response Paths::response(const Observation& wanted, std::span<const Beam> beams) const {
  const std::vector<PathNode> nodes = rule(wanted.tau, beams, wanted.unit).nodes(knots_.front());
  const std::vector<double> kept = remembered(medium_, nodes, precision_.forgotten_share);
  const double a = medium_.at(wanted.tau).a;
  Traces traces(*this, wanted.tau, beams, ChannelMoments{a, 1.5 / (a * a * wanted.unit)});
  DistanceHistogram histogram(first_bin_, bins(wanted.tau), wanted.channels, wanted.knot_count);
  constexpr std::size_t kBatch = DistanceHistogram::kBatch;
  auto path = histogram.batch(), birth = histogram.batch();
  with_instruction_set(set_, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    std::size_t above = wanted.knot_count;
    for (std::size_t n = 0, end = kept.size(); n < end; ++n) {
      const PathNode& node = nodes[n];
      const Medium m = medium_.at_log<V>(node.log_tau);
      DistanceHistogram::Entry &along = path[n % kBatch], &born = birth[n % kBatch];
      const auto found = traces.template add<V>(node, m, along.profile, born.profile);
      if (!found.particles) end = n + 1;
      const double weight = kept[n] * node.weight;
      along.set_source(weight / node.tau, past_.next_derivative(node.log_tau, above, wanted.knot_count));
      if (found.births)
        born.set_source(weight * m.hubble, past_.next_value(node.log_tau, above, wanted.knot_count));
      if ((n + 1) % kBatch != 0 && n + 1 < end) continue;
      histogram.add<V>(DistanceHistogram::kPath, path);
      histogram.add<V>(DistanceHistogram::kBirth, birth);
    }
  });
  int first = column(wanted.range.lowest).first;
  const int end = column(wanted.range.highest).first + 4;
  if (!wanted.is_whole && curved_.rows().empty()) {
    first = std::max(first, std::min(histogram.last_series_column() + 1 - Response::kColumnGroup, end - 1));
  }
  Response response(first, end, wanted.channels,
                    wanted.is_whole ? lane_packs(wanted.knot_count) : histogram.weighty_packs(),
                    wanted.knot_count);
  response.continue_down(kernels_, step_);
  histogram.convolve(kernels_, curved_, set_, response);
  return response;
}

}  // namespace darkdecay
