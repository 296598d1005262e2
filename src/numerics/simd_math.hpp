// Elementary functions on lanes.
#pragma once

#include <cstdint>
#include <numbers>

#include "numerics/simd_waves.hpp"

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

/// As that of smooth_step.hpp, but rounding may take it past 1. The ends are packs, or numbers.
template <int Bytes, class End>
DARKDECAY_INLINE Pack<double, Bytes> smooth_step(const Pack<double, Bytes>& x, const End& from,
                                                 const End& to) {
  const Pack<double, Bytes> t = clamp((x - from) * (1.0 / (to - from)), 0, 1);
  return t * t * t * t * (35.0 + t * (-84.0 + t * (70.0 - 20.0 * t)));
}

namespace detail {
/// exp(x) = power (1 + excess), where the power is one of 2.
template <class V>
struct Exponential {
  V power, excess;
};

template <int Bytes>
DARKDECAY_INLINE Exponential<Pack<double, Bytes>> exponential(const Pack<double, Bytes>& argument) {
  using V = Pack<double, Bytes>;
  using Bits = typename Pack<std::uint64_t, Bytes>::Register;
  constexpr double kLeast = -300;  // So that products of results stay clear of the slow subnormal numbers.
  constexpr double kRounder = 0x1.8p52 + 1023;  // A sum with it has the biased exponent in its low bits.
  constexpr int kTerms = 11;
  const V x = by_sign(argument - kLeast, V(kLeast), argument), biased = x * std::numbers::log2e + kRounder;
  const V rest = x - (biased - kRounder) * std::numbers::ln2;
  V series = 1.0, power;
  double factorial = 1;
#pragma GCC unroll 11
  for (int n = kTerms; n > 1; --n) series = series * rest + (factorial *= n);
#pragma GCC unroll 4
  for (int i = 0; i < V::kParts; ++i)
    power.part[i] = reinterpret_cast<typename V::Register>(reinterpret_cast<Bits>(biased.part[i]) << 52);
  return {power, series * (rest * (1 / factorial))};
}
}  // namespace detail

/// For x below 700; good to about 1e-14. Any x below -300 counts as that.
template <int Bytes>
DARKDECAY_INLINE Pack<double, Bytes> exp(const Pack<double, Bytes>& x) {
  const auto [power, excess] = detail::exponential(x);
  return power * excess + power;
}

template <int Bytes>
DARKDECAY_INLINE Pack<double, Bytes> expm1(const Pack<double, Bytes>& x) {
  const auto [power, excess] = detail::exponential(x);
  return power * excess + (power - 1.0);
}

}  // namespace darkdecay
