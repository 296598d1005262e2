#include "streaming/ripple.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/crossing.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

constexpr int kSurveyBirths = 16;
constexpr double kBirthsPerRadian = 1.2;  // The phase changes up to 4 k chi across the births.
constexpr double kHighestPhase = 2000;
// The phase between the births that are summed, and the lag behind the greatest at which they have faded out,
// in units of the taper.
constexpr double kPhaseStep = 4.4, kLastLag = 1.25;
constexpr double kBandWidth = 1.5;  // A factor in k.
constexpr double kFadeStart = 0.7;  // Of the reach.
// In units of the taper: below the first the taper changes nothing, and past the second it is complete.
constexpr double kFirstPhase = 0.2, kUntaperedPhase = 1.7;
// The expansion in aH / kv at birth fades in between these values of its inverse.
constexpr double kSlowBirth = 2, kFastBirth = 6;
// Past this phase between its lines, a continuous spectrum has averaged the ripple away.
constexpr double kLinePhase = 4;
constexpr double kBurstPhase = 60;  // For each unit of sharpness above the usual.

/// `count` births evenly spaced up to `last`, as the midpoint rule has them.
template <class Birth>
std::vector<Birth> births_of(const Paths& paths, const Beam& beam, double tau, double last, int count) {
  static const Quadrature rule = gauss_legendre(12, 0, 1);
  const MediumTable& medium = paths.medium();
  const double a = medium.at(tau).a, log_tau = std::log(tau), speed = beam.birth_speed();
  std::vector<Birth> births;
  births.reserve(count);
  std::size_t above = 0;
  for (int i = 0; i < count; ++i) {
    const double time = (i + 0.5) * last / count, log_time = std::log(time);
    if (time < paths.knots().front()) continue;
    const Medium m = medium.at_log<Lanes>(log_time);
    const double q = m.a * beam.momentum;
    const Distribution::Births born = beam.distribution->births(m);
    Birth birth{.time = time,
                .distance = 0,
                .momentum = q,
                .speed = speed,
                .hubble = m.hubble,
                .inverse_speed = 1 / speed,
                .inverse_hubble = 1 / m.hubble,
                .count = born.count,
                .sloped = born.sloped,
                .moments = beam.weighting.of(q, std::sqrt(q * q + a * a * beam.mass * beam.mass)),
                .value = paths.past().next_value(log_time, above),
                .rate = paths.past().next_derivative(log_time, above)};
    for (double& moment : birth.moments) moment *= 1.5 * m.hubble * last / count / (a * a);
    for (double& weight : birth.rate.weights) weight /= time;
    births.push_back(birth);
  }
  with_instruction_set(paths.instruction_set(), [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    for (std::size_t first = 0; first < births.size(); first += kLanes) {
      V time, q, distance = 0.0;
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const Birth& birth = births[std::min(first + lane, births.size() - 1)];
        time[lane] = birth.time;
        q[lane] = birth.momentum;
      }
      const V log_time = log(time), span = log_tau - log_time;
      for (std::size_t n = 0; n < rule.nodes.size(); ++n) {
        const V log_along = log_time + rule.nodes[n] * span;
        V mass;
        for (int lane = 0; lane < kLanes; ++lane)
          mass[lane] = beam.mass * medium.at_log(log_along[lane], &Medium::a);
        distance += rule.weights[n] * span * exp(log_along) * q / sqrt(q * q + mass * mass);
      }
      for (std::size_t i = first; i < std::min(first + kLanes, births.size()); ++i)
        births[i].distance = distance[i - first];
    }
  });
  return births;
}

}  // namespace

RippleSum::RippleSum(const Paths& paths, double tau, std::span<const RippleSource> sources, double unit,
                     double highest_k)
    : taper_(paths.precision().taper), set_(paths.instruction_set()) {
  const double first = paths.knots().front(), floor = paths.precision().ripple_floor;
  for (const auto& [beam, blur] : sources) {
    const auto has_ended = [&, &of = *beam.distribution](double time) {
      return of.has_ended(paths.medium().at(time));
    };
    if (beam.momentum == 0 || has_ended(first)) continue;
    const double last = first_crossing(first, tau, has_ended), sharpness = beam.distribution->sharpness();
    const auto survey = births_of<Birth>(paths, beam, tau, last, kSurveyBirths);
    double distance = 0, amplitude = 0, total = 0;
    for (const Birth& birth : survey) distance = std::max(distance, birth.distance);
    for (const Birth& birth : survey) {
      // By stationary phase, the ripple is about the weight of the farthest shells times (k chi)^(-3/2).
      const double nearness = std::pow(birth.distance / distance, 32);
      amplitude += nearness * kSurveyBirths * std::abs(birth.count * birth.moments[kDensity]) / unit;
      total += nearness;
    }
    if (survey.empty()) continue;
    double phase = std::min(std::pow(amplitude / (2 * total * floor), 2. / 3), kHighestPhase);
    // Shells born in a burst cancel only at higher k.
    phase = std::max(phase, kBurstPhase * (sharpness - 1));
    if (beam.spacing > 0) phase = std::min(phase, kLinePhase / beam.spacing);
    const double highest_phase = std::min(phase, highest_k * distance);
    if (!(highest_phase > kFirstPhase * taper_)) continue;
    const double least = std::floor(2 * kSurveyBirths * sharpness);
    const int count = static_cast<int>(kBirthsPerRadian * highest_phase + least);
    lines_.push_back({distance, phase / distance, last / count, kLastLag * taper_ * sharpness * sharpness,
                      births_of<Birth>(paths, beam, tau, last, count), blur});
    plan_bands(lines_.back(), highest_phase / distance, least);
  }
}

