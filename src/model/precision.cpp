#include "model/precision.hpp"

#include <algorithm>
#include <cmath>

namespace darkdecay {
namespace {

/// Steps shrink and ranges grow with `boost`, each by the power that keeps the errors in proportion.
Precision boosted(double boost) {
  Precision p;
  const double root = std::sqrt(boost);
  for (double* step : {&p.log_k_step,
                       &p.superhorizon_k_step,
                       &p.acoustic_k_step,
                       &p.reionisation_k_step,
                       &p.initial_k_tau,
                       &p.initial_matter_share,
                       &p.log_time_step,
                       &p.wave_step,
                       &p.medium_step,
                       &p.tight_coupling,
                       &p.tight_slip,
                       &p.knot_step,
                       &p.longest_knot_step,
                       &p.birth_step,
                       &p.thermal_step,
                       &p.matter_time_step,
                       &p.recombination_time_step,
                       &p.source_log_time_step,
                       &p.reionisation_time_step,
                       &p.limber_log_time_step,
                       &p.limber_reionisation_step,
                       &p.l_step,
                       &p.log_l_step,
                       &p.lensing_l_step}) {
    *step /= boost;
  }
  for (double* step : {&p.transfer_k_step, &p.distance_step, &p.path_step, &p.late_time_phase}) {
    *step /= std::fmax(root, 1.0);
  }
  for (double* range : {&p.reionisation_k_tau, &p.neutrino_fade_k_tau, &p.photon_free_k_tau,
                        &p.friction_k_tau, &p.limber_k, &p.doppler_phase, &p.source_tail, &p.limber_nodes,
                        &p.opaque_l_max, &p.photon_l_max, &p.polarisation_l_max, &p.reionisation_l_max,
                        &p.reionisation_polarisation_l_max, &p.neutrino_l_max}) {
    *range *= boost;
  }
  for (double* range : {&p.cmb_k_parallel, &p.baryon_wave_k, &p.damped_k, &p.photon_free_time, &p.taper}) {
    *range *= root;
  }
  for (double* count :
       {&p.birth_shells, &p.relic_shells, &p.shell_l_max, &p.shell_ripple_phase, &p.fastest_streaming})
    *count *= boost;
  // Stability bounds these steps, so `fast` leaves them.
  for (double* step : {&p.neutrino_step, &p.doomed_wave_step}) *step /= std::fmax(boost, 1.0);
  p.flat_sky_k *= boost * boost * boost;
  p.flat_sky_handover *= boost;
  p.flat_sky_period *= boost;
  p.smooth_fluid_phase *= boost;
  p.ppf_relaxation *= boost;
  p.unlensed_margin = p.potential_margin = boost < 1 ? boost : std::pow(boost, 1.5);
  for (double* range : {&p.tensor_k_parallel, &p.tensor_fade_phase, &p.tensor_memory_phase, &p.tensor_l_max,
                        &p.tensor_polarisation_l_max})
    *range *= boost;
  p.tensor_phase_step /= root;
  p.lensing_k_max *= boost * boost;
  p.zone_widening = std::clamp(std::pow(boost, 1.5), 1.0, kWidestZones);
  p.halofit_redshifts *= std::pow(boost, 1.5);
  p.halofit_roughness /= boost * boost * boost;
  p.terminal_drag *= boost * boost;
  p.negligible_share /= boost * boost * boost;
  p.forgotten_share /= boost * boost * boost;
  p.line_bytes *= std::fmax(boost, 1.0);
  p.ripple_floor /= boost * boost;
  return p;
}

}  // namespace

Precision precision_for(Accuracy accuracy, double boost) {
  switch (accuracy) {
    case Accuracy::fast:
      return boosted(0.8 * boost);
    case Accuracy::high:
      return boosted(1.6 * boost);
    case Accuracy::reference:
      return boosted(2.5 * boost);
    case Accuracy::standard:
      break;
  }
  return boosted(boost);
}

}  // namespace darkdecay
