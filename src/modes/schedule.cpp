#include "modes/schedule.hpp"

#include "numerics/crossing.hpp"
#include "numerics/dormand_prince.hpp"
#include "numerics/smooth_step.hpp"

namespace darkdecay {
namespace {

// In units of k: the friction that removes a sound wave, k times the step for such a wave, and how
// much looser its tight coupling may be.
constexpr double kFriction = 0.6, kDoomedStep = 1.7, kDoomedCoupling = 6;
// The opacity falls faster than anything else changes; tight coupling weighs that rate against k so.
constexpr double kOpacityRateWeight = 3;
// k times the step at which the fastest waves of a hierarchy stay stable.
constexpr double kNeutrinoStep = 1.4;
// Past this phase of its sound waves, a dark energy fluid counts as smooth.
constexpr double kSmoothFluidPhase = 100;
// The drag rate times tau at which steps must resolve the onset of reionisation.
constexpr double kFeltDrag = 0.05;

/// A wave longer than reionisation's duration has a strong Doppler signal there, which the photons' own
/// motion corrects. Returns the time `free`, or one after reionisation if that is not far later.
double past_sharp_reionisation(const Scales& scales, double k, double free) {
  constexpr double kLastPhase = 2.5, kDurations = 8, kMostDelay = 3;
  if (scales.reionisation.empty()) return free;
  const auto [time, duration] = scales.reionisation.front();
  const double after = time + kDurations * duration;
  return k * duration < kLastPhase && after < kMostDelay * free ? std::max(free, after) : free;
}

/// The factor on the step of photons that have streamed for many periods. Their low multipoles have faded
/// as 1 / (k tau), and only those act on anything.
double faint_wave_stretch(const Scales& scales, double k, double tau) {
  constexpr double kFromPhase = 40, kToPhase = 150;
  constexpr double kLongestStep = 1.2;  // Times k. Any longer, and the stepper would amplify the waves.
  const double most = std::min(2.0, kLongestStep / scales.precision.wave_step);
  return 1 + (most - 1) * smooth_step(k * (tau - 1.5 * scales.recombination), kFromPhase, kToPhase);
}

}  // namespace

Schedule::Schedule(const ModeContext& context, double lowest_k, double highest_k, double start_time,
                   SoundWaves waves)
    : start(start_time), context_(context), highest_k_(highest_k) {
  const Precision& precision = context.precision;
  plan_plasma(lowest_k, waves);
  if (!context.scales.reionisation.empty()) {
    const auto [time, duration] = context.scales.reionisation.front();
    const double ionised = std::min(time + 2 * duration, context.scales.today);
    late_drag_ = smooth_step(context.medium.at(ionised).drag * ionised, kFeltDrag / 10, kFeltDrag);
  }

  neutrinos_ = {.l_max = static_cast<int>(precision.neutrino_l_max),
                .highest_k = highest_k,
                .fade_k_tau = precision.neutrino_fade_k_tau};
  switches.push_back({MasslessNeutrinos::kFadeEnd * neutrinos_.fade_k_tau / lowest_k, What::neutrinos});

  if (const auto& fluid = context.cosmology.fluid; fluid && (fluid->w0 != -1 || fluid->wa != 0)) {
    dark_energy_ = {fluid->use_ppf ? DarkEnergyRegime::ppf : DarkEnergyRegime::fluid, *fluid};
    if (!fluid->use_ppf)
      switches.push_back(
          {kSmoothFluidPhase / (lowest_k * std::sqrt(fluid->sound_speed_squared)), What::dark_energy});
  }
  std::stable_sort(switches.begin(), switches.end(),
                   [](const Switch& a, const Switch& b) { return a.time < b.time; });
}

void Schedule::plan_plasma(double lowest_k, SoundWaves waves) {
  const Precision& precision = context_.precision;
  const Scales& scales = context_.scales;
  double free =
      std::max(precision.photon_free_time * scales.recombination, precision.photon_free_k_tau / lowest_k);
  if (lowest_k < scales.cmb_k) free = past_sharp_reionisation(scales, lowest_k, free);
  const bool polarised =
      scales.cmb_k > 0 && !scales.reionisation.empty() && free > scales.reionisation.front().time;
  plasma_ = {.l_max = static_cast<int>(precision.photon_l_max),
             .polarisation_l_max = static_cast<int>(precision.polarisation_l_max),
             .highest_k = highest_k_,
             .last_scattering = scales.recombination,
             .friction_start = HUGE_VAL};
  double looseness = 1;
  if (waves == SoundWaves::remove_if_damped && lowest_k > scales.damped_k) {
    plasma_.friction_start = precision.friction_k_tau / lowest_k;
    plasma_.friction_end = free = 3 * plasma_.friction_start;
    plasma_.friction = kFriction * lowest_k;
    looseness = kDoomedCoupling;
  }

  const auto when = [&](double from, auto reached) {
    return first_crossing(from, std::max(from, 2 * scales.recombination),
                          [&](double tau) { return reached(tau, context_.medium.at(tau)); });
  };
  const auto pace = [&](const Medium& m) {
    return highest_k_ / looseness + kOpacityRateWeight * std::abs(m.opacity_rate);
  };
  const double shear =
      when(start, [&](double, const Medium& m) { return pace(m) > precision.tight_coupling * m.opacity; });
  const double slip = when(
      shear, [&](double, const Medium& m) { return pace(m) > precision.tight_slip * (m.opacity + m.drag); });
  const double released =
      when(free, [&](double tau, const Medium& m) { return m.drag * tau < precision.terminal_drag; });
  if (shear < free) switches.push_back({shear, What::plasma, PlasmaRegime::tight_slip});
  if (slip < free) switches.push_back({slip, What::plasma, PlasmaRegime::full});
  if (free < released) switches.push_back({free, What::plasma, PlasmaRegime::terminal});
  switches.push_back({released, What::plasma, PlasmaRegime::streaming});
  if (polarised)
    plan_long_hierarchies(when(shear, [&](double, const Medium& m) { return m.opacity < highest_k_; }), free);
}

/// Photons that stream from the time `release` reach the multipole l at k (tau - release) = l. The
/// hierarchies are lengthened ahead of that front.
void Schedule::plan_long_hierarchies(double release, double end) {
  constexpr double kFrontSpeed = 1.15;  // Over k. The front widens as it goes.
  constexpr int kLeastGrowth = 12;
  const Precision& precision = context_.precision;
  const int more = std::max(0, static_cast<int>(precision.reionisation_l_max) - plasma_.l_max);
  const int more_polarisation =
      std::max(0, static_cast<int>(precision.reionisation_polarisation_l_max) - plasma_.polarisation_l_max);
  plasma_.reserve = more + more_polarisation;
  for (int added = 0; added < std::max(more, more_polarisation);) {
    const double time = release + added / (kFrontSpeed * highest_k_);
    if (time >= end) break;
    added += std::max(kLeastGrowth, added / 4);
    switches.push_back(
        {.time = time,
         .what = What::multipoles,
         .l_max = plasma_.l_max + std::min(added, more),
         .polarisation_l_max = plasma_.polarisation_l_max + std::min(added, more_polarisation)});
  }
}

void Schedule::prepare(Equations& equations) const {
  equations.plasma = plasma_;
  equations.neutrinos = neutrinos_;
  equations.dark_energy = dark_energy_;
}

double Schedule::longest_step(double tau, const Equations& equations) const {
  const Precision& precision = context_.precision;
  const Medium m = context_.medium.at(tau);
  const Plasma& plasma = equations.plasma;

  double speed = 2 * std::sqrt(std::abs(m.sound_speed_squared));
  if (equations.dark_energy.regime == DarkEnergyRegime::fluid)
    speed += std::sqrt(dark_energy_.fluid.sound_speed_squared);
  if (plasma.has_photons()) {
    speed = std::max(speed, plasma.friction > 0 ? precision.wave_step / kDoomedStep
                                                : 1 / faint_wave_stretch(context_.scales, highest_k_, tau));
  }
  if (equations.neutrinos.evolved) speed = std::max(speed, precision.wave_step / kNeutrinoStep);

  double rate = std::max(speed * highest_k_ / precision.wave_step,
                         std::max(1 / tau, m.hubble / 2) / precision.log_time_step);
  if (plasma.has_photons() || tau < 2 * context_.scales.recombination) {
    rate = std::max(rate, context_.scales.feature_density(tau) / precision.visibility_step);
  }
  if (late_drag_ > 0) {
    const auto [time, duration] = context_.scales.reionisation.front();
    rate = std::max(rate,
                    late_drag_ / (precision.reionisation_time_step * std::hypot(2 * duration, tau - time)));
  }
  const double stiffness = std::max(plasma.stiffness(m), equations.dark_energy.stiffness(m));
  double step = 1 / std::max(rate, stiffness / (precision.stiff_step * DormandPrince::kStabilityLimit));
  for (const auto& sector : equations.sectors) step = std::min(step, sector->longest_step(tau, m));
  return step;
}

}  // namespace darkdecay