void RippleSum::plan_bands(Line& line, double highest_k, double least_births) const {
  const std::vector<Birth>& births = line.births;
  double k = kFirstPhase * taper_ / line.distance;
  do {
    const auto counts = [&](const Birth& birth) {
      return k * (line.distance - birth.distance) < line.last_lag;
    };
    const std::size_t begin = std::ranges::find_if(births, counts) - births.begin();
    const std::size_t end = births.rend() - std::find_if(births.rbegin(), births.rend(), counts);
    double gap = 0;
    for (std::size_t i = begin + 1; i < end; ++i)
      gap = std::max(gap, std::abs(births[i].distance - births[i - 1].distance));
    k *= kBandWidth;
    const double share = k * gap / kPhaseStep + least_births / static_cast<double>(births.size());
    line.bands.push_back({begin, end, std::max<std::size_t>(1, static_cast<std::size_t>(1 / share)), k});
  } while (k < highest_k);
}

double RippleSum::distance(double k) const {
  double greatest = 0;
  for (const Line& line : lines_) {
    if (k < line.reach) greatest = std::max(greatest, line.distance);
  }
  return greatest;
}

const RippleSum::Band* RippleSum::band(const Line& line, double k) const {
  if (k >= line.reach || k * line.distance < kFirstPhase * taper_) return nullptr;
  return &*std::ranges::upper_bound(line.bands.begin(), line.bands.end() - 1, k, {}, &Band::end_k);
}

void RippleSum::gather(const Line& line, std::span<const double> k, const Histories& histories,
                       std::size_t first, Group& group) {
  const Birth& latest = line.births[std::min(group.band.end + group.band.stride, line.births.size()) - 1];
  const std::size_t begin = line.births[group.band.begin].value.first, end = latest.value.first + kKnotOrder;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const std::size_t mode = std::min(lane, k.size() - 1);
    group.k[lane] = k[mode];
    const double* const history = histories[first + mode].sources[History::kCdm];
    Lanes* const delta_c = group.delta_c.data();
    for (std::size_t knot = begin; knot < end; ++knot) delta_c[knot][lane] = history[knot];
  }
  group.blurring.assign(line.blur ? line.births.size() : 0, 0.0);
  if (!line.blur) return;
  std::vector<double> times, factors;
  for (const Birth& birth : line.births) times.push_back(birth.time);
  for (std::size_t lane = 0; lane < k.size(); ++lane) {
    factors.assign(times.size(), 1);
    line.blur(k[lane], times, factors);
    for (std::size_t i = 0; i < times.size(); ++i) group.blurring[i][lane] = factors[i];
  }
}

template <class V>
void RippleSum::weigh(const Line& line, Group& group) {
  const auto past = [&](const Stencil<kKnotOrder>& stencil) __attribute__((always_inline)) {
    return stencil.apply([&](std::size_t knot)
                             __attribute__((always_inline)) { return V(group.delta_c[knot]); });
  };
  const V k(group.k), inverse_k = 1.0 / k;
  const auto [lowest_k, highest_k] = std::ranges::minmax(std::span(group.k.data(), kLanes));
  const auto [begin, end, stride, end_k] = group.band;
  const double inverse_spacing = 1 / (static_cast<double>(stride) * line.spacing);
  const double last_lag = line.last_lag, first_lag = last_lag / 3;
  // A = (h' + 6 eta') / 2; eta' is negligible this far inside the horizon.
  V source = -past(line.births[begin].rate), earlier_source = source;
  Term* term = group.terms.data();
  for (std::size_t i = begin; i < end; i += stride, ++term) {
    const Birth& birth = line.births[i];
    const V later_source = i + stride < line.births.size() ? -past(line.births[i + stride].rate) : source;
    const V source_rate = (later_source - earlier_source) * (inverse_spacing / 2);
    V share = group.blurring.empty() ? V(1.0) : V(group.blurring[i]);
    if (const double lag = line.distance - birth.distance; highest_k * lag > first_lag)
      share *= 1.0 - smooth_step(k * lag, first_lag, last_lag);
    if (lowest_k * birth.speed < kFastBirth * birth.hubble)
      share *= smooth_step(k * (birth.speed * birth.inverse_hubble), kSlowBirth, kFastBirth);
    // The birth terms, and the first two terms of the path integral's expansion about its start.
    const V period = inverse_k * birth.inverse_speed, sloped_period = birth.sloped * period;
    const double slowing = birth.hubble * (1 - birth.speed * birth.speed);
    V* const weights = as<V>(term->weights.data());
    weights[0] =
        share * (birth.count * past(birth.value) + (source_rate + slowing * source) * sloped_period * period);
    weights[1] = share * source * sloped_period;
    weights[2] = share * source * (birth.count * birth.inverse_hubble);
    earlier_source = source;
    source = later_source;
  }
}

