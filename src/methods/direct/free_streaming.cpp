#include "methods/direct/free_streaming.hpp"

#include <cmath>
#include <numeric>

#include "methods/direct/distance_histogram.hpp"
#include "methods/direct/shells.hpp"
#include "numerics/simd_math.hpp"

namespace darkdecay {
namespace {

// Shorter distances than this, over the highest k, are as good as none.
constexpr double kSmallestPhase = 2e-3;

/// Added to each distance in quadrature, so that none falls below the histogram.
double least_distance(int first_bin, double step) { return std::exp((first_bin + 2) * step); }

/// A time in the past of the particles' paths.
struct PathNode {
  double tau, weight;
  double gap;  ///< To the later node before it.
};

/// The trapezoid rule in y, where tau' = tau / (1 + exp(-y)), latest first. It is even in ln tau' in the far
/// past and in ln(tau - tau') in the near past, so it resolves the kernels at every k. Within the time
/// `shortest` of the end nothing varies, and a double-exponential stretch closes the rule.
std::vector<PathNode> path_nodes(double tau, double earliest, double shortest, double step) {
  constexpr double kLeastStretchStart = 2.5, kStretchLength = 2.7;
  const double stretch_start = std::log(std::exp(kLeastStretchStart) + tau / shortest);
  std::vector<PathNode> nodes;
  double elapsed = 0;
  for (int i = static_cast<int>(kStretchLength / step);; --i) {
    const double stretch = std::exp(i * step), odds = std::exp(stretch_start + i * step + stretch);
    const double before = tau / (1 + odds), time = before * odds;
    if (time < earliest) return nodes;
    nodes.push_back({time, step * (1 + stretch) * time / (1 + odds), before - elapsed});
    elapsed = before;
  }
}

/// The shells of one beam, followed back in time.
class BeamTrace {
 public:
  /// `scale` multiplies the weighting; a is the scale factor at the end of the paths.
  BeamTrace(const Beam& beam, const Shells& shells, double a, double scale)
      : beam_(beam),
        a_(a),
        scale_(scale),
        packs_(lane_packs(shells.momentum.size())),
        inertia_(packs_, 0.0),
        speed_(packs_),
        distance_(packs_, 0.0),
        position_(packs_) {
    constexpr double kGreatestInertia = 1e100;  // Products with no kick have no momentum.
    for (std::size_t i = 0; i < shells.momentum.size(); ++i) {
      const double q = shells.momentum[i] * beam.momentum;
      inertia_.front().data()[i] = beam.mass == 0 ? 0.0 : std::min(a * beam.mass / q, kGreatestInertia);
      moments_.push_back(moments(shells.momentum[i]));
    }
    for (std::size_t i = 0; i < packs_; ++i) speed_[i] = speed(inertia_[i], 1);
  }

  /// The channels of a particle with momentum q, in the layout that DistanceProfile takes.
  Lanes moments(double q) const {
    q *= beam_.momentum;
    const auto channels = beam_.weighting.of(q, std::sqrt(q * q + a_ * a_ * beam_.mass * beam_.mass));
    Lanes lanes;
    for (int i = 0; i < kLanes; ++i) lanes[i] = scale_ * channels[i % kChannels];
    return lanes;
  }

  /// Moves the first `count` shells back by the time `gap`, with Simpson's rule, and finds their bins.
  template <class V>
  void move(std::size_t count, double gap, double middle_a, double end_a, double step, int first_bin) {
    const double least = least_distance(first_bin, step), floor = least * least;
    for (std::size_t i = 0; i < (moves_as_one() ? 1 : lane_packs(count)); ++i) {
      const V inertia(inertia_[i]), end_speed = speed(inertia, end_a / a_);
      V& distance = as<V>(distance_.data())[i];
      distance += gap / 6 * (V(speed_[i]) + 4.0 * speed(inertia, middle_a / a_) + end_speed);
      as<V>(speed_.data())[i] = end_speed;
      as<V>(position_.data())[i] = 0.5 / step * log(distance * distance + floor) - first_bin;
    }
  }

