#pragma once

#include <algorithm>
#include <array>

#include "numerics/simd.hpp"

namespace darkdecay {

inline constexpr int kHighestMultipole = 255;

/// Free streaming of massless particles, with scattering out of the beam: sets the derivatives of
/// the multipoles `from` to `l_max` of f (Ma & Bertschinger 1995, eqs. 49 and 63). `outflow` is the
/// rate at which the last one loses power to those above it, (l_max + 1) / tau in their eq. 51.
template <class V>
DARKDECAY_INLINE void stream_multipoles(const V& wavenumber, double opacity, double outflow, int from,
                                        int l_max, const V* f, V* df) {
  static constexpr auto kDownwardShare = [] {
    std::array<double, kHighestMultipole + 1> share{};
    for (int l = 0; l <= kHighestMultipole; ++l) share[l] = l / (2 * l + 1.0);
    return share;
  }();
  const V k = wavenumber;
  V below = f[from - 1], here = f[from];
  for (int l = from; l < l_max; ++l) {
    const V above = f[l + 1];
    df[l] = k * (kDownwardShare[l] * (below + above) - above) - opacity * here;
    below = here;
    here = above;
  }
  df[l_max] = k * below - (outflow + opacity) * here;
}

/// The outflow of a hierarchy that has streamed for the time `elapsed`. Until the wave reaches the top
/// the rate is immaterial, so it is capped at k to keep it from shortening the steps.
inline double hierarchy_outflow(int l_max, double elapsed, double highest_k) {
  return (l_max + 1) / std::max(elapsed, (l_max + 1) / highest_k);
}

}  // namespace darkdecay
