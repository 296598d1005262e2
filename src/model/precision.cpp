// Steps shrink and ranges grow with a factor, each by the power that keeps the errors in proportion.
#include "model/precision.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "model/refinement.hpp"

namespace darkdecay {
namespace {

void scale(std::initializer_list<double*> settings, double factor) {
  for (double* setting : settings) *setting *= factor;
}

void refine_march(Precision& p, double factor) {
  scale({&p.initial_k_tau, &p.initial_matter_share, &p.log_time_step, &p.wave_step, &p.medium_step,
         &p.tight_coupling, &p.tight_slip},
        1 / factor);
  // Stability bounds these steps, so `fast` leaves them.
  scale({&p.neutrino_step, &p.doomed_wave_step}, 1 / std::fmax(factor, 1.0));
  scale({&p.neutrino_fade_k_tau, &p.photon_free_k_tau, &p.friction_k_tau, &p.smooth_fluid_phase,
         &p.ppf_relaxation, &p.shell_l_max, &p.fastest_streaming},
        factor);
  for (double* l_max : {&p.opaque_l_max, &p.photon_l_max, &p.polarisation_l_max, &p.reionisation_l_max,
                        &p.reionisation_polarisation_l_max, &p.neutrino_l_max})
    *l_max = std::min<double>(*l_max * factor, kHighestMultipole);
  p.photon_free_time *= std::sqrt(factor);
  p.terminal_drag *= factor * factor;
}

void refine_wavenumbers(Precision& p, double factor) {
  scale({&p.log_k_step, &p.superhorizon_k_step, &p.acoustic_k_step, &p.reionisation_k_step}, 1 / factor);
  scale({&p.reionisation_k_tau, &p.shell_ripple_phase}, factor);
  scale({&p.baryon_wave_k, &p.damped_k}, std::sqrt(factor));
}

void refine_streaming(Precision& p, double factor) {
  scale({&p.knot_step, &p.longest_knot_step, &p.birth_step, &p.thermal_step}, 1 / factor);
  scale({&p.distance_step, &p.path_step}, 1 / std::sqrt(std::fmax(factor, 1.0)));
  p.taper *= std::sqrt(factor);
  p.ripple_floor /= factor * factor;
  scale({&p.negligible_share, &p.forgotten_share}, 1 / (factor * factor * factor));
}

void refine_limber(Precision& p, double factor) {
  scale({&p.limber_k, &p.limber_nodes}, factor);
  scale({&p.limber_log_time_step, &p.limber_reionisation_step}, 1 / factor);
}

/// The settings whose errors no estimate controls.
void refine_rest(Precision& p, double factor) {
  const double root = std::sqrt(factor), cube = factor * factor * factor;
  scale({&p.matter_time_step, &p.recombination_time_step, &p.source_log_time_step, &p.reionisation_time_step,
         &p.l_step, &p.log_l_step, &p.lensing_l_step},
        1 / factor);
  scale({&p.transfer_k_step, &p.late_time_phase}, 1 / std::fmax(root, 1.0));
  scale({&p.doppler_phase, &p.source_tail, &p.birth_shells, &p.relic_shells, &p.flat_sky_handover,
         &p.flat_sky_period, &p.tensor_k_parallel, &p.tensor_fade_phase, &p.tensor_memory_phase,
         &p.tensor_l_max, &p.tensor_polarisation_l_max},
        factor);
  p.cmb_k_parallel *= root;
  p.flat_sky_k *= cube;
  p.tensor_phase_step /= root;
  p.unlensed_margin = p.potential_margin = factor < 1 ? factor : factor * root;
  p.lensing_k_max *= factor * factor;
  p.zone_widening = std::clamp(factor * root, 1.0, kWidestZones);
  p.halofit_redshifts *= factor * root;
  p.halofit_roughness /= cube;
  p.line_bytes *= std::fmax(factor, 1.0);
}

double factor_of(Accuracy accuracy) {
  switch (accuracy) {
    case Accuracy::fast:
      return 0.8;
    case Accuracy::high:
      return 1.6;
    case Accuracy::reference:
      return 2.5;
    case Accuracy::standard:
      break;
  }
  return 1;
}

}  // namespace

Precision refined(Precision precision, const Refinement& refinement) {
  refine_march(precision, refinement.march);
  refine_wavenumbers(precision, refinement.wavenumbers);
  refine_streaming(precision, refinement.streaming);
  refine_limber(precision, refinement.limber);
  return precision;
}

Precision precision_for(Accuracy accuracy, double boost) {
  const double factor = factor_of(accuracy) * boost;
  Precision precision = refined({}, {factor, factor, factor, factor});
  refine_rest(precision, factor);
  return precision;
}

}  // namespace darkdecay
