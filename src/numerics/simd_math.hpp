// Elementary functions on lanes.
#pragma once

#include <cstdint>

#include "numerics/simd.hpp"

namespace darkdecay {

template <int Bytes>
DARKDECAY_INLINE Pack<double, Bytes> sqrt(const Pack<double, Bytes>& x) {
  alignas(64) double lanes[kLanes];
  x.store(lanes);
  for (double& lane : lanes) lane = __builtin_sqrt(lane);
  return Pack<double, Bytes>::load(lanes);
}

/// For positive, normal x; good to about 1e-11.
template <int Bytes>
DARKDECAY_INLINE Pack<double, Bytes> log(const Pack<double, Bytes>& x) {
  using V = Pack<double, Bytes>;
  using Bits = typename Pack<std::uint64_t, Bytes>::Register;
  constexpr std::uint64_t kOne = 0x3ff0000000000000, kRootHalf = 0x3fe6a09e667f3bcd, kMantissaBits = 52;
  constexpr std::uint64_t kTwoTo52 = 0x4330000000000000;  // An integer in its low bits adds to its value.
  V exponent, mantissa;  // x = 2^exponent mantissa, with the mantissa within a factor sqrt 2 of 1.
#pragma GCC unroll 4
  for (int i = 0; i < V::kParts; ++i) {
    const Bits bits = reinterpret_cast<Bits>(x.part[i]),
               biased = (bits + (kOne - kRootHalf)) >> kMantissaBits;
    exponent.part[i] = reinterpret_cast<typename V::Register>(biased | kTwoTo52);
    mantissa.part[i] = reinterpret_cast<typename V::Register>(bits + kOne - (biased << kMantissaBits));
  }
  const V s = (mantissa - 1.0) / (mantissa + 1.0), s2 = s * s;
  return 0.6931471805599453 * (exponent - (0x1p52 + 1023)) +
         s * (2.0 + s2 * (2. / 3 + s2 * (2. / 5 + s2 * (2. / 7 + s2 * (2. / 9 + s2 * (2. / 11))))));
}

}  // namespace darkdecay
