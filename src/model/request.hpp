// What to compute.
#pragma once

#include <vector>

namespace darkdecay {

enum class Gauge { synchronous, newtonian };

struct Request {
  bool temperature = false, polarisation = false, lensing_potential = false, lensed = false;
  bool matter_power = false, density_transfer = false, velocity_transfer = false;
  bool metric_transfer = false;  ///< The gauge's own metric variables, beside the densities.
  bool nbody_gauge = false;      ///< The species' transfer functions are in the N-body gauge.
  bool nonlinear = false;        ///< Whether any nonlinear model is on; NonlinearSettings says which.
  bool is_twin = false;          ///< The spectra serve only a halo model, as those of the stable twin do.
  bool scalars = true, tensors = false;
  int l_max = 2500, tensor_l_max = 500;
  double k_max = 1;        ///< Of P(k) and the transfer functions, in 1/Mpc or...
  bool k_max_in_h = true;  ///< ...in h/Mpc.
  std::vector<double> redshifts{0};
  double z_max = 0;                         ///< P(k, z) can be asked for up to here.
  std::vector<double> history_wavenumbers;  ///< k_output_values, 1/Mpc.
  Gauge gauge = Gauge::synchronous;
  Gauge history_gauge = Gauge::newtonian;
  double lensing_amplitude = 1;  ///< A_L
  double lensing_rescale = 1, lensing_tilt = 0, lensing_pivot = 0.1;

  bool cmb() const { return temperature || polarisation || lensing_potential; }
  /// Whether each species' own perturbations are an output.
  bool shows_species() const { return density_transfer || velocity_transfer || !history_wavenumbers.empty(); }
  bool matter() const { return matter_power || density_transfer || velocity_transfer; }

  bool operator==(const Request&) const = default;
};

}  // namespace darkdecay
