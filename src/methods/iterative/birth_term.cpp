#include "methods/iterative/birth_term.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/smooth_step.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {
namespace {

// The rule over births is the trapezoid rule in y = ln[(tau' - first) / (last - tau')], which resolves the
// kernels at any k. Births past this y are too few to matter, and a double-exponential stretch of this
// length closes each end.
constexpr double kBirthStep = 3.6 / TaperedKernels::kTaper, kLastOdds = 10, kStretch = 2.7;
// Below this k chi the taper changes nothing.
constexpr double kFirstRipplePhase = 0.15 * TaperedKernels::kTaper;
// Births fade out of the ripple as the phase between them grows; at 2 pi they would alias.
constexpr double kResolvedPhaseStep = 1.5, kLostPhaseStep = 5;

Lanes twice(const ChannelWeights& weights) {
  Lanes lanes;
  for (int i = 0; i < kLanes; ++i) lanes[i] = weights[i % kChannels];
  return lanes;
}

Lanes kernels_of(const Jet& j0) {
  static_assert(2 * kChannels == kLanes);
  Lanes kernels;
#pragma GCC unroll 4
  for (int channel = 0; channel < kChannels; ++channel) {
    kernels[channel] = multipole_kernel(j0, kChannelMultipole[channel], 2);
    kernels[kChannels + channel] = multipole_kernel(j0, kChannelMultipole[channel], 0);
  }
  return kernels;
}

}  // namespace

TaperedKernels::TaperedKernels() {
  for (int i = 0; i < kReach * kRowsPerRadian + 2; ++i)
    rows_.push_back(kernels_of(tapered_j0(i / kRowsPerRadian, kTaper)));
}

/// Each mode's sum, laid out as the kernels are.
template <class V>
class BirthTerm::Sum {
 public:
  DARKDECAY_INLINE explicit Sum(const MetricPast& past) : past_(past) { modes_.fill(0.0); }

  /// `kernels(mode)` is at that mode's k chi.
  template <class Kernels>
  DARKDECAY_INLINE void add(const Birth& birth, const Kernels& kernels) {
    const V a = birth.inverse_hubble * interpolate<V>(birth.value, past_.a);
    const V b = interpolate<V>(birth.value, past_.delta_c) +
                birth.inverse_hubble * interpolate<V>(birth.value, past_.b);
    const V weights(birth.weights), lower = V::load(kLowerHalf.data());
    const V of_a = weights * lower, of_b = weights - of_a;
    for (int mode = 0; mode < kLanes; ++mode)
      modes_[mode] += (a[mode] * of_a + b[mode] * of_b) * V(kernels(mode));
  }

  DARKDECAY_INLINE LaneChannels channels() const {
    LaneChannels sums;
    for (int channel = 0; channel < kChannels; ++channel) {
      for (int mode = 0; mode < kLanes; ++mode)
        sums[channel][mode] = modes_[mode][channel] + modes_[mode][kChannels + channel];
    }
    return sums;
  }

 private:
  static constexpr std::array<double, kLanes> kLowerHalf{1, 1, 1, 1};
  const MetricPast& past_;
  std::array<V, kLanes> modes_;
};

BirthTerm::BirthTerm(const Timeline& timeline, const Line& line, double last_birth, double tau)
    : timeline_(timeline),
      line_(line),
      a_(timeline.background().scale_factor(tau)),
      last_birth_(std::min(last_birth, tau)) {
  const Background& background = timeline.background();
  const double first = timeline.times().front(), span = last_birth_ - first;
  const auto append = [&](Birth birth) {
    birth.chi = timeline.distance(line, background.scale_factor(birth.tau), birth.tau, tau);
    const double trace = birth.weights[kDensity] - 3 * birth.weights[kPressure];
    trace_ += trace;
    mean_distance_ += trace * birth.chi;
    greatest_distance_ = std::max(greatest_distance_, birth.chi);
    births_.push_back(birth);
  };

  // The few that are born before the timeline starts have the parent's contrast then.
  const BackgroundState start = background.at(background.scale_factor(first));
  append({first, 0, 0, timeline.value(first),
          background.decayed_share(0, start.when()) * twice(channel_weights(background, line, start.a, a_))});

  const double first_odds = span > 0 ? std::min(std::log(first / span), -kStretch) : HUGE_VAL;
  for (int i = 0; first_odds + i * kBirthStep < kLastOdds + 2 * kStretch; ++i) {
    const double t = first_odds - kStretch + i * kBirthStep;
    const double early = std::exp(first_odds - t), late = std::exp(t - kLastOdds);
    const double odds = std::exp(t - early + late), elapsed = span * odds / (1 + odds);
    append(birth_at(std::min(first + elapsed, last_birth_),
                    kBirthStep * (1 + early + late) * elapsed / (1 + odds)));
  }
  if (line.mass == 0) trace_ = 0;
  mean_distance_ = trace_ > 0 ? mean_distance_ / trace_ : 0;
}

BirthTerm::Birth BirthTerm::birth_at(double tau, double duration) const {
  const Background& background = timeline_.background();
  const BackgroundState state = background.at(background.scale_factor(tau));
  const double hubble = state.a * state.hubble;
  const double decays = background.decay_history(0).births(state.when()) * state.hubble * state.a * duration;
  return {tau, 0, 1 / hubble, timeline_.value(tau),
          decays * twice(channel_weights(background, line_, state.a, a_))};
}

LaneChannels BirthTerm::smooth(const MetricPast& past, const Lanes& k, const TaperedKernels& kernels,
                               InstructionSet set) const {
  LaneChannels result;
  with_instruction_set(set, [&]<class Isa>(Isa) {
    Sum<Doubles<Isa>> sum(past);
    for (const Birth& birth : births_) {
      if (k[0] * birth.chi >= TaperedKernels::kReach) continue;
      sum.add(birth, [&](int mode) { return kernels.at<Doubles<Isa>>(k[mode] * birth.chi); });
    }
    result = sum.channels();
  });
  return result;
}

LaneChannels BirthTerm::ripple(const MetricPast& past, const Lanes& k, const TaperedKernels& kernels,
                               int count) const {
  Sum<Lanes> sum(past);
  if (k[kLanes - 1] * greatest_distance_ < kFirstRipplePhase || births_.size() == 1) return sum.channels();
  const double first = timeline_.times().front(), spacing = (last_birth_ - first) / count;
  std::vector<double> times, distances;
  for (const Birth& birth : births_) {
    constexpr double kLeastSeparation = 1e-5;  // Nearer births would make the spline magnify rounding.
    if (!times.empty() && birth.tau < (1 + kLeastSeparation) * times.back()) continue;
    times.push_back(birth.tau);
    distances.push_back(birth.chi);
  }
  constexpr std::size_t kSplinePoints = 4;
  if (times.size() < kSplinePoints) return sum.channels();
  const Spline distance(times, std::move(distances));

  for (int i = 0; i < count; ++i) {
    const double tau = first + (i + 0.5) * spacing, chi = std::max(distance(tau), 0.0);
    const double step = std::abs(distance.derivative(tau)) * spacing;
    if (k[0] * step > kLostPhaseStep) continue;
    sum.add(birth_at(tau, spacing), [&](int mode) {
      const double x = k[mode] * chi;
      if (x < kFirstRipplePhase) return Lanes(0.0);
      const double share = 1 - smooth_step(k[mode] * step, kResolvedPhaseStep, kLostPhaseStep);
      return share * (kernels_of(spherical_j0(x)) - kernels.at<Lanes>(x));
    });
  }
  return sum.channels();
}

}  // namespace darkdecay
