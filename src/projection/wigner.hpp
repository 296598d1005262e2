// Wigner's functions d^l_mn(beta), as lensing needs them. Angles fill the vector lanes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "numerics/simd.hpp"

namespace darkdecay {

/// "m" stands for a minus sign.
enum WignerFamily : std::uint8_t { d00, d22, d2m2, d20, d11, d1m1, d31, d3m1, d3m3, d4m4, kWignerFamilies };

/// Only d_4,-4 takes the recurrence in l. At each multipole the others follow from it by the recurrences in m
/// and n, which lower m - n, and so are stable at small angles. Angles past pi / 2 are reflected.
class WignerFunctions {
 public:
  WignerFunctions() = default;
  /// They increase from 2 or more.
  explicit WignerFunctions(std::span<const int> multipoles);

  /// Sets out[j][family] for the first `count` multipoles. No angle may be 0 or pi.
  void tabulate(const Lanes& cosine, std::size_t count, Lanes* out, InstructionSet set) const;

 private:
  static constexpr int kTop = 4;

  /// d_{l+1} = (slope cos(beta) + offset) d_l - fall d_{l-1}
  struct Step {
    double slope, offset, fall;
  };
  struct Multipole {
    int l;
    std::array<double, kTop + 1> ladder, inverse_ladder;  ///< sqrt((l + n) (l - n + 1)), from n = 0.
  };
  template <class V>
  using Triangle = std::array<std::array<V, 2 * kTop + 1>, kTop + 1>;  ///< [m][kTop + n]

  template <int M, class V>
  static void descend(const Multipole& at, const V& cosine, const V& cosecant, const V& corner,
                      const V& second, Triangle<V>& d);
  template <bool Reflects, class V>
  void fill(const V& cosine, std::size_t count, V* out) const;

  std::vector<Step> steps_;  ///< From l = kTop.
  std::vector<Multipole> multipoles_;
};

}  // namespace darkdecay
