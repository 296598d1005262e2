#pragma once

#include <vector>

namespace darkdecay {

/// Dimensionless C_l, with no factor of l(l+1)/2pi, indexed by l from 0. p is the lensing potential.
struct AngularSpectra {
  std::vector<double> tt, ee, te, bb, pp, tp, ep;
};

}  // namespace darkdecay
