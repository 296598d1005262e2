// Elementary functions on single-precision lanes.
#pragma once

#include <cstdint>

#include "numerics/simd.hpp"

namespace darkdecay {

template <int Bytes>
DARKDECAY_INLINE Pack<float, Bytes> sqrt(const Pack<float, Bytes>& x) {
  alignas(64) float lanes[kFloatLanes];
  x.store(lanes);
  for (float& lane : lanes) lane = __builtin_sqrtf(lane);
  return Pack<float, Bytes>::load(lanes);
}

/// For positive, normal x; good to about 1e-7.
template <int Bytes>
DARKDECAY_INLINE Pack<float, Bytes> log(const Pack<float, Bytes>& x) {
  using F = Pack<float, Bytes>;
  using Bits = typename Pack<std::int32_t, Bytes>::Register;
  constexpr std::int32_t kRootHalf = 0x3f3504f3, kMantissaBits = 23;
  F exponent, mantissa;  // x = 2^exponent mantissa, with the mantissa within a factor sqrt 2 of 1.
#pragma GCC unroll 4
  for (int i = 0; i < F::kParts; ++i) {
    const Bits bits = reinterpret_cast<Bits>(x.part[i]), power = (bits - kRootHalf) >> kMantissaBits;
    exponent.part[i] = __builtin_convertvector(power, typename F::Register);
    mantissa.part[i] = reinterpret_cast<typename F::Register>(bits - power * (1 << kMantissaBits));
  }
  const F s = (mantissa - 1.F) / (mantissa + 1.F), s2 = s * s;
  return 0.69314718F * exponent + s * (2.F + s2 * (2.F / 3 + s2 * (2.F / 5 + s2 * (2.F / 7))));
}

}  // namespace darkdecay
