// j_l(x) / x^2 on an even grid in x, for the line-of-sight integrals.
//
// It holds no frequency above 1, so samples nearly pi apart fix it everywhere. A source at any x is
// spread on the samples around it once, with weights that are the same for every l; the integrals are
// then the product of that row of weights with this table.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "numerics/executor.hpp"

namespace darkdecay {

class BesselTable {
 public:
  static constexpr double kSpacing = 1.6;
  /// A point is spread on this many rows, for an error of a few in a million.
  static constexpr int kTapPacks = 2, kTaps = kTapPacks * kLanes;

  /// `multipoles` increase from 2 or more.
  BesselTable(const std::vector<int>& multipoles, double highest_x, const Executor& executor);

  std::size_t packs() const { return packs_; }
  /// The rows before this one vanish in that pack of multipoles, and are not stored.
  std::size_t first_row(std::size_t pack) const { return first_rows_[pack]; }
  /// Row n is at x = (n - kTaps / 2 + 1) kSpacing, so a point's rows start at floor(x / kSpacing).
  const Lanes& at(std::size_t n, std::size_t pack) const { return values_[offset(n, pack)]; }

  /// One pack of the weights of a point that lies `fraction` of a spacing past its first row's mark.
  template <class V>
  DARKDECAY_INLINE V taps(double fraction, int pack) const {
    const double t = fraction - 0.5;
    V sum(taps_[pack][kTapDegree]);
#pragma GCC unroll 8
    for (int power = kTapDegree - 1; power >= 0; --power) sum = sum * t + V(taps_[pack][power]);
    return sum;
  }

 private:
  static constexpr int kTapDegree = 6;

  std::size_t offset(std::size_t n, std::size_t pack) const { return starts_[pack] + n - first_rows_[pack]; }
  template <class V>
  void fill_rows(const std::vector<int>& multipoles, std::size_t first_row);
  void mirror_origin(const std::vector<int>& multipoles);
  void fit_taps();

  std::size_t packs_;
  std::unique_ptr<Lanes[]> values_;  ///< [pack][row]
  std::vector<std::size_t> first_rows_, starts_;
  std::array<std::array<Lanes, kTapDegree + 1>, kTapPacks> taps_;
};

}  // namespace darkdecay
