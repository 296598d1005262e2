#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "numerics/simd.hpp"

namespace darkdecay {

/// A function known at u = 0, 1, 2, ...: quintic pieces that match the values and the seven-point
/// differences for two derivatives. It is local, of sixth order, and twice differentiable.
class UniformCurve {
 public:
  UniformCurve() = default;
  /// Needs seven values or more.
  explicit UniformCurve(const std::vector<double>& values);

  double operator()(double u) const {
    const auto& c = pieces_[piece(u)];
    const double t = u - piece(u);
    return c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))));
  }

  /// For u from 0 to the last node.
  template <int Bytes>
  DARKDECAY_INLINE Pack<double, Bytes> operator()(const Pack<double, Bytes>& u) const {
    const auto* const pieces = pieces_.data();
    const auto last = static_cast<std::ptrdiff_t>(pieces_.size()) - 1;
    alignas(Lanes) double lanes[kLanes];
    u.store(lanes);
#pragma GCC unroll 8
    for (double& lane : lanes) {
      const std::ptrdiff_t index = std::min(static_cast<std::ptrdiff_t>(std::max(0.0, lane)), last);
      const auto& c = pieces[index];
      const double t = lane - static_cast<double>(index);
      lane = c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))));
    }
    return Pack<double, Bytes>::load(lanes);
  }

  /// The coefficients of the powers of u - i, between the nodes i and i + 1.
  const std::array<double, 6>& coefficients(std::size_t i) const { return pieces_[i]; }

  double derivative(double u) const {
    const auto& c = pieces_[piece(u)];
    const double t = u - piece(u);
    return c[1] + t * (2 * c[2] + t * (3 * c[3] + t * (4 * c[4] + t * 5 * c[5])));
  }

  /// Adds a constant.
  void shift(double amount) {
    for (auto& c : pieces_) c[0] += amount;
  }

  /// The integral from each node to the last.
  std::vector<double> integrals_to_end() const;

 private:
  int piece(double u) const {
    return std::clamp(static_cast<int>(u), 0, static_cast<int>(pieces_.size()) - 1);
  }

  std::vector<std::array<double, 6>> pieces_;
};

}  // namespace darkdecay
