// Eight packs as a square of numbers.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "numerics/simd.hpp"

namespace darkdecay {
namespace detail {

/// Lane i of the result is lane Picks[i] of the two registers in a row.
template <int... Picks, class Register>
DARKDECAY_INLINE void pick(const Register& a, const Register& b, Register& out) {
#if defined(__clang__)
  out = __builtin_shufflevector(a, b, Picks...);
#else
  out = __builtin_shuffle(a, b, typename Pack<std::int64_t, sizeof(Register)>::Register{Picks...});
#endif
}

/// Of each two runs of `Run` lanes, swaps the second of `a` with the first of `b`.
template <int Run, class V>
DARKDECAY_INLINE void swap_runs(V& a, V& b) {
  constexpr int kWidth = kLanes / V::kParts;
  const V first = a, second = b;  // NOLINT(performance-unnecessary-copy-initialization)
#pragma GCC unroll 4
  for (int i = 0; i < V::kParts; ++i) {
    if constexpr (Run < kWidth) {
      [&]<int... J>(std::integer_sequence<int, J...>) __attribute__((always_inline)) {
        pick<((J & Run) != 0 ? kWidth + J - Run : J)...>(first.part[i], second.part[i], a.part[i]);
        pick<((J & Run) != 0 ? kWidth + J : J + Run)...>(first.part[i], second.part[i], b.part[i]);
      }
      (std::make_integer_sequence<int, kWidth>{});
    } else if ((i & (Run / kWidth)) != 0) {
      a.part[i] = second.part[i - Run / kWidth];
      b.part[i - Run / kWidth] = first.part[i];
    }
  }
}

template <int Run, class V>
DARKDECAY_INLINE void swap_blocks(std::array<V, kLanes>& rows) {
#pragma GCC unroll 8
  for (int i = 0; i < kLanes; ++i) {
    if ((i & Run) == 0) swap_runs<Run>(rows[i], rows[i + Run]);
  }
}

template <int Run, class V>
DARKDECAY_INLINE void fold_rows(std::array<V, kLanes>& rows) {
#pragma GCC unroll 4
  for (int i = 0; i < Run; ++i) {
    swap_runs<Run>(rows[i], rows[i + Run]);
    rows[i] += rows[i + Run];
  }
}

}  // namespace detail

template <class V>
DARKDECAY_INLINE void transpose(std::array<V, kLanes>& rows) {
  detail::swap_blocks<4>(rows);
  detail::swap_blocks<2>(rows);
  detail::swap_blocks<1>(rows);
}

/// Lane i is rows[i].sum(). The rows are spoilt.
template <class V>
DARKDECAY_INLINE V sums_of(std::array<V, kLanes>& rows) {
  detail::fold_rows<4>(rows);
  detail::fold_rows<2>(rows);
  detail::fold_rows<1>(rows);
  return rows[0];
}

}  // namespace darkdecay
