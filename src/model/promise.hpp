// The errors that each accuracy promises to stay within. Those of `default` are the reference cases'
// tolerances.
#pragma once

#include <cmath>
#include <cstdint>

#include "model/model.hpp"

namespace darkdecay {

/// The spectra of which something is promised. TE's error is over sqrt(TT EE).
enum class Spectrum : std::uint8_t { tt, ee, te, bb, pp, pk, pk_cb, pk_nonlinear };
inline constexpr int kSpectra = static_cast<int>(Spectrum::pk_nonlinear) + 1;

inline bool is_angular(Spectrum spectrum) { return spectrum < Spectrum::pk; }

/// Nothing is promised of P(k) below this, in 1/Mpc.
inline constexpr double kLowestPromisedK = 1e-3;
/// An error in P(k) may also be this share of the power without decays.
inline constexpr double kDecayTolerance = 3e-4;

/// The relative error that `default` allows at that l, or k in 1/Mpc.
inline double tolerance(Spectrum spectrum, double place) {
  if (!is_angular(spectrum)) {
    if (place < kLowestPromisedK) return HUGE_VAL;
    return spectrum == Spectrum::pk_nonlinear ? 5e-3 : place < 0.68 ? 1e-3 : 1.5e-3;
  }
  if (spectrum == Spectrum::bb) return 1e-2;
  if (spectrum == Spectrum::pp) return place <= 1500 ? 5e-3 : 1.5e-2;
  if (spectrum != Spectrum::tt && place < 100) return place < 30 ? 1e-2 : 3e-3;
  return place < 200 ? 2e-3 : 1e-3;
}

/// What an accuracy promises, in units of those tolerances.
inline double promise_of(Accuracy accuracy) {
  return accuracy == Accuracy::fast ? 3 : accuracy == Accuracy::standard ? 1 : 1. / 3;
}

}  // namespace darkdecay
