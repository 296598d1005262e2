#include "projection/wigner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace darkdecay {
namespace {

double binomial(int n, int k) {
  double result = 1;
  for (int i = 1; i <= k; ++i) result *= static_cast<double>(n - k + i) / i;
  return result;
}

}  // namespace

// The recurrence in l (Varshalovich, Moskalev and Khersonskii 1988, section 4.8) is
//   alpha_{l+1} d_{l+1} = (2l + 1) (cos(beta) - m n / (l (l + 1))) d_l - alpha_l d_{l-1},
// with alpha_l = sqrt((l^2 - m^2) (l^2 - n^2)) / l. The scales satisfy alpha_{l+1} scale_l scale_{l+1} = 1.
WignerFamily::WignerFamily(int m, int n, int l_last) : m_(m), n_(n), steps_(std::max(l_last, m) + 1) {
  // So the squared scales two apart differ by a ratio of squared alphas, and no division waits for the last.
  const auto alpha2_l2 = [&](double l) { return (l * l - m * m) * (l * l - n * n); };
  double scale2 = 1, next_scale2 = (m + 1.0) * (m + 1.0) / alpha2_l2(m + 1);
  for (int l = m; l < static_cast<int>(steps_.size()); ++l) {
    const double slope = (2 * l + 1) * scale2, next = l + 1, after = l + 2;
    steps_[l] = {slope, m * n == 0 ? 0 : slope * (m * n) / (next * l)};
    scale2 *= alpha2_l2(next) * after * after / (alpha2_l2(after) * next * next);
    std::swap(scale2, next_scale2);
  }
}

/// One family's way up in l.
template <class V>
struct WignerFamily::Walk {
  const Step* steps;
  int first;
  V previous = 0.0, current;

  // d^m_mn = sqrt(binomial(2m, m + n)) cos(beta/2)^(m + n) sin(beta/2)^(m - n)
  DARKDECAY_INLINE Walk(const WignerFamily& family, const V& cosine)
      : steps(family.steps_.data()),
        first(family.m_),
        current(std::sqrt(binomial(2 * family.m_, family.m_ + family.n_))) {
    for (int i = 0; i < (family.m_ + family.n_) / 2; ++i) current *= 0.5 * (1.0 + cosine);
    for (int i = 0; i < (family.m_ - family.n_) / 2; ++i) current *= 0.5 * (1.0 - cosine);
  }

  DARKDECAY_INLINE void advance(std::ptrdiff_t l, const V& cosine) {
    const V next = (steps[l].slope * cosine - steps[l].offset) * current - previous;
    previous = current;
    current = next;
  }
  DARKDECAY_INLINE void advance_twice(std::ptrdiff_t l, const V& cosine) {
    previous = (steps[l].slope * cosine - steps[l].offset) * current - previous;
    current = (steps[l + 1].slope * cosine - steps[l + 1].offset) * previous - current;
  }
};

void WignerFamily::tabulate(const std::array<const WignerFamily*, 2>& pair, const Lanes& cosine,
                            std::span<const int> multipoles, Lanes* out, std::size_t stride,
                            InstructionSet set) {
  with_instruction_set(set, [&]<class Isa>(Isa) {
    using V = Doubles<Isa>;
    const V x = V::load(cosine.data());
    Walk<V> one(*pair[0], x), other(*pair[1], x);
    const int both_started = std::max(one.first, other.first);
    V* row = as<V>(out);
    std::ptrdiff_t l = 0;
    for (const int wanted : multipoles) {
      for (; l < std::min(wanted, both_started); ++l) {
        if (l >= one.first) one.advance(l, x);
        if (l >= other.first) other.advance(l, x);
      }
      for (; l + 1 < wanted; l += 2) {
        one.advance_twice(l, x);
        other.advance_twice(l, x);
      }
      if (l < wanted) {
        one.advance(l, x);
        other.advance(l++, x);
      }
      row[0] = one.current;
      row[1] = other.current;
      row += stride;
    }
  });
}

}  // namespace darkdecay
