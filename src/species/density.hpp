#pragma once

namespace darkdecay {

/// Both are times 8 pi G / 3, in 1/Mpc^2.
struct DensityAndPressure {
  double rho = 0;
  double p = 0;

  /// The part that counts as matter.
  double trace() const { return rho - 3 * p; }
};

}  // namespace darkdecay
