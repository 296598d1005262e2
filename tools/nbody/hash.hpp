// Random numbers that depend on what they are drawn for, and not on the order of drawing.
#pragma once

#include <cmath>
#include <cstdint>

namespace darkdecay::nbody {

class Hash {
 public:
  explicit Hash(std::uint64_t seed) : state_(mix(seed)) {}

  Hash& add(std::uint64_t value) {
    state_ = mix(state_ + value + 0x9e3779b97f4a7c15);
    return *this;
  }

  /// From 0 to 1.
  double uniform() const { return std::ldexp(static_cast<double>(state_), -64); }

 private:
  /// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
  static std::uint64_t mix(std::uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
  }

  std::uint64_t state_;
};

}  // namespace darkdecay::nbody
