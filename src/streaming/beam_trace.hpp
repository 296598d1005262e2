// The shells of some beams, followed back in time from one end of their paths.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "numerics/lane_buffer.hpp"
#include "numerics/simd_math.hpp"
#include "streaming/paths.hpp"

namespace darkdecay {

/// Added to each distance in quadrature, so that none falls below the histogram.
inline double least_distance(int first_bin, double step) { return std::exp((first_bin + 2) * step); }

/// What a particle with the momentum q adds to the channels at scale factor a, twice over.
struct ChannelMoments {
  double a, scale;

  Lanes operator()(const Beam& beam, double q) const {
    const auto channels = beam.weighting.of(q, std::sqrt(q * q + a * a * beam.mass * beam.mass));
    Lanes lanes;
    for (int i = 0; i < kLanes; ++i) lanes[i] = scale * channels[i % kChannels];
    return lanes;
  }
};

/// One time on the way back.
struct PathTime {
  double tau, a, hubble;
};

class BeamTrace {
 public:
  /// `moments.a` is the scale factor at the end of the paths.
  template <class Moments>
  BeamTrace(const Beam& beam, const Shells& shells, const Moments& moments, const PathTime& end)
      : beam_(beam),
        a_(moments.a),
        packs_(lane_packs(shells.momenta.size())),
        rows_(kRows * packs_ + shells.momenta.size()) {
    Lanes* own = row(kRows);
    for (const double q : shells.momenta) *own++ = moments(beam, q * beam.momentum);
    set_inertias(shells, beam.mass, row(kInertia));
    for (std::size_t i = 0; i < packs_; ++i) {
      stride(row(kInertia)[i], {end.tau, 1, end.hubble}, row(kStride)[i], row(kStrideRate)[i]);
      row(kDistance)[i] = 0.0;
    }
    if (!decays()) return;
    set_inertias(shells, beam.loss.mass, row(kClockInertia));
    for (std::size_t i = 0; i < packs_; ++i) {
      row(kClock)[i] = clock(row(kClockInertia)[i], 1);
      row(kLifetimes)[i] = 0.0;
    }
  }

  const Beam& beam() const { return beam_; }

  /// Moves the first `count` shells back to that time, which is `gap` earlier in ln tau, and finds their
  /// bins. The rule is the trapezoid's, corrected with the slopes at its ends.
  template <class V>
  void move(std::size_t count, double gap, const PathTime& time, double step, int first_bin, double least) {
    // Stores of packs may alias anything, so the loop reads no member.
    const V* const inertia = as<V>(row(kInertia));
    V *const distances = as<V>(row(kDistance)), *const strides = as<V>(row(kStride)),
             *const rates = as<V>(row(kStrideRate)), *const positions = as<V>(row(kPosition));
    const PathTime then{time.tau, time.a / a_, time.hubble};
    const double bins = 0.5 / step, sixth = gap / 6;
    for (std::size_t i = 0, packs = moves_as_one() ? 1 : lane_packs(count); i < packs; ++i) {
      V here, rate;
      stride(inertia[i], then, here, rate);
      const V distance = distances[i] + gap / 2 * (strides[i] - sixth * rates[i] + here + sixth * rate);
      distances[i] = distance;
      strides[i] = here;
      rates[i] = rate;
      positions[i] = bins * log(distance * distance + least * least) - first_bin;
    }
  }

  bool decays() const { return beam_.loss.rate != 0; }
  /// Adds the lifetimes that pass in the conformal time `gap`, with Simpson's rule.
  template <class V>
  void age(std::size_t count, double gap, double middle_a, double end_a) {
    for (std::size_t i = 0; i < lane_packs(count); ++i) {
      const V inertia(row(kClockInertia)[i]), end = clock(inertia, end_a / a_);
      as<V>(row(kLifetimes))[i] +=
          beam_.loss.rate * a_ * gap / 6 * (V(row(kClock)[i]) + 4.0 * clock(inertia, middle_a / a_) + end);
      as<V>(row(kClock))[i] = end;
    }
  }

  template <class V, class Profile>
  void deposit(const std::vector<double>& all, Profile& profile) {
    const std::vector<double>& weights = decays() ? survivors(all) : all;
    const double* position = row(kPosition)->data();
    const std::size_t count = weights.size();
    profile.cover(position[0] - 0.5, position[moves_as_one() ? 0 : count - 1] + 0.5);
    if (moves_as_one()) {
      V sum = 0.0;
      for (std::size_t i = 0; i < count; ++i) sum += weights[i] * V(row(kRows)[i]);
      profile.add(position[0], sum);
    } else {
      profile.template add<V>(position, weights.data(), row(kRows), count);
    }
  }

  /// The bin position of a shell between those of the grid, of which `count` have been moved.
  double position(double index, std::size_t count) const {
    const double* position = row(kPosition)->data();
    if (moves_as_one()) return position[0];
    const int first = stencil_start(index, count);
    return std::clamp(cubic(position + first, index - first), position[first] - 0.25,
                      position[first + 3] + 0.25);
  }
  /// The share of such a shell that lasts to the end.
  double survival(double index, std::size_t count) const {
    if (!decays()) return 1;
    const int first = stencil_start(index, count);
    return std::exp(-cubic(row(kLifetimes)->data() + first, index - first));
  }

 private:
  /// Each has a number a shell; the last three only if the particles decay. Then come the shells' moments.
  enum Row : int {
    kInertia,
    kStride,
    kStrideRate,
    kDistance,
    kPosition,
    kClockInertia,
    kClock,
    kLifetimes,
    kRows
  };

