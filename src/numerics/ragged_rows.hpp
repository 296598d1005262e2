// Rows of packs, for some kinds of quantity at each node of a grid. Each row ends where it turns to zero.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "numerics/lagrange.hpp"
#include "numerics/lane_buffer.hpp"

namespace darkdecay {

class RaggedRows {
 public:
  RaggedRows() = default;
  /// A row has packs(kind, node), which are left unset. One kind's rows follow each other in memory.
  template <class Packs>
  RaggedRows(int kinds, std::size_t nodes, const Packs& packs) : nodes_(nodes), starts_{0} {
    starts_.reserve(kinds * nodes + 1);
    for (int kind = 0; kind < kinds; ++kind) {
      for (std::size_t node = 0; node < nodes; ++node) starts_.push_back(starts_.back() + packs(kind, node));
    }
    values_ = LaneBuffer(starts_.back());
  }

  int kinds() const { return static_cast<int>(starts_.size() - 1) / static_cast<int>(nodes_); }
  std::span<Lanes> row(int kind, std::size_t node) { return {&values_[start(kind, node)], size(kind, node)}; }
  std::span<const Lanes> row(int kind, std::size_t node) const {
    return {&values_[start(kind, node)], size(kind, node)};
  }

  /// Fills `out` with the weighted sum of some nodes' rows.
  template <class V, int N>
  DARKDECAY_INLINE void combine(int kind, const Stencil<N>& nodes, std::span<Lanes> out) const {
    const std::array<double, N> weights = nodes.weights;  // Stores of packs may alias anything.
    std::array<std::span<const Lanes>, N> rows;
    std::size_t shared = out.size();
    for (int n = 0; n < N; ++n) {
      rows[n] = row(kind, nodes.first + n);
      shared = std::min(shared, rows[n].size());
    }
    const auto fill = [&](std::size_t begin, std::size_t end, bool is_shared) __attribute__((always_inline)) {
      for (std::size_t pack = begin; pack < end; ++pack) {
        V sum = 0.0;
#pragma GCC unroll 16
        for (int n = 0; n < N; ++n) {
          if (is_shared || pack < rows[n].size()) sum += weights[n] * V(rows[n][pack]);
        }
        as<V>(out.data())[pack] = sum;
      }
    };
    fill(0, shared, true);
    fill(shared, out.size(), false);
  }

 private:
  std::size_t start(int kind, std::size_t node) const { return starts_[kind * nodes_ + node]; }
  std::size_t size(int kind, std::size_t node) const { return start(kind, node + 1) - start(kind, node); }

  std::size_t nodes_ = 0;
  std::vector<std::size_t> starts_;
  LaneBuffer values_;
};

}  // namespace darkdecay
