// When the plasma changes approximation, and how long its steps are. Both follow from the background alone
// and vary continuously with it, so the results are smooth in the parameters.
#include "species/plasma.hpp"

#include "numerics/crossing.hpp"

namespace darkdecay {
namespace {

// In units of k: the friction that removes a sound wave, and how much looser its tight coupling may be.
constexpr double kFriction = 0.6, kDoomedCoupling = 6;
// The opacity falls faster than anything else changes; tight coupling weighs that rate against k so.
constexpr double kOpacityRateWeight = 3;
// The drag rate times tau at which steps must resolve the onset of reionisation.
constexpr double kFeltDrag = 0.05;
// The same for k c_b tau. The pressure then moves delta_b by its square.
constexpr double kFeltPressure = 0.2;
// A choice passes from one side to the other over this factor, so that results do not jump.
constexpr double kRamp = 1.25;
constexpr double kDoomRamp = 1.06;   // The same for the removal of sound, which saves much.
constexpr double kFadeShare = 0.05;  // Of the photons' time: a few samples of the late sources.
// Times k. Any longer, and the stepper would amplify streaming photons.
constexpr double kLongestStep = 1.2;

/// A wave longer than reionisation's duration has a strong Doppler signal there, which the photons' own
/// motion corrects. Returns the time `free`, or one after reionisation if that is not far later.
double past_sharp_reionisation(const Block& block, double free) {
  constexpr double kLastPhase = 2.5, kDurations = 8, kMostDelay = 3;
  if (!block.reionisation) return free;
  const auto [time, duration] = *block.reionisation;
  const double after = time + kDurations * duration;
  const double share = (1 - smooth_step(block.lowest_k * duration, kLastPhase, kRamp * kLastPhase)) *
                       (1 - smooth_step(after / free, kMostDelay, kRamp * kMostDelay));
  return std::lerp(free, std::max(free, after), share);
}

/// The factor on the length of the photons' hierarchies. What their top reflects is back at the quadrupole
/// after a phase of twice their length, and must come after the visibility's tail, which lasts a set share of
/// tau_rec.
double reflection_stretch(const Block& block) {
  constexpr double kUsualPhase = 65;    // k tau_rec, up to which the usual length serves...
  constexpr double kPhaseALength = 44;  // ...and for each further one.
  const double k = std::min(block.highest_k, block.requested_k);
  // The waves far past the last multipole add little to it.
  const double share =
      k > 0 ? 1 - smooth_step(block.lowest_k, block.requested_k, 1.3 * block.requested_k) : 0;
  return 1 + share * std::max(k * block.recombination - kUsualPhase, 0.0) / kPhaseALength;
}

/// The factor on the step of photons that have streamed for many periods. Their low multipoles have faded
/// as 1 / (k tau), and only those act on anything.
double faint_wave_stretch(const Block& block, double tau) {
  constexpr double kFromPhase = 40, kToPhase = 150;
  const double most = std::min(2.0, kLongestStep / block.precision.wave_step);
  const double phase = block.highest_k * (tau - 1.5 * block.recombination);
  return 1 + (most - 1) * smooth_step(phase, kFromPhase, kToPhase);
}

}  // namespace

PhotonsAndBaryons::Modes::Modes(const Block& block)
    : block_(block),
      top_(block.precision.opaque_l_max),
      polarisation_top_(block.precision.opaque_l_max),
      highest_k_(block.highest_k),
      last_scattering_(block.recombination),
      doomed_(smooth_step(block.lowest_k / block.damped_k, 1, kDoomRamp)),
      surviving_k_((1 - doomed_) * std::min(block.highest_k, block.damped_k)) {
  plan_regimes();
  std::ranges::stable_sort(switches_, {}, &Switch::time);
  if (!block.reionisation) return;
  const double ionised = std::min(block.reionisation->time + 2 * block.reionisation->duration, block.today);
  const Medium m = block.medium.at(ionised);
  // As the gas is heated, the pressure's force jumps from about nothing to k^2 c^2 delta_b.
  const double phase = block.highest_k * std::sqrt(std::abs(m.sound_speed_squared)) * ionised;
  felt_reionisation_ = std::max(smooth_step(m.drag * ionised, kFeltDrag / 10, kFeltDrag),
                                smooth_step(phase, kFeltPressure / 10, kFeltPressure));
}

void PhotonsAndBaryons::Modes::plan_regimes() {
  const Precision& precision = block_.precision;
  const double lowest_k = block_.lowest_k;
  double free =
      std::max(precision.photon_free_time * block_.recombination, precision.photon_free_k_tau / lowest_k);
  if (lowest_k < block_.cmb_k) free = past_sharp_reionisation(block_, free);
  const double polarised = block_.cmb_k > 0 && block_.reionisation
                               ? smooth_step(free / block_.reionisation->time, 1 / kRamp, 1)
                               : 0;
  if (doomed_ > 0) {
    const double earliest = precision.friction_k_tau / lowest_k;
    friction_start_ = std::lerp(free, earliest, doomed_);
    friction_end_ = 3 * friction_start_;
    free = std::lerp(free, 3 * earliest, doomed_);
    friction_ = kFriction * lowest_k;
  }
  free_ = free;
  // Soon after recombination the sources' own window is the gentler end.
  fading_ = free * (1 - kFadeShare * smooth_step(free / block_.recombination, 4, 8));

  const auto when = [&](double from, auto reached) {
    return first_crossing(from, std::max(from, 2 * block_.recombination),
                          [&](double tau) { return reached(tau, std::log(tau)); });
  };
  const auto opacity = [&](double log_tau) { return block_.medium.at_log(log_tau, &Medium::opacity); };
  const auto drag = [&](double log_tau) { return block_.medium.at_log(log_tau, &Medium::drag); };
  // The opacity's rate is a mean, in which helium's steps are too faint to make the times below jump.
  const auto pace = [&, log_today = std::log(block_.today)](double tau, double log_tau) {
    const double later = opacity(std::min(std::log(kRamp) + log_tau, log_today));
    return std::max(surviving_k_, highest_k_ / kDoomedCoupling) +
           kOpacityRateWeight * std::abs(std::log(later / opacity(log_tau))) / (std::log(kRamp) * tau);
  };
  const double shear = when(block_.start, [&](double tau, double log_tau) {
    return pace(tau, log_tau) > precision.tight_coupling * opacity(log_tau);
  });
  const double slip = when(shear, [&](double tau, double log_tau) {
    return pace(tau, log_tau) > precision.tight_slip * (opacity(log_tau) + drag(log_tau));
  });
  const double released =
      when(free, [&](double tau, double log_tau) { return drag(log_tau) * tau < precision.terminal_drag; });
  if (shear < free) switches_.push_back({shear, Regime::tight_slip});
  if (slip < free) switches_.push_back({slip, Regime::full});
  if (free < released) switches_.push_back({free, Regime::terminal});
  switches_.push_back({released, Regime::streaming});
  plan_hierarchies(shear, free, polarised);
}

/// The hierarchies start short, and are lengthened before the photons reach their tops. While they scatter,
/// each multipole is exp(-asinh(kappa' / k)) of the one below. Once they stream, from the time `release`,
/// they reach the multipole l at k (tau - release) = l.
void PhotonsAndBaryons::Modes::plan_hierarchies(double start, double end, double polarised) {
  constexpr double kFrontSpeed = 1.15;  // Over k. The front widens as it goes.
  constexpr double kOpaque = 4;         // kappa' / k down to which the first length serves.
  constexpr double kLeastLead = 0.8;    // Of the top over the front, as a share of the length.
  constexpr double kGrowth = 12;
  const Precision& precision = block_.precision;
  const double first = precision.opaque_l_max;
  const double stretch = reflection_stretch(block_);
  const double usual = std::min<double>(stretch * precision.photon_l_max, kHighestMultipole);
  const double last = std::max({first, usual, polarised * precision.reionisation_l_max});
  const double last_polarisation =
      std::max({first, std::min(std::pow(stretch, 0.8) * precision.polarisation_l_max, usual),
                polarised * precision.reionisation_polarisation_l_max});
  reserve_ = HierarchyTop(last).l - top_.l + HierarchyTop(last_polarisation).l - polarisation_top_.l;
  const auto clears = [&](double length) {
    const double opacity = highest_k_ * std::sinh(std::asinh(kOpaque) * (first - 2) / (length - 2));
    return first_crossing(start, std::max(start, 2 * block_.recombination), [&](double tau) {
      return block_.medium.at_log(std::log(tau), &Medium::opacity) < opacity;
    });
  };
  const double release = clears(first);
  for (double length = first; length < std::max(last, last_polarisation);) {
    const double front = length - std::min(kLeastLead * length, usual);
    const double time =
        std::max(length == first ? release : clears(length), release + front / (kFrontSpeed * highest_k_));
    if (time >= end) break;
    length += std::max(std::min(1.4 * length, kGrowth), length / 4);
    switches_.push_back({time, std::nullopt, std::min(length, last), std::min(length, last_polarisation)});
  }
}

Pace PhotonsAndBaryons::Modes::pace(double tau, const Medium& m) const {
  const Precision& precision = block_.precision;
  double steps = 2 * std::sqrt(std::abs(m.sound_speed_squared)) * highest_k_ / precision.wave_step;
  if (has_photons()) {
    const double frequency = hierarchy_frequency(top_.l, highest_k_, m.curvature);
    const double resolved = surviving_k_ / (precision.wave_step * faint_wave_stretch(block_, tau));
    const double longest =
        std::lerp(std::min(precision.doomed_wave_step, kLongestStep), precision.doomed_wave_step, doomed_);
    steps = std::max({steps, resolved * frequency / highest_k_, frequency / longest});
  }
  if (has_photons() || tau < 2 * block_.recombination)
    steps = std::max(steps, block_.visibility_density(tau) / precision.visibility_step);
  if (block_.reionisation && felt_reionisation_ > 0) {
    const auto [time, duration] = *block_.reionisation;
    steps = std::max(steps, felt_reionisation_ /
                                (precision.reionisation_time_step * std::hypot(2 * duration, tau - time)));
  }
  return {steps, stiffness(m)};
}

double PhotonsAndBaryons::Modes::stiffness(const Medium& m) const {
  switch (regime_) {
    case Regime::tight_slip:
      return m.opacity + highest_k_;
    case Regime::full:
      return m.opacity + std::max(m.drag, highest_k_);
    case Regime::streaming:
      return m.drag;
    default:
      return 0;
  }
}

void PhotonsAndBaryons::Modes::event(const Instant<Lanes>& now, const Lanes* fields, Lanes* y) {
  const Switch& change = switches_[next_switch_++];
  if (change.regime) {
    enter(*change.regime, now, fields, y);
  } else {
    lengthen(change, y);
  }
}

/// Starts the variables that `next` adds from the `fields` of the present regime.
void PhotonsAndBaryons::Modes::enter(Regime next, const Instant<Lanes>& now, const Lanes* fields, Lanes* y) {
  Lanes *f = y + kPhotons, *g = f + top_.l + 1;
  if (regime_ == Regime::tight && next < Regime::terminal) {
    std::fill(f + 2, y + full_size(), Lanes(0.0));
    f[2] = 2.0 * fields[kShearPhotons];
    g[0] = fields[kPolarisation0];
    g[1] = fields[kPolarisation1];
    g[2] = fields[kPolarisation2];
    f[3] = 3 / (7 * now.m.opacity) * now.k.k * curved_coupling(now.m.curvature * now.k.inverse_k2, 3) * f[2];
    g[3] = 3 / (7 * now.m.opacity) * now.k.polarisation * g[2];
  }
  if (next >= Regime::full) y[kThetaB] = fields[kThetaBaryons];
  if (next == Regime::full) f[1] = fields[kThetaPhotons];
  regime_ = next;
}

/// Adds multipoles at the tops of the hierarchies. The variables past the present ones are zero.
void PhotonsAndBaryons::Modes::lengthen(const Switch& change, Lanes* y) {
  const HierarchyTop top(change.l_max), polarisation_top(change.polarisation_l_max);
  const int added = top.l - top_.l;
  if (size() == full_size()) std::rotate(y + polarisation_offset(), y + full_size(), y + full_size() + added);
  reserve_ -= added + polarisation_top.l - polarisation_top_.l;
  top_ = top;
  polarisation_top_ = polarisation_top;
}

}  // namespace darkdecay
