// The power spectrum of a density on a mesh.
#pragma once

#include <vector>

#include "nbody/mesh.hpp"

namespace darkdecay::nbody {

/// The bins are the same in every box: ten to a decade, with one centred on 1 h/Mpc.
struct PowerBin {
  double centre = 0;  ///< h/Mpc
  double k = 0;       ///< The mean over its modes.
  double power = 0;   ///< (Mpc/h)^3
  double modes = 0;
};

/// Of the contrast, up to Nyquist's wavenumber, with the clouds' smoothing undone and the shot noise left
/// in. `size` is in Mpc/h. It leaves the mesh undefined.
std::vector<PowerBin> power_spectrum(Mesh& density, double size);

}  // namespace darkdecay::nbody