// A birth's whole work is too long for the processor to overlap it with the next one's, so it is done in
// three passes.
template <class V, int Channels>
std::array<Lanes, kChannels> RippleSum::sum(const Line& line, Group& group) const {
  constexpr double kLeastPhase = 0.1;  // The taper has left nothing out there.
  weigh<V>(line, group);
  const V k(group.k);
  const auto [begin, end, stride, end_k] = group.band;
  Term* term = group.terms.data();
  for (std::size_t i = begin; i < end; i += stride, ++term) {
    const V phase = k * line.births[i].distance, x = by_sign(phase - kLeastPhase, V(kLeastPhase), phase);
    const SineAndCosine<V> wave = sine_and_cosine(x);
    *as<V>(&term->phase) = x;
    *as<V>(&term->sine) = wave.sine;
    *as<V>(&term->cosine) = wave.cosine;
  }
  const double last_tapered = kUntaperedPhase * taper_ / *std::min_element(k.data(), k.data() + kLanes);
  std::array<V, Channels> sums;
  sums.fill(0.0);
  const auto add = [&](const Birth& birth, const JetOf<V>& kernel) __attribute__((always_inline)) {
    const V* const weights = as<V>(term->weights.data());
#pragma GCC unroll 4
    for (int channel = 0; channel < Channels; ++channel) {
      const int l = kChannelMultipole[channel];
      sums[channel] += birth.moments[channel] * (weights[0] * multipole_kernel(kernel, l, 0) +
                                                 weights[1] * multipole_kernel(kernel, l, 1) +
                                                 weights[2] * multipole_kernel(kernel, l, 2));
    }
  };
  term = group.terms.data();
  for (std::size_t i = begin; i < end; i += stride, ++term) {
    const Birth& birth = line.births[i];
    const JetOf<V> kernel = spherical_j0(V(term->phase), V(term->sine), V(term->cosine));
    if (birth.distance >= last_tapered) {
      add(birth, kernel);
      continue;
    }
    JetOf<V> left_out = taper_window(V(term->phase), taper_);
#pragma GCC unroll 5
    for (int n = 0; n < 5; ++n) left_out[n] = (n == 0 ? 1.0 : 0.0) - left_out[n];
    add(birth, product(left_out, kernel));
  }
  const V fade = static_cast<double>(stride) * (1.0 - smooth_step(k, kFadeStart * line.reach, line.reach));
  std::array<Lanes, kChannels> result{};
  for (int channel = 0; channel < Channels; ++channel)
    result[channel] = Lanes(channel == kFlux ? fade * k * sums[channel] : fade * sums[channel]);
  return result;
}

void RippleSum::add(std::span<const double> k, const Histories& histories,
                    std::span<std::vector<double>> moments) const {
  Group group{.delta_c = std::vector<Lanes>(histories.knots())};
  for (const Line& line : lines_) {
    for (std::size_t first = 0, count = 0; first < k.size(); first += count) {
      const Band* shared = band(line, k[first]);
      for (count = 1; count < kLanes && first + count < k.size() && band(line, k[first + count]) == shared;)
        ++count;
      if (shared == nullptr || shared->begin >= shared->end) continue;
      group.band = *shared;
      group.terms.resize(std::max(group.terms.size(), (shared->end - shared->begin) / shared->stride + 1));
      gather(line, k.subspan(first, count), histories, first, group);
      std::array<Lanes, kChannels> sums;
      with_instruction_set(set_, [&]<class Isa>(Isa) {
        sums = moments.size() <= kShear ? sum<Doubles<Isa>, kShear>(line, group)
                                        : sum<Doubles<Isa>, kChannels>(line, group);
      });
      for (std::size_t channel = 0; channel < moments.size(); ++channel) {
        for (std::size_t lane = 0; lane < count; ++lane)
          moments[channel][first + lane] += sums[channel][lane];
      }
    }
  }
}

}  // namespace darkdecay
