#include "modes/cmb_sources.hpp"

#include <algorithm>

#include "numerics/differences.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

// The lenses next to last scattering are kept up to this multiple of tau_rec, and fade over this share of it.
constexpr double kNearLensEnd = 3, kNearLensFade = 0.2;

}  // namespace

CmbSources::CmbSources(const Plan& plan, const Background& background, const Thermodynamics& thermodynamics)
    : scales(plan.scales),
      times(plan.source_times),
      tail_(plan.precision().source_tail),
      density_(plan.source_density),
      packs_(lane_packs(times.size())),
      near_samples_(std::upper_bound(times.begin(), times.end() - 1, kNearLensEnd * scales.recombination) -
                    times.begin()) {
  const std::vector<double>& wavenumbers = plan.wavenumbers;
  while (k.size() < wavenumbers.size() &&
         (k.size() % kLanes != 0 || wavenumbers[k.size()] <= scales.damped_k)) {
    if (k.size() % kLanes == 0 && k.size() > kLanes && k[k.size() - 3] > scales.cmb_k) break;
    k.push_back(wavenumbers[k.size()]);
  }
  rows_.assign(k.size() * kKinds * packs_, 0.0);
  for (const double tau : times) {
    const ThermalState state = thermodynamics.at(std::min(background.scale_factor(tau), 1.0));
    transmission_.push_back(std::exp(-state.optical_depth));
    visibility_.push_back(state.opacity * transmission_.back());
    radius_.push_back(scales.space.sine(scales.today - tau));
    lensing_weights_.push_back(lensing_weight(scales, scales.today - tau));
  }
  near_lenses_.resize(k.size() * near_samples_);
  for (std::size_t i = 0; i < near_samples_; ++i) near_weights_.push_back(lensing_weights_[i] / density_[i]);
  // The lenses start with a kink between two samples, for which this is the Euler-Maclaurin correction.
  const std::size_t after =
      std::upper_bound(times.begin(), times.end(), scales.recombination) - times.begin();
  if (after >= near_samples_) return;
  const double gap = times[after] - times[after - 1], t = (times[after] - scales.recombination) / gap;
  const double correction = -std::pow(gap / scales.last_scattering_radius(), 2) * (t * t - t + 1. / 6) / 2;
  near_weights_[after - 1] += t * correction;
  near_weights_[after] += (1 - t) * correction;
}

CmbSources::CmbSources(const CmbSources& other, std::size_t first_mode)
    : scales(other.scales),
      times(other.times),
      k(&other.k[first_mode], &other.k[first_mode] + kLanes),
      tail_(other.tail_),
      density_(other.density_),
      visibility_(other.visibility_),
      transmission_(other.transmission_),
      radius_(other.radius_),
      lensing_weights_(other.lensing_weights_),
      packs_(other.packs_),
      rows_(k.size() * kKinds * packs_, 0.0),
      near_samples_(0) {}

std::size_t CmbSources::samples(double wavenumber) const {
  if (wavenumber < scales.limber_k) return times.size();
  double last = kTailEnd * scales.recombination + tail_ / wavenumber;
  if (wavenumber < scales.doppler_k) last = std::max(last, kDopplerEnd * scales.reionisation.front().time);
  return std::upper_bound(times.begin(), times.end(), last) - times.begin();
}

CmbSources::Recorder::Recorder(CmbSources& sources, std::size_t first_mode)
    : sources_(sources),
      first_mode_(first_mode),
      samples_(std::min(sources.samples(sources.k[first_mode]) + Differences::kOrder, sources.times.size())) {
}

Sampling CmbSources::Recorder::sampling() {
  return {std::span(sources_.times).first(samples_.size()), [this](std::size_t i, const Lanes* fields) {
            const Lanes k = Lanes::load(&sources_.k[first_mode_]);
            const double g = sources_.visibility_[i];
            const Lanes quadrupole =
                g / 16 * k * k / (k * k - 3 * sources_.scales.space.curvature) *
                (2.0 * fields[kShearPhotons] + fields[kPolarisation0] + fields[kPolarisation2]);
            samples_[i] = {.local = g * (0.25 * fields[kDeltaPhotons] + fields[kAlphaPrime]) + quadrupole,
                           .doppler = g * (fields[kThetaBaryons] + k * k * fields[kAlpha]),
                           .quadrupole = 3.0 * quadrupole,
                           .potential = fields[kPhi] + fields[kPsi]};
          }};
}

void CmbSources::Recorder::finish(InstructionSet set) {
  static const Differences differences;
  const std::size_t count = samples_.size();
  const double* k = &sources_.k[first_mode_];
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    const V inverse_k2 = 1.0 / (V::load(k) * V::load(k));
    const auto rate = [&](std::size_t i, Lanes Sample::*field, V& out) {
      out = sources_.density_[i] *
            differences.at<V>(i, count, [&](std::size_t j) -> const Lanes& { return samples_[j].*field; });
    };
    V first, second;
    for (std::size_t i = 0; i < count; ++i) {
      rate(i, &Sample::quadrupole, first);
      samples_[i].doppler = Lanes(V(samples_[i].doppler) + first);
    }
    for (std::size_t i = 0; i < count; ++i) {
      rate(i, &Sample::doppler, first);
      rate(i, &Sample::potential, second);
      samples_[i].local =
          Lanes(V(samples_[i].local) + first * inverse_k2 + sources_.transmission_[i] * second);
    }
    const Window<V> window(sources_, V::load(k));
    const V late_share = sources_.exact_share(V::load(k));
    std::array<std::size_t, kLanes> ends;
    for (int lane = 0; lane < kLanes; ++lane) ends[lane] = sources_.samples(k[lane]);
    const std::size_t length = sources_.packs_ * kLanes;
    double* const rows = sources_.rows_[first_mode_ * kKinds * sources_.packs_].data();
    for (std::size_t i = 0; i < ends.front(); ++i) {
      const double radius = sources_.radius_[i], weight = (radius > 0 ? 1 : 0.5) / sources_.density_[i];
      // At chi = 0 the lensing integrand has only a slope, which gives the Euler-Maclaurin correction.
      const double lensing =
          radius > 0 ? weight * radius * radius * sources_.lensing_weights_[i] : -weight * weight / 3;
      const V kept = weight * window(sources_.times[i]);
      const V values[kKinds] = {radius * radius * kept * V(samples_[i].local),
                                kept * V(samples_[i].quadrupole),
                                lensing * late_share * V(samples_[i].potential)};
      for (int lane = 0; lane < kLanes && i < ends[lane]; ++lane) {
#pragma GCC unroll 3
        for (int kind = 0; kind < kKinds; ++kind)
          rows[(lane * kKinds + kind) * length + i] = values[kind][lane];
      }
    }
  });
  for (int lane = 0; lane < kLanes; ++lane) keep_near_lenses(lane);
}

void CmbSources::Recorder::keep_near_lenses(int lane) {
  const std::size_t mode = first_mode_ + lane;
  const double recombination = sources_.scales.recombination;
  const double end =
      std::min(kNearLensEnd * recombination, kTailEnd * recombination + sources_.tail_ / sources_.k[mode]);
  for (std::size_t i = 0; i < sources_.near_samples_ && sources_.times[i] < end; ++i) {
    const double fade = 1 - smooth_step(sources_.times[i], (1 - kNearLensFade) * end, end);
    sources_.near_lenses_[mode * sources_.near_samples_ + i] =
        fade * sources_.near_weights_[i] * samples_[i].potential[lane];
  }
}

}  // namespace darkdecay
