// The mass function of Sheth and Tormen (1999), against the peak height nu = delta_c / sigma.
#pragma once

#include <cmath>

namespace darkdecay {

/// f(nu): the share of the mass that is in haloes of a height from nu to nu + dnu. Its integral is 1.
inline double sheth_tormen(double nu) {
  constexpr double kNorm = 0.21616, kQ = 0.707, kP = 0.3;
  const double q_nu2 = kQ * nu * nu;
  return kNorm * (1 + std::pow(q_nu2, -kP)) * std::exp(-q_nu2 / 2);
}

}  // namespace darkdecay