  template <class V>
  void deposit(const std::vector<double>& weights, DistanceProfile& profile) const {
    const double* position = position_.front().data();
    const std::size_t count = weights.size();
    profile.cover(position[0] - 0.5, position[moves_as_one() ? 0 : count - 1] + 0.5);
    if (moves_as_one()) {
      V sum = 0.0;
      for (std::size_t i = 0; i < count; ++i) sum += weights[i] * V(moments_[i]);
      profile.add(position[0], sum);
    } else {
      // Neighbours touch the same bins, and would wait for each other's stores.
      constexpr std::size_t kStride = 6;
      for (std::size_t start = 0; start < kStride; ++start) {
        for (std::size_t i = start; i < count; i += kStride)
          profile.add(position[i], weights[i] * V(moments_[i]));
      }
    }
  }

  /// The bin position of a shell between those of the grid, of which `count` have been moved.
  double position(double index, std::size_t count) const {
    const double* position = position_.front().data();
    if (moves_as_one()) return position[0];
    const int first = std::clamp<int>(static_cast<int>(index) - 1, 0, count - 4);
    const auto t = std::min(index - first, 3.0) - 1;
    const double* p = position + first;
    const double value = t * (t - 1) / 6 * ((2 - t) * p[0] + (t + 1) * p[3]) +
                         (t + 1) * (t - 2) / 2 * ((t - 1) * p[1] - t * p[2]);
    return std::clamp(value, p[0] - 0.25, p[3] + 0.25);
  }

  bool is_product() const { return beam_.kind == Species::Kind::product; }

 private:
  /// Whether all the shells have come the same distance.
  bool moves_as_one() const { return beam_.mass == 0 || beam_.momentum == 0; }

  template <class V>
  DARKDECAY_INLINE static V speed(const V& inertia, double relative_a) {
    const V x = inertia * relative_a;
    return 1.0 / sqrt(1.0 + x * x);
  }

  Beam beam_;
  double a_, scale_;
  std::size_t packs_;
  std::vector<Lanes> inertia_;  ///< a m / q at the end.
  std::vector<Lanes> speed_, distance_, position_, moments_;
};

double fastest_speed(const std::vector<Beam>& beams) {
  double fastest = 0;
  for (const Beam& beam : beams)
    fastest = std::max(fastest, beam.momentum / std::hypot(beam.momentum, beam.mass));
  return fastest;
}

/// Sums the particles' paths up to one time into a histogram.
class PathSum {
 public:
  PathSum(const FreeStreaming& streaming, const std::vector<Beam>& beams, double tau, double unit,
          double step, int first_bin, int bins)
      : streaming_(streaming), step_(step), first_bin_(first_bin), path_(bins), birth_(bins) {
    const double a = streaming.medium().at(tau).a, scale = 1.5 / (a * a * unit);
    const Shells thermal = thermal_shells(streaming.precision().thermal_step);
    thermal_weights_.assign(thermal.weight.begin(), thermal.weight.end());
    for (const Beam& beam : beams) {
      if (beam.kind == Species::Kind::relic) {
        traces_.emplace_back(beam, thermal, a, scale);
        has_relics_ = true;
        continue;
      }
      if (!births_) births_.emplace(streaming.background(), streaming.precision().birth_step, a);
      traces_.emplace_back(beam, births_->all(), a, scale);
    }
  }

