// The recurrences are those of Varshalovich, Moskalev and Khersonskii (1988), section 4.8. With
// r_n = sqrt((l + n) (l - n + 1)) = r_{1-n}, they are
//
//   r_{n+1} d_{m,n+1} = 2 (n cos(beta) - m) / sin(beta) d_mn - r_n d_{m,n-1},
//   d_{m-1,1-m} = (1 - 2m) (1 + cos(beta)) / (r_m sin(beta)) d_{m,1-m} - d_{m,-m},
//
// and d_{m,1-m} = d_{m-1,-m} leads from one m to the next.
#include "projection/wigner.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd_math.hpp"

namespace darkdecay {
namespace {

constexpr int kIndices[kWignerFamilies][2] = {{0, 0},  {2, 2}, {2, -2}, {2, 0},  {1, 1},
                                              {1, -1}, {3, 1}, {3, -1}, {3, -3}, {4, -4}};

}  // namespace

// In l: alpha_{l+1} d_{l+1} = (2l + 1) (cos(beta) + m^2 / (l (l + 1))) d_l - alpha_l d_{l-1}, with
// alpha_l = (l^2 - m^2) / l.
WignerFunctions::WignerFunctions(std::span<const int> multipoles)
    : steps_(std::max(multipoles.back() - kTop, 0)) {
  constexpr double kTop2 = kTop * kTop;
  for (int i = 0; i < static_cast<int>(steps_.size()); ++i) {
    const double l = kTop + i, inverse = 1 / (l * ((l + 1) * (l + 1) - kTop2));
    steps_[i] = {(2 * l + 1) * (l + 1) * l * inverse, (2 * l + 1) * kTop2 * inverse,
                 (l * l - kTop2) * (l + 1) * inverse};
  }
  multipoles_.reserve(multipoles.size());
  for (const int l : multipoles) {
    Multipole& at = multipoles_.emplace_back(Multipole{l});
    for (int n = 0; n <= std::min(kTop, l); ++n) {
      at.ladder[n] = std::sqrt((l + n) * (l - n + 1.0));
      at.inverse_ladder[n] = 1 / at.ladder[n];
    }
  }
}

/// Sets the rows from m = M down, from `corner`, d_{M,-M}, and `second`, r_M d_{M,1-M}.
template <int M, class V>
DARKDECAY_INLINE void WignerFunctions::descend(const Multipole& at, const V& cosine, const V& cosecant,
                                               const V& corner, const V& second, Triangle<V>& d) {
  d[M][kTop - M] = corner;
  if constexpr (M > 0) {
    const auto rung = [](int n) { return n > 0 ? n : 1 - n; };
    d[M][kTop - M + 1] = at.inverse_ladder[M] * second;
#pragma GCC unroll 8
    for (int n = 1 - M; n < M; ++n) {
      d[M][kTop + n + 1] =
          at.inverse_ladder[rung(n + 1)] * ((2.0 * n * cosine - 2.0 * M) * cosecant * d[M][kTop + n] -
                                            at.ladder[rung(n)] * d[M][kTop + n - 1]);
    }
    const V cotangent = (1.0 + cosine) * cosecant;  // Of half the angle.
    const V next = (1 - 2 * M) * at.inverse_ladder[M] * cotangent * d[M][kTop - M + 1] - corner;
    descend<M - 1>(at, cosine, cosecant, next, (2 - 2 * M) * cotangent * next - second, d);
  }
}

// d^l_mn(pi - beta) = (-1)^(l + m) d^l_{m,-n}(beta)
template <bool Reflects, class V>
DARKDECAY_INLINE void WignerFunctions::fill(const V& cosine, std::size_t count, V* out) const {
  const V x = by_sign(cosine, -cosine, cosine), cosecant = 1.0 / sqrt((1.0 - x) * (1.0 + x));
  const V half = 0.5 * (1.0 - x), half2 = half * half, cotangent = (1.0 + x) * cosecant;
  V previous = 0.0, current = half2 * half2;  // d^m_{m,-m} = sin(beta / 2)^2m
  const Step* step = steps_.data();
  const auto write = [&](int l, int top, const Triangle<V>& d) __attribute__((always_inline)) {
#pragma GCC unroll 10
    for (const auto& [m, n] : kIndices) {
      if (m > top) {
        *out++ = 0.0;
      } else if constexpr (Reflects) {
        *out++ = by_sign(cosine, ((l + m) % 2 == 0 ? 1.0 : -1.0) * d[m][kTop - n], d[m][kTop + n]);
      } else {
        *out++ = d[m][kTop + n];
      }
    }
  };
  for (const Multipole& at : std::span(multipoles_).first(count)) {
    Triangle<V> d;
    if (at.l == 2) {
      descend<2>(at, x, cosecant, half2, -4.0 * cotangent * half2, d);
      write(2, 2, d);
    } else if (at.l == 3) {
      descend<3>(at, x, cosecant, half * half2, -6.0 * cotangent * half * half2, d);
      write(3, 3, d);
    } else {
      for (const Step* const last = steps_.data() + (at.l - kTop); step != last; ++step) {
        const V next = (step->slope * x + step->offset) * current - step->fall * previous;
        previous = current;
        current = next;
      }
      // The last two multipoles give the slope in the angle, and that the next n.
      const double l = at.l, excess = kTop * kTop / l;
      const V second = ((l - excess) * previous - (kTop + excess + (kTop + l) * x) * current) * cosecant;
      descend<kTop>(at, x, cosecant, current, second, d);
      write(at.l, kTop, d);
    }
  }
}

void WignerFunctions::tabulate(const Lanes& cosine, std::size_t count, Lanes* out, InstructionSet set) const {
  const bool reflects = *std::min_element(cosine.data(), cosine.data() + kLanes) < 0;
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    if (reflects) return fill<true>(V(cosine), count, as<V>(out));
    fill<false>(V(cosine), count, as<V>(out));
  });
}

}  // namespace darkdecay
