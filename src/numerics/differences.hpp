#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "numerics/lagrange.hpp"
#include "numerics/simd.hpp"

namespace darkdecay {

/// Derivatives on evenly spaced samples, one-sided near the ends.
class Differences {
 public:
  static constexpr int kOrder = 11;

  static const Differences& shared() {
    static const Differences differences;
    return differences;
  }

  template <class V, class Value>
  DARKDECAY_INLINE V at(std::size_t i, std::size_t count, Value value) const {
    const std::size_t first = std::min(i - std::min<std::size_t>(i, kOrder / 2), count - kOrder);
    V sum = 0.0;
#pragma GCC unroll 11
    for (int j = 0; j < kOrder; ++j) sum += stencils_[i - first].weights[j] * V(value(first + j));
    return sum;
  }

 private:
  Differences() {
    std::vector<double> nodes(kOrder);
    std::iota(nodes.begin(), nodes.end(), 0.0);
    const Lagrange<kOrder> lagrange(nodes);
    for (int i = 0; i < kOrder; ++i) stencils_[i] = lagrange.derivative(i);
  }

  std::array<Stencil<kOrder>, kOrder> stencils_;
};

}  // namespace darkdecay
