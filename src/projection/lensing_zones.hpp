// The angles and multipoles at which lensing's change to the correlation functions is computed.
//
// The spectra are smooth in l, so a correlation function at the angle beta needs multipoles only up to
// some multiple of 1 / beta. Smooth windows that add up to 1 split the angles into zones. The first,
// which holds the acoustic scale, takes all multipoles; the others take few, and so need few angles.
#pragma once

#include <vector>

#include "numerics/executor.hpp"
#include "projection/multipole_nodes.hpp"
#include "projection/wigner.hpp"

namespace darkdecay {

struct AngularZone {
  std::vector<Lanes> cosines;
  std::vector<Lanes> weights;  ///< Of an integral over cos(beta), times the zone's window.
  std::vector<double> filter;  ///< The share of each multipole, from l = 0, that the zone takes in.
  int l_out = 0;               ///< The last lensed multipole that the zone adds to.

  /// At these angles, all that multiplies a spectrum is smooth in l, and so is needed only at these
  /// multipoles.
  MultipoleNodes multipoles{};
  WignerFunctions wigner{};
};

/// For lensed spectra to l_max, from unlensed and potential spectra that end at l_last or before. The
/// nodes are `phase_step` radians of a zone's widest angle apart.
std::vector<AngularZone> angular_zones(int l_max, int l_last, double widening, double phase_step,
                                       const Executor& executor);

}  // namespace darkdecay
