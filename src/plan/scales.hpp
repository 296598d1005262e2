// The times and wavenumbers that a cosmology singles out, and the grids that follow from them.
#pragma once

#include <vector>

#include "medium/sector.hpp"
#include "model/precision.hpp"
#include "species/curvature.hpp"

namespace darkdecay {

/// Times are conformal, in Mpc; wavenumbers are in 1/Mpc.
struct Scales {
  Scales(const Model& model, const Background& background, const Thermodynamics& thermodynamics,
         const Precision& settings);

  /// Of the way from limber_k to doppler_k: about here the Doppler signal starts to pass to Limber.
  static constexpr double kDopplerHandover = 0.6;

  Precision precision;
  Space space;
  double today, recombination;
  double first_source;                   ///< Of the CMB: no light is seen from before.
  double latest_start;                   ///< Radiation still dominates.
  double first_output;                   ///< The earliest time at which the matter is asked for.
  std::vector<Transition> reionisation;  ///< Hydrogen's, then helium's; or none.
  double sound_horizon;

  double requested_k;   ///< That of the last multipole that is asked for, and...
  double cmb_k;         ///< ...the highest in the line-of-sight integrals; 0 without them.
  double wave_k;        ///< Sound waves are resolved in k up to here.
  double damped_k;      ///< Past here they may be removed early.
  double limber_k;      ///< Past here late sources take Limber's approximation...
  double doppler_k;     ///< ...but reionisation's are followed up to here.
  double polarised_k;   ///< Reionisation's polarisation is resolved in k up to here.
  double flat_sky_k;    ///< From here the line of sight hands over to the flat sky's expansion...
  double curved_sky_k;  ///< ...and here it ends.
  double halofit_k;     ///< Halofit extrapolates the spectrum from here; 0 without it.
  double response_k;    ///< The same for the decays' response, if there is one.
  double highest_k;

  /// The comoving radius of the last scattering surface, as its area gives it.
  double last_scattering_radius() const { return space.sine(today - recombination); }

  /// The shares of a wave's power in the CMB that the line of sight and the flat sky's expansion take.
  double curved_sky_share(double k) const;
  double flat_sky_share(double k) const;

  /// Samples a unit of time that resolve the visibility. It rises towards each of its steps from so far away
  /// that a march cannot leap over one.
  double visibility_density(double tau) const;
  /// Samples a unit of time that resolve the features of the visibility and of the potentials.
  double feature_density(double tau) const;
  /// Samples of the CMB's sources: those, and more for the Bessel functions that reionisation's sources meet.
  double source_density(double tau) const;
  /// The times of those samples, up to today.
  std::vector<double> source_times() const;
  /// Times at which the matter's fields are kept, up to today. They may leave out the waves before
  /// recombination.
  std::vector<double> matter_times(bool with_early_waves) const;
  /// Whole blocks of kLanes.
  std::vector<double> wavenumbers(const SectorMethods& methods) const;

 private:
  /// Outputs before recombination see waves that diffusion has yet to erase: up to this k at that time.
  double early_wave_k(double tau) const;

  double recombination_density(double tau) const;

  double first_wave_k_ = 0;  ///< That at first_output; 0 if it is after recombination.
  bool needs_early_matter_;
  double recombination_step_;
};

}  // namespace darkdecay
