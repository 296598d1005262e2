#include "decay/iterative/birth_term.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/smooth_step.hpp"
#include "numerics/spline.hpp"

namespace darkdecay {
namespace {

constexpr double kRowsPerRadian = 100;  // Linear interpolation between the kernels' rows is good to 4e-6.
// The rule over births is the trapezoid rule in y = ln[(tau' - first) / (last - tau')], which resolves the
// kernels at any k. Births past this y are too few to matter, and a double-exponential stretch of this
// length closes each end.
constexpr double kBirthStep = 3.6 / TaperedKernels::kTaper, kLastOdds = 10, kStretch = 2.7;
// Below this k chi the taper changes nothing.
constexpr double kFirstRipplePhase = 0.15 * TaperedKernels::kTaper;
// Births fade out of the ripple as the phase between them grows; at 2 pi they would alias.
constexpr double kResolvedPhaseStep = 1.5, kLostPhaseStep = 5;

Multipoles<Sources<double>> kernels_of(const Jet& j0) {
  Multipoles<Sources<double>> kernels;
  for (int l = 0; l < kMultipoles; ++l) kernels[l] = {multipole_kernel(j0, l, 2), multipole_kernel(j0, l, 0)};
  return kernels;
}

}  // namespace

TaperedKernels::TaperedKernels() {
  for (int i = 0; i < kReach * kRowsPerRadian + 2; ++i)
    rows_.push_back(kernels_of(tapered_j0(i / kRowsPerRadian, kTaper)));
}

Multipoles<Sources<double>> TaperedKernels::operator()(double x) const {
  if (x >= kReach) return {};
  const auto row = static_cast<std::size_t>(x * kRowsPerRadian);
  const double t = x * kRowsPerRadian - static_cast<double>(row);
  Multipoles<Sources<double>> kernels;
#pragma GCC unroll 3
  for (int l = 0; l < kMultipoles; ++l) {
    const Sources<double>&below = rows_[row][l], &above = rows_[row + 1][l];
    kernels[l] = {below.a + t * (above.a - below.a), below.b + t * (above.b - below.b)};
  }
  return kernels;
}

BirthTerm::BirthTerm(const Timeline& timeline, const Line& line, double last_birth, double tau)
    : timeline_(timeline),
      line_(line),
      rate_(timeline.background().cosmology().decay.value_or(Decay{}).rate),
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
  Birth earlier{first, 0, 0, timeline.value(first), channel_weights(background, line, start.a, a_)};
  for (double& weight : earlier.weights) weight *= -std::expm1(-rate_ * start.time);
  append(earlier);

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
  Birth birth{tau, 0, 1 / hubble, timeline_.value(tau), channel_weights(background, line_, state.a, a_)};
  for (double& weight : birth.weights) weight *= decays_per_log(rate_, state) * hubble * duration;
  return birth;
}

template <class Kernel>
void BirthTerm::add(const Birth& birth, const MetricPast& past, Kernel kernel, LaneChannels& sum) {
  const Lanes a = birth.inverse_hubble * interpolate<Lanes>(birth.value, past.a);
  const Lanes b = interpolate<Lanes>(birth.value, past.delta_c) +
                  birth.inverse_hubble * interpolate<Lanes>(birth.value, past.b);
  for (int lane = 0; lane < kLanes; ++lane) {
    const Multipoles<Sources<double>> kernels = kernel(lane);
#pragma GCC unroll 4
    for (int channel = 0; channel < kChannels; ++channel) {
      const Sources<double>& j = kernels[kChannelMultipole[channel]];
      sum[channel][lane] += birth.weights[channel] * (a[lane] * j.a + b[lane] * j.b);
    }
  }
}

LaneChannels BirthTerm::smooth(const MetricPast& past, const Lanes& k, const TaperedKernels& kernels) const {
  LaneChannels sum{0.0, 0.0, 0.0, 0.0};
  for (const Birth& birth : births_) {
    if (k[0] * birth.chi < TaperedKernels::kReach)
      add(
          birth, past, [&](int lane) { return kernels(k[lane] * birth.chi); }, sum);
  }
  return sum;
}

LaneChannels BirthTerm::ripple(const MetricPast& past, const Lanes& k, const TaperedKernels& kernels,
                               int count) const {
  LaneChannels sum{0.0, 0.0, 0.0, 0.0};
  if (k[kLanes - 1] * greatest_distance_ < kFirstRipplePhase || births_.size() == 1) return sum;
  const double first = timeline_.times().front(), spacing = (last_birth_ - first) / count;
  std::vector<double> times, distances;
  for (const Birth& birth : births_) {
    constexpr double kLeastSeparation = 1e-5;  // Nearer births would make the spline magnify rounding.
    if (!times.empty() && birth.tau < (1 + kLeastSeparation) * times.back()) continue;
    times.push_back(birth.tau);
    distances.push_back(birth.chi);
  }
  constexpr std::size_t kSplinePoints = 4;
  if (times.size() < kSplinePoints) return sum;
  const Spline distance(std::move(times), std::move(distances));

  for (int i = 0; i < count; ++i) {
    const double tau = first + (i + 0.5) * spacing, chi = std::max(distance(tau), 0.0);
    const double step = std::abs(distance.derivative(tau)) * spacing;
    if (k[0] * step > kLostPhaseStep) continue;
    const auto rest = [&](int lane) {
      const double x = k[lane] * chi,
                   share = 1 - smooth_step(k[lane] * step, kResolvedPhaseStep, kLostPhaseStep);
      if (x < kFirstRipplePhase) return Multipoles<Sources<double>>{};
      Multipoles<Sources<double>> whole = kernels_of(spherical_j0(x));
      const Multipoles<Sources<double>> tapered = kernels(x);
      for (int l = 0; l < kMultipoles; ++l)
        whole[l] = {share * (whole[l].a - tapered[l].a), share * (whole[l].b - tapered[l].b)};
      return whole;
    };
    add(birth_at(tau, spacing), past, rest, sum);
  }
  return sum;
}

}  // namespace darkdecay
