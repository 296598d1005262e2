// Sums of Wigner's functions d^l_mn(beta), over multipoles or over angles. Angles fill the vector lanes.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "numerics/simd.hpp"

namespace darkdecay {

/// The functions d^l_mn of one m and n, for l from max(m, 2) to a last one. m >= |n|, and m - n is even.
class WignerFamily {
 public:
  static constexpr int kMostSeries = 4;

  /// Coefficients of up to kMostSeries series in d^l_mn, laid out for sum_over_multipoles().
  struct Series {
    int count = 0;
    std::vector<double> coefficients;
  };

  struct Sums {
    std::array<Lanes, kMostSeries> damped;  ///< sum c_l exp(-l (l + 1) damping) d^l_mn of each series.
    Lanes undamped;                         ///< Of the first series.
  };

  WignerFamily() = default;
  WignerFamily(int m, int n, int l_last);

  /// `coefficient(i, l)` is c_l of series i, up to l_last.
  template <class Coefficient>
  Series series(int count, int l_last, const Coefficient& coefficient) const {
    Series result{count, {}};
    result.coefficients.reserve(static_cast<std::size_t>(count) * (l_last + 1));
    for (int l = l_first_; l <= l_last; ++l) {
      for (int i = 0; i < count; ++i) result.coefficients.push_back(coefficient(i, l) * scale_[l]);
    }
    return result;
  }

  Sums sum_over_multipoles(const Series& series, const Lanes& cosine, const Lanes& damping,
                           InstructionSet set) const;

  /// sum_i values_i d^l_mn(beta_i), indexed by l from 0 to l_last.
  std::vector<double> sum_over_angles(std::span<const Lanes> values, std::span<const Lanes> cosines,
                                      int l_last, InstructionSet set) const;

 private:
  /// With d_l = scale_l p_l, the recurrence takes two operations:
  /// p_{l+1} = (slope_l cos(beta) - offset_l) p_l - p_{l-1}.
  struct Step {
    double slope = 0, offset = 0;
  };
  struct Start {
    Lanes previous, current;
  };

  Start start(const Lanes& cosine) const;
  template <class Isa, int Count>
  Sums sum_series(std::span<const double> coefficients, const Lanes& cosine, const Lanes& damping) const;

  int m_ = 0, n_ = 0, l_first_ = 2;
  std::vector<Step> steps_;
  std::vector<double> scale_;
};

}  // namespace darkdecay
