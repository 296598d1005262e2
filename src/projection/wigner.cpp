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

/// The family of d_mn, or kWignerFamilies.
DARKDECAY_INLINE int family_of(int m, int n) {
  constexpr int kIndices[kWignerFamilies][2] = {{0, 0},  {2, 2}, {2, -2}, {2, 0},  {1, 1},
                                                {1, -1}, {3, 1}, {3, -1}, {3, -3}, {4, -4}};
#pragma GCC unroll 10
  for (int family = 0; family < kWignerFamilies; ++family) {
    if (kIndices[family][0] == m && kIndices[family][1] == n) return family;
  }
  return kWignerFamilies;
}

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

/// Sets the families of m = M and below, from `corner`, d_{M,-M}, and `above`, r_{M+1} d_{M,-M-1}.
template <int M, class V>
DARKDECAY_INLINE void WignerFunctions::descend(const Multipole& at, const V& cosine, const V& cosecant,
                                               const V& above, const V& corner, V* out) {
  out[family_of(M, -M)] = corner;
  if constexpr (M > 0) {
    constexpr int kLast = M == 3 ? 1 : M;
    const auto rung = [](int n) { return n > 0 ? n : 1 - n; };
    const V second = -2.0 * M * (1.0 + cosine) * cosecant * corner - above;  // r_M d_{M,1-M}
    V lower = corner, here = at.inverse_ladder[M] * second;
    descend<M - 1>(at, cosine, cosecant, second,
                   (1 - 2 * M) * at.inverse_ladder[M] * (1.0 + cosine) * cosecant * here - corner, out);
#pragma GCC unroll 4
    for (int n = 1 - M; n < kLast; ++n) {
      const V next = at.inverse_ladder[rung(n + 1)] *
                     ((2.0 * n * cosine - 2.0 * M) * cosecant * here - at.ladder[rung(n)] * lower);
      lower = here;
      here = next;
      if (family_of(M, n + 1) != kWignerFamilies) out[family_of(M, n + 1)] = here;
    }
  }
}

void WignerFunctions::tabulate(const Lanes& cosine, std::size_t count, Lanes* out, InstructionSet set) const {
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    const V x(cosine), cosecant = 1.0 / sqrt((1.0 - x) * (1.0 + x)), half = 0.5 * (1.0 - x);
    V* row = as<V>(out);
    V previous = 0.0, current = half * half * half * half;  // d^m_{m,-m} = sin(beta / 2)^2m
    const Step* step = steps_.data();
    for (const Multipole& at : std::span(multipoles_).first(count)) {
      if (at.l < kTop) {
        std::fill_n(row, kWignerFamilies, V(0.0));
        if (at.l == 2) descend<2>(at, x, cosecant, V(0.0), half * half, row);
        if (at.l == 3) descend<3>(at, x, cosecant, V(0.0), half * half * half, row);
      } else {
        for (const Step* const last = steps_.data() + (at.l - kTop); step != last; ++step) {
          const V next = (step->slope * x + step->offset) * current - step->fall * previous;
          previous = current;
          current = next;
        }
        // r_4 d_{4,-3}, from the slope of d_{4,-4} in the angle.
        const double l = at.l, excess = kTop * kTop / l;
        const V second = ((l - excess) * previous - (kTop + excess + (kTop + l) * x) * current) * cosecant;
        const double inverse2 = at.inverse_ladder[kTop] * at.inverse_ladder[kTop];
        row[d4m4] = current;
        descend<kTop - 1>(at, x, cosecant, second,
                          (1 - 2 * kTop) * inverse2 * (1.0 + x) * cosecant * second - current, row);
      }
      row += kWignerFamilies;
    }
  });
}

}  // namespace darkdecay
