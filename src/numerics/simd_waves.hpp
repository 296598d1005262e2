// Sines and cosines on lanes, and a choice between two packs.
#pragma once

#include <array>
#include <cstdint>
#include <numbers>

#include "numerics/simd.hpp"

namespace darkdecay {

/// In each lane, `negative` if the sign bit of `test` is set, and `otherwise` if not. The one that is not
/// taken may be infinite or no number.
template <int Bytes>
DARKDECAY_INLINE Pack<double, Bytes> by_sign(const Pack<double, Bytes>& test,
                                             const Pack<double, Bytes>& negative,
                                             const Pack<double, Bytes>& otherwise) {
  using V = Pack<double, Bytes>;
  using Bits = typename Pack<std::uint64_t, Bytes>::Register;
  V result;
#pragma GCC unroll 4
  for (int i = 0; i < V::kParts; ++i) {
    if constexpr (Bytes == 32) {  // One instruction with AVX2; GCC takes the others' lanes one by one.
      using Signed = typename Pack<std::int64_t, Bytes>::Register;
      result.part[i] = reinterpret_cast<Signed>(test.part[i]) < 0 ? negative.part[i] : otherwise.part[i];
    } else {
      const Bits mask = -(reinterpret_cast<Bits>(test.part[i]) >> 63);
      result.part[i] =
          reinterpret_cast<typename V::Register>((reinterpret_cast<Bits>(negative.part[i]) & mask) |
                                                 (reinterpret_cast<Bits>(otherwise.part[i]) & ~mask));
    }
  }
  return result;
}

template <int Bytes>
DARKDECAY_INLINE Pack<double, Bytes> clamp(const Pack<double, Bytes>& x, double low, double high) {
  using V = Pack<double, Bytes>;
  return by_sign(x - low, V(low), by_sign(high - x, V(high), x));
}

template <class V>
struct SineAndCosine {
  V sine, cosine;
};

/// As good as the phase's own rounding, for any phase below 1e15.
template <class V>
DARKDECAY_INLINE SineAndCosine<V> sine_and_cosine(const V& phase) {
  constexpr double kRounder = 0x1.8p52;  // A sum with it has no fraction.
  constexpr int kTerms = 10;
  const V turns = (phase * (0.5 * std::numbers::inv_pi) + kRounder) - kRounder;
  const V half = 0.5 * phase - std::numbers::pi * turns, square = half * half;
  static constexpr auto kTaylor = [] {  // Of cos and of sin / x, in turn.
    std::array<double, 2 * kTerms + 2> terms{1, 1};
    for (int n = 2; n < 2 * kTerms + 2; ++n) terms[n] = -terms[n - 2] / (n * (n - 1));
    return terms;
  }();
  V cosine = kTaylor[2 * kTerms], sine = kTaylor[2 * kTerms + 1];
#pragma GCC unroll 10
  for (int n = 2 * kTerms - 2; n >= 0; n -= 2) {
    cosine = cosine * square + kTaylor[n];
    sine = sine * square + kTaylor[n + 1];
  }
  sine *= half;
  return {2.0 * sine * cosine, 1.0 - 2.0 * sine * sine};
}

}  // namespace darkdecay