  /// Whether all the shells have come the same distance.
  bool moves_as_one() const { return beam_.mass == 0 || beam_.momentum == 0; }

  Lanes* row(Row which) const { return &rows_[which * packs_]; }

  /// a m / q at the end.
  void set_inertias(const Shells& shells, double mass, Lanes* values) const {
    constexpr double kGreatestInertia = 1e100;  // Products with no kick have no momentum.
    std::fill_n(values, packs_, Lanes(0.0));
    for (std::size_t i = 0; mass > 0 && i < shells.momenta.size(); ++i)
      values->data()[i] = std::min(a_ * mass / (shells.momenta[i] * beam_.momentum), kGreatestInertia);
  }

  const std::vector<double>& survivors(const std::vector<double>& all) {
    constexpr double kNoneLeft = 50;
    const double* lifetimes = row(kLifetimes)->data();
    survivors_.resize(all.size());
    for (std::size_t i = 0; i < all.size(); ++i)
      survivors_[i] = lifetimes[i] < kNoneLeft ? all[i] * std::exp(-lifetimes[i]) : 0;
    return survivors_;
  }

  static int stencil_start(double index, std::size_t count) {
    return std::clamp<int>(static_cast<int>(index) - 1, 0, count - 4);
  }
  static double cubic(const double* p, double place) {
    const double t = std::min(place, 3.0) - 1;
    return t * (t - 1) / 6 * ((2 - t) * p[0] + (t + 1) * p[3]) +
           (t + 1) * (t - 2) / 2 * ((t - 1) * p[1] - t * p[2]);
  }

  template <class V>
  DARKDECAY_INLINE static V speed(const V& inertia, double relative_a) {
    const V x = inertia * relative_a;
    return 1.0 / sqrt(1.0 + x * x);
  }
  /// The distance in a unit of ln tau, and its derivative by ln tau. The time's a is over that at the end.
  template <class V>
  DARKDECAY_INLINE static void stride(const V& inertia, const PathTime& time, V& value, V& rate) {
    const V v = speed(inertia, time.a);
    value = time.tau * v;
    rate = value * (1.0 - time.tau * time.hubble * (1.0 - v * v));
  }
  /// The particles' own time in a unit of conformal time, over the scale factor at the end.
  template <class V>
  DARKDECAY_INLINE static V clock(const V& inertia, double relative_a) {
    return relative_a * relative_a * inertia * speed(inertia, relative_a);
  }

  Beam beam_;
  double a_;
  std::size_t packs_;
  LaneBuffer rows_;
  std::vector<double> survivors_;
};

/// Several beams. `Moments` is like ChannelMoments.
template <class Moments>
class Traces {
 public:
  /// The paths end at the time tau.
  Traces(const Paths& paths, double tau, std::span<const Beam> beams, const Moments& moments)
      : paths_(paths), moments_(moments), least_(least_distance(paths.first_bin(), paths.step())) {
    const PathTime end{tau, moments.a, paths.medium().at(tau).hubble};
    for (const Beam& beam : beams) {
      auto group = std::ranges::find(groups_, beam.distribution, &Group::distribution);
      if (group == groups_.end())
        group = groups_.insert(group, {beam.distribution, beam.distribution->shells(moments.a)});
      group->traces.emplace_back(beam, *group->shells, moments, end);
    }
  }

  /// Once there are no particles, nothing lies earlier.
  struct Found {
    bool particles = false, births = false;
  };
  /// Goes back to the next node, where the medium is m, and adds the distances from there to the end: those
  /// that carry the metric's source to `path`, and those that carry the parents' contrast to `birth`.
  template <class V, class Profile>
  Found add(const PathNode& node, const Medium& m, Profile& path, Profile& birth) {
    // A move is one long chain of roots and logarithms, so all are begun before any is waited for.
    for (Group& group : groups_) {
      group.edge = group.shells->at(m, group.weights);
      if (!group.edge) continue;
      for (BeamTrace& trace : group.traces) {
        trace.move<V>(group.weights.size(), node.log_gap, {node.tau, m.a, m.hubble}, paths_.step(),
                      paths_.first_bin(), least_);
      }
    }
    Found found;
    for (auto& [distribution, shells, traces, weights, edge] : groups_) {
      if (!edge) continue;
      found.particles = true;
      for (BeamTrace& trace : traces) {
        if (trace.decays())
          trace.age<V>(weights.size(), node.gap, paths_.medium().template at<V>(node.tau + node.gap / 2).a,
                       m.a);
        trace.deposit<V>(weights, path);
        if (edge->birth == 0 && edge->path == 0) continue;
        found.births = true;
        const double position = trace.position(edge->index, weights.size());
        const V moments = trace.survival(edge->index, weights.size()) *
                          V(moments_(trace.beam(), m.a * trace.beam().momentum));
        path.add(position, edge->path * moments);
        birth.cover(position, position);
        birth.add(position, edge->birth * moments);
      }
    }
    return found;
  }

 private:
  struct Group {
    const Distribution* distribution;
    std::shared_ptr<const Shells> shells;
    std::vector<BeamTrace> traces;
    std::vector<double> weights;       ///< At the present node, as is...
    std::optional<Shells::Edge> edge;  ///< ...this.
  };

  const Paths& paths_;
  Moments moments_;
  double least_;
  std::vector<Group> groups_;
};

}  // namespace darkdecay
