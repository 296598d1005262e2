#include "modes/cmb_sources.hpp"

#include <algorithm>

namespace darkdecay {

CmbSources::CmbSources(const Plan& plan, const Background& background, const Thermodynamics& thermodynamics)
    : scales(plan.scales),
      times(plan.source_times),
      tail_(plan.precision().source_tail),
      density_(plan.source_density),
      near_samples_(std::upper_bound(times.begin(), times.end() - 1, kNearLensEnd * scales.recombination) -
                    times.begin()) {
  const std::vector<double>& wavenumbers = plan.wavenumbers;
  while (k.size() < wavenumbers.size() &&
         (k.size() % kLanes != 0 || wavenumbers[k.size()] <= scales.damped_k)) {
    if (k.size() % kLanes == 0 && k.size() > kLanes && k[k.size() - 3] > scales.cmb_k) break;
    k.push_back(wavenumbers[k.size()]);
  }
  for (const double tau : times) {
    const ThermalState state = thermodynamics.at(std::min(background.scale_factor(tau), 1.0));
    transmission_.push_back(std::exp(-state.optical_depth));
    visibility_.push_back(state.opacity * transmission_.back());
    radius_.push_back(scales.space.sine(scales.today - tau));
    lensing_weights_.push_back(lensing_weight(scales, scales.today - tau));
  }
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

RaggedRows CmbSources::unset_rows(std::size_t first_mode, std::size_t modes, int kinds) const {
  return {
      kinds, modes, [&](int kind, std::size_t mode) {
        const double lowest_k = k[first_mode + mode - mode % kLanes];
        if (kind == kLensing && lowest_k >= scales.limber_k) return std::size_t{0};
        return lane_packs(std::min(samples(lowest_k), kind == kNearLenses ? near_samples_ : times.size()));
      }};
}

std::size_t CmbSources::samples(double wavenumber) const {
  if (wavenumber < scales.limber_k) return times.size();
  double last = kTailEnd * scales.recombination + tail_ / wavenumber;
  if (wavenumber < scales.doppler_k) last = std::max(last, kDopplerEnd * scales.reionisation.front().time);
  return std::upper_bound(times.begin(), times.end(), last) - times.begin();
}

}  // namespace darkdecay
