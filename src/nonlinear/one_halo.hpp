// The halo model's one-halo term: a sum over masses, at a few wavenumbers.
#pragma once

#include <vector>

#include "nonlinear/nfw.hpp"
#include "nonlinear/sigma_table.hpp"
#include "numerics/uniform_curve.hpp"

namespace darkdecay {

/// A node of the integral over the mass function.
struct HaloBin {
  double ln_radius = 0;   ///< Of the sphere, in Mpc, that holds the halo's mass at the mean density.
  double volume = 0;      ///< Of that sphere: M / rho.
  double nu = 0;          ///< delta_c / sigma
  double mass_share = 0;  ///< f(nu) dnu
};

/// Sheth and Tormen's haloes on a fixed grid from about 1e3 solar masses, up to where none is left.
std::vector<HaloBin> halo_bins(const SigmaTable& sigma, double threshold);

/// A bin's haloes. Their window is `extended` times the profile's, plus `central` for a point at the centre.
struct HaloShape {
  NfwProfile profile;
  double extended = 1, central = 0;
};

class OneHaloTerm {
 public:
  /// There is a shape for each bin. Values do not depend on k_max, but are needed only up to it.
  OneHaloTerm(const std::vector<HaloBin>& bins, const std::vector<HaloShape>& shapes, double k_max,
              InstructionSet set = InstructionSet::portable);

  /// k^3 P / 2 pi^2
  double operator()(double ln_k) const;

 private:
  UniformCurve ln_power_;
};

}  // namespace darkdecay
