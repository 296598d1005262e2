// Sources as the line-of-sight integrals take them, whether of scalars or of tensors.
#pragma once

#include <array>
#include <functional>
#include <span>

#include "numerics/lagrange.hpp"
#include "numerics/ragged_rows.hpp"
#include "species/curvature.hpp"

namespace darkdecay {

/// Three kinds of source, each to be summed over time against Phi_l(chi) / (k S_K(chi))^2, which is
/// j_l(x) / x^2 in flat space. It refers to their owner's arrays.
struct RadialSources {
  static constexpr int kKinds = 3, kOrder = 8;

  Space space;
  std::span<const double> times;  ///< The last is today.
  std::span<const double> k;      ///< Of the modes.
  double shift;                   ///< q^2 - k^2, where q is the radial wavenumber.
  const RaggedRows& rows;         ///< Of times, for each mode, with the quadrature's weights.
  std::array<bool, kKinds> lacks_k2;
  std::function<std::size_t(double k)> samples;  ///< The sources vanish from this time on.
  double last_k;                                 ///< Of the integrals...
  double last_third_k;                           ///< ...and of those of the third kind.

  double today() const { return times.back(); }
  std::size_t packs() const { return lane_packs(times.size()); }

  /// Fills the first `count` times of out[kind][pack], from the modes around that wavenumber.
  template <class V>
  DARKDECAY_INLINE void interpolate(const Lagrange<kOrder>& in_ln_k, double wavenumber, int kinds,
                                    std::size_t count, Lanes* out) const {
    const Stencil<kOrder> stencil = in_ln_k.value(std::log(wavenumber));
    for (int kind = 0; kind < kinds; ++kind) {
      Stencil<kOrder> modes = stencil;
      for (double& weight : modes.weights) weight *= lacks_k2[kind] ? wavenumber * wavenumber : 1;
      rows.combine<V>(kind, modes, {out + kind * packs(), lane_packs(count)});
    }
  }
};

}  // namespace darkdecay
