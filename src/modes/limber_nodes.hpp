// The CMB's late sources, tabulated for Limber's approximation.
#pragma once

#include <vector>

#include "modes/mode_table.hpp"

namespace darkdecay {

/// One node of the quadrature in distance, with the sources at every solved wavenumber.
struct LimberNode {
  double redshift, distance, weight;
  std::vector<double> lensing;
  std::vector<double> temperature;  ///< The integrated Sachs-Wolfe and Doppler effects.
};

std::vector<LimberNode> limber_nodes(const Scales& scales, const Background& background,
                                     const Thermodynamics& thermodynamics, const ModeTable& modes,
                                     const Executor& executor);

}  // namespace darkdecay
