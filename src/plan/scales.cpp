#include "plan/scales.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "darkdecay/errors.hpp"
#include "numerics/crossing.hpp"
#include "numerics/graded_grid.hpp"
#include "numerics/message.hpp"
#include "numerics/smooth_step.hpp"
#include "plan/adapted_precision.hpp"
#include "plan/multipole_range.hpp"

namespace darkdecay {
namespace {

constexpr double kLowestKTau = 0.1;
constexpr double kHorizonPhase = 2, kCurvedReach = 20;
constexpr double kLongestWaveMargin = 0.9;   // The modes start this far below a curved space's least k.
constexpr double kSigma8KMax = 4;            // 1/Mpc: less than 1e-5 of the variance lies beyond.
constexpr double kHalofitKMax = 12;          // 1/Mpc: it finds the nonlinear scale up to z = 3 or so.
constexpr double kResponseReach = 2;         // Times k: how far the response at k reads the linear spectra.
constexpr double kSpareModes = 3;            // Past the highest k, to centre the interpolation.
constexpr double kFillingStep = 0.3;         // Of the step: for the modes that only fill the last block.
constexpr double kTightMargin = 0.02;        // In ln k, in place of those where modes are costly.
constexpr double kCostlySigma8KMax = 1.5;    // 1/Mpc: a power law continues the last 4e-4 of the variance.
constexpr double kWidestFlatHorizon = 0.05;  // Radians.
constexpr double kLastFade = 0.97;           // Of cmb_k: the CMB's waves fade out from here.
constexpr double kSoundSpeed = std::numbers::inv_sqrt3;  // At most.

constexpr double kLatestFirstSource = 0.62;  // Of tau_rec. The optical depth there is usually above 20.

double fourth_power(double x) { return x * x * x * x; }

/// The time at which radiation no longer rules well enough for the initial conditions.
double end_of_pure_radiation(const Background& background, double latest_a, double matter_share) {
  constexpr double kFluidWeight = 10;  // They allow for some matter, but for no dark energy.
  return background.conformal_time(first_crossing(1e-14, latest_a, [&](double a) {
    const BackgroundState state = background.at(a);
    const double fluid = a > kRadiationEra ? kFluidWeight * std::abs(state.fluid.rho) : 0;
    return std::max(state.matter(), fluid) > matter_share * state.radiation();
  }));
}

/// Before this time the gas hides all but 1e-6 of the light. With few baryons to a photon, that is long
/// before it recombines.
double opaque_time(const Background& background, const Thermodynamics& thermodynamics,
                   double recombination_a) {
  constexpr double kDepth = 14;
  const double after = thermodynamics.reionisation_optical_depth();
  return background.conformal_time(first_crossing(recombination_a / 100, recombination_a, [&](double a) {
    return thermodynamics.at(a).optical_depth < kDepth + after;
  }));
}

void check_space(const Space& space, double today, const Request& request) {
  // In radians. Nearer to the antipode, the sky shows so small a sphere that no grid here suits it.
  constexpr double kWidestHorizon = 2.6;
  if (space.is_closed() && space.wavenumber() * today > kWidestHorizon) {
    throw ComputationError(
        message("Omega_k closes the universe so tightly that the horizon is ", space.wavenumber() * today,
                " radii away, near the antipode; perturbations are solved up to ", kWidestHorizon));
  }
  for (const double k : request.history_wavenumbers) {
    if (k >= space.lowest_wavenumber()) continue;
    throw InputError(
        message("k_output_values has ", k,
                "/Mpc, but with this Omega_k the longest wave has k = ", space.lowest_wavenumber(), "/Mpc"));
  }
}

/// Sets doppler_k, and raises cmb_k if reionisation is too brief for Limber's approximation. Far down the
/// damping tail its Doppler signal is most of what is left, and has wavenumbers of about 1 / duration along
/// the line of sight.
void follow_doppler_signal(Scales& scales, double silk_k) {
  constexpr double kLongestReach = 3;  // Of cmb_k. The cost goes as its square.
  const auto [time, duration] = scales.reionisation.front();
  const double in_tail = smooth_step(scales.requested_k / silk_k, 1.6, 2.4);
  const double across =
      scales.requested_k * scales.last_scattering_radius() / scales.space.sine(scales.today - time);
  const double usual_k = scales.precision.doppler_phase / duration;
  // Limber's approximation is roughest where it takes over, so it does that later if that is in the tail.
  const double smooth_k = usual_k * (1 + 0.5 * smooth_step(usual_k / silk_k, 1, 2) * in_tail);
  const double reach = std::min(
      {smooth_k, std::hypot(across, usual_k / 3) / Scales::kDopplerHandover, kLongestReach * scales.cmb_k});
  scales.cmb_k = std::max(scales.cmb_k, in_tail * reach);
  scales.doppler_k = std::max(scales.limber_k, std::min(smooth_k, scales.cmb_k));
}

double highest_redshift(const Request& request) {
  double z = request.z_max;
  for (const double other : request.redshifts) z = std::max(z, other);
  return z;
}

}  // namespace

Scales::Scales(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
               const Precision& settings)
    : precision(settings), space(Space::of(background.cosmology())), today(background.conformal_age()) {
  const Request& request = model.request;
  check_space(space, today, request);
  const auto time_of = [&](double z) { return background.conformal_time(1 / (1 + z)); };
  const double recombination_a = 1 / (1 + thermodynamics.recombination_redshift());
  recombination = background.conformal_time(recombination_a);
  sound_horizon = background.sound_horizon(recombination_a);
  first_source =
      std::min(kLatestFirstSource * recombination, opaque_time(background, thermodynamics, recombination_a));
  first_output = time_of(highest_redshift(request));
  needs_early_matter_ = first_output < 3 * recombination;
  latest_start = end_of_pure_radiation(background, recombination_a / 100, precision.initial_matter_share);

  if (const Reionisation& steps = model.thermal.reionisation; steps.enabled) {
    const auto transition = [&](double z, double width) {
      return Transition{time_of(z), width / background.hubble(1 / (1 + z))};
    };
    reionisation = {transition(thermodynamics.reionisation_redshift(), steps.width),
                    transition(steps.helium_redshift, steps.helium_width)};
  }
  polarised_k = reionisation.empty() ? 0 : precision.reionisation_k_tau / reionisation.front().time;

  const double silk_k = silk_wavenumber(background, thermodynamics);
  const double parallel_k = precision.cmb_k_parallel / recombination;
  cmb_k = request.cmb()
              ? std::hypot(unlensed_l_max(request, precision.unlensed_margin) / last_scattering_radius(),
                           parallel_k)
              : 0;
  requested_k = request.cmb() ? request.l_max / last_scattering_radius() : 0;
  limber_k = doppler_k = precision.limber_k / today;
  if (!reionisation.empty()) follow_doppler_signal(*this, silk_k);
  // The expansion needs sources that end soon after recombination, and a horizon that looks small.
  const double horizon_angle = recombination / last_scattering_radius();
  flat_sky_k = std::max(doppler_k, precision.flat_sky_k / recombination) *
               (1 + fourth_power(horizon_angle / kWidestFlatHorizon));
  curved_sky_k = std::min(cmb_k, flat_sky_k + precision.flat_sky_handover / recombination);
  wave_k = std::max(cmb_k, precision.baryon_wave_k * silk_k);
  damped_k = std::max(cmb_k, precision.damped_k * silk_k);
  if (first_output < recombination && request.matter()) {
    const double first_silk_k =
        2 * std::numbers::pi / thermodynamics.damping_scale(1 / (1 + highest_redshift(request)));
    first_wave_k_ = precision.baryon_wave_k * first_silk_k;
    damped_k = std::max(damped_k, precision.damped_k * first_silk_k);
  }
  recombination_step_ =
      precision.recombination_time_step * recombination * std::min(1.0, 1.25 * parallel_k / cmb_k);

  const double asked_k =
      request.matter() ? request.k_max * (request.k_max_in_h ? background.cosmology().h : 1) : 0;
  halofit_k = request.nonlinear ? std::max(kHalofitKMax, asked_k) : 0;
  const bool has_response = request.is_twin || (!background.cosmology().decays.empty() &&
                                                model.nonlinear.decays == DecayNonlinearity::response);
  response_k = has_response ? kResponseReach * halofit_k : halofit_k;
  highest_k = std::max({cmb_k, wave_k, asked_k, response_k});
  if (request.matter()) {
    const bool costly = !background.cosmology().decays.empty() && model.methods.decay != DecayMethod::direct;
    highest_k = std::max(highest_k, costly ? kCostlySigma8KMax : kSigma8KMax);
  }
  if (request.lensing_potential)
    highest_k = std::max(highest_k, precision.lensing_k_max * std::max(1.0, request.l_max / 3000.0));
  // Radiation's own perturbations, asked for before it is quasi-static, need the sound wave at every k.
  if (first_output < precision.photon_free_time * recombination &&
      (request.density_transfer || request.velocity_transfer)) {
    damped_k = HUGE_VAL;
  }
}

double Scales::early_wave_k(double tau) const {
  return first_wave_k_ * std::pow(first_output / tau, 1.5);  // The radiation era's law, and later a bound.
}

double Scales::flat_sky_share(double k) const {
  return smooth_step(k, flat_sky_k, flat_sky_k + precision.flat_sky_handover / recombination) *
         (1 - smooth_step(k, kLastFade * cmb_k, cmb_k));
}

double Scales::curved_sky_share(double k) const {
  return 1 - smooth_step(k, kLastFade * cmb_k, cmb_k) - flat_sky_share(k);
}

double Scales::feature_density(double tau) const {
  double density = recombination_density(tau) + 1 / (precision.source_log_time_step * tau) +
                   limber_k / precision.late_time_phase;
  for (const auto& [time, duration] : reionisation) {
    const double x = (tau - time) / (3 * duration);
    density += 1 / (precision.reionisation_time_step * duration * (1 + x * x));
  }
  return density;
}

double Scales::recombination_density(double tau) const {
  constexpr double kMiddle = 1.03, kWidth = 0.5;
  const double offset = tau / recombination - kMiddle;
  const double stretch =
      offset < 0 ? (kMiddle - first_source / recombination) / (kMiddle - kLatestFirstSource) : 1;
  return 1 / (recombination_step_ * (1 + fourth_power(offset / (kWidth * stretch))));
}

double Scales::visibility_density(double tau) const {
  // Its polarisation is a small remainder of the photons' motion, and so needs more than its sources'
  // samples.
  constexpr double kReionisationFactor = 1.4;
  double density = recombination_density(tau);
  for (const auto& [time, duration] : reionisation) {
    const double away = (tau - time) / 2;
    density = std::max(density, kReionisationFactor / (precision.reionisation_time_step *
                                                       std::sqrt(duration * duration + away * away)));
  }
  return density;
}

double Scales::source_density(double tau) const {
  double density = feature_density(tau);
  if (!reionisation.empty()) {
    const double x = fourth_power(tau / (2.4 * reionisation.front().time));
    density += (doppler_k - limber_k) / (precision.late_time_phase * (1 + x * x));
  }
  return density;
}

std::vector<double> Scales::source_times() const {
  std::vector<double> times =
      graded_grid(today, first_source, [&](double tau) { return source_density(tau); });
  std::reverse(times.begin(), times.end());
  return times;
}

std::vector<double> Scales::matter_times(bool with_early_waves) const {
  const auto density = [&](double log_tau) {
    const double tau = std::exp(log_tau);
    // Dark energy speeds things up late, and early the baryons still ring.
    const double ringing = needs_early_matter_ ? 6 / (1 + fourth_power(tau / (2 * recombination))) : 0;
    const double waves =
        std::min(highest_k, early_wave_k(tau)) * kSoundSpeed * tau / (1 + fourth_power(tau / recombination));
    return std::max((1 + tau / today + ringing) / precision.matter_time_step,
                    with_early_waves ? waves / precision.acoustic_k_step : 0);
  };
  std::vector<double> times =
      graded_grid(std::log(today), std::log(0.9 * std::min(recombination, first_output)), density);
  std::reverse(times.begin(), times.end());
  for (double& time : times) time = std::exp(time);
  times.back() = today;
  return times;
}

std::vector<double> Scales::wavenumbers(const SectorMethods& methods) const {
  const auto density = [&](double log_k) {
    const double k = std::exp(log_k);
    // Outside the horizon all is a series in k^2, unless the curvature is felt.
    const double entered =
        1 - 1 / (1 + std::pow(std::hypot(k, kCurvedReach * space.wavenumber()) * today / kHorizonPhase, 2));
    double modes = std::lerp(1 / precision.superhorizon_k_step, 1 / precision.log_k_step, entered) +
                   k * sound_horizon / precision.acoustic_k_step * std::exp(-fourth_power(k / wave_k));
    if (first_wave_k_ > 0) {
      const double last_seen = first_output * std::pow(first_wave_k_ / k, 2. / 3);
      const double phase =
          k * std::min(sound_horizon, kSoundSpeed * last_seen) * std::exp(-fourth_power(k / first_wave_k_));
      modes = std::max(modes, 1 / precision.log_k_step + phase / precision.acoustic_k_step);
    }
    if (cmb_k > 0 && polarised_k > 0) {
      modes +=
          k * reionisation.front().time / precision.reionisation_k_step / (1 + fourth_power(k / polarised_k));
    }
    if (precision.radiation_k_tau > 0)
      modes += k * today / (1 + fourth_power(k * today / precision.radiation_k_tau));
    for (const auto& method : methods) modes += method->extra_mode_density(k);
    return modes;
  };
  // A mode of the direct method costs the same at any k. With the others the cost grows with k, so the
  // grid hangs from the highest, and the last block is filled with low ones.
  const double least = std::log(kLongestWaveMargin * space.lowest_wavenumber());
  const double first = std::max(std::log(kLowestKTau / today), least), last = std::log(highest_k);
  std::vector<double> k = methods.empty() ? graded_grid(first, last + kSpareModes / density(last), density)
                                          : graded_grid(last + kTightMargin, first, density);
  const double direction = methods.empty() ? kFillingStep : -1;
  while (k.size() % kLanes != 0) k.push_back(k.back() + direction / density(k.back()));
  std::sort(k.begin(), k.end());
  if (k.front() < least) {  // A curved space has no waves to fill the block with, so the grid is squeezed.
    const double top = k.back(), squeeze = (top - least) / (top - k.front());
    for (double& value : k) value = top - squeeze * (top - value);
  }
  for (double& value : k) value = std::exp(value);
  return k;
}

}  // namespace darkdecay
