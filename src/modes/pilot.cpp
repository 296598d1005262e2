#include "modes/pilot.hpp"

#include <algorithm>

#include "modes/matter.hpp"
#include "modes/source_power.hpp"

namespace darkdecay {
namespace {

/// The error over its change in a pilot, if it falls as the cube of the settings. The orders are from 2 to 6,
/// for which this is within a factor 1.5.
constexpr double kErrorOverChange =
    1 / (1 - 1 / (Pilot::kRefinement * Pilot::kRefinement * Pilot::kRefinement));

constexpr double kFadeMiddle = 1.25;  // Of neutrino_fade_k_tau.

struct Place {
  double k, weight = 1;
};

/// Where each of the march's approximations matters most.
std::vector<Place> places(const Request& request, const Scales& scales, const MediumTable& medium,
                          double first_time) {
  const Precision& precision = scales.precision;
  // The free radiation reaches the top of its hierarchy while it still moves the matter.
  constexpr double kTopPhase = 12;
  std::vector<Place> all{{kTopPhase / scales.recombination}};
  // If it is much of the density, it does so in the longer waves too, which reach the top later.
  const Medium m = medium.at(scales.recombination);
  const double radiation = (m.photons + m.massless) / (1.5 * m.hubble * m.hubble);
  all.push_back({0.6 * kTopPhase / scales.recombination, smooth_step(radiation, 0.3, 0.4)});
  if (request.temperature || request.polarisation) {
    // Tight coupling and the steps act through the damping, which grows with k.
    all.push_back({scales.requested_k});
    // The photons reach the top of their longest hierarchy by today, or by the time of reionisation.
    for (const double phase : {7.0, 38.0}) {
      if (!scales.reionisation.empty()) all.push_back({phase / scales.reionisation.front().time});
    }
  }
  // The neutrinos fade at the time of an output, or at recombination, and the matter still feels them then.
  const double early = 1 - smooth_step(first_time / scales.recombination, 5, 10);
  if (request.matter() && (early > 0 || !request.cmb()))
    all.push_back(
        {precision.neutrino_fade_k_tau / std::min(first_time, 2 * scales.recombination) * kFadeMiddle,
         request.cmb() ? early : 1});
  return all;
}

/// 1 if the block holds that wavenumber. Near its ends both blocks count, so that the estimate has no jump
/// as the modes slide past.
double weight_of(std::span<const double> k, std::size_t first, double wanted) {
  const std::size_t last = first + kLanes - 1;
  const auto ramp = [&](std::size_t inside, std::size_t outside) {
    return 1 - smooth_step((wanted - k[inside]) / (k[outside] - k[inside]), 0.5, 1);
  };
  return (first > 0 ? ramp(first, first - 1) : 1) * (last + 1 < k.size() ? ramp(last, last + 1) : 1);
}

}  // namespace

std::vector<Pilot> Pilot::choose(const Request& request, const Plan& plan, const CmbSources* cmb,
                                 const std::vector<double>& times) {
  const std::vector<Place> wanted = places(request, plan.scales, plan.pacing->medium, times.front());
  std::vector<Pilot> pilots;
  for (std::size_t first = 0; first < plan.wavenumbers.size(); first += kLanes) {
    double weight = 0;
    for (const Place& place : wanted)
      weight = std::max(weight, place.weight * weight_of(plan.wavenumbers, first, place.k));
    if (weight > 0) pilots.push_back({first, weight, cmb, times});
  }
  return pilots;
}

Pilot::Pilot(std::size_t first_mode, double weight, const CmbSources* cmb, std::vector<double> times)
    : first_mode_(first_mode),
      weight_(weight),
      times_(std::move(times)),
      matter_(times_.size()),
      cmb_(cmb != nullptr && first_mode < cmb->k.size() ? cmb : nullptr) {
  if (cmb_ != nullptr) rows_ = unset_block(*cmb_, first_mode);
}

std::vector<Sampling> Pilot::samplings(InstructionSet set) {
  std::vector<Sampling> samplings{{times_, [this](std::size_t i, const Lanes* fields) {
                                     matter_[i] = {fields[kDeltaCdm], fields[kDeltaBaryons]};
                                   }}};
  if (cmb_ != nullptr) samplings.push_back(cmb_->sampling(first_mode_, rows_, 0, set));
  return samplings;
}

void Pilot::compare_sources(const Request& request, const RaggedRows& rows, InstructionSet set,
                            ErrorBudget& budget) const {
  const CmbSources& cmb = *cmb_;
  RaggedRows errors = unset_block(cmb, first_mode_);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    for (const CmbSources::Kind kind : kScatteredKinds) {
      std::ranges::transform(rows.row(kind, first_mode_ + lane), rows_.row(kind, lane),
                             errors.row(kind, lane).begin(), std::minus());
    }
  }
  std::array<ModePower, kLanes> modes = block_power(cmb, rows, first_mode_, errors, set);
  project(cmb.scales, &cmb.k[first_mode_], modes);
  for (int lane = 0; lane < kLanes; ++lane) {
    // The last lanes lack the modes above them that would fill a trough, so they share the power of the rest.
    const ModePower& filled = modes[std::min(lane, kLanes / 2)];
    modes[lane].tt = std::max(modes[lane].tt, filled.tt);
    modes[lane].ee = std::max(modes[lane].ee, filled.ee);
    note_in_cmb(cmb.scales, request, ErrorSource::march, cmb.k[first_mode_ + lane], modes[lane],
                weight_ * kErrorOverChange, budget);
  }
}

void Pilot::compare(const Request& request, const Background& background, const ModeTable& modes,
                    const RaggedRows& source_rows, InstructionSet set, ErrorBudget& budget) const {
  if (cmb_ != nullptr) compare_sources(request, source_rows, set, budget);
  for (std::size_t i = 0; i < times_.size(); ++i) {
    const MatterProbe matter(background, times_[i]);
    const auto own = [&](int field) { return Lanes::load(&modes.field(field, times_[i])[first_mode_]); };
    const Lanes finer = matter.cold * matter_[i].cdm + matter.baryons * matter_[i].baryons;
    const Lanes change = matter.cold * own(kDeltaCdm) + matter.baryons * own(kDeltaBaryons) - finer;
    double mean = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      const double k = modes.wavenumbers()[first_mode_ + lane];
      const double error = weight_ * kErrorOverChange * 2 * change[lane] * finer[lane] /
                           filled_square({finer.data(), kLanes}, lane);
      mean += error / kLanes;
      if (!request.matter()) continue;
      for (const Spectrum spectrum : {Spectrum::pk, Spectrum::pk_cb})
        budget.note(ErrorSource::march, spectrum, k, error * share_in_request(request, background, k));
    }
    if (request.lensing_potential && i + 1 == times_.size())
      budget.note(ErrorSource::march, Spectrum::pp, request.l_max, mean);
  }
}

}  // namespace darkdecay