  /// False once nothing lies earlier.
  template <class Isa>
  bool add(const PathNode& node, std::size_t knot_count, DistanceHistogram& histogram) {
    using V = Doubles<Isa>;
    const Medium m = streaming_.medium().at<Doubles<Isa>>(node.tau);
    const double middle_a = streaming_.medium().at<Doubles<Isa>>(node.tau + node.gap / 2).a;
    const Edge edge = births_ ? edge_at(m) : Edge{};
    if (edge.index < 1 && !has_relics_) return false;

    for (BeamTrace& trace : traces_) {
      if (trace.is_product() && edge.index < 1) continue;
      const std::vector<double>& weights = trace.is_product() ? birth_weights_ : thermal_weights_;
      trace.move<V>(weights.size(), node.gap, middle_a, m.a, step_, first_bin_);
      trace.deposit<V>(weights, path_);
      if (!trace.is_product() || edge.birth == 0) continue;
      const double position = trace.position(edge.index, weights.size());
      const V moments(trace.moments(m.a));
      path_.add(position, edge.path * moments);
      birth_.cover(position, position);
      birth_.add(position, edge.birth * moments);
    }

    const double log_tau = std::log(node.tau);
    histogram.add<V>(DistanceHistogram::kPath, path_, streaming_.past().derivative(log_tau, knot_count),
                     node.weight / node.tau);
    if (edge.birth != 0) {
      histogram.add<V>(DistanceHistogram::kBirth, birth_, streaming_.past().value(log_tau, knot_count),
                       node.weight * m.hubble);
    }
    path_.clear();
    birth_.clear();
    return true;
  }

 private:
  /// The products being born, at the top of the distribution.
  struct Edge {
    double index = 0;
    double birth = 0, path = 0;
  };

  Edge edge_at(const Medium& m) {
    const double log_a = std::log(m.a);
    const DecayHistory& history = streaming_.history();
    Edge edge{.index = births_->index(log_a)};
    births_->born_by(log_a, birth_weights_);
    if (edge.index < 1 || history.lifetimes(m.time) > BirthShells::kLastLifetimes) return edge;
    edge.birth = births_per_log(history, m);
    // This equals the birth rate. Taken from the sum rule, it makes cold products move exactly as CDM.
    edge.path =
        3 * history.decayed(m.time) - std::accumulate(birth_weights_.begin(), birth_weights_.end(), 0.0);
    return edge;
  }

  const FreeStreaming& streaming_;
  double step_;
  int first_bin_;
  bool has_relics_ = false;
  std::optional<BirthShells> births_;
  std::vector<BeamTrace> traces_;
  std::vector<double> thermal_weights_, birth_weights_;
  DistanceProfile path_, birth_;
};

}  // namespace

FreeStreaming::FreeStreaming(Background background, const MediumTable& medium, const Precision& precision,
                             const std::vector<double>& knots, WavenumberRange range, InstructionSet set)
    : background_(std::move(background)),
      medium_(medium),
      precision_(precision),
      knots_(knots),
      past_(logarithms(knots)),
      set_(set),
      step_(precision.distance_step / precision.taper),
      highest_k_(range.highest),
      first_bin_(column(kSmallestPhase / range.highest).first - 1),
      kernels_(precision.taper, step_) {}

Response FreeStreaming::response(double tau, std::size_t knot_count, const Probe& probe, int channels,
                                 double unit, WavenumberRange range) const {
  // The kernels start to oscillate at about this k chi.
  constexpr double kSmoothPhase = 4;
  const std::vector<Beam> beams = beams_of(background_, probe);
  const double farthest = std::hypot(tau, least_distance(first_bin_, step_));
  const int bins = column(farthest).first - first_bin_ + 16;
  const auto nodes = path_nodes(tau, knots_.front(), kSmoothPhase / (highest_k_ * fastest_speed(beams)),
                                precision_.path_step / precision_.taper);
  DistanceHistogram histogram(first_bin_, bins, channels, knot_count);
  PathSum sum(*this, beams, tau, unit, step_, first_bin_, bins);
  with_instruction_set(set_, [&]<class Isa>(Isa) {
    for (const PathNode& node : nodes) {
      if (!sum.add<Isa>(node, knot_count, histogram)) break;
    }
  });
  Response response(column(range.lowest).first, column(range.highest).first + 4, channels, knot_count);
  histogram.convolve(kernels_, set_, response);
  return response;
}

}  // namespace darkdecay
