// Local polynomial interpolation on smoothly spaced nodes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <vector>

namespace darkdecay {

/// Weights on N consecutive nodes.
template <int N>
struct Stencil {
  std::size_t first = 0;
  std::array<double, N> weights{};

  /// The weighted sum of value(node).
  template <class Value>
  auto apply(Value value) const {
    auto sum = weights[0] * value(first);
#pragma GCC unroll 16
    for (int i = 1; i < N; ++i) sum += weights[i] * value(first + i);
    return sum;
  }
};

/// The nodes of an interpolation in the logarithm.
inline std::vector<double> logarithms(std::vector<double> values) {
  for (double& value : values) value = std::log(value);
  return values;
}

/// The polynomial through the N nodes around a point.
template <int N>
class Lagrange {
 public:
  Lagrange() = default;
  explicit Lagrange(std::vector<double> increasing_nodes) : nodes_(std::move(increasing_nodes)) {
    if (nodes_.size() < N) throw std::invalid_argument("too few nodes to interpolate");
    scales_.resize(nodes_.size() - N + 1);
    for (std::size_t first = 0; first < scales_.size(); ++first) {
#pragma GCC unroll 16
      for (int i = 0; i < N; ++i) {
        double product = 1;
#pragma GCC unroll 16
        for (int j = 0; j < N; ++j) product *= i == j ? 1 : nodes_[first + i] - nodes_[first + j];
        scales_[first][i] = 1 / product;
      }
    }
  }

  const std::vector<double>& nodes() const { return nodes_; }

  /// Only the first `count` nodes are used, if it is given.
  Stencil<N> value(double x, std::size_t count = kAll) const {
    return stencil<false>(x, first_above(x), count);
  }
  Stencil<N> derivative(double x, std::size_t count = kAll) const {
    return stencil<true>(x, first_above(x), count);
  }

  /// The same for points that come nearly in order. `above` starts at any node, and is left at the first
  /// above x.
  Stencil<N> next_value(double x, std::size_t& above, std::size_t count = kAll) const {
    return stencil<false>(x, walk(x, above), count);
  }
  Stencil<N> next_derivative(double x, std::size_t& above, std::size_t count = kAll) const {
    return stencil<true>(x, walk(x, above), count);
  }

  /// What the farthest of the N nodes adds at x to the polynomial through the others. `above` is the first
  /// node above x.
  Stencil<N> last_term(double x, std::ptrdiff_t above) const {
    const std::size_t first = first_node(above, kAll);
    const bool is_last_far = nodes_[first + N - 1] - x > x - nodes_[first];
    double product = 1;
    for (int i = is_last_far ? 0 : 1, end = i + N - 1; i < end; ++i) product *= x - nodes_[first + i];
    Stencil<N> result{first, scales_[first]};
    for (double& weight : result.weights) weight *= product;
    return result;
  }

 private:
  static constexpr std::size_t kAll = -1;

  std::size_t first_above(double x) const {
    return std::upper_bound(nodes_.begin(), nodes_.end(), x) - nodes_.begin();
  }
  std::size_t walk(double x, std::size_t& above) const {
    while (above < nodes_.size() && nodes_[above] <= x) ++above;
    while (above > 0 && nodes_[above - 1] > x) --above;
    return above;
  }

  std::size_t first_node(std::ptrdiff_t above, std::size_t count) const {
    return std::clamp<std::ptrdiff_t>(above - (N + 1) / 2, 0, std::min(count, nodes_.size()) - N);
  }

  template <bool Derivative>
  Stencil<N> stencil(double x, std::ptrdiff_t above, std::size_t count) const {
    Stencil<N> result;
    result.first = first_node(above, count);
    const double* node = &nodes_[result.first];
    // Each weight is the product of (x - node) over the nodes to its left, times that to its right.
    std::array<double, N> left, left_slope;
    left[0] = 1;
    left_slope[0] = 0;
#pragma GCC unroll 16
    for (int i = 1; i < N; ++i) {
      left_slope[i] = left_slope[i - 1] * (x - node[i - 1]) + left[i - 1];
      left[i] = left[i - 1] * (x - node[i - 1]);
    }
    double right = 1, right_slope = 0;
#pragma GCC unroll 16
    for (int i = N - 1; i >= 0; --i) {
      const double product = Derivative ? left_slope[i] * right + left[i] * right_slope : left[i] * right;
      result.weights[i] = scales_[result.first][i] * product;
      right_slope = right_slope * (x - node[i]) + right;
      right *= x - node[i];
    }
    return result;
  }

  std::vector<double> nodes_;
  std::vector<std::array<double, N>> scales_;
};

}  // namespace darkdecay
