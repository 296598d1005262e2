#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "model/precision.hpp"
#include "numerics/simd_waves.hpp"
#include "numerics/smooth_step.hpp"
#include "physics/variables.hpp"

namespace darkdecay {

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
  const V k = wavenumber;  // NOLINT(performance-unnecessary-copy-initialization): df might alias it
  V below = f[from - 1], here = f[from];
#pragma GCC unroll 3
  for (std::ptrdiff_t l = from; l < l_max; ++l) {
    const V above = f[l + 1], streamed = k * (kDownwardShare[l] * (below + above) - above);
    df[l] = streamed - opacity * here;
    below = here;
    here = above;
  }
  df[l_max] = k * f[l_max - 1] - (outflow + opacity) * f[l_max];
}

/// In a curved space the multipoles l - 1 and l are coupled by k s_l (Lesgourgues & Tram 2014). Each
/// multipole here is theirs times s_2 ... s_l, which leaves only the factor s_l^2 on the one below it. This
/// returns that factor; `bend` is K / k^2. It vanishes where a closed space's multipoles end, and is kept
/// from falling much further between its waves, where those past the end would grow.
template <class V>
DARKDECAY_INLINE V curved_coupling(const V& bend, int l) {
  const V factor = 1.0 - (l * l - 1.0) * bend, least = -2.0 * bend;
  return by_sign(bend, factor, by_sign(factor - least, least, factor));
}

/// stream_multipoles in any space, for `from` >= 3.
template <class V>
DARKDECAY_INLINE void stream_multipoles(const Wavenumbers<V>& k, double curvature, double opacity,
                                        double outflow, int from, int l_max, const V* f, V* df) {
  stream_multipoles(k.k, opacity, outflow, from, l_max, f, df);
  if (curvature == 0) return;
  const V bend = curvature * k.inverse_k2;
  for (int l = from; l <= l_max; ++l)
    df[l] += (l < l_max ? l / (2 * l + 1.0) : 1) * k.k * (curved_coupling(bend, l) - 1.0) * f[l - 1];
}

/// The top of a hierarchy whose length is any real number. Just short of a whole one, the next multipole
/// fades in, so the results do not jump as the length changes with the cosmology.
struct HierarchyTop {
  explicit HierarchyTop(double length) : l(static_cast<int>(length)) {
    constexpr double kFadeFrom = 0.7;
    if (length - l <= kFadeFrom) return;
    share = smooth_step(length - l, kFadeFrom, 1);
    ++l;
  }

  /// stream(from, l_max) sets df as stream_multipoles does.
  template <class V, class Stream>
  DARKDECAY_INLINE void close(int from, V* df, const Stream& stream) const {
    stream(from, l);
    if (share == 1) return;
    const V open = df[l - 1];
    stream(l - 1, l - 1);
    df[l - 1] += share * (open - df[l - 1]);
  }

  int l;
  double share = 1;
};

/// The highest frequency in a hierarchy. An open space adds to it, since its rays diverge.
inline double hierarchy_frequency(int l_max, double highest_k, double curvature) {
  return curvature < 0 ? std::sqrt(highest_k * highest_k - curvature * l_max * l_max) : highest_k;
}

/// The outflow of a hierarchy that has streamed for the time `elapsed`. Until the wave reaches the top
/// the rate is immaterial, so it is capped at k to keep it from shortening the steps.
inline double hierarchy_outflow(int l_max, double elapsed, double highest_k) {
  return highest_k * elapsed > l_max + 1 ? (l_max + 1) / elapsed : highest_k;
}

}  // namespace darkdecay
