// Every precision setting of the perturbations and the line of sight. The values here are those of
// `accuracy = default`; precision.cpp has the others.
#pragma once

#include "model/model.hpp"

namespace darkdecay {

struct Precision {
  // Wavenumbers.
  double log_k_step = 0.155;  ///< As free streaming needs; all models take it, so errors cancel in ratios.
  double superhorizon_k_step = 0.4;  ///< In ln k, for waves that have yet to enter the horizon.
  double acoustic_k_step = 0.65;     ///< In radians of k r_s.
  double reionisation_k_step = 0.8;  ///< In radians of k tau_reio.
  double reionisation_k_tau = 50;    ///< k tau_reio up to which that oscillation is resolved.
  double radiation_k_tau = 0;        ///< k tau_0 up to which free radiation's oscillation is resolved.
  double cmb_k_parallel = 115;       ///< k tau_rec along the line of sight up to which the CMB has power.
  double baryon_wave_k = 3;          ///< In units of Silk's k_D: how far the BAO are resolved.
  double damped_k = 5.5;             ///< In units of k_D: past here no sound wave survives to the drag epoch.
  double lensing_k_max = 3;          ///< 1/Mpc, for l_max up to 3000; a power law continues it.

  // Time steps.
  double initial_k_tau = 0.05;
  double initial_matter_share = 0.02;  ///< Matter's share of the density when the modes start.
  double log_time_step = 0.17;         ///< In ln tau.
  double wave_step = 1;                ///< k times the step, for sound at the speed 1 / sqrt(3).
  double neutrino_step = 1.4;     ///< The same for neutrinos alone, at which their hierarchy is stable...
  double doomed_wave_step = 1.7;  ///< ...and for a sound wave that is being removed.
  double stiff_step = 0.85;       ///< The share of the stepper's stability limit that is used.
  double visibility_step = 2;     ///< The step over the spacing of the samples that resolve the visibility.
  double medium_step = 0.007;     ///< In ln tau, of the table of coefficients.

  // Radiation.
  double photon_l_max = 12, polarisation_l_max = 10;
  double opaque_l_max = 5;  ///< Of any radiation, until it has streamed for a wavelength.
  double reionisation_l_max = 24, reionisation_polarisation_l_max = 10;  ///< In modes that it polarises.
  double neutrino_l_max = 17;
  double tight_coupling = 0.06;     ///< The expansion parameter at which the shear is let go...
  double tight_slip = 0.05;         ///< ...and the slip.
  double neutrino_fade_k_tau = 27;  ///< Neutrinos fade to their quasi-static solution about here.
  double photon_free_k_tau = 100;   ///< Photons take theirs past this k tau...
  double photon_free_time = 1.8;    ///< ...and past this many tau_rec.
  double friction_k_tau = 50;       ///< In damped modes sound is removed from here to three times this.
  double terminal_drag = 300;       ///< Drag rate times tau above which baryons fall at terminal velocity.

  // Dark energy.
  double smooth_fluid_phase = 100;  ///< Past this phase of its sound waves, the fluid counts as smooth.
  double ppf_relaxation = 30;       ///< The cap on the rate of the PPF variable, in units of aH.

  // Free streaming by integral equations.
  double knot_step = 0.12;  ///< In ln tau, if the streaming species held all the energy.
  double longest_knot_step = 0.4;
  double negligible_share = 1e-5;  ///< Of the density: before, the streaming species count as cold.
  double forgotten_share = 3e-6;   ///< Of a moment: what the ends of the paths may leave out.
  double taper = 24;               ///< The k chi at which the kernels are tapered off.
  double distance_step = 1.92;     ///< Of the bins in ln chi and ln k, times the taper.
  double path_step = 3.6;          ///< Of the nodes along a path, times the taper.
  double birth_step = 0.128;       ///< Between shells of products, in ln a.
  double thermal_step = 0.4;       ///< Between shells of relics, in ln q.
  double ripple_floor = 5e-5;      ///< The smallest ripple of delta_m that is computed.
  double response_bytes = 4e7;     ///< Of the responses that are held at once. It changes no result.

  // Free streaming by hierarchies.
  double birth_shells = 100, relic_shells = 12;
  double shell_l_max = 32;
  double shell_ripple_phase = 60;  ///< k chi up to which the modes resolve the products' ripple.
  double fastest_streaming = 400;  ///< k v / aH to which products are slowed, unless they are an output.

  // Samples.
  double matter_time_step = 0.08;          ///< In ln tau.
  double recombination_time_step = 0.014;  ///< Of the CMB's sources, in units of tau_rec.
  double source_log_time_step = 0.09;
  double late_time_phase = 3.5;         ///< k times the spacing of the late sources, at limber_k.
  double reionisation_time_step = 0.5;  ///< In units of its duration.
  double limber_k = 560;                ///< k tau_0 past which late sources take Limber's approximation.
  double doppler_phase = 6;  ///< k times the duration of reionisation past which its Doppler signal does.
  double source_tail = 40;   ///< k (tau - tau_rec) to which the early sources are followed.

  // Line of sight.
  double transfer_k_step = 0.95;  ///< In units of pi / tau_0.
  double line_bytes = 1.2e8;      ///< Of the transfer functions that are held at once. It changes no result.
  double flat_sky_k = 11;         ///< k tau_rec below which no wave takes the flat sky's expansion.
  double flat_sky_handover = 10;  ///< The range in k tau_rec over which that takes over.
  double flat_sky_period = 1.8;   ///< In units of tau_rec: of the sum over k along the line of sight.
  double l_step = 32;
  double log_l_step = 0.09;
  double low_l_halvings = 0;  ///< Of the steps in which that rules. The last of them may count in part.
  double limber_nodes = 96;   ///< Even in the square root of the distance...
  double limber_log_time_step = 0.2, limber_reionisation_step = 0.6;  ///< ...and more to keep these steps.

  // Tensors.
  double tensor_k_parallel = 64;    ///< As cmb_k_parallel.
  double tensor_fade_phase = 36;    ///< q tau from which a wave's sources fade. They are gone at twice this.
  double tensor_phase_step = 1.5;   ///< Between modes and between samples, where the sources are gone.
  double tensor_memory_phase = 20;  ///< q tau at which the massive particles' stress is let go.
  double tensor_l_max = 14, tensor_polarisation_l_max = 8;

  // Lensing.
  double unlensed_margin = 1, potential_margin = 1;  ///< Factors on the multipoles added past l_max.
  double halofit_redshifts = 11;                     ///< At which its correction to the lenses is computed.
  double halofit_roughness = 0.07;  ///< Their steps are halved until its fourth differences are below this.
  double lensing_l_step = 1.2;      ///< In radians of a zone's widest angle.
  double zone_widening = 1;         ///< Factor on the angles of lensing_zones.cpp.
};

/// Of any hierarchy.
inline constexpr int kHighestMultipole = 255;
/// The largest zone_widening. Any wider would pass pi.
constexpr double kWidestZones = 4;

/// `boost` refines all the settings further.
Precision precision_for(Accuracy accuracy, double boost = 1);

}  // namespace darkdecay
